"""Which indices are particles and which holes, from what the whole file shows."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle

from autodiag.notation.letters import Letters
from autodiag.query.terms.factors import Factor, FactorError, ReadWarning, Spaces, space_of
from autodiag.query.terms.indices import index_spaces
from autodiag.tensors.indices import HOLE, PARTICLE, Space

_SZABO = dict.fromkeys("abcdefgh", HOLE) | dict.fromkeys("rstuvwxyz", PARTICLE)
_READ_AS_SZABO = ReadWarning(
    "spaces", "a, b, ... were read as holes and r, s, ... as particles; --letters settles it"
)
_ASSUMED = ReadWarning("spaces", "nothing shows which axes are particles; the usual order is assumed")


class AxisSpaces:
    """Remembers how each amplitude is stored, for the terms that do not show it."""

    def __init__(self, letters: Spaces, shown: Letters | None) -> None:
        self.letters = letters
        runs = zip(shown or (), cycle([PARTICLE, HOLE]))
        self.unusual = {letter: space for run, space in runs for letter in run} or _SZABO
        """For terms in letters from r onward: those that the user asks for, or else Szabo and Ostlund's."""
        self._seen: dict[tuple[str | None, str, int, int], Counter[Space]] = defaultdict(Counter)
        """By scope, name, number of axes and axis: how often that had each space."""

    def learn(self, scope: str, tensors: Sequence[Factor]) -> None:
        stated = self._stated(tensors, ())
        for tensor in (tensor for tensor in tensors if tensor.kind.is_amplitude):
            spaces = [stated.get(index) for index in tensor.indices]
            usual = [space_of(index) for index in tensor.indices]
            if _is_sound(tensor, usual) and all(s in (None, u) for s, u in zip(spaces, usual, strict=True)):
                spaces = usual
            for axis, space in enumerate(spaces):
                for where in (scope, None):
                    self._seen[where, tensor.name, len(spaces), axis].update([space] if space else [])

    def of(
        self, scope: str, tensors: list[Factor], blocks: Iterable[tuple[str, str]]
    ) -> tuple[dict[str, Space], list[ReadWarning]]:
        """The space of each index. Raises `FactorError` if the tensors disagree."""
        stated = self._stated(tensors, blocks, strict=True)
        amplitudes = [tensor for tensor in tensors if tensor.kind.is_amplitude]
        letters = {index: space_of(index) for tensor in tensors for index in tensor.indices}
        warnings = []
        unusual = {self.unusual.get(index[0]) for index in letters}
        if not stated and None in letters.values() and unusual == {HOLE, PARTICLE}:
            stated = {index: self.unusual[index[0]] for index in letters}
            if self.unusual is _SZABO:
                warnings.append(_READ_AS_SZABO)
        sound = all(letters.get(index) in (None, space) for index, space in stated.items()) and all(
            _is_sound(tensor, [stated.get(i, letters[i]) for i in tensor.indices]) for tensor in amplitudes
        )
        if not sound:
            for tensor in amplitudes:
                stored = dict(self._layout(scope, tensor))
                if all(stated.get(index, space) is space for index, space in stored.items()):
                    stated |= stored
            unshown = {index for index, space in letters.items() if not space and index not in stated}
            # One half of an amplitude's axes shows what the other is, unless it changes the charge.
            is_open = any(len(t.indices) % 2 and not t.lines and unshown & {*t.indices} for t in amplitudes)
            if is_open or unshown == letters.keys():
                warnings.append(_ASSUMED)
        for tensor in tensors:
            tensor.set_block(stated)
        spaces = index_spaces(tensors)
        for tensor in amplitudes:
            if self._is_odd(scope, tensor, spaces):
                sentence = f"{tensor.name} has its holes and particles in another order than elsewhere"
                warnings.append(ReadWarning("indices", sentence))
        return spaces, warnings

    def _layout(self, scope: str, tensor: Factor) -> Iterator[tuple[str, Space]]:
        """Each index whose axis has one space in nearly all its uses: in the scope, or else anywhere."""
        count = len(tensor.indices)
        for axis, index in enumerate(tensor.indices):
            # One file may call the amplitudes of ionisation and of attachment both r2.
            for where in (scope,) if count % 2 else (scope, None):
                if uses := self._seen.get((where, tensor.name, count, axis)):
                    yield from ((index, space) for space in uses if 4 * uses[space] >= 3 * uses.total())
                    break

    def _is_odd(self, scope: str, tensor: Factor, spaces: Spaces) -> bool:
        """An array has one order of axes, so another one is a slip. A formula may have either row above."""
        rows = [{spaces[index] for index in row} for row in (tensor.upper, tensor.lower)]
        if tensor.integrals and max(map(len, rows)) < 2:
            return False
        return any(spaces[index] is not usual for index, usual in self._layout(scope, tensor))

    def _stated(
        self, tensors: Sequence[Factor], blocks: Iterable[tuple[str, str]], strict: bool = False
    ) -> dict[str, Space]:
        """What slices and declared letters say."""
        said: dict[str, set[str]] = defaultdict(set)
        pairs = [pair for tensor in tensors for pair in zip(tensor.indices, tensor.block, strict=False)]
        for index, space in (*pairs, *blocks):
            if space != "?":
                said[index].add(space)
        for index, spaces in said.items():
            if strict and len(spaces) > 1:
                raise FactorError(f"index {index} is a hole on one tensor and a particle on another", 0)
        declared = {
            index: self.letters[letter]
            for tensor in tensors
            for index in tensor.indices
            if (letter := index.lstrip("_")[0]) in self.letters
        }
        return declared | {index: PARTICLE if PARTICLE in spaces else HOLE for index, spaces in said.items()}


def _is_sound(tensor: Factor, spaces: list[Space | None]) -> bool:
    """Whether an amplitude can have these spaces: t2 needs two holes and two particles."""
    return None not in spaces and (tensor.kind.is_state or spaces.count(PARTICLE) == spaces.count(HOLE))
