"""What one derivation may still spend, so that a request past the limits is refused before its work."""

from __future__ import annotations

from autodiag.errors import LimitError
from autodiag.limits import MAX_TERMS

# Steps are counted, not timed, so that a request has the same answer on every machine.
_STEPS_PER_TERM = 3
_CANDIDATES_PER_TERM = 3
OF_A_METHOD = "a method (--max-terms raises it)"


class Budget:
    """Counts terms, candidates (line matrices before like ones merge) and steps of planning."""

    def __init__(self, max_terms: int = MAX_TERMS, limit_of: str = OF_A_METHOD) -> None:
        """`limit_of` ends the message of a request past `max_terms`."""
        self.max_terms, self._limit_of = max_terms, limit_of
        scale = max(max_terms, MAX_TERMS)
        self._steps = _STEPS_PER_TERM * scale
        self._candidates = _CANDIDATES_PER_TERM * scale
        self._terms = 0

    def step(self, count: int = 1) -> None:
        self._steps -= count
        if self._steps < 0:
            raise self._exceeded("its expansion is too large for")

    def promise(self, terms: int, candidates: int) -> None:
        """Note work to come: at least `terms` more terms, out of `candidates` line matrices."""
        self._terms += terms
        self.check(self._terms, candidates)
        self._candidates -= candidates

    def check(self, terms: int, candidates: int = 0) -> None:
        """Refuse a method of at least `terms` terms, or one that needs `candidates` more line matrices."""
        if terms > self.max_terms:
            raise self._exceeded("it is past")
        if candidates > self._candidates:
            raise self._exceeded("its expansion is too large for")

    def _exceeded(self, how: str) -> LimitError:
        return LimitError(f"{how} the limit of {self.max_terms:,} terms in {self._limit_of}")
