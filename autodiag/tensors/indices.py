"""`Index`: a name, the orbitals that it runs over, and whether it is summed."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple


class Space(StrEnum):
    """The orbitals that an index runs over. A string of spaces, such as `vvoo`, names a block of a tensor."""

    HOLE = "o"
    PARTICLE = "v"


HOLE, PARTICLE = Space.HOLE, Space.PARTICLE
LETTERS = {PARTICLE: "abcdefgh", HOLE: "ijklmno"}


class Index(NamedTuple):
    name: str
    """Only a label: nothing is read from its letter or its case."""
    space: Space
    is_external: bool = False
    """Whether it is an axis of the result. Any other index is summed."""

    @property
    def is_particle(self) -> bool:
        return self.space is PARTICLE


@lru_cache(maxsize=1024)
def nth_index(space: Space, number: int, is_external: bool = False) -> Index:
    """A space's indices from zero are a … h, a1 … h1, a2 and so on; in capitals if they are external."""
    round_, place = divmod(number, len(LETTERS[space]))
    name = LETTERS[space][place] + (str(round_) if round_ else "")
    return Index(name.upper() if is_external else name, space, is_external)


@lru_cache(maxsize=1 << 12)
def lettered(spaces: str, is_external: bool = False) -> tuple[Index, ...]:
    """The next free index for each space: i, a, b, j for `ovvo`."""
    return tuple(
        nth_index(Space(space), spaces[:k].count(space), is_external) for k, space in enumerate(spaces)
    )


def names(indices: Iterable[Index]) -> tuple[str, ...]:
    return tuple([index.name for index in indices])


def spaces_of(indices: Iterable[Index]) -> str:
    """Such as `vvoo`."""
    return "".join([index.space for index in indices])


def space_of_letter(letter: str) -> Space | None:
    """The space that a small letter usually stands for; None for a general one, such as p."""
    return next((space for space, letters in LETTERS.items() if letter in letters), None)


@lru_cache(maxsize=1024)
def alphabetical(name: str) -> tuple[int, str]:
    """The key that sorts a … h before a1 … h1."""
    return int(name[1:] or -1), name[0]
