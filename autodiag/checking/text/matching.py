"""Which of a file's results are meant as which equation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from autodiag.checking.fitting.basis import Group
from autodiag.checking.fitting.judge import Judge
from autodiag.checking.fitting.target import Target
from autodiag.checking.text.lines import diagram_of_each
from autodiag.checking.text.results import Result, results_of
from autodiag.checking.truth.values import amplitudes_of
from autodiag.prose import folded
from autodiag.reading.read import ReadFile
from autodiag.tensors.contraction import Contraction

_Parts = tuple[Result, ...]


@dataclass(frozen=True)
class Match:
    """Results whose sum is meant as one equation."""

    target: Target
    results: _Parts

    @property
    def products(self) -> list[Contraction]:
        return [product for result in self.results for product in result.products(self.target)]


def matched(reading: ReadFile, targets: Sequence[Target]) -> tuple[list[Match], list[Result]]:
    """The matches of `targets`, and the results that are meant as none of the method's equations."""
    method, matcher = targets[0].method, _Matcher(targets)
    results = [result for value in reading.results for result in results_of(reading, value, method)]
    meant: dict[Target | None, list[Result]] = {}
    for result in results:
        meant.setdefault(matcher.meant_as(result, is_alone=len(results) == 1), []).append(result)
    # Elements such as those of H̄ are built from each other, so those that others use count too.
    if lacking := [target for target in targets if target.equation.block and target not in meant]:
        last = {each.value.array: each.value for each in reading.statements if not each.aside}
        inner = [v for array, v in last.items() if array.name and array.used and v not in reading.results]
        candidates = [result for value in inner for result in results_of(reading, value, method)]
        for target in lacking:
            likeness = {r: matcher.likeness(r, target) for r in candidates if matcher.meant_as(r) is target}
            if likeness and max(likeness.values()) > 1 / 2:
                meant[target] = [max(likeness, key=likeness.__getitem__)]
    matches = [Match(t, parts) for t in targets for parts in matcher.versions(meant.get(t, []), t)]
    used = {result for match in matches for result in match.results}
    return matches, [r for t in (None, *targets) for r in meant.get(t, []) if r not in used]


def _is_solved_in(result: Result, target: Target) -> bool:
    """Whether it is like the (T) correction: all over denominators, for an amplitude in all the diagrams."""
    solved = target.using(amplitudes_of(result.products(target))).solved
    return all(amplitudes_of([term.contraction]) & solved.keys() for term in target.equation.terms) and all(
        any(energy.power < 0 and len(energy.indices) == 2 * op.rank for energy in c.energies for op in solved)
        for c in result.products(target)
    )


class _Matcher:
    """Compares results with equations by the diagrams that they share."""

    def __init__(self, targets: Sequence[Target]) -> None:
        method, chosen = targets[0].method, {target.equation.name: target for target in targets}
        self._asked = targets
        self._targets = [chosen.get(e.name) or Target(method, e) for e in method.equations if e.terms]
        self._found: dict[tuple[Result, Target], list[Group | None]] = {}

    def meant_as(self, result: Result, is_alone: bool = False) -> Target | None:
        """The equation of its shape that it is named for, or else most like."""
        fitting = [target for target in self._targets if result.products(target)]
        names = {folded(result.name), folded(result.scope)}
        if named := [target for target in fitting if folded(target.equation.name) in names]:
            return named[0]
        if len(fitting) == 1 and (is_alone or not result.name or fitting[0] not in self._asked):
            return fitting[0]
        if solving := [target for target in fitting if _is_solved_in(result, target)]:
            return solving[0]
        best = max(fitting, key=lambda t: (self.likeness(result, t), t in self._asked), default=None)
        return best if best and (self.likeness(result, best) or is_alone or not result.name) else None

    def likeness(self, result: Result, target: Target) -> float:
        """1 if it holds all of an equation's diagrams and nothing else, and 0 if it holds none."""
        found, judge = self._diagrams(result, target), self._judge(target)
        count = len(judge.basis(judge.conventions[0]).groups)
        return len(set(found) - {None}) / max(count, 1) * sum(map(bool, found)) / len(found)

    def versions(self, results: list[Result], target: Target) -> list[_Parts]:
        """The sums that are each meant as the whole equation.

        Terms that stand alone are one sum, however many passages they fill. Named results are never added
        up, since one that the file forgot to add is a fault. One of far fewer diagrams, such as a first
        guess, is not meant.
        """
        alone = tuple(result for result in results if not result.name)
        sums = ([alone] if alone else []) + [(result,) for result in results if result.name]
        if len(sums) <= 1:
            return sums
        held = {parts: len({g for r in parts for g in self._diagrams(r, target) if g}) for parts in sums}
        most = max(held.values())
        return [parts for parts in sums if parts == alone or held[parts] == most or 2 * held[parts] > most]

    def _judge(self, target: Target) -> Judge:
        target.require_within_limits()
        return target.usual_judge(0, target.inputs)

    def _diagrams(self, result: Result, target: Target) -> list[Group | None]:
        """The true diagram of each of its products."""
        if (result, target) not in self._found:
            found = diagram_of_each(result.products(target), target, self._judge(target), extras=False)
            self._found[result, target] = list(found.values())
        return self._found[result, target]
