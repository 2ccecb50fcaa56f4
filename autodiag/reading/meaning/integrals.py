"""How a file stores its integrals: in which order, and which way up."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from autodiag.diagram.orbitals import SPIN_ORBITALS
from autodiag.query.terms.factors import CHEMISTS, PHYSICISTS, Factor, FactorError, ReadWarning, Spaces
from autodiag.query.terms.interpretations import interpretations

Ends = Mapping[str, bool]
"""For some indices of an integral, whether the line must leave it."""


def ends_of(tensors: Sequence[Factor], spaces: Spaces) -> dict[str, bool]:
    """What the amplitudes ask of an integral: a line that enters one of them must leave it."""
    return {i: spaces[i] is t.row_spaces[1] for t in tensors if t.kind.is_amplitude for i in t.indices}


def _is_scripted(tensor: Factor) -> bool:
    """Whether it is an integral with upper and lower indices, which authors put either way up."""
    return tensor.kind.is_interaction and bool(tensor.integrals) and tensor.name[0].isalpha()


def _is_unshown(tensor: Factor) -> bool:
    """Whether it is an integral whose spelling does not show the order of its axes."""
    return tensor.kind.is_integral and not tensor.integrals


class IntegralOrders:
    """Whether each array of integrals is <pq|rs> or (pq|rs), by a vote of the terms that use it.

    A vertex has one line in and one out, so `einsum("iajb,ijab", ovov, t2)` can only be (ia|jb).
    """

    def __init__(self, given: str | None, upside_down: bool) -> None:
        self.given = given
        self._upside_down = {True} if upside_down else set()
        """Whether the lines that enter a scripted integral are above, in each term that shows it."""
        self._votes: dict[str, Counter[str]] = defaultdict(Counter)

    @property
    def has_chemists(self) -> bool:
        return any(votes[CHEMISTS] > votes[PHYSICISTS] for votes in self._votes.values())

    def may_learn_from(self, tensors: Sequence[Factor]) -> bool:
        is_open = False not in self._upside_down and any(map(_is_scripted, tensors))
        return is_open or (not self.given and any(map(_is_unshown, tensors)))

    def is_upside_down(self, tensor: Factor) -> bool:
        return self._upside_down == {True} and _is_scripted(tensor)

    def learn(self, tensors: Sequence[Factor], ends: Ends) -> None:
        for tensor in filter(_is_scripted, tensors):
            self._upside_down |= {ends[i] != (i in tensor.upper) for i in tensor.indices if i in ends}
        for tensor in () if self.given else filter(_is_unshown, tensors):
            if order := _only_order(tensor, ends):
                self._votes[_family(tensor)][order] += 1

    def of(self, tensor: Factor, tensors: Sequence[Factor], ends: Ends) -> tuple[str, list[ReadWarning]]:
        """The order of one integral of a product."""
        if tensor.integrals or self.given:
            return tensor.integrals or self.given or "", []
        votes = self._votes.get(_family(tensor))
        if votes:
            order = max((PHYSICISTS, CHEMISTS), key=votes.__getitem__)
            own = _only_order(tensor, ends)
            # One term against many is a slip of the pen, and is reported as one.
            if own and votes[order] < 4 * max(votes[own], 1):
                order = own
            is_mixed = not own and 4 * min(votes[PHYSICISTS], votes[CHEMISTS]) > votes[order]
            return order, [tensor.warning(order)] if order == CHEMISTS or is_mixed else []
        try:
            alone = interpretations(tensors, SPIN_ORBITALS, None)[0]
        except FactorError:
            return PHYSICISTS, []
        is_sure = all(warning.topic != "integrals" for warning in alone.warnings)
        return alone.integrals, [] if is_sure else [tensor.warning(alone.integrals)]


def _family(tensor: Factor) -> str:
    """The same for the blocks of one array: eris.ovov, eris_ovvv and eris.get_ovvv."""
    return tensor.name.removeprefix("self.")[0].lower() if tensor.name.strip("ovOV") else ""


def _only_order(tensor: Factor, ends: Ends) -> str | None:
    possible = [
        order
        for order in (PHYSICISTS, CHEMISTS)
        if not any(a in ends and ends[a] == ends.get(b) for a, b in zip(*tensor.rows_in(order), strict=False))
    ]
    return possible[0] if len(possible) == 1 else None
