"""Check a Python function: find how it wants its arrays and what it returns, and compare that."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np

from autodiag.checking.calling.parameters import KNOWN, ArrayLayout, Parameter, parameter
from autodiag.checking.calling.user_code import Function, Raised, as_users_own, name_of
from autodiag.checking.findings import EquationReport, Finding
from autodiag.checking.fitting.compare import Subject, best_outcome
from autodiag.checking.fitting.remainders import explained
from autodiag.checking.fitting.target import Target
from autodiag.checking.truth.axes import arranged, as_real, wanted_shape
from autodiag.checking.truth.inputs import Inputs
from autodiag.diagram.orbitals import Orbitals
from autodiag.errors import AutoDiagError
from autodiag.operators.kinds import TWO_ELECTRON
from autodiag.tensors.evaluate import Array


def check_function(
    function: Function, targets: Sequence[Target], tensors: Mapping[str, str], integrals: str | None
) -> list[EquationReport]:
    """Check each of `targets` that the function returns, alone or in a tuple or a dictionary."""
    caller = _Caller(function, _parameters(function, targets[0], tensors))
    used = [p.operator for p in caller.parameters.values() if p.operator and not p.operator.is_interaction]
    layouts = caller.layouts(targets[0].method.orbitals, integrals)
    if len(targets) > 1:
        targets = caller.returned(targets, layouts)
    for target in targets:
        target.require_within_limits()
    return [_compared(target.using(used), caller.subjects(target, layouts)) for target in targets]


def _compared(target: Target, subjects: list[Subject]) -> EquationReport:
    """The report on one equation. Other forms of the integrals are tried only if the usual one is far off.

    Otherwise a fault could pass for a form: in an energy, twice the term with <pq||rs> is the right one
    with <pq|rs>.
    """
    usual = [subject for subject in subjects if subject.notes == subjects[0].notes]
    outcome = best_outcome(target, usual)
    if outcome.faults > 2 and (others := [subject for subject in subjects if subject not in usual]):
        outcome = min(outcome, best_outcome(target, others), key=lambda each: each.faults)
    report, block = explained(target, usual, outcome), target.equation.block
    if report.right or not block or block.upper != block.lower:
        return report
    # Programs differ in whether d[p, q] is <p†q> or <q†p>. But one swapped index can do the same.
    axes, mirror = target.equation.axes, target.equation.upper + target.equation.lower
    order = [axes.index(mirror[(mirror.index(index) + len(block.upper)) % len(mirror)]) for index in axes]
    turned = [replace(s, evaluate=partial(_transposed, s.evaluate, order)) for s in usual]
    if best_outcome(target, turned).faults == 0:
        detail = "The result is the transpose: it would be right with its upper and lower indices exchanged."
        return replace(report, confirmed=0, findings=(Finding("unexplained", detail=detail),), notes=())
    return report


def _transposed(evaluate: Callable[[Inputs], Array], order: list[int], inputs: Inputs) -> Array:
    return evaluate(inputs).transpose(order)


@dataclass(frozen=True)
class _Caller:
    function: Function
    parameters: dict[inspect.Parameter, Parameter]

    def layouts(self, orbitals: Orbitals, integrals: str | None) -> list[ArrayLayout]:
        """Every way in which the function may want its arrays, the usual ones first."""
        kinds = sorted({p.operator.spec for p in self.parameters.values() if p.operator})
        amplitudes = [kind for kind in kinds if kind.is_amplitude]
        orders = [frozenset(c) for n in range(len(amplitudes) + 1) for c in combinations(amplitudes, n)]
        forms = [
            (False, None),
            (True, False),
            *([(False, False), (True, True)] if orbitals.antisymmetric else []),
        ]
        forms = [form for form in forms if integrals in (None, "chemists" if form[0] else "physicists")]
        if TWO_ELECTRON not in kinds:
            forms = forms[:1]
        return [ArrayLayout(order, *form) for form in forms for order in orders]

    def call(self, inputs: Inputs, layout: ArrayLayout) -> list[tuple[Array, float]]:
        """Every number and array that the function returns. It gets copies, which it may change."""
        values = {slot: filled.fill(inputs, layout) for slot, filled in self.parameters.items()}
        by_place = [value for slot, value in values.items() if slot.kind == slot.POSITIONAL_ONLY]
        by_name = {slot.name: value for slot, value in values.items() if slot.kind != slot.POSITIONAL_ONLY}
        with as_users_own(name_of(self.function)), np.errstate(all="ignore"):
            result = self.function(*by_place, **by_name)
        parts = list(result.values()) if isinstance(result, Mapping) else result
        if isinstance(result, Mapping | tuple) or (isinstance(result, list) and as_real(result) is None):
            return [real for part in parts if (real := as_real(part))]
        if not (real := as_real(result)):
            raise AutoDiagError(
                f"{name_of(self.function)} must return a number or an array, not {type(result).__name__}"
            )
        return [real]

    def _working(
        self, inputs: Inputs, layouts: list[ArrayLayout]
    ) -> dict[ArrayLayout, list[tuple[Array, float]]]:
        """The layouts under which the function runs. Holes and particles differ in number, so most do not."""
        found, failures = {}, []
        for layout in layouts:
            try:
                found[layout] = self.call(inputs, layout)
            except Raised as failure:
                failures.append(failure)
        if not found:
            raise max(failures, key=lambda failure: failure.progress)
        return found

    def returned(self, targets: Sequence[Target], layouts: list[ArrayLayout]) -> list[Target]:
        """Those of the equations whose shape the function returns."""
        inputs = min((target.inputs for target in targets), key=lambda inputs: inputs.nocc)
        arrays = [array for parts in self._working(inputs, layouts).values() for array, _ in parts]
        fitting = [
            t for t in targets if any(arranged(array, inputs, t.equation) is not None for array in arrays)
        ]
        if not fitting or len({target.equation.spaces for target in fitting}) < len(fitting):
            names = ", ".join(target.equation.name for target in fitting or targets)
            raise AutoDiagError(
                f"say with --equation which equation {name_of(self.function)} computes: {names}"
            )
        return fitting

    def subjects(self, target: Target, layouts: list[ArrayLayout]) -> list[Subject]:
        inputs, equation = target.inputs, target.equation
        working = self._working(inputs, layouts)
        subjects = [
            Subject(self._evaluator(target, layout, place), _notes(layout), noise)
            for layout, parts in working.items()
            for place, (array, noise) in enumerate(parts)
            if arranged(array, inputs, equation) is not None
        ]
        if not subjects:
            shapes = " and ".join(str(array.shape) for array, _ in next(iter(working.values()))) or "nothing"
            raise AutoDiagError(
                f"{name_of(self.function)} returned {shapes.replace('()', 'a number')}, but with "
                f"{inputs.nocc} occupied and {inputs.nvir} virtual orbitals, {equation.name} is "
                f"{wanted_shape(inputs, equation)}"
            )
        return subjects

    def _evaluator(self, target: Target, layout: ArrayLayout, place: int) -> Callable[[Inputs], Array]:
        def evaluate(inputs: Inputs) -> Array:
            for array, _ in self.call(inputs, layout)[place : place + 1]:
                if (result := arranged(array, inputs, target.equation)) is not None:
                    return result
            raise AutoDiagError(f"{name_of(self.function)} returns another shape from one call to the next")

        return evaluate


def _parameters(
    function: Function, target: Target, tensors: Mapping[str, str]
) -> dict[inspect.Parameter, Parameter]:
    try:
        slots = inspect.signature(function).parameters
    except (TypeError, ValueError):
        raise AutoDiagError(
            f"the parameters of {name_of(function)} have no names; wrap it in a function"
        ) from None
    found = {}
    for name, slot in slots.items():
        if slot.kind in (slot.VAR_POSITIONAL, slot.VAR_KEYWORD):
            continue
        if filled := parameter(name, slots, target.method.amplitudes, tensors):
            found[slot.replace(default=slot.empty, annotation=slot.empty)] = filled
        elif slot.default is slot.empty:
            raise AutoDiagError(
                f"nothing is known to pass for the parameter {name!r} of {name_of(function)}. The names are "
                f"{KNOWN} and so on. Rename it, say what it is with --tensors {name}=v, or wrap the function"
            )
    if not found:
        raise AutoDiagError(
            f"{name_of(function)} has no parameter to pass the inputs in; the names are {KNOWN} and so on"
        )
    return found


def _notes(layout: ArrayLayout) -> tuple[str, ...]:
    """A note if the integrals were passed in an unusual form. The order of an amplitude's axes needs none."""
    if layout == ArrayLayout(layout.holes_first):
        return ()
    bars = "||" if layout.antisymmetric else "|"
    form = f"(pq{bars}rs), in chemists' order" if layout.chemists else f"<pq{bars}rs>, not antisymmetrised"
    return (f"The integrals were passed as {form}.",)
