from collections import Counter
from functools import cache
from itertools import combinations, permutations, product

import pytest

from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.notation.notation import TEXTBOOK
from autodiag.operators.kinds import KINDS
from autodiag.operators.operator import Operator
from autodiag.render.scene import draw
from autodiag.render.svg import svg
from autodiag.routing.hugenholtz.layout import hugenholtz_layout
from tests.support.drawings import with_layouts
from tests.support.methods import terms_of
from tests.support.sketches import F_R2H1P, L2_V, MP2, RING, T8_DAGGER_T8
from tests.support.svg_reader import Picture

WHOLE = ["mp2", "mp3", "mp4", "mp5", "ccsd"]
SAMPLED = [
    "ccsdtq",
    "ccsdt-3body",
    "lambda-ccsd",
    "eom-dip-ccsd",
    "density-ccsd",
    "hbar-ccsd",
    "vccsd-quadratic",
    "ccsd-fixpoint-2",
]


def pictured(term, layout, **look):
    return Picture(svg(draw(term, layout, style="hugenholtz", **look)))


@cache
def drawings(method):
    terms = terms_of(method)
    pairs = with_layouts(terms if method in WHOLE else terms[:: len(terms) // 15])
    return [(term, pictured(term, routed.layout, notation=TEXTBOOK)) for term, routed in pairs]


def topology_of(picture):
    """From the dots, their heights and tensors, and where each line starts and ends."""
    ket = len(picture.operators) + 1
    matrix = [[0] * (ket + 1) for _ in range(ket + 1)]
    for index, (tail, head) in picture.ends.items():
        start, end = (0, ket) if index in picture.holes else (ket, 0)
        matrix[start if tail is None else tail + 1][end if head is None else head + 1] += 1
    heights = sorted({dot.start.imag for dot in picture.operators}, reverse=True)
    operators = [
        Operator(
            KINDS[dot.name.upper().replace("D", "E")],
            sum(matrix[k]),
            sum(row[k] for row in matrix),
            heights.index(dot.start.imag),
        )
        for k, dot in enumerate(picture.operators, 1)
    ]
    return Topology.of(operators, matrix)


@cache
def fewest_crossings(levels, bundles):
    """By trying every order of the dots and the passing bundles on every level."""

    def on(level, upper, lower):
        return upper if levels[upper] == level else lower if levels[lower] == level else (upper, lower)

    def orders(level):
        dots = [dot for dot, at in enumerate(levels) if at == level]
        return permutations(dots + [(a, b) for a, b, _ in bundles if levels[a] < level < levels[b]])

    best = dict.fromkeys(orders(0), 0)
    for level in range(1, levels[-1] + 1):
        ends = [
            (on(level - 1, a, b), on(level, a, b), n) for a, b, n in bundles if levels[a] < level <= levels[b]
        ]
        best = {
            below: min(
                cost
                + sum(
                    m * n
                    for (a, b, m), (c, d, n) in combinations(ends, 2)
                    if (above.index(a) - above.index(c)) * (below.index(b) - below.index(d)) < 0
                )
                for above, cost in best.items()
            )
            for below in orders(level)
        }
    return min(best.values())


@pytest.mark.parametrize("method", WHOLE + SAMPLED)
def test_each_drawing_reads_back_from_its_geometry_as_its_topology(method):
    for term, picture in drawings(method):
        assert topology_of(picture).hash == term.topology.hash
        assert not picture.wrong_arrows, term.topology.hash


@pytest.mark.parametrize("method", WHOLE + SAMPLED)
def test_each_drawing_has_the_fewest_crossings_and_no_line_near_a_dot(method):
    for term, picture in drawings(method):
        topology = term.topology
        assert not picture.lines_near_dots, topology.hash
        assert picture.crossings == hugenholtz_layout(topology, term.wiring).crossings, topology.hash
        if picture.crossings:
            levels = tuple(operator.level for operator in topology.operators)
            bundles = tuple((a - 1, b - 1, p + h) for a, b, p, h in topology.contractions())
            assert picture.crossings == fewest_crossings(levels, bundles), topology.hash


@pytest.mark.parametrize("method", ["ccsd", *SAMPLED])
def test_the_tip_of_an_external_line_stays_clear_of_the_other_lines(method):
    for term, picture in drawings(method):
        for line in (line for line in picture.lines if None in picture.ends[line.name]):
            tip = line.start if picture.ends[line.name][0] is None else line.end
            others = [abs(other.dense - tip).min() for other in picture.lines if other is not line]
            assert min(others, default=100) > 6, term.topology.hash


@pytest.mark.parametrize("method", WHOLE)
def test_labels_and_arrowheads_touch_nothing(method):
    for term, picture in drawings(method)[:: 4 if method == "mp5" else 1]:
        flaws = picture.touching_labels | picture.stray_labels | picture.touching_arrows
        assert not flaws, term.topology.hash


def test_ladders_are_mirror_symmetric_columns():
    for _, picture in [*drawings("mp2"), *drawings("mp3")]:
        assert picture.is_mirror_symmetric
        assert len({dot.start.real for dot in picture.operators}) == 1


def test_parallel_lines_fan_out_with_the_particles_on_the_left():
    picture = pictured(*MP2)
    middles = sorted((line.points[len(line.points) // 2].real, line.kind) for line in picture.lines)
    assert [kind for _, kind in middles] == ["particle", "particle", "hole", "hole"]
    assert all(right - left > 20 for (left, _), (right, _) in combinations(middles, 2))


def test_lines_keep_the_letters_of_the_formula():
    term, layout = RING
    assert pictured(term, layout).ends == Picture(svg(draw(term, layout))).ends


def test_each_kind_of_operator_has_a_dot_of_its_own_even_in_black_and_white():
    density = with_layouts(terms_of("density-ccsd")[:1])[0]
    looks = {}
    for term, layout in (RING, F_R2H1P, L2_V, (density[0], density[1].layout)):
        shapes = draw(term, layout, style="hugenholtz", colour=False).shapes
        for dot in (shape for shape in shapes if getattr(shape, "kind", None)):
            discs = (s for s in shapes if hasattr(s, "radius") and s.centre == dot.centre)
            looks[dot.kind.tensor] = tuple((disc.ink, disc.radius) for disc in discs)
    assert len({looks[tensor] for tensor in "vtrld"}) == 5


def test_denominators_are_cuts_only_when_asked_for():
    assert not pictured(*MP2).shapes["cut"]
    assert pictured(*MP2, cuts=True).denominators == {frozenset("abij")}


def test_the_largest_diagrams_are_laid_out_too():
    assert topology_of(pictured(*T8_DAGGER_T8)) == T8_DAGGER_T8[0].topology
    matrix = [[0] * 18 for _ in range(18)]
    for k, stride in product(range(16), (3, 7)):
        matrix[k + 1][(k + stride) % 16 + 1] = 1
    term = Term(Topology.of([Operator.of(KINDS["V"]).at(k) for k in range(16)], matrix))
    centres, curves, _ = hugenholtz_layout(term.topology, term.wiring)
    joined = Counter((centres.index(curve.tail) + 1, centres.index(curve.head) + 1) for curve in curves)
    assert joined == Counter((line.tail, line.head) for line in term.wiring)


def test_a_closed_shell_diagram_is_refused_since_a_dot_would_hide_its_wiring():
    ((term, routed),) = with_layouts(terms_of("mp2-closed-shell")[:1])
    with pytest.raises(AutoDiagError, match="closed-shell diagram has no Hugenholtz drawing"):
        draw(term, routed.layout, style="hugenholtz")


def test_an_unknown_style_is_refused_with_the_known_ones():
    with pytest.raises(AutoDiagError, match=r"'feynman'.*goldstone, hugenholtz"):
        draw(*RING, style="feynman")
