"""The routers by name, and whether they run compiled."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib import import_module
from time import perf_counter
from typing import TYPE_CHECKING, Any, Protocol, cast

from autodiag.diagram.topology import Topology
from autodiag.errors import check_choice
from autodiag.operators.operator import Operator
from autodiag.routing.kernels.compiler import COMPILED, PLAIN, Engine, can_compile, is_on_disk
from autodiag.routing.layout import Layout, Routed

if TYPE_CHECKING:
    from autodiag.routing.exact import Minimum

ROUTERS = {
    "fast": "autodiag.routing.fast",
    "genetic": "autodiag.routing.genetic",
}
"""Modules by name only, so that a command that routes nothing imports no kernel."""
LOAD_SECONDS = 1.0
"""What it takes to import numba and load kernels that an earlier run has compiled."""

_log = logging.getLogger(__name__)
_compiled: set[str] = set()
_plain_seconds = dict.fromkeys(ROUTERS, 0.0)


class Router(Protocol):
    """What a router's module holds."""

    ENTRY: Callable[..., Any]
    """Its main kernel. If that is in the cache on disk, the router counts as compiled."""
    COMPILE_SECONDS: float

    def route(self, topology: Topology, seed: int, weights: str, engine: Engine) -> Routed: ...

    def plain_seconds(self, topology: Topology) -> float:
        """Roughly what a diagram takes uncompiled."""


def router_named(name: str) -> str:
    """The module of a router."""
    return ROUTERS[check_choice(name, ROUTERS, "router")]


def _module(router: str) -> Router:
    return cast(Router, import_module(router_named(router)))


def seconds_to_compile(router: str) -> float:
    """Roughly how long `warm_up` will take."""
    if router in _compiled:
        return 0.0
    return LOAD_SECONDS if is_on_disk(_module(router).ENTRY) else _module(router).COMPILE_SECONDS


def is_worth_compiling(router: str, topologies: Iterable[Topology], workers: int = 1) -> bool:
    """Whether compiling takes less time than the uncompiled routing of these and of all earlier diagrams."""
    each = [*map(_module(router).plain_seconds, topologies), 0.0]
    seconds = _plain_seconds[router] + max(sum(each) / workers, *each)
    return can_compile() and seconds >= seconds_to_compile(router)


def warm_up(router: str) -> Engine:
    """Compile a router, or load it from disk, by routing a bare F. From then on it runs compiled."""
    if not can_compile():
        return PLAIN
    if router not in _compiled:
        if (seconds := seconds_to_compile(router)) > LOAD_SECONDS:
            _log.info(
                "Compiling the %s router, which takes about %d s. Later runs skip this.", router, seconds
            )
        bare = Topology.of([Operator.hamiltonian(1)], [[0, 1, 0], [1, 0, 0], [0, 0, 0]])
        _module(router).route(bare, 0, "full", COMPILED)
        _compiled.add(router)
    return COMPILED


def route_topology(
    topology: Topology,
    router: str = "fast",
    seed: int = 0,
    weights: str = "full",
    compiled: bool | None = None,
) -> Routed:
    """Lay out one diagram. The same arguments always give the same layout, `compiled` or not.

    Left at None, the router is compiled once that is the quicker way.
    """
    if compiled is None:
        compiled = is_worth_compiling(router, [topology])
    module, engine = _module(router), warm_up(router) if compiled else PLAIN
    start = perf_counter()
    routed = module.route(topology, seed, weights, engine)
    seconds = perf_counter() - start
    if not compiled:
        _plain_seconds[router] += module.plain_seconds(topology)
    return replace(routed, seconds=seconds)


def evaluate(
    topology: Topology, layout: Layout, router: str, weights: str = "full", minimum: Minimum | None = None
) -> Routed:
    """A layout that `router` once found, with its cost under the current cost function, and its proof.

    A caller that knows the diagram's `minimum` saves the search for it.
    """
    from autodiag.routing.encoding import Encoding
    from autodiag.routing.exact import minimum_of

    layout.check(topology)
    return Encoding(topology, layout.wiring, minimum or minimum_of(topology), weights).costed(layout, router)
