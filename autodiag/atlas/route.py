"""Route the diagrams that a query describes or a catalogue lacks, and save them as they come."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Unpack

from autodiag.atlas.diagram import Diagram
from autodiag.atlas.lookup import SearchResult, answer
from autodiag.atlas.options import LookupOptions, with_options
from autodiag.atlas.progress import progress_bar
from autodiag.atlas.scope import Scope
from autodiag.catalog.store import Catalog
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.routing.executors import Executor, ProcessPool, executor_for
from autodiag.routing.layout import Routed
from autodiag.routing.routers import evaluate, is_worth_compiling, route_topology, router_named, warm_up
from autodiag.routing.weights import weights_named

_log = logging.getLogger(__name__)

_LARGEST_BATCH = {"fast": 8}
"""Diagrams in one task and one transaction. A router that takes seconds over a diagram has one."""
_FEWEST_BATCHES = 32


@with_options
def route(
    query: str | None = None,
    *,
    router: str = "fast",
    seed: int = 0,
    weights: str = "full",
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[LookupOptions],
) -> tuple[Diagram, ...]:
    """Route every diagram that matches, whether or not a method or the catalogue holds it.

    Returns this run's layouts, each with its `routed.seconds`. The catalogue takes those that it lacks
    or that are cheaper than its own. One seed gives one layout, for any `jobs` or `scheduler`.
    The keywords that `lookup` has mean the same here.
    """
    router_named(router)
    weights_named(weights)
    executor = executor_for(jobs, scheduler)
    scope = Scope(options)
    parsed = scope.parse(query)
    topologies = scope.topologies(parsed)
    if not topologies:
        return ()
    routed = _route_and_save(topologies, scope.store, executor, router=router, seed=seed, weights=weights)
    (matches,) = answer(scope, [SearchResult(parsed, [routed[topology.hash] for topology in topologies], [])])
    return matches.diagrams


def ensure_layouts(
    topologies: Iterable[Topology],
    catalog: Path,
    *,
    router: str = "fast",
    reroute: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> dict[str, Routed]:
    """The catalogue's layout for each topology, by hash, after routing those that it lacks.

    With `reroute` all are routed, and the catalogue keeps the cheaper of its layout and the new one.
    """
    router_named(router)
    executor = executor_for(jobs, scheduler)
    wanted = {topology.hash: topology for topology in topologies}
    store = Catalog(catalog)
    found = {} if reroute else store.get_many(wanted.values())
    missing = [topology for hash_, topology in wanted.items() if hash_ not in found]
    if missing:
        _route_and_save(missing, store, executor, router=router, seed=0)
        found |= store.get_many(missing)
    else:
        try:
            store.create()
        except AutoDiagError as error:
            _log.warning("%s; the packaged one holds all that is needed", error)
    return {hash_: found[hash_] for hash_ in wanted}


def _route_and_save(
    topologies: Sequence[Topology],
    store: Catalog,
    executor: Executor,
    *,
    router: str,
    seed: int,
    weights: str = "full",
) -> dict[str, Routed]:
    """This run's layout for each topology, by hash, whether or not the catalogue prefers its own."""
    store.create().check_writable()
    found: dict[str, Routed] = {}
    compiled = is_worth_compiling(
        router, topologies, executor.jobs if isinstance(executor, ProcessPool) else 1
    )
    if compiled:
        warm_up(router)  # once here, not in each worker, and not while holding the catalogue's lock
    task = partial(_route_batch, router=router, seed=seed, weights=weights, compiled=compiled)
    with (
        progress_bar("Routing", len(topologies)) as advance,
        closing(executor.map(task, _batches(topologies, router))) as results,
    ):
        for batch in results:
            found.update((routed.topology.hash, routed) for routed in batch)
            if weights != "full":  # the catalogue compares under the full cost, whatever the search used
                batch = [evaluate(routed.topology, routed.layout, router) for routed in batch]
            store.save(batch)
            advance(len(batch))
    return found


def _batches(topologies: Sequence[Topology], router: str) -> list[Sequence[Topology]]:
    """The largest diagrams first, so that no worker is left alone with one at the end.

    The batches, and with them the catalogue's bytes, depend on neither the workers nor the clock.
    """
    ordered = sorted(topologies, key=lambda topology: (-sum(map(sum, topology.matrix)), topology.hash))
    size = max(1, min(_LARGEST_BATCH.get(router, 1), len(ordered) // _FEWEST_BATCHES))
    return [ordered[start : start + size] for start in range(0, len(ordered), size)]


def _route_batch(
    topologies: Sequence[Topology], router: str, seed: int, weights: str, compiled: bool
) -> list[Routed]:
    return [route_topology(topology, router, seed, weights, compiled) for topology in topologies]
