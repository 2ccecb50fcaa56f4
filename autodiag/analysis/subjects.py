"""Which diagrams the studies are run on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest
from random import Random

from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.query.parse import parse_query
from autodiag.theory.methods import DEFAULT_METHODS, derive

PAPER_METHODS = (
    "ccsdtq",
    "vccsdtq-linear",
    "vccsd-quadratic",
    "ccsd-variance",
    "ccsdt-3body",
    "ccsd-fixpoint-2",
)
_EXAMPLES = 5


def like_the_papers() -> Topology:
    """The first second-iteration energy diagram with three V and four F on three levels: 14 vertices."""
    return next(
        term.topology
        for term in derive("ccsd-fixpoint-2").equations[0].terms
        if Counter(operator.rank for operator in term.topology.operators) == {2: 3, 1: 4}
        and len({operator.level for operator in term.topology.operators}) == 3
    )


def named_by(text: str) -> Topology:
    """The one diagram that a query matches. A hash is looked for in the default methods."""
    query = parse_query(text)
    if query.kind == "hash":
        found = list({t: None for name in DEFAULT_METHODS for t in _topologies(name) if query.matches(t)})
    else:
        found = query.topologies()
    if not found:
        raise AutoDiagError(f"no diagram matches {text!r}; give the pattern of the diagram to study")
    if len(found) > 1:
        examples = "".join(f"\n  {topology.pattern}" for topology in found[:_EXAMPLES])
        raise AutoDiagError(f"{text!r} matches {len(found)} diagrams; choose one to study, such as{examples}")
    return found[0]


def seeded_sample(size: int, seed: int) -> dict[Topology, str]:
    """Distinct diagrams, each with its method, drawn from the paper's methods in turn while they last."""
    random = Random(seed)
    shuffled = []
    for name in PAPER_METHODS:
        members = [(topology, name) for topology in _topologies(name)]
        shuffled.append(random.sample(members, len(members)))
    drawn: dict[Topology, str] = {}
    for round_ in zip_longest(*shuffled):
        for topology, name in filter(None, round_):
            drawn.setdefault(topology, name)
    return dict(islice(drawn.items(), size))


def _topologies(method: str) -> Iterator[Topology]:
    return (term.topology for equation in derive(method).equations for term in equation.terms)
