"""Methods by name or by expression: describe one, derive one, or find those that hold a diagram."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from autodiag.diagram.orbitals import SPIN_ORBITALS, Orbitals, orbitals_of
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.language.spellings import H
from autodiag.limits import MAX_TERMS
from autodiag.operators.kinds import KINDS, STRING
from autodiag.theory.builtin import DEFAULT_METHODS, equation_name
from autodiag.theory.config import Config, located
from autodiag.theory.derivation.budget import OF_A_METHOD, Budget
from autodiag.theory.derivation.enumerator import content
from autodiag.theory.derivation.equations import plan
from autodiag.theory.derivation.fixpoint import iterate
from autodiag.theory.derivation.forms import check_has_forms, in_orbitals, with_forms
from autodiag.theory.derivation.roles import with_roles
from autodiag.theory.expression.parser import parse_expression
from autodiag.theory.expression.syntax import ANY, Expression
from autodiag.theory.model import Definition, Equation, Method, Role

__all__ = ["DEFAULT_METHODS", "Holding", "derive", "describe", "holdings"]

_INTERACTIONS = "|".join([H, *(name for name, kind in KINDS.items() if kind.is_interaction)])
_EXPRESSION = re.compile(rf"[<>|⟨⟩〈〉\[{{\\^]|exp\(|^\s*(?:{_INTERACTIONS})[ _*]")


def describe(name: str, config: Config | None = None, *, orbitals: Orbitals = SPIN_ORBITALS) -> Definition:
    """The definition of a method, without deriving it. An unknown name's error gives the nearest ones."""
    config = config or Config()
    return config.in_orbitals(config.definition(name), orbitals)


def derive(
    name_or_expression: str,
    config: Config | None = None,
    max_terms: int = MAX_TERMS,
    *,
    orbitals: Orbitals = SPIN_ORBITALS,
    limit_of: str = OF_A_METHOD,
) -> Method:
    """The equations of a named method, such as `ccsd`, or of one expression, such as `<2| H T2 |0>_c`.

    `orbitals` asks for their form in those, as the suffix of a name such as `ccsd-closed-shell` does.
    Raises `AutoDiagError` for bad input, and `LimitError`, before the work, for a request past the limits.
    `limit_of` is what that error calls `max_terms` the limit of.
    """
    if _EXPRESSION.search(name_or_expression):
        expression = parse_expression(name_or_expression)
        title, equations = " ".join(expression.text.split()), ((_name(expression), expression.text),)
        definition = Definition("", title, "", "Expressions", equations, orbitals=orbitals)
    else:
        definition = describe(name_or_expression, config, orbitals=orbitals)
    return _derive(definition, max_terms, limit_of)


class Holding(NamedTuple):
    """Where a method has a diagram."""

    term: Term
    """With its factor and denominators there."""
    method_title: str
    equation_title: str | None
    """None if the method is one equation."""


def holdings(
    topologies: Iterable[Topology], names: Sequence[str] = DEFAULT_METHODS, config: Config | None = None
) -> dict[str, dict[str, Holding]]:
    """For each topology's hash, the methods among `names` that hold it. Only its own product is derived."""
    wanted = list(topologies)
    found: dict[str, dict[str, Holding]] = {topology.hash: {} for topology in wanted}
    forms: dict[Orbitals, dict[Topology, list[Topology]]] = {}
    for topology in dict.fromkeys(wanted):
        by_parent = forms.setdefault(orbitals_of(topology), {})
        by_parent.setdefault(topology.parent or topology, []).append(topology)
    for definition in dict.fromkeys(describe(name, config) for name in names):
        own = forms.get(definition.orbitals, {})
        parts = (with_forms(whole, definition.orbitals, own) for whole in _candidates(definition, list(own)))
        for equation in chain.from_iterable(parts):
            is_all = [equation.name] == [name for name, _ in definition.equations]
            for term in equation.terms:
                if term.topology.hash in found:
                    holding = Holding(term, definition.title, None if is_all else equation.title)
                    found[term.topology.hash].setdefault(definition.name, holding)
    return found


def _name(expression: Expression) -> str:
    """The name of a lone expression's equation. General indices of a bare string add each block's."""
    if block := expression.block:
        return f"h_{block.spaces}"
    if string := expression.string:
        return f"{STRING.tensor}{len(string.upper)}" + ("" if ANY in string.spaces else f"_{string.spaces}")
    return equation_name(max(*expression.bra, *expression.lines_down))


def _heading(expression: Expression) -> str:
    """What a lone expression with an excited ket is, since it is no projection on singles or doubles."""
    if expression.block or not any(expression.ket):
        return ""
    return f"block with bra {expression.bra.name} and ket {expression.ket.name}"


def _derive(definition: Definition, max_terms: int, limit_of: str = OF_A_METHOD) -> Method:
    # A fixpoint's terms are not those of the equations that it iterates, so those do not count.
    budget = Budget(max(max_terms, MAX_TERMS) if definition.steps else max_terms, limit_of)
    plans = []
    for name, text in definition.equations:
        with _within(definition, name):
            expression = parse_expression(text)
            check_has_forms(expression, definition.orbitals)
            plans.append((name, plan(expression, budget)))
    plans.sort(key=lambda named: named[1].expression.axis_count)
    equals, stated = dict(definition.equals), dict(definition.roles)
    roles: dict[str, Role] = {}
    equations: tuple[Equation, ...] = ()
    for name, planned in plans:
        heading = "" if definition.name else _heading(planned.expression)
        with _within(definition, name):
            for equation in planned.equations(name):
                left_side = equals.get(name, equals.get("each", ""))
                equations += (replace(equation, equals=left_side, heading=heading),)
                roles |= {equation.name: stated[name]} if name in stated else {}
    with _within(definition):
        budget = Budget(max_terms, limit_of)
        if definition.steps:
            equations = iterate(equations, definition.steps, budget)
        equations = in_orbitals(with_roles(equations, roles), definition.orbitals, budget)
        budget.check(sum(len(equation.terms) for equation in equations))
        for name, count in Counter(equation.name for equation in equations).items():
            if count > 1:
                raise AutoDiagError(f"an equation and a block of another are both named {name}; rename one")
    return definition.derived(equations)


def _within(definition: Definition, equation: str | None = None) -> AbstractContextManager[None]:
    """Name the method in any error, and for a user's method the file and the key."""
    if definition.source:
        key = f".equations.{equation}" if equation else ""
        return located(f"{definition.source}: methods.{definition.name}{key}")
    return located(definition.name) if definition.name else nullcontext()


def _candidates(definition: Definition, topologies: Sequence[Topology]) -> Iterator[Equation]:
    """The method in spin orbitals, with at least the terms that have the operators of one of `topologies`."""
    if not topologies:
        return
    if definition.steps:
        if any(all(operator.is_interaction for operator in t.operators) for t in topologies):
            yield from _derive(replace(definition, orbitals=SPIN_ORBITALS), MAX_TERMS).equations
        return
    products = {(t.bra_lines, t.ket_lines, tuple(op.at(0) for op in t.operators)) for t in topologies}
    budget = Budget()
    for name, text in definition.equations:
        with _within(definition, name):
            expression = parse_expression(text)
            outside = expression.bra, expression.lines_down
            contents = {
                content(operators)
                for bra, ket, operators in products
                if (bra, ket) == outside and expression.operators.issuperset(operators)
            }
            if contents and (planned := plan(expression, budget, contents)).products:
                yield from planned.equations(name)
