"""Check the products of a file, and find by the diagram of each which lines a finding is about."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import isclose

import numpy as np

from autodiag.checking.findings import EquationReport, Finding
from autodiag.checking.fitting.basis import Group
from autodiag.checking.fitting.compare import Outcome, Subject, best_outcome, report_of
from autodiag.checking.fitting.judge import Judge
from autodiag.checking.fitting.remainders import explained
from autodiag.checking.fitting.target import Target
from autodiag.checking.report import place
from autodiag.checking.truth.inputs import NOISE, Inputs, rms
from autodiag.checking.truth.values import amplitudes_of
from autodiag.diagram.term import Term
from autodiag.tensors.contraction import Contraction
from autodiag.tensors.evaluate import Array, total

_PARALLEL = 1e-12
_DIAGONAL = "It holds a trace, a delta or orbital energies, as if the diagonal of f were counted twice."
_UNMATCHED = "No diagram has its indices in those places."


def compared(target: Target, products: list[Contraction]) -> EquationReport:
    """Check a sum of products. Those that are no diagram are set aside, so the rest gets exact findings."""
    target = target.using(amplitudes_of(products))
    outcome = _outcome(target, products)
    if outcome.verdict and not outcome.verdict.findings:
        return report_of(target, outcome.verdict, ())
    least = 1 if target.is_large else 2 if outcome.verdict else 8
    judge = target.usual_judge(0, target.inputs, least)
    diagrams = diagram_of_each(products, target, judge, extras=True, exactly=not outcome.verdict)
    if not outcome.verdict and (report := _without_unmatched(target, diagrams, judge)):
        return report
    return _with_lines(explained(target, [outcome.subject], outcome), diagrams, target)


def _without_unmatched(
    target: Target, diagrams: dict[Contraction, Group | None], judge: Judge
) -> EquationReport | None:
    """Set aside the products that are no diagram. Those in the diagonal of f, maybe a convention, go last."""
    unmatched = _unmatched(diagrams, target, judge)
    off_diagonal = tuple(product for product in unmatched if not _is_diagonal(product))
    for wrong in filter(None, dict.fromkeys([off_diagonal, tuple(unmatched)])):
        others = [product for product in diagrams if product not in wrong]
        if verdict := _outcome(target, others).verdict:
            report = _with_lines(report_of(target, verdict, ()), diagrams, target)
            detail = _UNMATCHED if off_diagonal else _DIAGONAL
            remainder = Finding("unexplained", lines=_faulty_lines(wrong, others), detail=detail)
            return replace(report, findings=(*report.findings, remainder))
    return None


def _with_lines(
    report: EquationReport, diagrams: dict[Contraction, Group | None], target: Target
) -> EquationReport:
    lines, notes = _lines_by_term(diagrams), []
    if zeros := _vanishing(diagrams, target):
        where = _faulty_lines(zeros, [product for product in diagrams if product not in zeros])
        notes.append(f"A term is zero by the symmetry of its tensors{place(where)}.")
        for term in (term for finding in report.findings for term in finding.terms):
            operators = sorted(operator.array for operator in term.topology.operators)
            if any(
                sorted(operator.array for operator in product.operators) == operators for product in zeros
            ):
                lines.setdefault(term, set()).update(where)
    findings = []
    for finding in report.findings:
        own = {line for term in finding.terms + finding.suspects for line in lines.get(term, ())}
        findings.append(replace(finding, lines=tuple(sorted(own))))
    changed = {term for finding in findings for term in finding.terms}
    right_lines = {line for term, own in lines.items() if term not in changed for line in own}
    if findings[1:] and (common := set.intersection(*(set(f.lines) for f in findings)) - right_lines):
        notes.append(
            f"All of these diagrams, and no others, come through the same place{place(sorted(common))}."
        )
    return replace(report, findings=tuple(findings), notes=(*notes, *report.notes))


def _outcome(target: Target, products: list[Contraction]) -> Outcome:
    return best_outcome(target, [Subject(partial(_total, target, products))])


def _value(target: Target, inputs: Inputs, product: Contraction) -> Array:
    """Before its permutation operators. In a fixpoint iteration, f means f without its diagonal."""
    return inputs.value_of(product, with_diagonal=not target.method.off_diagonal_f)


def _total(target: Target, products: Sequence[Contraction], inputs: Inputs) -> Array:
    return total(products, inputs.shape(target.equation.spaces), partial(_value, target, inputs))


def _is_diagonal(product: Contraction) -> bool:
    """Whether it holds a delta, an orbital energy or a trace, as no diagram but some conventions do."""
    return (
        any(len(set(tensor.indices)) < len(tensor.indices) for tensor in product.tensors)
        or any(relation.sign in ("=", "!=") for relation in product.relations)
        or any(energies.power > 0 for energies in product.energies)
    )


def diagram_of_each(
    products: Sequence[Contraction], target: Target, judge: Judge, *, extras: bool, exactly: bool = False
) -> dict[Contraction, Group | None]:
    """The diagram that each product is a multiple of, once permuted, with or without the denominator.

    With `exactly` it must be one permutation of that diagram, and not only have the same symmetric part.
    """
    basis = judge.basis(judge.conventions[0])
    groups = basis.with_extras if extras else basis.groups
    columns = np.array([group.column / np.linalg.norm(group.column) for group in groups])
    divided = [convention for convention in judge.conventions if convention.divided][:1]

    def share(values: Array) -> float:
        """How much of it has the equation's symmetry. All permutations of a diagram have the same."""
        return rms(basis.rows(values)) / rms(values)

    def diagram(values: Array) -> Group | None:
        rows = basis.rows(values)
        if not groups or not np.isfinite(values).all() or rms(rows) <= NOISE * rms(values):
            return None
        cosines = np.abs(columns @ rows) / np.linalg.norm(rows)
        best = groups[int(cosines.argmax())]
        if cosines.max() < 1 - _PARALLEL or (
            exactly and not isclose(share(values), share(basis.bare(best.terms[0])))
        ):
            return None
        return best

    found = {}
    for product in products:
        values = np.array([_value(target, inputs, product) for inputs in judge.samples])
        forms = [values, *(judge.undone(values, convention) for convention in divided)]
        found[product] = next(filter(None, map(diagram, forms)), None)
    return found


