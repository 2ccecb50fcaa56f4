"""The diagrams that the home page and the guide teach with. They are derived and routed like any other."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from autodiag.diagram.orbitals import CLOSED_SHELL
from autodiag.diagram.term import Term
from autodiag.theory.methods import derive
from autodiag.website.content.outline import Outline, outline_of

_CHOSEN = {
    "fock": ("ccsd", "<0| F T1 (1-2:ph)"),
    "energy": ("ccsd", "<0| V T2 (1-2:pphh)"),
    "twins": ("ccsd", "<0| V T1 T1 (1-2:ph, 1-3:ph)"),
    "ladder": ("ccsd", "<2| V T2 (1-2:pp)"),
    "ring": ("ccsd", "<2| V T2 (1-2:ph)"),
    "quadratic": ("ccsd", "<2| V T2 T2 (1-2:ph, 1-3:ph)"),
    "denominators": ("mp2", "<0| V / V (1-2:pphh)"),
    "adjoint": ("vccsd-linear", "<0| T2^+ V (1-2:pphh)"),
    "lambda": ("lambda-ccsd", "<0| L1 V (1-2:ph) |1>"),
    "ionisation": ("eom-ip-ccsd", "<1h| V R2h1p (1-2:phh)"),
    "element": ("hbar-ccsd", "<1p| V T2 (1-2:phh) |1p>"),
    "holder": ("eom-ee-ccsd", "<1| V R1 T2 (1-2:p, 1-3:phh)"),
    "density": ("density-ccsd", "<0| L2 E1 T2 (1-2:p, 1-3:phh, 2-3:p)"),
}
_IN_CLOSED_SHELLS = ("denominators", "ring")
_SHOWPIECE = "ccd"


@cache
def examples() -> dict[str, Term]:
    """Each by the name that the templates know it under."""
    terms = {
        (name, term.topology.pattern): term
        for name in {name for name, _ in _CHOSEN.values()}
        for term in derive(name).terms
    }
    return {key: terms[choice] for key, choice in _CHOSEN.items()}


@cache
def goldstone_examples() -> dict[str, list[Term]]:
    """The closed-shell terms of some of `examples`, the direct one first."""
    return {name: examples()[name].in_orbitals(CLOSED_SHELL) for name in _IN_CLOSED_SHELLS}


@cache
def showpiece() -> Outline:
    """The method whose last equation the home page draws."""
    return outline_of(derive(_SHOWPIECE), None)


def example_terms() -> Iterator[Term]:
    yield from examples().values()
    yield from (term for terms in goldstone_examples().values() for term in terms)
    yield from (card.term for card in showpiece().cards())
