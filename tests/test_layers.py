"""Data flows one way: each part of the package imports only from those before it."""

import ast
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from pkgutil import resolve_name

import pytest

import autodiag
from autodiag.routing.routers import ROUTERS

PACKAGE = Path(autodiag.__file__).parent
LAYERS = [
    *("__version__", "errors", "limits", "textfile", "memory", "resources", "prose"),
    *("operators", "tensors", "diagram", "language", "theory", "query", "notation", "codegen"),
    *("reading", "checking"),
    *("routing", "catalog", "render", "analysis", "atlas", "website"),
    *("__init__", "cli", "__main__"),
]


def imports(source, package):
    """Every name that is imported anywhere in the source, in full: inside functions and for typing too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def upward(source, path):
    """The imports that go against the flow, for a module at this path within the package."""
    own = LAYERS.index(path.parts[0].removesuffix(".py"))
    for name in imports(source, ("autodiag", *path.parent.parts)):
        top, layer, *_ = [*name.split("."), ""]
        if top == "autodiag" and LAYERS.index(layer if layer in LAYERS else "__init__") > own:
            yield name


def modules():
    return [(path.read_text(encoding="utf-8"), path.relative_to(PACKAGE)) for path in PACKAGE.rglob("*.py")]


def test_no_module_imports_from_a_later_layer():
    assert [(str(path), name) for source, path in modules() for name in upward(source, path)] == []


@pytest.mark.parametrize(
    "source",
    [
        "import autodiag.render.svg",
        "from autodiag import catalog",
        "from autodiag import lookup",
        "from ..routing import layout",
        "def f():\n    from autodiag.cli.app import main",
    ],
)
def test_the_check_sees_each_way_to_import(source):
    assert list(upward(source, Path("theory/model.py")))


@pytest.mark.parametrize(
    ("library", "layer"), [("numba", "routing"), ("sqlalchemy", "catalog"), ("typer", "cli")]
)
def test_a_heavy_library_stays_in_its_layer(library, layer):
    users = {
        path.parts[0]
        for source, path in modules()
        if any(name.split(".")[0] == library for name in imports(source, ()))
    }
    assert users == {layer}


def import_graph(sources):
    """For each module, by its full name, the modules of the package that it imports."""
    named = {
        ".".join(("autodiag", *path.with_suffix("").parts)).removesuffix(".__init__"): (source, path)
        for source, path in sources
    }
    graph = {}
    for module, (source, path) in named.items():
        # The version is a constant, which the package's other names never lead to.
        names = set(imports(source, ("autodiag", *path.parent.parts))) - {"autodiag.__version__"}
        graph[module] = {name if name in named else name.rpartition(".")[0] for name in names} & named.keys()
    return graph


def test_no_modules_import_one_another_in_a_circle():
    graph = import_graph(modules())
    graph["autodiag.routing.routers"] |= set(ROUTERS.values())  # which it imports by name
    TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    "source",
    [
        "from autodiag.atlas.export import export",
        "def f():\n    from autodiag.atlas import export",
        "if TYPE_CHECKING:\n    from .export import Scene",
    ],
)
def test_the_check_sees_each_way_to_close_a_circle(source):
    sources = [(source, Path("atlas/diagram.py")), ("import autodiag.atlas.diagram", Path("atlas/export.py"))]
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(sources)).prepare()


def test_a_large_package_shows_its_stages_as_sub_packages():
    sizes = Counter(path.parent for _, path in modules() if path.stem != "__init__")
    assert [str(package) for package, size in sizes.items() if size > 17] == []


@pytest.mark.parametrize("name", sorted(path.stem for path in (PACKAGE.parent / "benchmarks").glob("*.py")))
def test_a_benchmark_imports_only_what_is_there(name):
    source = (PACKAGE.parent / "benchmarks" / f"{name}.py").read_text(encoding="utf-8")
    for imported in imports(source, ("benchmarks",)):
        if imported.startswith("autodiag"):
            assert resolve_name(imported) is not None
