"""Binds each name in a formula to the equation that defines it, which a paper may give later."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from autodiag.language.tensor_names import SPIN_SUMMED
from autodiag.limits import MAX_NESTING
from autodiag.query.terms.factors import Factor, space_of
from autodiag.reading.file import OpenFile
from autodiag.reading.formulas.passages import Draft
from autodiag.reading.model import (
    UNKNOWN,
    Energies,
    FileArray,
    FileOperand,
    FileSum,
    FileTerm,
    Statement,
    Unknown,
)
from autodiag.tensors.indices import Space

_Key = tuple[str, tuple[Space | None, ...] | int]
"""A name with the spaces of its indices, which tell F_{ae} from F_{mi}; or with just their number."""


@dataclass(eq=False)
class _Step:
    draft: Draft
    place: int
    array: FileArray
    earlier: _Step | None
    value: FileSum | None = None
    is_open: bool = False
    later: list[_Step] = field(default_factory=list)
    """For the first step of an array: all of its steps."""


def bind(file: OpenFile, drafts: Iterable[Draft]) -> None:
    """Add the drafts to the file as statements."""
    _Binder(file).run(drafts)


class _Binder:
    def __init__(self, file: OpenFile) -> None:
        self.file = file
        self.definitions: dict[_Key, list[_Step]] = defaultdict(list)
        self.names: set[str] = set()

    def run(self, drafts: Iterable[Draft]) -> None:
        steps: list[_Step] = []
        latest: dict[object, _Step] = {}
        for whole in drafts:
            for draft in _by_projection(whole):
                key = self._key(draft.target, draft.passage.ordered) if draft.target else draft.name
                earlier = (
                    latest.get((key, draft.passage.scope))
                    if draft.operator == "+=" and not draft.passage.aside
                    else None
                )
                array = earlier.array if earlier else FileArray(draft.name, draft.passage.scope, draft.line)
                step = _Step(draft, len(steps), array, earlier)
                step.later = earlier.later if earlier else []
                step.later.append(step)
                steps.append(step)
                if draft.passage.aside:
                    continue
                latest[key, draft.passage.scope] = step
                if draft.target and not isinstance(key, str) and self._defines(draft, draft.target, earlier):
                    self.definitions[key].append(step)
                    self.names.add(key[0])
        for step in steps:
            value = self._value(step, 0)
            terms = _terms(value.own, step.draft)
            terms += [product for product in value.left if len(product.tensors) > 1 and _joins(product)]
            if step.draft.passage.aside:
                terms = [
                    term for term in terms if all(not isinstance(o.meaning, Unknown) for o in term.operands)
                ]
            elif step is step.later[-1]:
                self.file.results.append(value)
            self.file.statements.append(Statement(value, tuple(terms), step.draft.passage.aside))

    def _key(self, operand: FileOperand, ordered: bool) -> _Key:
        spaces = tuple([space_of(index, self.file.letters) for index in operand.indices])
        return operand.name, len(spaces) if ordered or None in spaces else spaces

    def _defines(self, draft: Draft, target: FileOperand, earlier: _Step | None) -> bool:
        """Whether it defines an intermediate, as `F_{ae} = f_{ae} - f_{me} t_m^a` does but `t = …` not."""
        if not isinstance(target.meaning, Factor):
            return isinstance(target.meaning, Unknown) and bool(target.indices)
        if target.kind.is_cluster and not self.file.amplitudes:
            return True
        if target.name in self.file.names or not target.is_tensor:
            return False
        operands = [operand for product in draft.products for operand in product.operands]
        kinds = {operand.kind for operand in operands if operand.is_tensor}
        is_dressed = not all(kind.is_interaction for kind in kinds)
        if target.kind.is_interaction:
            return is_dressed or bool(earlier) or bool(target.meaning.warnings and kinds)
        has_denominator = any(isinstance(operand.meaning, Energies) for operand in operands)
        return (
            target.kind.is_left_state
            and target.name == SPIN_SUMMED
            and not is_dressed
            and not has_denominator
        )

    def _value(self, step: _Step, depth: int) -> FileSum:
        waiting = []
        part: _Step | None = step
        while part and not part.value:
            waiting.append(part)
            part = part.earlier
        for part in reversed(waiting):
            part.later[0].is_open = True
            own = tuple([self._bound(product, part, depth) for product in part.draft.products])
            left = tuple([self._bound(product, part, depth) for product in part.draft.left])
            part.later[0].is_open = False
            part.value = FileSum(part.array, own, part.earlier.value if part.earlier else None, left)
        assert step.value
        return step.value

    def _bound(self, product: FileTerm, user: _Step, depth: int) -> FileTerm:
        if not any(operand.name in self.names for operand in product.operands):
            return product
        return product._replace(operands=tuple(self._operand(o, user, depth) for o in product.operands))

    def _operand(self, operand: FileOperand, user: _Step, depth: int) -> FileOperand:
        key = self._key(operand, user.draft.passage.ordered)
        steps = self.definitions.get(key) or self.definitions.get((operand.name, len(operand.indices)))
        if not steps:
            return operand
        before = bisect_left(steps, user.place, key=lambda step: step.place)
        if not before and user.draft.passage.ordered:
            return operand
        step = steps[before - 1] if before else steps[0].later[-1]
        if not step.value and step.later[0].is_open:
            # F_{ae} = F_{ae} + ..., where a font told the two apart.
            cause = f"{operand.name} is defined in terms of itself"
            return (
                operand if isinstance(operand.meaning, Factor) else operand._replace(meaning=Unknown(cause))
            )
        if depth > MAX_NESTING:
            return operand._replace(meaning=Unknown(str(MAX_NESTING.error(operand.name))))
        return operand._replace(meaning=self._value(step, depth + 1))


def _by_projection(draft: Draft) -> list[Draft]:
    """Terms that stand alone are of one equation only if they have the same free indices."""
    if draft.operator:
        return [draft]
    groups: dict[tuple[Space | None, ...], list[FileTerm]] = defaultdict(list)
    spaces: tuple[Space | None, ...] = ()
    for product in draft.products:
        if any(operand.indices for operand in product.operands):
            spaces = tuple(map(space_of, product.free))
        groups[spaces].append(product)
    return [
        Draft("", None, "", products, [], draft.passage, products[0].line, draft.is_mention)
        for products in groups.values()
    ]


def _joins(product: FileTerm) -> bool:
    """Whether two of its tensors, other than orbital energies, share an index."""
    indices = [i for tensor in product.tensors if len(set(tensor.indices)) > 1 for i in tensor.indices]
    return len(set(indices)) < len(indices)


def _terms(products: Sequence[FileTerm], draft: Draft) -> list[FileTerm]:
    """Those to look up: all products of tensors, and a lone one such as <ab||ij> in an equation."""
    kinds = {operand.kind for product in products for operand in product.operands}
    interacts = any(kind.is_interaction for kind in kinds)
    has_products = any(product.tensors[1:] for product in products)
    target = draft.target.meaning if draft.target else None
    # It may be only talked about, or stand in the definition of a symbol or of a denominator.
    is_mention = (
        draft.is_mention and draft.passage.flowing and (not draft.operator or isinstance(target, Factor))
    )
    is_defined = isinstance(target, Energies)

    def is_term(product: FileTerm) -> bool:
        tensors = product.tensors
        if len(tensors) != 1:
            is_unread = any(not operand.name for operand in product.operands)
            return is_unread or any(not isinstance(t.meaning, Unknown) for t in tensors) or _joins(product)
        (tensor,) = tensors
        if isinstance(tensor.meaning, Unknown):
            return has_products and len(tensor.indices) > 1
        is_general = {"p", "q"} & {*tensor.indices} and (draft.operator or draft.passage.flowing)
        # Among words and without a sign, v_grid is just a name in some program.
        has_words = any(isinstance(operand.meaning, Unknown) for operand in product.operands)
        is_word = has_words and not draft.operator and not product.text.startswith(("+", "-"))
        if tensor.kind is UNKNOWN or is_mention or is_defined or is_general or is_word:
            return False
        if interacts:
            return tensor.kind.is_interaction or len(product.operands) > 1
        # Amplitudes alone are a term only of a density.
        return any(kind.is_left_state for kind in kinds) or not draft.operator

    return list(filter(is_term, products))
