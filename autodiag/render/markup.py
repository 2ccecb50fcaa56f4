"""SVG markup, written by svgwrite one element at a time so that a part serves wherever it is needed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from html import escape

from svgwrite.base import BaseElement

from autodiag.render.primitives import number

NAMESPACE = "http://www.w3.org/2000/svg"
NAMESPACES = {"xmlns": NAMESPACE, "xmlns:xlink": "http://www.w3.org/1999/xlink"}
"""Those of a file whose elements refer to others."""

_NEEDLESS = re.compile(r"(?<!\d)0(?=\.)| (?=-)")
_IN_QUOTES = str.maketrans({'"': "&quot;", "\r": "&#13;", "\n": "&#10;", "\t": "&#09;"})
_UNCHECKED = BaseElement(debug=False)


def element(name: str, attributes: Mapping[str, object], inner: str = "", text: str = "") -> str:
    """An element with `text`, which is escaped, and then the markup `inner`. None leaves out an attribute."""
    start, end = tags(name, attributes, text)
    return start + inner + end if inner or text else start[:-1] + "/>"


def tags(name: str, attributes: Mapping[str, object], text: str = "") -> tuple[str, str]:
    """What stands before an element's children, and what stands after them."""
    # Not svgwrite's own shapes, which reformat each number and know no `data-` attributes.
    plain = BaseElement(factory=_UNCHECKED)
    plain.elementname, plain.attribs = name, attributes
    # ElementTree would take longer to set up its writer than all the rest takes.
    pairs = plain.get_xml().items()
    written = "".join(
        [f' {key}="{escape(value, quote=False).translate(_IN_QUOTES)}"' for key, value in pairs]
    )
    return f"<{name}{written}>{escape(text, quote=False)}", f"</{name}>"


def definitions(used: Iterable[Iterable[str]]) -> str:
    """A `<defs>` with each of these elements once."""
    return element("defs", {}, "".join(sorted(set().union(*used))))


def translated(inner: str, x: float, y: float) -> str:
    return element("g", {"transform": f"translate({number(x)} {number(y)})"}, inner)


def terse(path: str) -> str:
    """Path data without the zeros and spaces that it can do without."""
    return _NEEDLESS.sub("", path)
