import re
from io import BytesIO

import pytest
from pypdf import PdfReader

from autodiag.diagram.term import Term
from autodiag.render.figures import booklet as booklets
from autodiag.render.scene import Drawn
from tests.support.drawings import with_layouts
from tests.support.methods import terms_of
from tests.support.pdf_pages import pixels, texts
from tests.support.sketches import MP2, RING, T8_DAGGER_T8, V_T2, V_T2_EXCHANGED, changed


def booklet(title, sections, **look):
    drawn = [(name, [Drawn(*pair) for pair in pairs]) for name, pairs in sections]
    return booklets.booklet(title, drawn, **look)


def test_a_method_fills_a4_pages_with_each_diagram_once_in_order():
    pairs = [(term, routed.layout) for term, routed in with_layouts(terms_of("ccsd"))]
    pdf = booklet("CCSD", [("Energy", pairs[:3]), ("Amplitudes", pairs[3:])])
    pages = PdfReader(BytesIO(pdf)).pages
    assert 2 <= len(pages) <= 8
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in pages} == {(595, 842)}
    hashes = [term.topology.hash for term, _ in pairs]
    printed = re.findall(r"CCSD|Energy|Amplitudes|[0-9a-f]{16}", " ".join(texts(pdf)))
    assert printed == ["CCSD", "Energy", *hashes[:3], "Amplitudes", *hashes[3:]]


def test_the_formula_follows_the_picture_and_the_term():
    term, layout = V_T2_EXCHANGED
    as_drawn = booklet("", [("", [(term, layout)])])
    assert booklet("", [("", [(Term(term.topology), layout)])]) == as_drawn
    doubled = booklet("", [("", [(Term(term.topology, factor=2 * term.factor), layout)])])
    assert (pixels(doubled, 60) != pixels(as_drawn, 60)).any()


def test_oversized_drawings_and_titles_stay_within_the_margins():
    tall = changed(V_T2, heights=(90, 0))
    pdf = booklet("Long title " * 200, [("Wide", [T8_DAGGER_T8, MP2]), ("Tall", [tall])])
    for page in range(1, len(texts(pdf)) + 1):
        ink = pixels(pdf, 72, page).min(axis=2) < 250
        assert ink.sum() == ink[25:-12, 25:-25].sum() > 0


@pytest.mark.parametrize("colour", [True, False])
def test_a_booklet_is_coloured_only_if_asked(colour):
    image = pixels(booklet("Ring", [("", [RING])], colour=colour), 50)
    assert (image.max(axis=2) - image.min(axis=2) > 40).any() == colour


def test_the_key_explains_the_symbols_that_are_used():
    (ring,), (mp2,) = (texts(booklet("", [("", [sketched])])) for sketched in (RING, MP2))
    assert ("signed sum" in ring, "orbital energies" in ring) == (True, False)
    assert ("signed sum" in mp2, "orbital energies" in mp2) == (False, True)


def test_titles_stay_text():
    pdf = booklet("<script>{{x}}&\x00%_\\input", [("</text>\ud800", [RING]), ("Empty", [])])
    assert PdfReader(BytesIO(pdf)).metadata.title == "<script>{{x}}& %_\\input"
    assert all(words in texts(pdf)[0] for words in ("<script>{{x}}&", "%_\\input", "</text>", "Empty"))
