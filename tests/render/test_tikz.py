import re
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from autodiag.notation.notation import TEXTBOOK
from autodiag.render.exports import PNG_ZOOM, export
from autodiag.render.scene import draw
from autodiag.render.tikz import FILE_HEAD, FILE_TAIL, PICTURE_TAIL, picture_head, tikz, tikz_body, tikz_file
from tests.support.drawings import with_layouts
from tests.support.methods import terms_of
from tests.support.pdf_pages import assert_same_picture, compiled, document, pixels, texts
from tests.support.sketches import F_R2H1P, L2_V, MP2, RING, T8_DAGGER_T8, V_T2, changed

PT = 2 / 3
"""TeX points in a px."""


def png(scene):
    return np.array(Image.open(BytesIO(export(scene, "png"))).convert("RGB"))


def cropped(image):
    rows, columns = np.nonzero(image.min(axis=2) < 200)
    return image[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def on_page(pdf, page=1):
    return pixels(pdf, 72.27 / PT * PNG_ZOOM, page)


def letters(pdf):
    """Where each piece of text stands on the first page, in TeX points from its lower left."""
    found = {}

    def visit(text, outer, inner, *_):
        if text.strip():
            x, y = inner[4:]
            found[text.strip()] = complex(outer[0] * x + outer[4], outer[3] * y + outer[5]) * 72.27 / 72

    PdfReader(BytesIO(pdf)).pages[0].extract_text(visitor_text=visit)
    return found


def test_tex_draws_every_kind_of_line_and_operator_as_the_png_shows_it(tmp_path):
    terms = [*terms_of("density-ccsd")[::24], *terms_of("mp4")[::20], terms_of("ccsd")[-1]]
    sketched = [F_R2H1P, L2_V, *((term, routed.layout) for term, routed in with_layouts(terms))]
    scenes = [
        draw(*each, labels=False, style=style, mirror=k % 2 == 1)
        for k, each in enumerate(sketched)
        for style in ("goldstone", "hugenholtz")
    ]
    page = r"\usepackage{tikz}\usepackage[papersize={14cm,11cm},margin=1mm]{geometry}\pagestyle{empty}"
    pdf = compiled(document("\\newpage\n".join(map(tikz, scenes)), page), tmp_path)
    for number, scene in enumerate(scenes, 1):
        assert_same_picture(cropped(on_page(pdf, number)), cropped(png(scene)), PNG_ZOOM * 1.5)


@pytest.mark.parametrize("engine", ["pdflatex", "lualatex"])
def test_a_file_compiles_alone_to_one_page_of_its_size_with_labels_where_the_png_has_them(engine, tmp_path):
    scene = draw(*RING, notation=TEXTBOOK)
    pdf = compiled(tikz_file(scene), tmp_path, engine)
    assert len(texts(pdf)) == 1
    assert on_page(pdf).shape == pytest.approx(png(scene).shape, abs=2 * PNG_ZOOM)
    assert_same_picture(on_page(pdf), png(scene), 3 * PNG_ZOOM)


def test_moving_one_coordinate_moves_the_lines_arrowheads_and_labels_that_hang_on_it(tmp_path):
    term, layout = RING
    source = tikz_file(draw(term, layout))
    edited = source.replace(r"\coordinate (v2) at (8,3);", r"\coordinate (v2) at (11,3);")
    before, after = (compiled(text, tmp_path) for text in (source, edited))
    # The same drawing routed with that vertex and its two external lines three steps further right.
    moved = replace(layout, vertices=((4, 11), (0, 4)), ends=(*layout.ends[:4], (12, 6), (10, 6)))
    assert_same_picture(on_page(after), on_page(compiled(tikz_file(draw(term, moved)), tmp_path)), 2)
    shifts = {text: letters(after)[text] - place for text, place in letters(before).items()}
    assert shifts == pytest.approx({**dict.fromkeys("AIai", 0), "B": 78 * PT, "J": 78 * PT}, abs=0.1)


def test_arrowheads_and_labels_turn_and_slide_with_a_curved_line(tmp_path):
    source = tikz_file(draw(*V_T2))
    edited = source.replace(r"\coordinate (t2) at (4,0);", r"\coordinate (t2) at (7,0);")
    before, after = (letters(compiled(text, tmp_path)) for text in (source, edited))
    assert (after["a"], after["i"]) == pytest.approx((before["a"], before["i"]), abs=0.1)
    assert (after["b"] + after["j"] - before["b"] - before["j"]) / 2 == pytest.approx(39 * PT, abs=1.5)
    # TikZ bends a line by its angles, so the longer lens is wider by as much.
    slanted = draw(
        *changed(V_T2, vertices=((0, 4), (0, 7)), bends=(2, 2, 2 * 2**0.5, 2 * 2**0.5)), labels=False
    )
    bare = re.sub(r" node\[.*?\]\{.*?\}", "", edited)
    assert_same_picture(cropped(on_page(compiled(bare, tmp_path))), cropped(png(slanted)), PNG_ZOOM)


def test_one_style_restyles_every_picture_of_a_paper(tmp_path):
    preamble = r"\usepackage{tikz}\tikzset{every autodiag/.style={hole/.append style=green}}"
    red, green, blue = pixels(compiled(document(tikz(draw(*RING)), preamble), tmp_path), 100).T.astype(int)
    assert (green - blue > 150).any()
    assert not (red - blue > 60).any()


def test_in_an_equation_a_picture_stands_centred_on_the_signs(tmp_path):
    (tmp_path / "mp2.tex").write_text(tikz_file(draw(*V_T2)))
    found = letters(compiled(document(r"\[ x \input{mp2} \]"), tmp_path))
    assert found["x"].imag == pytest.approx(found["a"].imag, abs=1)


def test_files_can_be_input_in_a_paper(tmp_path):
    (tmp_path / "wide.tex").write_bytes(export(draw(*T8_DAGGER_T8), "tikz"))
    (tmp_path / "ring.tex").write_bytes(export(draw(*RING), "tikz"))
    body = r"Before \input{ring} between \par \scalebox{0.5}{\input{wide}} after"
    text = "".join(texts(compiled(document(body), tmp_path))[0].split())
    assert re.search("Before.*J.*between.*i1.*after", text)


def test_a_picture_can_be_pasted_into_a_beamer_frame_or_input_there(tmp_path):
    (tmp_path / "ring.tex").write_text(tikz_file(draw(*RING)))
    pasted = (
        picture_head()
        + tikz_body(draw(*MP2, notation=TEXTBOOK.changed(letters="αβ,μν,γδ,κλ")))
        + PICTURE_TAIL
    )
    frames = "".join(f"\\begin{{frame}}\n{body}\\end{{frame}}\n" for body in (pasted, r"\input{ring}"))
    first, second = texts(compiled(document(frames, kind="beamer"), tmp_path))
    assert set("γδκλ") <= set(first)
    assert set("ABIJ") <= set(second)


def test_a_page_can_put_a_file_together_from_its_body_and_the_shared_parts(tmp_path):
    scene = draw(*F_R2H1P)
    joined = FILE_HEAD + picture_head() + tikz_body(scene) + PICTURE_TAIL + FILE_TAIL
    first, second = (pixels(compiled(text, tmp_path), 200) for text in (joined, tikz_file(scene)))
    assert (first == second).all()


def test_a_document_without_tikz_is_told_to_load_it(tmp_path):
    (tmp_path / "ring.tex").write_text(tikz_file(draw(*RING)))
    with pytest.raises(AssertionError, match=r"needs TikZ: put \\usepackage\{tikz\}"):
        compiled(document(r"\input{ring}", preamble=""), tmp_path)
