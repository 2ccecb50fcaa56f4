"""Decides what the indices of a term mean: which are one line, and which are particles and which holes."""

from __future__ import annotations

from collections import Counter

from autodiag.operators.operator import Excitation
from autodiag.query.terms.factors import Factor, FactorError, Spaces, space_of
from autodiag.tensors.indices import HOLE, PARTICLE, Space


def number_dummies(tensors: list[Factor]) -> None:
    """SymPy may print different summed indices all as `_a`.

    Under a single interaction every summed line ends on it, so any way to pair them is the same diagram.
    """
    hubs = [tensor for tensor in tensors if not tensor.kind.is_excitation]
    if len(hubs) != 1:
        return
    uses = Counter(index for tensor in tensors for index in tensor.indices)
    on_hub = Counter(hubs[0].indices)
    for side in (hubs, [tensor for tensor in tensors if tensor.kind.is_excitation]):
        seen: Counter[str] = Counter()
        for row in (row for tensor in side for row in (tensor.upper, tensor.lower)):
            for place, index in enumerate(row):
                if index[0] == "_" and uses[index] == 2 * on_hub[index] > 2:
                    seen[index] += 1
                    row[place] = f"{index}.{seen[index]}"


def check_indices(tensors: list[Factor]) -> None:
    uses: Counter[str] = Counter()
    for tensor in tensors:
        if not tensor.indices:
            raise FactorError("no diagram has a tensor without indices", tensor.at)
        indices = tensor.indices
        for place, index in enumerate(indices):
            uses[index] += 1
            if index in indices[:place]:
                raise FactorError(f"no diagram has index {index} twice on one tensor", tensor.at)
            if uses[index] > 2:
                raise FactorError(f"index {index} stands for the third time", tensor.at)


def mark_adjoints(tensors: list[Factor]) -> None:
    """Where t stands both ways up, those with the holes above are adjoints, dagger or not."""
    above = {t: {space_of(index) for index in t.upper} for t in tensors if t.kind.is_cluster}
    for tensor in above if {PARTICLE} in above.values() else ():
        if above[tensor] == {HOLE}:
            tensor.add_dagger()


def index_spaces(tensors: list[Factor]) -> dict[str, Space]:
    """The space of each index: by its block, else by its letter, else by its place."""
    blocks = (pair for tensor in tensors for pair in zip(tensor.indices, tensor.block, strict=False))
    stated = {index: PARTICLE if space == PARTICLE else HOLE for index, space in blocks if space != "?"}
    letters = {i: space for tensor in tensors for i in tensor.indices if (space := space_of(i))}
    amplitudes = [tensor for tensor in tensors if not tensor.kind.is_interaction]
    conventional = all(letters.get(index, space) is space for index, space in stated.items()) and all(
        _has_room(tensor, letters | stated) for tensor in amplitudes
    )
    spaces = letters | stated if conventional else stated
    for tensor in amplitudes:
        above, below = tensor.row_spaces
        placed = dict.fromkeys(tensor.upper, above) | dict.fromkeys(tensor.lower, below)
        # Some programs store the holes first.
        if {spaces[index] is space for index, space in placed.items() if index in spaces} == {False}:
            placed = dict.fromkeys(tensor.upper, below) | dict.fromkeys(tensor.lower, above)
        spaces = placed | spaces
    goes_down = any(tensor.kind.is_left_state for tensor in tensors)
    for place, tensor in enumerate(tensors):
        later = {index for other in tensors[place + 1 :] for index in other.indices}
        for index in tensor.indices:
            # What is left runs down to a tensor written later, or out of the diagram.
            is_hole = (index in tensor.upper) == (index in later or goes_down)
            spaces.setdefault(index, HOLE if is_hole else PARTICLE)
    return spaces


def _has_room(tensor: Factor, spaces: Spaces) -> bool:
    """Whether an amplitude can have indices in these spaces: t2 has no room for three particles."""
    if tensor.kind.is_state and not tensor.lines:
        return True
    particles, holes = tensor.lines or Excitation.of(len(tensor.indices) // 2)
    found = [spaces.get(index) for index in tensor.indices]
    return found.count(PARTICLE) <= particles and found.count(HOLE) <= holes
