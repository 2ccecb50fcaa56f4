"""What varies is data: only the table names a kind of operator, and only the edges ask for closed shells.

tests/operators/test_kinds.py shows the first from the other side, by adding rows to the table.
"""

import ast
import re
from pathlib import Path

import pytest

import autodiag
from autodiag.operators.kinds import KINDS
from autodiag.resources import templates_dir

PACKAGE = Path(autodiag.__file__).parent
PYTHON = {
    path.relative_to(PACKAGE).as_posix(): path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")
}
BROWSER = {
    path.relative_to(templates_dir()).as_posix(): path.read_text(encoding="utf-8")
    for pattern in ("*.js", "*.html")
    for path in templates_dir().rglob(pattern)
}

_NAME = "|".join(map(re.escape, sorted(KINDS, key=len, reverse=True)))
_TENSORS = "".join(kind.tensor[0] for kind in KINDS.values() if not kind.is_string)
_SEVERAL = rf"[{''.join(KINDS)}]{{2,}}|(?![v]+\b)[{_TENSORS}λ]{{2,}}"
NAMES_A_KIND = re.compile(rf"^(?:{_NAME}|{_SEVERAL}|t\+)$|\[(?:{_SEVERAL})+\]")
"""A kind's name, or a run of kinds or of their tensors: on its own, or as a class in a regular expression."""
COMPARES_A_TENSOR = re.compile(
    rf"""\.(?:tensor|kind|array)(?:\[0\])? *(?:[!=]==?|in) *[(\[]?["'][{_TENSORS}]["']"""
)

NOT_KINDS = {
    "reading/dialects/latex.py": {r"\\math(?:cal|scr) ?\{?([FW])(?:(?<=\{.)\})?"},  # intermediates in papers
    "reading/dialects/wick.py": {"L"},  # that program's own name for a tensor
    "reading/formulas/left_sides.py": {"E"},  # an energy
    "reading/python/expressions.py": {"tf"},  # TensorFlow
    "reading/python/memory.py": {"T"},  # NumPy's transpose
    "render/svg.py": {"L"},  # a line in a path
    "website/templating.py": {r"\b([FW]|d\d)_([a-z]+)\b"},  # the names of equations, such as W_mbej
    "pieces.html": {"W"},  # the same, in a comment
}
"""Text that only looks like a kind."""

ASKS = re.compile(r"\b(?:closed_?[sS]hell|CLOSED_SHELL)\b")
MAY_ASK = {
    "diagram/orbitals.py": "the `Orbitals` themselves",
    "diagram/topology.py": "the public attribute `Topology.closed_shell`",
    "theory/model.py": "the public attribute `Method.closed_shell`",
    "atlas/options.py": "keywords",
    "query/pattern.py": "a pattern that gives paths is one of closed shells",
    "query/parse.py": "keywords",
    "website/search/script.py": "the browser's tables",
    "static/query/2-shape.js": "the tables",
    "static/query/3-pattern.js": "as query/pattern.py",
    "static/query/6-match.js": "the twin of `orbitals_of`",
    "static/query/7-parse.js": "as query/parse.py",
    "website/pages/guide.py": "the guide's choice of examples",
}


def code_of(source):
    """The tree of a module without its docstrings."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = ""
    return tree


def kinds_named_in(source):
    tree = code_of(source)
    texts = [
        node.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    return [*filter(NAMES_A_KIND.search, texts), *COMPARES_A_TENSOR.findall(ast.unparse(tree))]


def kinds_named_in_browser(source):
    texts = [found[2] for found in re.finditer(r"""(["'])([^"'\n]*)\1""", source)]
    return [*filter(NAMES_A_KIND.search, texts), *COMPARES_A_TENSOR.findall(source)]


def questions_in(source):
    """The names and the keys in a module's code that say closed shell."""
    names = (
        getattr(node, field, None)
        for node in ast.walk(code_of(source))
        for field in ("id", "attr", "arg", "name", "value")
    )
    return [name for name in names if isinstance(name, str) and ASKS.search(name)]


def test_no_module_outside_the_table_names_a_kind_of_operator():
    found = {path: kinds_named_in(source) for path, source in PYTHON.items()}
    found |= {path: kinds_named_in_browser(source) for path, source in BROWSER.items()}
    assert {path: set(texts) for path, texts in found.items() if texts} == NOT_KINDS


def test_only_the_orbitals_and_the_edges_ask_for_closed_shells():
    asking = {path for path, source in PYTHON.items() if questions_in(source)}
    asking |= {path for path, source in BROWSER.items() if ASKS.search(source)}
    assert asking == MAY_ASK.keys()


@pytest.mark.parametrize(
    "source",
    [
        'x = operator.kind == "F"',
        'x = kind in ("T", "T+")',
        'x = "FVWTLR".index(kind)',
        'x = tensor.name in "vw"',
        'x = re.compile(r"[fvtlrλ]_")',
        'x = operator.tensor == "f"',
        'x = KINDS["L"]',
    ],
)
def test_the_check_sees_each_way_to_name_a_kind(source):
    assert kinds_named_in(source) and kinds_named_in_browser(source)


@pytest.mark.parametrize(
    "source",
    [
        "x = method.closed_shell",
        "def f(closed_shell): ...",
        "x = orbitals is CLOSED_SHELL",
        "x = options['closed_shell']",
    ],
)
def test_the_check_sees_each_way_to_ask(source):
    assert questions_in(source)
