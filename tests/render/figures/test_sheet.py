from xml.etree import ElementTree

from autodiag.render.figures.sheet import Paper, SheetCard, pages, text_block
from autodiag.render.scene import draw
from tests.support.sketches import V_T2


def baselines(element, y=0.0):
    """Each text with its height on the page, for elements that are moved but not scaled."""
    if element.get("transform", "").startswith("translate"):
        y += float(element.get("transform").split()[1].rstrip(")"))
    if element.text:
        yield element.text, y + float(element.get("y"))
    for child in element:
        yield from baselines(child, y)


def test_a_heading_stays_with_its_first_row_and_above_the_margin_on_any_paper():
    card = SheetCard(draw(*V_T2), [text_block("caption", 12)])
    for height in range(220, 440, 5):
        sheets = pages("", [("first", [card]), ("second", [card])], Paper(400, height, 20))
        found = [list(baselines(ElementTree.fromstring(sheet))) for sheet in sheets]
        words = [[text for text, _ in page if not text.isdigit()] for page in found]
        assert words in (
            [["first", "caption", "second", "caption"]],
            [["first", "caption"], ["second", "caption"]],
        )
        assert max(y for page in found for text, y in page if text == "caption") <= height - 20
