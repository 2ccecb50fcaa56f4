"""Why no diagram can have a shape, found by counting lines."""

from __future__ import annotations

from collections import Counter

from autodiag.diagram.topology import BRA
from autodiag.limits import MAX_RANK
from autodiag.query.shape import Shape


def fault(shape: Shape) -> str | None:
    """The reason why the shape is impossible, or None if counting finds none."""
    if reason := _wiring_fault(shape):
        return reason
    if shape.links is None:
        return _product_fault(shape) or _charge_fault(shape)
    return _operator_fault(shape) or _pair_fault(shape) or _open_fault(shape) or _charge_fault(shape)


def _lines(count: int, kind: str = "") -> str:
    return f"{count or 'no'} {kind}line{'' if count == 1 else 's'}"


def _name(shape: Shape, node: int) -> str:
    return f"{shape.operator(node).name} (operator {node})"


def _size(shape: Shape, node: int) -> int:
    return shape.operator(node).outgoing + shape.operator(node).incoming


def _used(shape: Shape, node: int) -> int:
    return sum(shape.link(node, other).lines for other in (BRA, *shape.nodes))


def _wiring_fault(shape: Shape) -> str | None:
    for node in shape.nodes:
        operator, orbitals = shape.operator(node), shape.orbitals
        if operator.outgoing != operator.incoming and not orbitals.allow_ionisation:
            return (
                f"{_name(shape, node)} changes the number of electrons, so it has no {orbitals.name} diagram"
            )
        if shape.paths and sum(path[1:].count(node) for path in shape.paths) != operator.rank:
            return f"the paths must pass {_name(shape, node)} once at each vertex"
    return None


def _operator_fault(shape: Shape) -> str | None:
    for node in shape.nodes:
        leaving = entering = 0
        for other in (BRA, *shape.nodes):
            lines, particles = shape.link(node, other)
            if particles is not None:
                leaving += particles if other < node else lines - particles
                entering += lines - particles if other < node else particles
        operator = shape.operator(node)
        for has, given, kind in (
            (_size(shape, node), _used(shape, node), ""),
            (operator.outgoing, leaving, "outgoing "),
            (operator.incoming, entering, "incoming "),
        ):
            if given > has:
                return f"{_name(shape, node)} has {_lines(has, kind)}, but the pattern gives it {given}"
    return None


def _pair_fault(shape: Shape) -> str | None:
    for (above, below), link in sorted((shape.links or {}).items()):
        if not link.lines:
            continue
        if above == BRA:
            if shape.operator(below).is_deexcitation:
                return f"{_name(shape, below)} has all its lines below it, so none can reach the bra"
            continue
        upper, lower = shape.operator(above), shape.operator(below)
        one_level = not upper.is_timed or (shape.levels == "given" and upper.level == lower.level)
        if upper.tier == lower.tier and one_level:
            return (
                f"no line can join {_name(shape, above)} and {_name(shape, below)}: they share a time level"
            )
    return None


def _open_fault(shape: Shape) -> str | None:
    """The lines that the bracket leaves open must be those of the bra and the ket."""
    left = [0, 0, 0]
    for node in shape.nodes:
        left[shape.operator(node).tier] += _size(shape, node) - _used(shape, node)
    down, either, up = left
    if shape.lists_bra_lines:
        if up:
            return f"the excitation operators have {_lines(up)} that the bracket does not place"
        down, either, up = down + either, 0, sum(shape.link(BRA, node).lines for node in shape.nodes)
    if shape.bra is None:
        if up and down:
            return "this contraction leaves lines open both upward and downward: write a bra and a ket"
        return _rank_fault(up + either + down)
    bra = sum(shape.bra)
    if shape.ket is not None and up + either + down != bra + sum(shape.ket):
        takers = "the bra and the ket take" if any(shape.ket) else "the bra takes"
        return (
            f"this contraction leaves {_lines(up + either + down)} open, but {takers} {bra + sum(shape.ket)}"
        )
    if not up <= bra <= up + either:
        bound = f"at least {_lines(up)}" if up > bra else f"at most {_lines(up + either)}"
        return f"this contraction sends {bound} up, but the bra takes {bra}"
    return None


def _product_fault(shape: Shape) -> str | None:
    """No line joins two ends of one level, so no level may hold more than half of all line ends."""
    sizes = [0, 0, 0]
    levels: Counter[int] = Counter()
    for node in shape.nodes:
        operator = shape.operator(node)
        sizes[operator.tier] += _size(shape, node)
        if operator.is_timed:
            levels[operator.level if shape.levels == "given" else node] += _size(shape, node)
    top, middle, bottom = sizes
    if shape.bra is None:
        return _rank_fault(abs(top - bottom) - middle)
    bra, ket = sum(shape.bra), sum(shape.ket or ())
    if bra > middle + bottom:
        return f"the bra takes {_lines(bra)}, but the operators can send up only {middle + bottom}"
    if ket > middle + top:
        return f"the ket takes {_lines(ket)}, but the operators can send down only {middle + top}"
    if bottom + ket > bra + top + middle:
        return f"{_lines(bottom + ket)} must end higher up, but there is room for only {bra + top + middle}"
    if shape.ket is None:
        return None
    if top + bra > ket + bottom + middle:
        return f"{_lines(top + bra)} must end lower down, but there is room for only {ket + bottom + middle}"
    widest = max(levels.values(), default=0)
    others = bra + top + middle + bottom + ket - widest
    if widest > others:
        return f"an interaction level has {_lines(widest)}, but the rest has room for only {others}"
    return None


def _rank_fault(external: int) -> str | None:
    if external > 2 * MAX_RANK:
        return f"at least {_lines(external)} stay open, which is past the limit of excitation rank {MAX_RANK}"
    return None


def _charge_fault(shape: Shape) -> str | None:
    if shape.bra is None or shape.ket is None or shape.bra.charge - shape.ket.charge == shape.charge:
        return None
    return (
        f"the operators change the number of electrons by {shape.charge}, "
        f"but the bra and the ket differ by {shape.bra.charge - shape.ket.charge}"
    )
