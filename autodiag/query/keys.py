"""The key under which the catalogue and the site's search index file a diagram."""

from __future__ import annotations

from collections.abc import Iterable

from autodiag.diagram.topology import Topology
from autodiag.operators.operator import Operator


def product_key(topology: Topology) -> str:
    """Its operators without their order or their lines, such as `V T1 T2`. R2h1p counts as R2."""
    return operators_key(topology.operators)


def operators_key(operators: Iterable[Operator]) -> str:
    """The product key of every diagram that is made of these operators."""
    ordered = sorted(operators, key=lambda op: (op.spec.order, op.rank))
    return " ".join(op.kind if op.is_interaction else f"{op.kind}{op.rank}" for op in ordered)
