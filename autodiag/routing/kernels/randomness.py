"""Random numbers by multiply-with-carry: one seed gives one layout, compiled or not, under every numba."""

from __future__ import annotations

from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.records import Workspace

MULTIPLIER = 2083801278
"""Times 2^32, less 1, it is a safe prime, so the period is near 2^62; and no product passes 63 bits."""
STATES = MULTIPLIER * 2**32 - 2
"""The generator may start from any of 1 … STATES."""


@kernel
def uniform(work: Workspace) -> float:
    """A number in [0, 1)."""
    state: int = MULTIPLIER * (work.random & 0xFFFFFFFF) + (work.random >> 32)
    work.random = state
    return (state & 0xFFFFFFFF) / 4294967296.0


@kernel
def below(work: Workspace, count: int) -> int:
    """One of 0 … count - 1."""
    return int(uniform(work) * count)


@kernel
def up_to(work: Workspace, reach: int) -> int:
    """One of -reach … reach."""
    return below(work, 2 * reach + 1) - reach


@kernel
def either_way(work: Workspace) -> int:
    """-1 or +1."""
    return 1 if uniform(work) < 0.5 else -1
