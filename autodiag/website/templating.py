"""What the templates can use: the site's settings, filters, and the pieces that are filled in only once."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, MutableMapping
from dataclasses import dataclass
from functools import lru_cache, partial
from types import SimpleNamespace
from typing import Any
from urllib.parse import quote_plus

from jinja2 import Environment
from markupsafe import Markup

from autodiag import __version__
from autodiag.diagram.rules import count
from autodiag.notation.formula import formula
from autodiag.notation.mathml import (
    expression_mathml,
    left_side_mathml,
    operator_mathml,
    part_mathml,
    term_mathml,
)
from autodiag.notation.notation import Labels, Notation
from autodiag.operators.kinds import KINDS
from autodiag.prose import capitalised, counted
from autodiag.render.text.labels import italic
from autodiag.resources import jinja_options
from autodiag.tensors.indices import PARTICLE, alphabetical
from autodiag.website import addresses
from autodiag.website.content.figures import unstyled

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹", "^")
_BRACKETS = str.maketrans("<>", "⟨⟩")
_SUBSCRIPTED = re.compile(r"\b([FW]|d\d)_([a-z]+)\b")
"""A symbol in a title, such as W_mbej or d1_ov, which is set with a subscript and keeps its case."""
_remembered = lru_cache(maxsize=1 << 13)


@dataclass(frozen=True)
class Site:
    """What every page knows."""

    title: str
    base_url: str | None
    """Where the site is published, ending in a slash."""
    notation: Notation
    program: str
    """The digest of the code and the templates."""


def render(site: Site, address: str, template: str, **context: Any) -> str:
    """The page that is to stand at `address`."""
    page = _environment(site).get_template(template)
    return page.render(context, address=address, root=addresses.root_from(address))


class _Environment(Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """No template has globals of its own, and Jinja's chain of maps is slow to copy for each page."""
        return self.globals


@lru_cache(maxsize=4)
def _environment(site: Site) -> Environment:
    jinja = _Environment(**jinja_options(), auto_reload=False)
    pieces = SimpleNamespace()

    def indices(names: Iterable[str], labels: Labels) -> Any:
        return pieces.indices(tuple([labels[name] for name in names]))

    jinja.globals |= {"site": site, "at": addresses, "version": __version__, "pieces": pieces}
    jinja.globals |= {"counted": counted, "state_kinds": [name for name in KINDS if KINDS[name].is_state]}
    jinja.tests["particle"] = lambda label: label.space is PARTICLE
    jinja.filters |= {
        "thousands": "{:,}".format,
        "signed": lambda number: f"{number:+.2f}".replace("-", "−"),
        "lengths": lambda sets: tuple(map(len, sets)),
        "shell": shlex.quote,
        "query": lambda text: quote_plus(text, safe="/():,"),
        "italic": italic,
        "code": _code,
        "capital": lambda text: text if _SUBSCRIPTED.match(text) else capitalised(text),
        "subscripted": _remembered(lambda text: pieces.subscripted(tuple(_SUBSCRIPTED.split(text)))),
        "superscripts": lambda scaling: str(scaling).translate(_SUPERSCRIPTS),
        "typeset": lambda pattern: pattern.replace("^+", "†").translate(_BRACKETS),
        "expression": lambda definition: Markup(expression_mathml(definition, site.notation)),
        "left_side": lambda equation: Markup(left_side_mathml(equation, site.notation)),
        "expansion": lambda operator: Markup(unstyled(operator_mathml(operator))),
        "part": lambda part: Markup(unstyled(part_mathml(part))),
        "mathml": lambda term: Markup(unstyled(term_mathml(term, site.notation))),
        "formula": partial(formula, notation=site.notation),
        "counting": count,
        "by_letter": lambda names, labels: sorted(names, key=lambda name: alphabetical(labels[name].text)),
        "indices": indices,
        "sets": lambda sets, labels: Markup(" ".join([f"({indices(each, labels)})" for each in sets])),
    }
    macros = vars(jinja.get_template("pieces.html").module)
    vars(pieces).update({name: _remembered(macro) for name, macro in macros.items() if callable(macro)})
    # As a global, since an import would be looked up again for each page.
    jinja.globals["worked"] = vars(jinja.get_template("rules.html").module)["worked"]
    return jinja


def _code(text: str) -> Markup:
    """Text for inside an element, where `>` and `'` may stand as they are."""
    return Markup(text.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&#34;"))
