import subprocess
import sys
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from autodiag.errors import AutoDiagError
from autodiag.render.exports import FORMATS, PNG_ZOOM, export
from autodiag.render.scene import draw
from tests.support.pdf_pages import assert_same_picture, pixels
from tests.support.sketches import RING, V_T2, changed


def png(scene):
    return np.array(Image.open(BytesIO(export(scene, "png"))).convert("RGB"))


def test_a_png_has_blue_particles_and_red_holes_on_white():
    scene = draw(*V_T2)
    image = png(scene)
    assert image.shape == (PNG_ZOOM * scene.height, PNG_ZOOM * scene.width, 3)
    half_way = image[PNG_ZOOM * (-39 - scene.top)]
    assert [bytes(half_way[PNG_ZOOM * (x - scene.left)]).hex() for x in (-14, 0, 14)] == [
        "1f5fbf",
        "ffffff",
        "b8432f",
    ]


def test_a_huge_drawing_gives_a_png_of_bounded_size():
    scene = draw(*changed(V_T2, vertices=((0, 900), (0, 900))))
    assert max(Image.open(BytesIO(export(scene, "png"))).size) <= 8001


def test_the_pdf_is_one_vector_page_that_shows_what_the_png_does():
    scene = draw(*RING)
    pdf = export(scene, "pdf")
    (page,) = PdfReader(BytesIO(pdf)).pages
    assert not page.images
    assert_same_picture(pixels(pdf, 72 * PNG_ZOOM), png(scene), PNG_ZOOM)


def test_another_process_writes_the_same_bytes_in_every_format(request):
    code = (
        "import sys; from tests.support.sketches import RING; from autodiag.render.scene import draw;"
        "from autodiag.render.exports import FORMATS, export;"
        "sys.stdout.buffer.write(b''.join(export(draw(*RING), name) for name in FORMATS))"
    )
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=request.config.rootpath, capture_output=True, check=True
    )
    assert run.stdout == b"".join(export(draw(*RING), name) for name in FORMATS)


def test_an_unknown_format_is_refused_with_the_known_ones():
    with pytest.raises(AutoDiagError, match=r"'eps'.*svg, tikz, png, pdf"):
        export(draw(*RING), "eps")
