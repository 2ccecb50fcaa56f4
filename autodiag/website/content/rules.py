"""The diagram rules, worked out for one picture in the letters that it shows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from autodiag.diagram.orbitals import Orbitals
from autodiag.diagram.rules import count
from autodiag.diagram.term import Term
from autodiag.notation.formula import Fenced, Indices, Scripted, formula
from autodiag.notation.notation import Notation
from autodiag.tensors.indices import alphabetical

Sets = tuple[Indices, ...]


@dataclass(frozen=True)
class Rules:
    """The fields that `Counting` has mean the same there."""

    holes: Indices
    loops: Sets
    paths: Sets
    caveat: str | None
    caveat_lines: Sets
    reordered: bool
    orbitals: Orbitals
    doubled: Sets
    vertex_orders: int
    equivalent_lines: Sets
    like_operators: tuple[str, ...]
    """The names of the operators that stand more than once on a level."""
    symmetry: int
    weight: Fraction
    factor: Fraction
    operators: tuple[Fenced, ...]
    """The permutation operators or symmetrisers."""
    denominators: tuple[Scripted, ...]
    has_externals: bool
    element: Sets
    """The upper and the lower indices of the element that it adds to, if it is of H̄ or a density."""
    is_element: bool
    """Whether it is part of an operator's element, whose external lines do not count."""
    is_substituted: bool


def work_out(term: Term, notation: Notation) -> Rules:
    """The steps from the picture of `term.wiring` to its coefficient."""
    topology, counting, written = term.topology, count(term), formula(term, notation)
    shown = notation.labels(term)

    def along(sets: Iterable[Iterable[str]]) -> Sets:
        return tuple([tuple([shown[index] for index in each]) for each in sets])

    def by_letter(indices: Iterable[str]) -> Indices:
        return tuple(sorted(map(shown.__getitem__, indices), key=lambda index: alphabetical(index.text)))

    return Rules(
        holes=by_letter(counting.holes),
        loops=along(counting.loops),
        paths=along(counting.paths),
        caveat=counting.caveat,
        caveat_lines=along(counting.caveat_lines),
        reordered=counting.reordered,
        orbitals=term.orbitals,
        doubled=along(counting.doubled),
        vertex_orders=counting.vertex_orders,
        equivalent_lines=tuple(map(by_letter, term.equivalent_lines)),
        like_operators=tuple(op.name for op, times in Counter(topology.operators).items() if times > 1),
        symmetry=topology.symmetry,
        weight=term.weight,
        factor=term.factor,
        operators=written.operators,
        denominators=tuple(below for factor in written.factors for below in factor.denominators),
        has_externals=len(written.summed) < len(shown),
        element=along(term.element.index_names) if term.element else (),
        is_element=bool(term.element and not topology.string),
        is_substituted=bool(term.substitutions),
    )
