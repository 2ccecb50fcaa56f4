import pytest

from autodiag.notation.notation import TEXTBOOK
from autodiag.render.figures.figure import equation_sum, lay_out, may_fit_a_page
from autodiag.theory.methods import derive
from tests.support.drawings import with_layouts


@pytest.mark.parametrize(("method", "fits"), [("ccsd", True), ("eom-ip-ccsd", True), ("mp4", False)])
def test_the_layouts_alone_tell_an_equation_that_is_far_too_large_for_a_page(method, fits):
    equation = derive(method).equations[-1]
    layouts = {term.topology.hash: routed.layout for term, routed in with_layouts(equation.terms)}
    each = equation_sum(equation, layouts, TEXTBOOK)
    assert may_fit_a_page(each) == fits == (len(lay_out("", [each]).pages) == 1)
