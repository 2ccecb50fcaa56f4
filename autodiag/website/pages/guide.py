"""The guide, and the diagrams that it teaches with. They are derived and routed like any other."""

from __future__ import annotations

from functools import cache

from autodiag.diagram.orbitals import CLOSED_SHELL
from autodiag.diagram.term import Term
from autodiag.notation.formula import permutation_part, tensor_part
from autodiag.notation.notation import TEXTBOOK, IndexLabel
from autodiag.operators.kinds import FOCK, TWO_ELECTRON
from autodiag.routing.weights import TERMS
from autodiag.tensors.indices import alphabetical
from autodiag.tensors.permutations import Permutation
from autodiag.theory.methods import derive
from autodiag.website import addresses
from autodiag.website.content.contents import Contents
from autodiag.website.content.figures import TermFigure
from autodiag.website.output.writer import Writer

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


def write_guide(contents: Contents, writer: Writer) -> None:
    notation, layouts = writer.site.notation, contents.layouts
    terms = examples() | {"direct": goldstone_examples()["ring"][0]}
    drawn = {name: term.as_drawn(layouts[term.topology.hash].layout.wiring) for name, term in terms.items()}
    second_order = terms["denominators"]
    dots = TermFigure.drawn(
        second_order, layouts[second_order.topology.hash].layout, notation, hugenholtz=True
    )
    p, q, r, s = general = [IndexLabel(letter, letter) for letter in "pqrs"]
    labels = {label.name: label for label in general}
    labels |= {**notation.labels(drawn["quadratic"]), **notation.external_labels(2, 2)}
    for pair in ("ab", "ij"):
        texts = sorted((labels[index].text for index in pair), key=alphabetical)
        labels |= {index: labels[index]._replace(text=text) for index, text in zip(pair, texts, strict=True)}
    writer.page(
        addresses.GUIDE,
        "guide.html",
        pictures={name: contents.shown(term) for name, term in terms.items()},
        goldstones={name: [contents.shown(t) for t in its] for name, its in goldstone_examples().items()},
        hugenholtz=dots.hugenholtz,
        drawn=drawn,
        labels=labels,
        parts={
            "fock": tensor_part(FOCK, (p,), (q,), notation),
            "integral": tensor_part(TWO_ELECTRON, (p, q), (r, s), notation),
            "bracket": tensor_part(TWO_ELECTRON, (p, q), (r, s), TEXTBOOK),
            "plain": tensor_part(TWO_ELECTRON, (p, q), (r, s), notation, antisymmetric=False),
            "pair": permutation_part(Permutation.antisymmetriser("IJ"), notation, labels),
            "shuffles": permutation_part(
                Permutation.antisymmetriser(["I", "JK"]), notation, notation.external_labels(0, 3)
            ),
            "symmetriser": permutation_part(Permutation.symmetriser(["AI", "BJ"]), notation, labels),
        },
        costs=TERMS.values(),
    )
