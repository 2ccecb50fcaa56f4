"""Whether the arrays that a function computes are what it hands back."""

from __future__ import annotations

from collections.abc import Iterator

from autodiag.reading.model import Unfollowed
from autodiag.reading.python.values import Held, InputArray, Several, Value
from autodiag.reading.python.variables import Frame


def items_of(value: Value) -> list[Value]:
    return (
        [part for item in value.items for part in items_of(item)] if isinstance(value, Several) else [value]
    )


def not_returned(frame: Frame, held: list[Held]) -> Iterator[Unfollowed]:
    """Each array that some `return` lacks, unless the function leaves it in an object or an argument."""
    kept = {
        value.value.array
        for path, value in frame.values.items()
        if isinstance(value, Held) and ("." in path or path in frame.changed & frame.parameters)
        if path not in frame.rebound or "." in path
    }
    for array, last in {value.value.array: value for value in held}.items():
        if array.scope != frame.scope or array in kept:
            continue
        for line, value in frame.returned:
            items = items_of(value)
            if not any(_holds(item, last) for item in items) and not all(
                _are_of_a_solver(last, item) for item in items
            ):
                yield Unfollowed(
                    line, f"what is returned here is not {array.name} as it was checked", array.line
                )


def _holds(item: Value, array: Held) -> bool:
    """Whether it is the array, or the whole that the array is a block of, as in `dm[o, o] = ...`."""
    if isinstance(item, Held):
        return item.value is array.value or array.name.startswith(f"{item.name}[")
    return isinstance(item, InputArray) and item.coefficient == 1 and array.name.startswith(f"{item.text}[")


def _are_of_a_solver(one: Held, other: Value) -> bool:
    """Whether they are amplitudes and an energy, of which a solver may return either."""
    return isinstance(other, Held) and any(
        a.stands_for and b.rank == 0 for a, b in ((one, other), (other, one))
    )
