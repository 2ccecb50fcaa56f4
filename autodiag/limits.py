"""The sizes past which a request is refused before the work is done."""

from __future__ import annotations

from autodiag.errors import LimitError


class Limit(int):
    """A number that can refuse what is past it. `wording` is how a message states it."""

    wording: str

    def __new__(cls, most: int, wording: str = "{:,}") -> Limit:
        limit = super().__new__(cls, most)
        limit.wording = wording.format(most)
        return limit

    def error(self, subject: str) -> LimitError:
        """Such as "the block is past the limit of excitation rank 8"."""
        return LimitError(f"{subject} is past the limit of {self.wording}")

    def check(self, size: float, subject: str) -> None:
        if size > self:
            raise self.error(subject)


MAX_RANK = Limit(8, "excitation rank {}")
MAX_OPERATORS = Limit(16, "{} operators in a diagram")
MAX_TERMS = Limit(100_000, "{:,} terms")
MAX_CHARACTERS = Limit(10_000, "{:,} characters")
MAX_NESTING = Limit(50, "{} levels of nesting")
MAX_CONFIG_BYTES = 1_000_000