def _unmatched(diagrams: dict[Contraction, Group | None], target: Target, judge: Judge) -> list[Contraction]:
    """The products that are no diagram, less those of one statement that add up to diagrams or cancel."""
    by_line: dict[tuple[int, ...], list[Contraction]] = {}
    for product, group in diagrams.items():
        if group is None:
            by_line.setdefault(product.source_lines[:1], []).append(product)
    basis = judge.basis(judge.conventions[0])
    found = []
    for products in by_line.values():
        values: Array = np.array([_total(target, products, inputs) for inputs in judge.samples])
        fit = basis.fit(values, NOISE, True, near=0) if np.isfinite(values).all() else None
        if fit is None or fit.unpermuted is None:
            found += products
    return found


def _lines_by_term(diagrams: dict[Contraction, Group | None]) -> dict[Term, set[int]]:
    """The lines that give each diagram, but for those that all products pass, such as a last division."""
    everywhere = set.intersection(*(set(product.source_lines) for product in diagrams)) if diagrams else set()
    found: dict[Term, set[int]] = {}
    for product, group in diagrams.items():
        for term in group.terms if group else ():
            found.setdefault(term, set()).update(
                set(product.source_lines) - everywhere or product.source_lines
            )
    return found


def _faulty_lines(wrong: Sequence[Contraction], others: Sequence[Contraction]) -> tuple[int, ...]:
    """The lines that all wrong products pass and no other; or else the fewest that cover them."""
    right_lines = {line for product in others for line in product.source_lines}
    shared = set.intersection(*(set(product.source_lines) for product in wrong))
    if shared - right_lines:
        return tuple(sorted(shared - right_lines))
    left = [set(product.source_lines) - right_lines or set(product.source_lines) for product in wrong]
    found = {line for line in shared if not all(line in product.source_lines for product in others)}
    while counts := Counter(line for lines in left for line in lines):
        most = max(counts.values())
        chosen = {line for line, count in counts.items() if count == most}
        found |= chosen
        left = [lines for lines in left if not lines & chosen]
    return tuple(sorted(found))


def _vanishing(diagrams: dict[Contraction, Group | None], target: Target) -> list[Contraction]:
    """The products that are zero by symmetry, as with an index twice on one side of an integral."""
    strange = (product for product, group in diagrams.items() if group is None)
    return [
        product
        for product in strange
        if product.coefficient and rms(_value(target, target.inputs, product)) < NOISE
    ]
