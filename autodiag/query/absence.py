"""Why a method lacks a valid diagram, where a rule that all its own diagrams keep explains it."""

from __future__ import annotations

from collections.abc import Sequence

from autodiag.diagram.orbitals import orbitals_of
from autodiag.diagram.topology import Topology
from autodiag.errors import LimitError
from autodiag.operators.operator import Operator
from autodiag.prose import listed
from autodiag.query.parse import Query
from autodiag.query.shape import product_key
from autodiag.theory.builtin import equation_name
from autodiag.theory.model import Method

_MOST_TRIED = 200


def why_absent(asked: Query | Topology, method: Method) -> str | None:
    """A clause such as "R1h is disconnected: …". None if no rule explains it, or if the method holds it."""
    try:
        topologies = asked.topologies() if isinstance(asked, Query) else [asked]
    except LimitError:
        return None
    held = [term.topology for equation in method.equations for term in equation.terms]
    if not held or not topologies or not set(topologies).isdisjoint(held):
        return None
    topologies = topologies[:_MOST_TRIED]
    # Of the diagrams that a pattern leaves open, the one that gets past the most rules was meant.
    for rule in (_spin, _operators, _interactions, _projection, _connection, _product):
        reasons = [rule(topology, held, method) for topology in topologies]
        if all(reasons):
            return reasons[0]
        topologies = [topology for topology, reason in zip(topologies, reasons, strict=True) if not reason]
    return None


def _spin(topology: Topology, held: Sequence[Topology], method: Method) -> str | None:
    own = orbitals_of(topology)
    if own is method.orbitals:
        return None
    if not topology.parent:
        return f"it is antisymmetrised, and the diagrams of {method.title} are {method.orbitals.name} ones"
    return f"it is a {own.name} diagram; those of {method.title} are in {method.name}{own.suffix}"


def _operators(topology: Topology, held: Sequence[Topology], method: Method) -> str | None:
    own = {operator.at(0) for other in held for operator in other.operators}
    for operator in topology.operators:
        if operator.at(0) not in own:
            like = sorted((other for other in own if other.kind == operator.kind), key=lambda o: o.order)
            if not like:
                return f"{method.title} has no operator {operator.name}"
            charges = {other.outgoing - other.incoming for other in like}
            too_high = operator.rank > like[-1].rank and operator.outgoing - operator.incoming in charges
            lead = f"the rank of {operator.name} is too high" if too_high else f"it holds {operator.name}"
            return f"{lead}: {method.title} has only {listed(other.name for other in like)}"
    return None


def _interactions(topology: Topology, held: Sequence[Topology], method: Method) -> str | None:
    def count(diagram: Topology) -> int:
        return sum(operator.is_interaction for operator in diagram.operators)

    counts = sorted({count(other) for other in held})
    if count(topology) in counts:
        return None
    has = f"{count(topology) or 'no'} interaction{'' if count(topology) == 1 else 's'}"
    return f"it has {has}, and the diagrams of {method.title} have {listed(map(str, counts), 'or')}"


def _projection(topology: Topology, held: Sequence[Topology], method: Method) -> str | None:
    if _alike(topology, held):
        return None
    bra, ket = topology.bra_lines, topology.ket_lines
    state = f"<{bra.name}| … |{ket.name}>"
    # The doubles of ionisation are not those of the ground state.
    is_neutral = all(other.bra_lines[0] == other.bra_lines[1] or any(other.ket_lines) for other in held)
    if not any(ket) and bra[0] == bra[1] and is_neutral:
        state = f"the {equation_name(bra[0])}"
    elif not any(bra):
        state += ", whose lines go down"
    own = listed(equation.title for equation in method.equations if equation.terms)
    if not is_neutral:
        own = listed(dict.fromkeys(f"<{other.bra_lines.name}|" for other in held))
    return f"it belongs to another projection, {state}; {method.title} has {own}"


def _connection(topology: Topology, held: Sequence[Topology], method: Method) -> str | None:
    kinds = {operator.kind for other in held for operator in _loose(other)}
    for operator in _loose(topology):
        if operator.kind not in kinds:
            rule = f"in {method.title} a line joins every {operator.spec.letter} to the interaction"
            return f"{operator.name} is disconnected: {rule}"
    if len(topology.parts) > 1 and all(len(other.parts) == 1 for other in _alike(topology, held)):
        return f"it is disconnected, and {method.title} keeps connected diagrams only"
    return None


def _product(topology: Topology, held: Sequence[Topology], method: Method) -> str | None:
    if product_key(topology) in map(product_key, _alike(topology, held)):
        return None
    return f"{method.title} leaves the product {topology.product} out of this equation"


def _alike(topology: Topology, held: Sequence[Topology]) -> list[Topology]:
    """The method's diagrams of the same projection."""
    outside = topology.bra_lines, topology.ket_lines
    return [other for other in held if (other.bra_lines, other.ket_lines) == outside]


def _loose(topology: Topology) -> list[Operator]:
    """The amplitudes that no line joins to an interaction or a bare string."""
    pairs = [(above, below) for above, below, _, _ in topology.contractions()]
    joined = {node for pair in pairs if any(topology.operator(n).is_timed for n in pair) for node in pair}
    return [op for node, op in enumerate(topology.operators, 1) if not op.is_timed and node not in joined]
