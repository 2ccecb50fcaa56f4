"""The atlas of coupled-cluster diagrams. Whatever the `autodiag` command does is a function here.

>>> import autodiag
>>> [len(equation.terms) for equation in autodiag.equations("ccsd").equations]
[3, 14, 31]
>>> ring = autodiag.lookup("<2| V T2 (1-2:ph)").diagrams[0]
>>> drawing = autodiag.export(ring, "svg")

Bad input raises `AutoDiagError`. Each name is imported when it is first used, so importing is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

_HOMES = {
    "analysis.run": ["analyse"],
    "atlas.check": ["assert_right", "check", "format_report", "write_inputs"],
    "atlas.diagram": ["Diagram"],
    "atlas.export": ["booklet", "export", "export_all", "tikz_pictures"],
    "atlas.figure": ["figure"],
    "atlas.files": ["LineMatches", "TextMatches", "lookup_lines"],
    "atlas.lookup": ["Matches", "lookup"],
    "atlas.methods": ["equations", "methods"],
    "atlas.route": ["route"],
    "catalog.upkeep": ["catalog_stats", "check_catalog", "merge_catalog"],
    "checking.report": ["Report"],
    "diagram.term": ["Term"],
    "diagram.topology": ["Topology"],
    "errors": ["AutoDiagError", "LimitError", "ParseError"],
    "atlas.formats": ["format_method"],
    "theory.model": ["Equation", "Method"],
    "website.build": ["build_site"],
}

if TYPE_CHECKING:
    from autodiag.analysis.run import analyse as analyse
    from autodiag.atlas.check import assert_right as assert_right
    from autodiag.atlas.check import check as check
    from autodiag.atlas.check import format_report as format_report
    from autodiag.atlas.check import write_inputs as write_inputs
    from autodiag.atlas.diagram import Diagram as Diagram
    from autodiag.atlas.export import booklet as booklet
    from autodiag.atlas.export import export as export
    from autodiag.atlas.export import export_all as export_all
    from autodiag.atlas.export import tikz_pictures as tikz_pictures
    from autodiag.atlas.figure import figure as figure
    from autodiag.atlas.files import LineMatches as LineMatches
    from autodiag.atlas.files import TextMatches as TextMatches
    from autodiag.atlas.files import lookup_lines as lookup_lines
    from autodiag.atlas.formats import format_method as format_method
    from autodiag.atlas.lookup import Matches as Matches
    from autodiag.atlas.lookup import lookup as lookup
    from autodiag.atlas.methods import equations as equations
    from autodiag.atlas.methods import methods as methods
    from autodiag.atlas.route import route as route
    from autodiag.catalog.upkeep import catalog_stats as catalog_stats
    from autodiag.catalog.upkeep import check_catalog as check_catalog
    from autodiag.catalog.upkeep import merge_catalog as merge_catalog
    from autodiag.checking.report import Report as Report
    from autodiag.diagram.term import Term as Term
    from autodiag.diagram.topology import Topology as Topology
    from autodiag.errors import AutoDiagError as AutoDiagError
    from autodiag.errors import LimitError as LimitError
    from autodiag.errors import ParseError as ParseError
    from autodiag.theory.model import Equation as Equation
    from autodiag.theory.model import Method as Method
    from autodiag.website.build import build_site as build_site
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
