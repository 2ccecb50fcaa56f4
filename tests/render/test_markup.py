from xml.etree import ElementTree

from hypothesis import example, given, settings
from hypothesis import strategies as st

from autodiag.render.markup import element

TEXT = st.text("<>&\"'\t\n ;#/=aΛ", min_size=1)


@settings(derandomize=True, max_examples=200)
@given(TEXT, TEXT)
@example('"><script>alert(1)</script>', "</title><g/>&amp;")
def test_any_text_stays_text_in_an_attribute_and_in_an_element(value, text):
    parsed = ElementTree.fromstring(element("title", {"id": value}, text=text))
    assert (parsed.attrib, parsed.text, list(parsed)) == ({"id": value}, text, [])
