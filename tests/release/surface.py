"""The public surface of the AutoDiag that is imported: signatures, flags, attributes, SVG classes."""

import ast
import inspect
import shutil
from dataclasses import fields, is_dataclass
from functools import reduce
from pathlib import Path
from xml.etree import ElementTree

import typer.main

import autodiag
from autodiag.cli.app import app

CATALOG = Path(__file__).parents[1] / "catalog/version2.db"
RING = "<2| V T2 (1-2:ph)"

# What the docs promise of each kind of record. Any other attribute may change.
DOCUMENTED = {
    "summary": "name title family description",
    "method": "name title description family equations parent canonical off_diagonal_f closed_shell "
    "references",
    "equation": "name title definition particles holes terms",
    "zero": "note",
    "element": "upper lower",
    "term": "topology coefficient tensors permutations symmetriser denominators",
    "closed_shell_term": "symmetriser topology.closed_shell topology.parent.hash",
    "perturbation_term": "denominators",
    "tensor": "name upper lower",
    "topology": "hash pattern closed_shell operators",
    "operator": "kind",
    "matches": "diagrams warnings",
    "unrouted": "missing",
    "absent": "reason",
    "text_matches": "lines passed_over faults",
    "line_matches": "number query diagrams missing warnings",
    "diagram": "hash pattern title names term formula warnings methods method_title equation to_json",
    "routed": "topology layout cost costs loops crossings proven router",
    "just_routed": "seconds generations",
    "report": "right equations unread to_json",
    "site": "index methods diagrams pages",
    "catalog_check": "path sound misfits",
    "catalog_stats": "format bytes diagrams routers loops crossings proven",
    "merged": "added replaced kept",
    "parse_error": "position",
}


def parameters(function):
    return [
        f"{'*' if parameter.kind == parameter.KEYWORD_ONLY else ''}{parameter.name}"
        + ("" if parameter.default is parameter.empty else f"={parameter.default}")
        for parameter in inspect.signature(function).parameters.values()
    ]


def attributes(record):
    names = [*(field.name for field in fields(record)), *dir(record)] if is_dataclass(record) else []
    return sorted({name for name in names if not name.startswith("_")})


def functions():
    public = {name: getattr(autodiag, name) for name in autodiag.__all__}
    return {name: parameters(value) for name, value in public.items() if inspect.isfunction(value)}


def flags(command=None, path="autodiag"):
    command = command or typer.main.get_command(app)
    options = (name for parameter in command.params for name in (*parameter.opts, *parameter.secondary_opts))
    found = {path: sorted(name for name in options if name.startswith("-"))}
    for name, below in getattr(command, "commands", {}).items():
        found |= flags(below, f"{path} {name}")
    return found


def examples():
    """A record of each kind in `DOCUMENTED`. It writes to the current folder."""
    ccsd = autodiag.equations("ccsd")
    (diagram,) = autodiag.lookup(RING, method="ccsd").diagrams
    text_matches = autodiag.lookup_lines(f"doubles\n{RING}\nV T2 (1-2:\n")
    return {
        "summary": autodiag.methods()[0],
        "method": autodiag.equations("lccd"),
        "equation": ccsd.equations[2],
        "zero": autodiag.equations("<0| V T3 |0>").equations[0],
        "element": autodiag.equations("hbar-ccsd", equation="W_mbej").equations[0],
        "term": diagram.term,
        "closed_shell_term": autodiag.lookup(RING, closed_shell=True).diagrams[0].term,
        "perturbation_term": autodiag.equations("mp2").equations[0].terms[0],
        "tensor": diagram.term.tensors[0],
        "topology": diagram.term.topology,
        "operator": diagram.term.topology.operators[0],
        "matches": autodiag.lookup(RING),
        "unrouted": autodiag.lookup("<5| V T5 (1-2:ph)"),
        "absent": autodiag.lookup("<1| F T1 (1-2:p)", method="ccd"),
        "text_matches": text_matches,
        "line_matches": text_matches.lines[0],
        "diagram": diagram,
        "routed": diagram.routed,
        "just_routed": autodiag.route("<0| F T1", catalog="routed.db", jobs=1)[0].routed,
        "report": autodiag.check("ccd", "E = 1/2 <ij||ab> t_{ij}^{ab}"),
        "site": autodiag.build_site(["mp2"], out="mp2", jobs=1),
        "catalog_check": autodiag.check_catalog(CATALOG),
        "catalog_stats": autodiag.catalog_stats(CATALOG),
        "merged": autodiag.merge_catalog(CATALOG, shutil.copyfile(CATALOG, "merged.db")),
        "parse_error": text_matches.faults[0][1],
    }


def type_of(value):
    """As in "tuple[str]". One of our own classes is named only if `autodiag` exports it."""
    kind = type(value)
    if callable(value):
        return "function"
    if kind.__module__.startswith("autodiag"):
        return kind.__name__ if kind.__name__ in autodiag.__all__ else "record"
    if kind in (tuple, list) and value:
        return f"{kind.__name__}[{type_of(value[0])}]"
    return "Path" if isinstance(value, Path) else kind.__name__


def records():
    """The type of each documented attribute."""
    return {
        kind: {name: type_of(reduce(getattr, name.split("."), example)) for name in DOCUMENTED[kind].split()}
        for kind, example in examples().items()
    }


def generated_functions(source):
    """The signatures of a generated module's public functions."""
    definitions = (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef))
    return [f"{node.name}({ast.unparse(node.args)})" for node in definitions if not node.name.startswith("_")]


def svg_contract():
    """The classes and data in drawings of all kinds, as in "path.cluster data-tensor=t"."""
    methods = ("mp3", "density-ccsd", "eom-ip-ccsd", "vccsdtq-linear")
    diagrams = [diagram for method in methods for diagram in autodiag.lookup(method=method).diagrams[::4]]
    diagrams += autodiag.lookup("<0| W T3").diagrams
    styles = ("goldstone", "hugenholtz")
    files = {style: [autodiag.export(diagram, style=style) for diagram in diagrams] for style in styles}
    files["figure"] = [autodiag.figure("mp2")]
    return {
        name: sorted({*(selector for svg in svgs for selector in _selectors(svg))})
        for name, svgs in files.items()
    }


def _selectors(svg):
    for element in ElementTree.fromstring(svg).iter():
        tag = element.tag.rpartition("}")[2]
        selector = f"{tag}.{element.get('class')}" if element.get("class") else tag
        if element.get("class") or tag in ("title", "desc"):
            yield selector
        for name, value in element.items():
            if name.startswith("data-"):
                yield f"{selector} {name}={value}" if name == "data-tensor" else f"{selector} {name}"
