from itertools import combinations
from xml.etree import ElementTree

import pytest

from autodiag.notation.mathml import left_side_mathml, term_mathml
from autodiag.notation.notation import PAPER, TEXTBOOK
from autodiag.render.text.maths import set_mathml
from autodiag.render.text.typeset import factors, wrapped
from autodiag.theory.methods import derive
from tests.support.methods import terms_of
from tests.support.svg_shapes import shapes

SIZE = 100
FORMULAS = [
    *(
        term_mathml(terms_of(method)[-1], notation)
        for method in ("ccsdt", "mp4", "vccsd-quadratic", "lambda-ccsd", "ccd-closed-shell")
        for notation in (PAPER, TEXTBOOK, TEXTBOOK.changed(letters="α,μν,γδ,κλ", integrals="chemists"))
    ),
    left_side_mathml(derive("<2| (T1^+ - 1/2 F) [H, T2] exp(T1) |0>").equations[0]),
]


def boxes(mathml):
    """Left, bottom, right and top of each glyph, from the outlines that a file would hold."""
    found = []
    for x, y, name, definition, _ in set_mathml(ElementTree.fromstring(mathml), SIZE).marks:
        if name:
            ((outline,),) = shapes(f'<svg xmlns="http://www.w3.org/2000/svg">{definition}</svg>').values()
            left, bottom, right, top = outline.box
            found.append((left + x, bottom - y, right + x, top - y))
    return found


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("mathml", FORMULAS, ids=range(len(FORMULAS)))
def test_a_formula_is_about_as_wide_as_ziamath_sets_it_and_no_glyph_runs_into_another(mathml):
    from ziamath.zmath import Math

    whole, glyphs = set_mathml(ElementTree.fromstring(mathml), SIZE), boxes(mathml)
    assert len(glyphs) == len("".join(ElementTree.fromstring(mathml).itertext()))
    beside = mathml.replace("munder", "msub").replace(
        "<mo movablelimits", '<mo largeop="false" movablelimits'
    )
    assert whole.width == pytest.approx(Math(beside, size=SIZE).getsize()[0], rel=0.15)
    for left, bottom, right, top in glyphs:
        assert -SIZE / 10 < left < right < whole.width + 1
        assert -whole.descent - 1 < bottom < top < whole.ascent + 1
    for a, b in combinations(glyphs, 2):
        assert min(a[2] - b[0], b[2] - a[0], a[3] - b[1], b[3] - a[1]) < SIZE / 5


def test_scripts_and_fractions_stand_where_they_belong():
    base, lower, upper = boxes("<math><msubsup><mi>x</mi><mi>c</mi><mi>a</mi></msubsup></math>")
    assert lower[1] < base[1] < lower[3] < upper[1] < base[3] < upper[3]
    above, below = boxes("<math><mfrac><mi>a</mi><mi>c</mi></mfrac></math>")
    assert below[3] < SIZE / 4 < above[1]


def test_a_long_formula_breaks_after_its_sum_or_before_its_fractions_and_loses_nothing():
    for term, share, start in (
        (terms_of("ccsd")[-1], 0.9, r"\langle"),
        (terms_of("mp4")[0], 0.65, r"{\displaystyle\frac"),
    ):
        parts = factors(term, TEXTBOOK)
        (whole,) = wrapped(parts, 1000)
        first, second = wrapped(parts, share * whole.width)
        assert second.latex.startswith(start)
        assert rf"{first.latex}\,{second.latex}" == whole.latex
