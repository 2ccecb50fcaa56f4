"""Drawings in each notation, and mirrored, read back as the formulas that are printed with them."""

from dataclasses import replace

import pytest

from autodiag.notation.notation import PAPER, TEXTBOOK
from autodiag.operators.kinds import STRING
from autodiag.render.scene import draw
from autodiag.render.svg import svg
from autodiag.render.text.labels import lettering
from autodiag.theory.methods import DEFAULT_METHODS
from tests.support.drawings import with_layouts
from tests.support.methods import terms_of
from tests.support.readback import assert_reads_back
from tests.support.sketches import RING, SKETCHES, V_T2, V_T2_EXCHANGED
from tests.support.svg_reader import Picture

GREEK = TEXTBOOK.changed(letters="αβ,μν,γδ,κλ")
SWAPPED = PAPER.changed(letters="rs,ab,tu,cd", integrals="chemists")


@pytest.mark.parametrize("method", DEFAULT_METHODS)
def test_a_sample_of_each_method_reads_back_in_other_letters_and_mirrored(method):
    terms = terms_of(method)
    for term, routed in with_layouts(terms[:: len(terms) // 8 + 1]):
        for notation, mirror in ((TEXTBOOK, True), (SWAPPED, False)):
            picture = Picture(svg(draw(term, routed.layout, notation=notation, mirror=mirror)), shown=True)
            assert_reads_back(picture, term, notation)


def test_a_picture_does_not_read_back_as_another_wiring_sign_or_notation():
    picture = Picture(svg(draw(*V_T2)))
    with pytest.raises(KeyError):
        assert_reads_back(picture, V_T2_EXCHANGED[0])
    with pytest.raises(KeyError):
        assert_reads_back(picture, V_T2[0], SWAPPED)
    wrong = replace(V_T2[0])
    vars(wrong)["sign"] = -V_T2[0].sign
    with pytest.raises(AssertionError):
        assert_reads_back(picture, wrong)


@pytest.mark.parametrize(
    ("notation", "letters"), [(PAPER, "ABIJai"), (TEXTBOOK, "abijck"), (GREEK, "αβμνγκ")]
)
def test_the_ring_shows_the_letters_of_its_notation_and_keeps_its_indices(notation, letters):
    text = svg(draw(*RING, notation=notation))
    assert sorted(line.name for line in Picture(text).lines) == sorted("ABIJai")
    labels = Picture(text, shown=True).shapes["label"]
    assert sorted(label.name for label in labels) == sorted(letters)
    for label in labels:
        left, bottom, right, top = label.box
        size = lettering(label.name)
        assert (right - left, top - bottom) == pytest.approx(
            (2 * size.half_width, 2 * size.half_height), abs=0.4
        )


@pytest.mark.parametrize("style", ["goldstone", "hugenholtz"])
@pytest.mark.parametrize("name", SKETCHES)
def test_a_mirror_flips_lines_and_operators_but_not_letters(name, style):
    plain, flipped = (Picture(svg(draw(*SKETCHES[name], style=style, mirror=flag))) for flag in (False, True))
    for before, after in zip(plain.lines + plain.operators, flipped.lines + flipped.operators, strict=True):
        assert list(after.points) == pytest.approx(list(-before.points.conj()), abs=0.02)
    for before, after in zip(plain.shapes["label"], flipped.shapes["label"], strict=True):
        assert list(after.points - after.start) == pytest.approx(list(before.points - before.start))


def test_a_density_is_drawn_unlike_an_interaction_even_in_black_and_white():
    for term, routed in with_layouts(terms_of("density-ccsd")[::8]):
        scene = draw(term, routed.layout, colour=False)
        (string,) = (shape for shape in scene.shapes if getattr(shape, "kind", None) is STRING)
        assert string.pen not in {getattr(shape, "pen", None) for shape in draw(*V_T2).shapes}
        picture = Picture(svg(scene))
        assert not picture.shapes["interaction"] + picture.shapes["cross"]
        rank = term.topology.operator(term.topology.string).rank
        assert [getattr(shape, "ink", None) for shape in scene.shapes].count("paper") == rank
