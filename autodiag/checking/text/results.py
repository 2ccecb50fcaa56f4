"""The results of a file that was read, each as products that can be evaluated, and what could not be."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

from autodiag.checking.findings import Unread
from autodiag.checking.fitting.target import Target
from autodiag.checking.truth.axes import axis_order
from autodiag.limits import Limit
from autodiag.operators.kinds import CLUSTER, KINDS
from autodiag.prose import folded
from autodiag.reading.meaning.habits import ReadContraction
from autodiag.reading.model import FileSum
from autodiag.reading.read import ReadFile
from autodiag.tensors.contraction import Contraction
from autodiag.tensors.evaluate import why_no_value
from autodiag.theory.model import Method, Role

MAX_PRODUCTS = Limit(20_000, "{:,} products in an equation")
_REFERENCE = re.compile(r"\w*(?:scf|hf|ref|nuc)\w*|e0")
_AMPLITUDE = re.compile(rf"{CLUSTER.tensor}(?:[_^]\{{?[a-z]+\}}?){{2}}")
_SCALARS = {f"{kind.tensor}0": kind for kind in KINDS.values() if kind.is_state}
"""The part of each state's vector that is the reference: r0 and l0."""
_FATAL_TOPICS = ("indices", "spin", "changed")


@dataclass(eq=False)
class Result:
    """An array or an equation of the file; or terms that stand alone and have the same free indices."""

    name: str
    """Empty for terms that stand alone."""
    scope: str
    line: int
    stated_role: Role | None = None
    """What a formula's left side says that it is: a residual for `0 = …`, and a value for `t = …`."""
    spaces: str = ""
    terms: list[ReadContraction] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        what = self.name or "the terms"
        return f"{what} in {self.scope} (line {self.line})" if self.scope else f"{what} (line {self.line})"

    def products(self, target: Target) -> list[Contraction]:
        """Its terms with the axes of an equation; none if it has another shape."""
        if (found := axis_order(self.spaces, target.equation)) is None:
            return []
        order, sign = found
        return [
            replace(c, coefficient=sign * c.coefficient, axes=tuple([c.axes[axis] for axis in order]))
            for c in (term.contraction for term in self.terms)
        ]


def results_of(reading: ReadFile, value: FileSum, method: Method) -> list[Result]:
    """One result, or for terms that stand alone one for each shape."""
    array = value.array
    MAX_PRODUCTS.check(len(reading.expander.of_sum(value)), f"line {array.line}")
    whole = Result(array.name, array.scope, array.line)
    whole.stated_role = (
        Role.RESIDUAL if array.name == "0" else Role.VALUE if _AMPLITUDE.fullmatch(array.name) else None
    )
    terms = _without_common_factor(reading.expand(value), whole)
    shapes: dict[str, list[ReadContraction]] = {}
    for term in _evaluable(_with_left_side(terms, reading.left_side(value), whole), method, whole):
        if not array.name:
            term = term._replace(contraction=_with_sorted_axes(term.contraction))
        shapes.setdefault(term.contraction.spaces(term.contraction.axes), []).append(term)
    if array.name:
        cause = f"its free indices are not holes and particles as those of the rest of {array.name} are"
        for spaces in sorted(shapes, key=lambda spaces: -len(shapes[spaces]))[1:]:
            whole.unread += [Unread(term.contraction.source_lines[-1], cause) for term in shapes.pop(spaces)]
    results = [replace(whole, spaces=s, terms=own, unread=[*whole.unread]) for s, own in shapes.items()]
    if not array.name:
        for result in results:
            _require_like_letters(result)
    return results or [whole]


def _with_sorted_axes(contraction: Contraction) -> Contraction:
    """The particles, then the holes, each in the alphabet's order."""
    axes = sorted(contraction.axes, key=lambda x: (not contraction.indices[x].is_particle, len(x), x))
    return replace(contraction, axes=tuple(axes))


