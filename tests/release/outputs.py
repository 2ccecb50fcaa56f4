"""What the AutoDiag that is imported writes: hashes, the site's addresses, and a digest of each format."""

import hashlib
import json
import re
from collections import defaultdict
from pathlib import Path

import autodiag
from tests.release.surface import generated_functions

CONFIG = Path(__file__).with_name("autodiag-0.2.0.toml")
TERM_KEYS = ("hash", "pattern", "coefficient", "permutations", "tensors", "denominators", "scaling")
DIAGRAM_FILE = re.compile(r"diagrams/[0-9a-f]{16}\.(html|svg)")

# These methods are also written with each of the options below.
WITH_OPTIONS = ("ccsd", "mp3", "hbar-ccsd", "eom-ip-ccsd", "ccd-closed-shell")
TEXT_OPTIONS = {
    "letters": {"notation": "textbook", "letters": "ab,ij,ef,mn"},
    "paper letters": {"notation": "paper", "letters": "rs,ab,tu,cd"},
    "chemists": {"notation": "textbook", "integrals": "chemists"},
    "paper chemists": {"notation": "paper", "integrals": "chemists"},
}
DRAWN_WITH_OPTIONS = ("ccd", "mp3", "mp3-closed-shell")
DRAWING_OPTIONS = {
    "textbook": {"notation": "textbook"},
    "letters": {"letters": "rs,ab,tu,cd"},
    "mirror": {"mirror": True},
    "plain": {"labels": False, "colour": False},
}
FIGURES = {
    "ccsd singles": ("ccsd", {"equation": "singles", "width": "8.5cm"}),
    "ccd in parts": ("ccd", {"height": "5cm", "notation": "paper"}),
    "mp3 hugenholtz": ("mp3", {"style": "hugenholtz", "colour": False}),
    "ccd closed-shell": ("ccd", {"closed_shell": True, "integrals": "chemists"}),
    "triples correction": ("ccsd-t", {"equation": "correction"}),
    "lambda": ("lambda-ccd", {"formulas": False}),
    "eom": ("eom-ip-ccsd", {"equation": "singles"}),
    "left eom": ("left-eom-ea-ccsd", {"equation": "singles"}),
    "hbar": ("hbar-ccsd", {"equation": "W_mbej"}),
    "density": ("density-ccd", {}),
    "fixpoint": ("ccsd-fixpoint-1", {}),
    "three-body": ("<1| W exp(T1+T2+T3) |0>_c", {}),
    "multiple": ("<0| V T1 T1 |0>", {}),
    "query": ("ring", {"scale": 2, "mirror": True}),
    "configured": ("linear-ccd", {"config": CONFIG}),
}


def digest(*files):
    """Of these texts or bytes, whichever version wrote them."""
    content = b"\0".join(file if isinstance(file, bytes) else file.encode() for file in files)
    version = rb"(?<=AutoDiag )" + re.escape(autodiag.__version__.encode())
    return hashlib.sha256(re.sub(version, b"VERSION", content)).hexdigest()[:16]


def terms_digest(name):
    """Of the fields of `equations --format json` that 0.1.0 has."""
    equations = json.loads(autodiag.format_method(autodiag.equations(name), "json"))["equations"]
    kept = [
        [e["name"], e["particles"], e["holes"], [[term[key] for key in TERM_KEYS] for term in e["terms"]]]
        for e in equations
    ]
    return digest(json.dumps(kept))


def hashes(name):
    """For each equation, its diagrams' hashes in order."""
    equations = autodiag.equations(name).equations
    return {equation.name: " ".join(term.topology.hash for term in equation.terms) for equation in equations}


def equations(name):
    """A digest for each format and notation, and the signatures in the generated module."""
    method = autodiag.equations(name)
    module = autodiag.format_method(method, "numpy")
    found = {"json": digest(autodiag.format_method(method, "json")), "numpy": digest(module)}
    variants = {notation: {"notation": notation} for notation in ("paper", "textbook")}
    if name in WITH_OPTIONS:
        variants |= TEXT_OPTIONS
    for variant, options in variants.items():
        for format_ in ("text", "latex"):
            found[f"{format_} {variant}"] = digest(autodiag.format_method(method, format_, **options))
    return found | {"functions": generated_functions(module)}


def drawings(name):
    """For each format and style, one digest of all the method's diagrams.

    PNG and PDF are left out, since their bytes depend on the libraries that convert the SVG.
    """
    diagrams = autodiag.lookup(method=name).diagrams
    styles = ["goldstone"] if diagrams[0].term.topology.closed_shell else ["goldstone", "hugenholtz"]
    variants = {style: {"style": style} for style in styles}
    if name in DRAWN_WITH_OPTIONS:
        variants |= DRAWING_OPTIONS
    found = {"formulas": digest(*(diagram.formula for diagram in diagrams))}
    for variant, options in variants.items():
        for format_ in ("svg", "tikz"):
            files = (autodiag.export(diagram, format_, **options) for diagram in diagrams)
            found[f"{format_} {variant}"] = digest(*files)
    return found


def figure(name):
    subject, options = FIGURES[name]
    return {
        format_: digest(autodiag.figure(subject, format_, jobs=1, **options)) for format_ in ("svg", "tikz")
    }


def addresses(methods=()):
    """The paths of a site's files, without the builder's hidden ones. It is built in the current folder."""
    site = autodiag.build_site(methods, jobs=1).index.parent
    return {path.relative_to(site).as_posix() for path in site.rglob("[!.]*") if path.is_file()}


def diagram_addresses(hashes_by_equation):
    every = " ".join(hashes_by_equation.values()).split()
    return {f"diagrams/{hash_}.{suffix}" for hash_ in every for suffix in ("html", "svg")}


def other_addresses(paths):
    """The names in each folder, without those that follow from a hash."""
    folders = defaultdict(list)
    for path in sorted(paths):
        if not DIAGRAM_FILE.fullmatch(path):
            folder, _, name = path.rpartition("/")
            folders[folder].append(name)
    return folders
