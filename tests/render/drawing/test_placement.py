import pytest

from autodiag.notation.notation import TEXTBOOK
from autodiag.render.drawing.skeleton import STYLES
from autodiag.render.primitives import Arrowhead, Label
from autodiag.render.scene import draw
from autodiag.render.svg import svg
from tests.support.drawings import with_layouts
from tests.support.methods import terms_of
from tests.support.sketches import MP2, V_T2, V_T2_EXCHANGED, changed
from tests.support.svg_reader import Picture


def middles(scene, kind):
    return {
        shape.line: shape.centre if kind is Label else shape.points[2]
        for shape in scene.shapes
        if isinstance(shape, kind)
    }


def test_a_lens_has_its_arrowheads_and_labels_half_way_up_and_its_labels_outside():
    scene = draw(*V_T2)
    arrows, labels = middles(scene, Arrowhead), middles(scene, Label)
    assert [y for _, y in arrows.values()] == pytest.approx([-39] * 4, abs=3)
    assert [y for _, y in labels.values()] == pytest.approx([-39] * 4)
    assert labels["a"][0] < arrows["a"][0] < arrows["i"][0] < labels["i"][0]


def test_arrowheads_leave_a_crossing_and_stay_mirror_images():
    arrows = middles(draw(*V_T2_EXCHANGED), Arrowhead)
    (xi, yi), (xj, yj) = arrows["i"], arrows["j"]
    assert abs(complex(xi - 52, yi + 39)) > 10
    assert (xi + xj, yi) == pytest.approx((104, yj), abs=0.01)


@pytest.mark.parametrize(
    "sketched",
    [
        changed(V_T2, vertices=((0, 2), (0, 2))),
        changed(V_T2_EXCHANGED, vertices=((0, 2), (0, 2))),
        changed(V_T2_EXCHANGED, heights=(2, 0)),
        changed(MP2, heights=(2, 0)),
    ],
)
def test_marks_find_room_in_a_cramped_drawing(sketched):
    picture = Picture(svg(draw(*sketched)))
    assert not picture.touching_labels | picture.stray_labels | picture.touching_arrows


def test_every_line_keeps_its_marks_where_there_is_no_room_at_all():
    picture = Picture(svg(draw(*changed(V_T2, heights=(1, 0), vertices=((0, 0), (0, 0)), bends=(0,) * 4))))
    assert not picture.wrong_arrows
    assert sorted(label.name for label in picture.shapes["label"]) == list("abij")


@pytest.mark.parametrize("method", ["ccsd", "mp4", "density-ccsd", "lambda-ccsd", "ccd-closed-shell"])
def test_marks_touch_nothing_at_the_smaller_scale_of_a_figure(method):
    step = STYLES["goldstone"].figure_steps[True]
    for term, routed in with_layouts(terms_of(method)):
        picture = Picture(svg(draw(term, routed.layout, notation=TEXTBOOK, step=step)))
        assert not picture.touching_labels | picture.stray_labels | picture.touching_arrows, (
            term.topology.hash
        )
