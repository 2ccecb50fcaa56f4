"""Route the diagrams that a query describes, and offer the layouts to a catalogue."""

from __future__ import annotations

from typing import Unpack

from autodiag.atlas.diagram import Diagram
from autodiag.atlas.ensure import route_and_save
from autodiag.atlas.lookup import SearchResult, answer
from autodiag.atlas.options import LookupOptions, with_options
from autodiag.atlas.scope import Scope
from autodiag.routing.executors import executor_for
from autodiag.routing.routers import router_named
from autodiag.routing.weights import weights_named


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
    routed = route_and_save(topologies, scope.store, executor, router=router, seed=seed, weights=weights)
    (matches,) = answer(scope, [SearchResult(parsed, [routed[topology.hash] for topology in topologies], [])])
    return matches.diagrams