def _with_left_side(
    terms: list[ReadContraction], left: list[ReadContraction], result: Result
) -> list[ReadContraction]:
    """A left side such as `D t` or `-<ab||ij>` is part of the residual. One such as `ω r` is a name."""

    def is_part_of_residual(term: ReadContraction) -> bool:
        operators = term.contraction.operators
        has_integrals = any(operator.is_interaction for operator in operators)
        return bool(operators) and not term.scalars and (has_integrals or bool(term.contraction.energies))

    if left and all(map(is_part_of_residual, left)):
        result.stated_role = Role.RESIDUAL
        if any(term.contraction.energies for term in left):
            result.notes.append("The diagonal of f is moved into the denominators on the left side.")
        return terms + [_times(term, -1) for term in left]
    if any(term.contraction.permutations or (left[1:] and not term.scalars) for term in left):
        result.unread.append(Unread(result.line, f"the left side, {result.name}, is not understood"))
    elif len(left) == 1 and left[0].contraction.tensors and left[0].contraction.coefficient:
        return [_times(term, 1 / left[0].contraction.coefficient) for term in terms]
    return terms


def _times(term: ReadContraction, factor: Fraction | int) -> ReadContraction:
    coefficient = term.contraction.coefficient * factor
    return term._replace(contraction=replace(term.contraction, coefficient=coefficient))


def _without_common_factor(terms: list[ReadContraction], result: Result) -> list[ReadContraction]:
    """An unknown factor on the whole result is reported once, and the terms can still be compared."""
    factors = {(term.scalars, term.contraction.source_lines[0]) for term in terms if not term.cause}
    if len(terms) < 2 or len(factors) != 1:
        return terms
    scalars, line = factors.pop()
    if all(folded(name) in _SCALARS for name in scalars):
        return terms
    result.unread.append(Unread(line, f"the factor {' '.join(scalars)} has no known value"))
    return [term._replace(scalars=()) for term in terms]


def _evaluable(terms: list[ReadContraction], method: Method, result: Result) -> Iterator[ReadContraction]:
    """The others go to the result's `unread`, and what was taken for granted to its notes."""
    # Λ stands beside 1, but an excited state's L beside nothing.
    vectors = [each.amplitude for each in method.equations if each.role is Role.EIGENVALUE_PRODUCT]
    is_ground_state = not any(vector and vector.is_deexcitation for vector in vectors)
    values = {name: int(kind.is_left_state and is_ground_state) for name, kind in _SCALARS.items()}
    may_hold_amplitudes = bool(method.amplitudes) or method.name == "expression"
    for term in terms:
        contraction, names = term.contraction, [folded(name) for name in term.scalars]
        if not contraction.tensors and contraction.coefficient == 1 and _REFERENCE.fullmatch(" ".join(names)):
            result.notes.append(f"{term.scalars[0]} is taken for the reference energy, and left out.")
        elif cause := _why_not(term, may_hold_amplitudes):
            result.unread.append(Unread(term.cause_line or contraction.source_lines[-1], cause))
        else:
            result.notes += [f"{name} is taken as {values[name]}." for name in names]
            if all(values[name] for name in names):
                yield term


def _why_not(term: ReadContraction, may_hold_amplitudes: bool) -> str | None:
    causes = [term.cause] + [warning.sentence for warning in term.warnings if warning.topic in _FATAL_TOPICS]
    causes += [f"{name} has no known value" for name in term.scalars if folded(name) not in _SCALARS]
    if not may_hold_amplitudes:
        amplitudes = [tensor.name for tensor in term.contraction.tensors if not tensor.operator.is_timed]
        causes += [f"{name} is not defined, and the method has no amplitudes" for name in amplitudes]
    return next(filter(None, causes), None) or why_no_value(term.contraction)


def _require_like_letters(result: Result) -> None:
    """Without a left side only their letters join the terms' free indices, so other letters are a slip."""
    (usual, _), *_ = Counter(term.contraction.axes for term in result.terms).most_common()
    for contraction in (term.contraction for term in result.terms):
        if contraction.axes != usual:
            cause = (
                f"its free indices are {', '.join(contraction.axes)}, but the others' are {', '.join(usual)}"
            )
            result.unread.append(Unread(contraction.source_lines[0], cause))
    result.terms = [term for term in result.terms if term.contraction.axes == usual]
