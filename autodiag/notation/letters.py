"""The letters that indices are shown in: the textbook's, or a user's own four lists."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, count, islice
from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

from autodiag.errors import AutoDiagError
from autodiag.tensors.indices import HOLE, PARTICLE, Space, nth_index

GREEK = "αβγδεζηθικλμνξπρστυφχψω"
_ALPHABETS = (ascii_lowercase, ascii_uppercase, GREEK)
LABEL = re.compile(f"[{''.join(_ALPHABETS)}][0-9]*")
"""What every format and drawing can show: a letter, then any digits as its subscript."""

# Books keep the letters from p onward for orbitals of either kind, so no list runs on into them.
_GENERAL = "pP"
_ROLES = "the external particles, external holes, summed particles and summed holes, as in ab,ij,ef,mn"


class Letters(NamedTuple):
    """The letters of each role, in the order in which they are used."""

    external_particles: Sequence[str]
    external_holes: Sequence[str]
    summed_particles: Sequence[str]
    summed_holes: Sequence[str]


def parse_letters(text: str) -> Letters:
    """Four lists, such as `ab,ij,ef,mn`."""
    lists = "".join(text.split()).split(",")
    if len(lists) != len(Letters._fields) or not all(lists):
        raise AutoDiagError(f"the letters {text[:80]!r} are not four lists: give {_ROLES}")
    listed = "".join(lists)
    for place, letter in enumerate(listed):
        if not LABEL.fullmatch(letter):
            raise AutoDiagError(f"{letter!r} in the letters {text[:80]!r} is no Latin or small Greek letter")
        if letter in listed[:place]:
            raise AutoDiagError(f"{letter!r} stands twice in the letters {text[:80]!r}; each has one role")
    return Letters(*lists)


@lru_cache(maxsize=1024)
def first_letters(lists: Letters | None, counts: tuple[int, int, int, int]) -> Letters:
    """So many distinct labels for each role, from a user's lists or else as the textbook has them."""
    if lists is None:
        return _textbook(*counts)
    taken: list[list[str]] = []
    for role, wanted in enumerate(counts):
        used = set(chain(*taken))
        taken.append(list(islice((label for label in _continued(lists, role) if label not in used), wanted)))
    return Letters(*taken)


def _textbook(particles: int, holes: int, summed_particles: int, summed_holes: int) -> Letters:
    """An energy sums over a and i. Any other equation keeps a, b, i and j for its external lines."""
    kept = 2 if particles or holes else 0

    def run(space: Space, first: int, length: int) -> list[str]:
        return [nth_index(space, number).name for number in range(first, first + length)]

    return Letters(
        run(PARTICLE, 0, particles),
        run(HOLE, 0, holes),
        run(PARTICLE, max(particles, kept), summed_particles),
        run(HOLE, max(holes, kept), summed_holes),
    )


def _continued(lists: Letters, role: int) -> Iterator[str]:
    """A list, then the free letters of its kind from its end onward, then its own letters with numbers.

    A free letter is of the kind, particle or hole, of the nearest listed letter before it.
    """
    own = lists[role]
    kinds = {letter: number % 2 for number, letters in enumerate(lists) for letter in letters}
    alphabet = next(alphabet for alphabet in _ALPHABETS if own[-1] in alphabet)
    free, kind = [], None
    for letter in alphabet:
        kind = kinds.get(letter, None if letter in _GENERAL else kind)
        if letter not in kinds and kind == role % 2:
            free.append(letter)
    yield from own
    yield from sorted(free, key=lambda letter: letter < own[-1])
    yield from (f"{letter}{number}" for number in count(1) for letter in own)
