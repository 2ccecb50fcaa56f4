"""The link check finds each kind of broken link, and nothing else."""

import pytest

from autodiag.errors import AutoDiagError
from autodiag.website.output.links import Links


def site_with(address, content):
    links, elsewhere = Links(), Links()
    elsewhere.add("index.html", b'<p id="top">')
    elsewhere.add("a/font.woff2", b"")
    links.add(address, content.encode())
    links.update(elsewhere)
    return links


@pytest.mark.parametrize(
    ("sound", "broken"),
    [
        ("../index.html", "index.html"),
        ("../index.html#top", "../index.html#here"),
        ("#here", "#top"),
        ("../index.html?q=a&amp;b", "../../index.html"),
        ("https://example.org/", "//example.org/index.html"),
        ("font.woff2", "/index.html"),
        ("page.html", "../a/"),
    ],
)
@pytest.mark.parametrize("attribute", ["href", "src", "action"])
def test_links_in_pages(attribute, sound, broken):
    site_with("a/page.html", f'<a id="here" {attribute}="{sound}">').check()
    with pytest.raises(AutoDiagError, match=r"a/page\.html links to"):
        site_with("a/page.html", f'<a id="here" {attribute}="{broken}">').check()


def test_links_in_style_sheets():
    site_with("a/site.css", 'src: url("font.woff2")').check()
    with pytest.raises(AutoDiagError, match=r"gone\.woff2"):
        site_with("a/site.css", 'src: url("gone.woff2")').check()
