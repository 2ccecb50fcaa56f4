import re
from dataclasses import replace
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
import resvg_py
from PIL import Image

from autodiag.render.scene import draw
from autodiag.render.svg import inline_css, inline_svg, svg
from autodiag.render.text.outlines import font_file
from tests.support.browser import chromium
from tests.support.sketches import F_R2H1P, MP2, RING, SKETCHES, T8_DAGGER_T8

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def page():
    with chromium() as browser, browser.new_context() as context:
        yield context.new_page()


def of_class(root, *names):
    return [element for element in root.iter() if element.get("class") in names]


@pytest.mark.parametrize("write", [svg, inline_svg])
@pytest.mark.parametrize("name", SKETCHES)
def test_each_line_is_one_path_and_each_operator_one_shape(name, write):
    term, layout = SKETCHES[name]
    root = ElementTree.fromstring(write(draw(term, layout)))
    lines = of_class(root, "particle", "hole")
    assert {line.tag.removeprefix(SVG) for line in lines} == {"path"}
    assert sorted((line.get("data-index"), line.get("class")) for line in lines) == sorted(
        (index, "particle" if index[0] in "abcdefghAB" else "hole") for index in term.indices
    )
    assert [(op.get("data-tensor"), op.get("class")) for op in of_class(root, "interaction", "cluster")] == [
        (tensor.name, "interaction" if tensor.name in ("f", "v", "w") else "cluster")
        for tensor in term.tensors
    ]
    for mark in ("arrow", "label"):
        assert sorted(element.get("data-index") for element in of_class(root, mark)) == sorted(term.indices)


def test_the_file_stands_alone_with_a_title_and_a_description():
    root = ElementTree.fromstring(svg(draw(*RING)))
    assert root.findtext(f"{SVG}title") == "<2| V T2 (1-2:ph)"
    assert RING[0].topology.hash in root.findtext(f"{SVG}desc")
    assert "3 particle lines, 3 hole lines and 1 loop." in root.findtext(f"{SVG}desc")
    assert {e.tag.removeprefix(SVG) for e in root.iter()} == {"svg", "title", "desc", "g", "path", "circle"}


def test_an_inline_drawing_can_be_themed_and_repeated_on_a_page():
    for element in ElementTree.fromstring(inline_svg(draw(*F_R2H1P))).iter():
        assert not {"id", "style"} & set(element.attrib)
        assert {element.get("fill"), element.get("stroke")} <= {None, "none", "currentColor"}
        assert ("color" in element.attrib) == (element.get("class") in ("p", "h", "ink", "paper"))


@pytest.mark.parametrize("name", SKETCHES)
def test_black_and_white_has_only_greys(name):
    colours = re.findall(r'"#(..)(..)(..)"', svg(draw(*SKETCHES[name], colour=False)))
    assert colours
    assert all(red == green == blue for red, green, blue in colours)


@pytest.mark.parametrize("write", [svg, inline_svg])
def test_titles_stay_text(write):
    words = '</title>"><script>{{ x }} & %'
    root = ElementTree.fromstring(write(replace(draw(*RING), title=words, description=words)))
    assert words in (root.get("aria-label"), root.findtext(f"{SVG}title"))
    assert not [element for element in root.iter() if "script" in element.tag]


@pytest.mark.parametrize("sketched", [RING, MP2, T8_DAGGER_T8])
def test_outlined_labels_look_like_the_same_labels_set_as_text(sketched):
    def ink(text):
        png = resvg_py.svg_to_bytes(
            text, background="white", skip_system_fonts=True, font_files=[str(font_file())], zoom=4
        )
        return np.array(Image.open(BytesIO(png)).convert("L")) < 170

    scene = draw(*sketched)
    outlined, typeset = ink(svg(scene)), ink(inline_svg(scene).replace("<svg ", f'<svg xmlns="{SVG[1:-1]}" '))
    unlabelled = ink(re.sub(r'<path class="label"[^>]*>', "", svg(scene)))
    assert (outlined ^ typeset).sum() < 0.15 * (outlined ^ unlabelled).sum()


@pytest.mark.parametrize("style", ["goldstone", "hugenholtz"])
@pytest.mark.parametrize("sketched", [F_R2H1P, MP2])
def test_a_bare_drawing_under_its_style_sheet_looks_like_the_one_that_carries_its_paint(
    sketched, style, page
):
    scene = draw(*sketched, style=style)
    inks = "".join(f".diagram .{ink} {{ color: {colour} }}" for ink, colour in scene.palette.items())
    shots = []
    for body in (inline_svg(scene), f"<style>{inline_css()}{inks}</style>{inline_svg(scene, bare=True)}"):
        page.set_content(body)
        shots.append(np.array(Image.open(BytesIO(page.locator("svg").screenshot())).convert("RGB"), int))
    assert np.abs(shots[0] - shots[1]).max() < 60
