"""Where each thing lives on the site. People link to these, so they do not change."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

from autodiag.errors import AutoDiagError

HOME = "index.html"
GUIDE = "guide.html"
SEARCH = "search.html"
SITEMAP = "sitemap.xml"
TIKZ_FRAME = "static/tikz-frame.txt"
SEARCH_INDEX = "static/search-index.js"
SEARCH_PARSER = "static/query.js"

_METHOD_NAME = re.compile(r"[a-z0-9][a-z0-9_-]*")


def method_file(method: str, file: str) -> str:
    if not _METHOD_NAME.fullmatch(method):
        raise AutoDiagError(f"{method!r} cannot be a method's folder: use small letters, digits and hyphens")
    return f"methods/{method}/{file}"


def method_page(method: str, page: int = 1) -> str:
    return method_file(method, "index.html" if page == 1 else f"page-{page}.html")


def equation_figure(method: str, anchor: str, style: str) -> str:
    """Such as methods/mp3/eq-energy.hugenholtz, to which each format adds its suffix."""
    return method_file(method, anchor + ("" if style == "goldstone" else f".{style}"))


def diagram_page(hash_: str, form: int = 1) -> str:
    """diagrams/HASH.html for the first form, and diagrams/HASH.html#form-2 for the second."""
    return f"diagrams/{hash_}.html" + (f"#form-{form}" if form > 1 else "")


def diagram_svg(hash_: str, form: int = 1) -> str:
    return f"diagrams/{hash_}.svg" if form == 1 else f"diagrams/forms/{hash_}-{form}.svg"


def bundle(method: str, number: int) -> str:
    return f"static/figures/{method}.{number}.js"


def root_from(address: str) -> str:
    """The relative way from a page back to the top of the site."""
    return "../" * address.count("/")


def anchors(names: Iterable[str]) -> list[str]:
    """A different id for each name, made of its letters and digits."""
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        slug = "-".join(re.findall(r"[a-z0-9]+", name.lower())) or "equation"
        seen[slug] += 1
        found.append(slug if seen[slug] == 1 else f"{slug}--{seen[slug]}")
    return found
