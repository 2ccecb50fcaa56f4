"""Every drawing of the default site, read back from the geometry of its SVG file."""

from dataclasses import dataclass, replace
from functools import cache

import pytest

from autodiag.diagram.term import Term
from autodiag.notation.notation import TEXTBOOK
from autodiag.query.parse import parse_query
from autodiag.render.scene import draw
from autodiag.render.svg import svg
from autodiag.routing.exact import ExactSearch
from autodiag.routing.layout import Routed
from autodiag.theory.methods import DEFAULT_METHODS
from tests.support.drawings import MOST_LOOPS, with_layouts
from tests.support.methods import terms_of
from tests.support.minima import LEAST_CROSSINGS, cusps
from tests.support.paper import FIXPOINT, PATTERNS
from tests.support.readback import assert_reads_back
from tests.support.svg_reader import Picture

COUPLED_CLUSTER = ("ccd", "ccsd", "ccsdt", "ccsdtq")


@dataclass(frozen=True)
class Drawing:
    term: Term
    routed: Routed
    picture: Picture


picture_of = cache(Picture)


@cache
def drawings(method):
    """In the notation that the site shows."""
    return [
        Drawing(term, routed, picture_of(svg(draw(term, routed.layout, notation=TEXTBOOK)), shown=True))
        for term, routed in with_layouts(terms_of(method))
    ]


def matching(method, pattern):
    query = parse_query(pattern)
    found = [drawing.picture for drawing in drawings(method) if query.matches(drawing.term.topology)]
    assert found
    return found


def having(flaw, methods=DEFAULT_METHODS):
    """The hashes of the diagrams for which `flaw(picture)` finds anything."""
    return {d.term.topology.hash for method in methods for d in drawings(method) if flaw(d.picture)}


@pytest.mark.parametrize("method", DEFAULT_METHODS)
def test_each_drawing_reads_back_as_the_term_printed_beside_it(method):
    for drawing in drawings(method):
        assert_reads_back(drawing.picture, drawing.term, TEXTBOOK)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_each_moller_plesset_denominator_is_a_cut(order):
    for drawing in drawings(f"mp{order}"):
        assert len(drawing.picture.shapes["cut"]) == order - 1
        letters = TEXTBOOK.labels(drawing.term)
        assert drawing.picture.denominators == {
            frozenset(letters[index].text for index in d) for d in drawing.term.denominators
        }


@pytest.mark.parametrize(("method", "loops"), MOST_LOOPS.items())
def test_drawings_have_the_most_loops_possible(method, loops):
    assert sum(len(drawing.picture.loops) for drawing in drawings(method)) == loops


@pytest.mark.parametrize("method", COUPLED_CLUSTER)
def test_coupled_cluster_drawings_have_the_fewest_crossings_possible(method):
    crossed = {d.term.topology.hash: d.picture.crossings for d in drawings(method) if d.picture.crossings}
    assert sum(crossed.values()) == LEAST_CROSSINGS[method], crossed


def test_99_of_100_drawings_are_at_the_proven_minimum_and_just_those_say_so():
    every = {d.term.topology: d for method in DEFAULT_METHODS for d in drawings(method)}
    above = 0
    for topology, drawing in every.items():
        minimum = ExactSearch(topology).minimum
        excess = drawing.picture.crossings - minimum.crossings
        assert minimum.is_proven and excess in (0, 1), topology.hash
        assert (drawing.routed.crossings, drawing.routed.proven) == (drawing.picture.crossings, not excess)
        above += excess
    assert above <= len(every) / 100


def test_no_line_has_a_cusp_where_it_passes_through_a_vertex():
    assert not having(cusps)


def test_a_cusp_is_seen_where_there_is_one():
    ladder = drawings("mp4")[0]
    scalloped = replace(ladder.routed.layout, bends=(1,) * len(ladder.term.wiring))
    assert cusps(Picture(svg(draw(ladder.term, scalloped))))


def test_no_vertices_coincide():
    assert not having(lambda picture: picture.coinciding_vertices)


def test_no_operators_overlap():
    assert not having(lambda picture: picture.overlapping_operators)


def test_no_line_passes_through_an_operator():
    assert not having(lambda picture: picture.lines_through_operators)


@pytest.mark.parametrize("flaw", ["touching_labels", "stray_labels", "touching_arrows"])
def test_labels_and_arrowheads_are_clear(flaw):
    assert not having(lambda picture: getattr(picture, flaw))


@pytest.mark.parametrize(
    "pattern",
    [
        "<0| V T2",
        "<0| V T1 T1",
        "<2| V T2 (1-2:pp)",
        "<2| V T2 (1-2:hh)",
        "<2| V T2 T2 (1-2:ph, 1-3:ph)",
    ],
)
def test_diagrams_that_can_be_mirror_symmetric_are(pattern):
    (picture,) = matching("ccsd", pattern)
    assert picture.is_mirror_symmetric


@pytest.mark.parametrize(("method", "pattern", "loops"), PATTERNS)
def test_the_papers_patterns_are_drawn_with_their_most_loops(method, pattern, loops):
    assert sorted(len(picture.loops) for picture in matching(method, pattern)) == loops


def test_the_papers_fixpoint_diagram_e_is_a_ladder_of_upright_ovals():
    for picture in matching("ccsd-fixpoint-2", FIXPOINT["E"]):
        levels = sorted({round(operator.start.imag) for operator in picture.operators})
        lines = {line.name: line for line in picture.lines}
        for loop in picture.loops:
            starts = [lines[index].start for index in loop]
            assert len({round(point.real) for point in starts if round(point.imag) in levels[::2]}) == 1
        assert sorted(map(len, picture.loops)) == [2, 3] and not picture.crossings


@pytest.mark.parametrize("name", "ADF")
def test_the_papers_fixpoint_diagrams_have_at_most_one_crossing(name):
    assert max(picture.crossings for picture in matching("ccsd-fixpoint-2", FIXPOINT[name])) <= 1
