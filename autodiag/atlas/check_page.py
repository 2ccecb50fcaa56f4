"""A check's report as one HTML page that needs no other file."""

from __future__ import annotations

from base64 import b64encode
from pathlib import Path

from jinja2 import Environment
from markupsafe import Markup

from autodiag import __version__
from autodiag.catalog.store import Catalog
from autodiag.checking import report as words
from autodiag.checking.report import Report
from autodiag.diagram.term import Term
from autodiag.notation.mathml import term_mathml
from autodiag.render.scene import draw
from autodiag.render.svg import inline_svg
from autodiag.resources import jinja_options, templates_dir
from autodiag.routing.layout import Routed

_MOST_DRAWINGS = 120
_MOST_CHARACTERS = 400
"""Of one line of the user's file."""


def report_html(report: Report, catalog: Path) -> str:
    findings = [finding for equation in report.equations for finding in equation.findings]
    terms = [term for finding in findings for term in finding.terms]
    terms += [term for finding in findings for term in finding.suspects]
    layouts = _layouts(terms[:_MOST_DRAWINGS], catalog)
    source = report.source.split("\n")

    def picture(term: Term) -> tuple[Markup, Markup]:
        """A diagram's drawing, if it has one, and its formula as drawn."""
        drawing = ""
        if routed := layouts.get(term.topology.hash):
            term = term.as_drawn(routed.layout.wiring)
            drawing = inline_svg(draw(term, routed.layout, notation=report.notation))
        return Markup(drawing), Markup(term_mathml(term, report.notation))

    def quoted(line: int) -> str:
        text = "".join(source[line - 1 : line]).strip()
        text = "".join(c if c.isprintable() else " " for c in text[: _MOST_CHARACTERS + 1])
        return text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + "…"

    environment = Environment(**jinja_options())
    font = b64encode((templates_dir() / "static/stix-two-math.woff2").read_bytes()).decode()
    return environment.get_template("check.html").render(
        report=report, words=words, picture=picture, quoted=quoted, font=font, version=__version__
    )


def _layouts(terms: list[Term], catalog: Path) -> dict[str, Routed]:
    """From the catalogue, or routed for this page alone: a check writes nothing but its report."""
    topologies = {term.topology.hash: term.topology for term in terms}
    found = Catalog(catalog).get_many(topologies.values()) if topologies else {}
    for hash_, topology in topologies.items():
        if hash_ not in found:
            from autodiag.routing.routers import route_topology

            found[hash_] = route_topology(topology)
    return found
