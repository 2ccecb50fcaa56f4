"""Methods and terms that the tests of several formats share."""

from dataclasses import replace
from functools import cache

from autodiag.codegen.einsum import einsum_statements
from autodiag.theory.methods import derive
from tests.support.methods import terms_of

AWKWARD_TEXT = (
    '<script>alert(1)</script> {{ 7*7 }} 100% a_b \\input{missing} \\end{document} $x^^5c$ & # ~ """ \\N \'\n'
    "raise SystemExit # coding: utf-7 \x00 \u2028 Møller–Plesset Čížek Λ T₂† 中文 \U0001f600 \\"
)

method = cache(derive)


def term(name, pattern):
    (found,) = [term for term in terms_of(name) if term.topology.pattern == pattern]
    return found


def is_particle(index):
    """By its letter, as the JSON promises."""
    return index[0].lower() in "abcdefgh"


def term_einsum(term):
    return einsum_statements(term.contraction)


def awkward_method():
    """CCD, with everything that a user can write set to text that would do harm as code."""
    ccd = method("ccd")
    equations = tuple(replace(equation, name=AWKWARD_TEXT) for equation in ccd.equations)
    return replace(ccd, title=AWKWARD_TEXT, description=AWKWARD_TEXT * 3, equations=equations)
