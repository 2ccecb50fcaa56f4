"""Substitutes what a file defines, until a product holds nothing but tensors and unknown names."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import product as choices
from math import prod

from autodiag.diagram.orbitals import Orbitals
from autodiag.errors import LimitError
from autodiag.limits import MAX_NESTING, MAX_OPERATORS
from autodiag.query.terms.factors import Factor, ReadWarning
from autodiag.reading.file import TermBudget
from autodiag.reading.model import FileArray, FileOperand, FileSum, FileTerm, Unknown, bounded
from autodiag.tensors.permutations import renamings_of


class Expander:
    """Gives flat terms: those in which no operand is a sum."""

    def __init__(self, budget: TermBudget, orbitals: Orbitals) -> None:
        self.budget, self.orbitals = budget, orbitals
        self._sums: dict[FileSum, list[FileTerm] | LimitError] = {}

    def of_sum(self, value: FileSum, depth: int = 0) -> list[FileTerm]:
        if value not in self._sums:
            if depth > MAX_NESTING:
                raise LimitError(f"its intermediates are past the limit of {MAX_NESTING} levels of nesting")
            try:
                products = value.products
                self.budget.spend(len(products))
                self._sums[value] = [flat for part in products for flat in self.of_product(part, depth + 1)]
            except LimitError as error:
                self._sums[value] = error
        found = self._sums[value]
        if isinstance(found, LimitError):
            raise LimitError(*found.args)
        return found

    def of_product(self, product: FileTerm, depth: int = 0) -> list[FileTerm]:
        if not self.orbitals.antisymmetric:
            product = product._replace(operands=tuple(map(_written_out, product.operands)))
        plain = tuple([operand for operand in product.operands if not isinstance(operand.meaning, FileSum)])
        unknown = any(isinstance(operand.meaning, Unknown) for operand in plain)
        own = product._replace(
            operands=plain, source_lines=(product.line,), unknown_line=product.line * unknown
        )
        if len(plain) == len(product.operands):
            return [own]
        sums = [(o, o.meaning) for o in product.operands if isinstance(o.meaning, FileSum)]
        options = [self._options(product, operand, self.of_sum(value, depth)) for operand, value in sums]
        self.budget.spend(prod(map(len, options)))
        outer = {index for operand in product.operands for index in operand.indices}
        flats = []
        for chosen in choices(*options):
            flat, taken = own, set(outer)
            for (operand, _), inner in zip(sums, chosen, strict=True):
                flat = _substituted(flat, operand, inner, taken)
            flats.append(flat)
        return flats

    def _options(self, product: FileTerm, operand: FileOperand, flats: list[FileTerm]) -> list[FileTerm]:
        """The terms of an operand. A P(ij) in one is written out if the product sums over i or j."""
        others = {index for other in product.operands if other is not operand for index in other.indices}
        loose = [index in product.free and index not in others for index in operand.indices]
        options = []
        for flat in flats:
            if len(flat.free) != len(operand.indices):
                cause = f"{operand.name} has {len(flat.free)} axes, not {len(operand.indices)}"
                misfit = operand._replace(meaning=Unknown(cause))
                return [FileTerm(flat.coefficient, (misfit,), operand.indices, unknown_line=product.line)]
            movable = {index for index, is_loose in zip(flat.free, loose, strict=True) if is_loose}
            if all(operator.indices <= movable for operator in flat.permutations):
                options.append(flat)
                continue
            self.budget.spend(prod(operator.size for operator in flat.permutations))
            options += [
                flat._replace(
                    coefficient=flat.coefficient * weight,
                    operands=tuple(leaf.renamed(names) for leaf in flat.operands),
                    permutations=(),
                )
                for weight, names in renamings_of(flat.permutations)
            ]
        return options


def _written_out(operand: FileOperand) -> FileOperand:
    if isinstance(operand.meaning, Factor) and operand.meaning.is_spin_summed:
        return operand._replace(meaning=_spin_sum(operand.meaning))
    return operand


@lru_cache(maxsize=256)
def _spin_sum(factor: Factor) -> FileSum:
    indices = tuple(factor.indices)
    warning = ReadWarning(
        "name", f"{factor.name} was taken for 2<pq|rs> - <pq|sr>; --tensors says if it is not"
    )
    products = []
    for weight, exchanged in ((2, False), (-1, True)):
        operand = FileOperand(factor.name, indices, replace(factor, warnings=[], exchanged=exchanged))
        products.append(FileTerm(Fraction(weight), (operand,), indices, warnings=(warning,)))
    return FileSum(FileArray("", "", 0), tuple(products))


def _substituted(flat: FileTerm, operand: FileOperand, inner: FileTerm, taken: set[str]) -> FileTerm:
    """The product times one term of an operand, whose summed indices get names that are not `taken`."""
    MAX_OPERATORS.check((len(flat.operands) + len(inner.operands)) / 4, "multiplied out, it")
    names = dict(zip(inner.free, operand.indices, strict=True))
    leaves = []
    for leaf in inner.operands:
        for index in leaf.indices:
            if index not in names:
                fresh = index
                while fresh in taken:
                    fresh += "'"
                taken.add(fresh)
                names[index] = fresh
        indices = tuple([names[index] for index in leaf.indices])
        leaves.append(FileOperand(leaf.name, indices, leaf.meaning, "", leaf.conjugate != operand.conjugate))
    blocks = [(names[index], space) for index, space in inner.blocks if index in names]
    return flat._replace(
        coefficient=bounded(flat.coefficient * inner.coefficient),
        operands=(*flat.operands, *leaves),
        permutations=(*flat.permutations, *[operator.renamed(names) for operator in inner.permutations]),
        warnings=tuple(dict.fromkeys(flat.warnings + inner.warnings)),
        source_lines=tuple(dict.fromkeys(filter(None, flat.source_lines + inner.source_lines))),
        blocks=(*flat.blocks, *blocks, *zip(operand.indices, operand.block, strict=False)),
        unknown_line=flat.unknown_line or inner.unknown_line,
    )


def named_sums(product: FileTerm, depth: int = 0) -> dict[str, FileArray]:
    """The arrays that a product uses by name, inside brackets too."""
    found = {}
    for operand in product.operands:
        if isinstance(value := operand.meaning, FileSum):
            if value.array.name:
                found[operand.name] = value.array
            elif depth < MAX_NESTING:
                for part in value.own:
                    found |= named_sums(part, depth + 1)
    return found
