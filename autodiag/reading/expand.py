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
from autodiag.query.factors import Doubt, Factor
from autodiag.reading.model import Array, Operand, Product, Sum, Unknown
from autodiag.reading.numbers import bounded
from autodiag.reading.page import Budget
from autodiag.tensors.permutations import renamings_of


class Expander:
    """Gives flat terms: those in which no operand is a sum."""

    def __init__(self, budget: Budget, orbitals: Orbitals) -> None:
        self.budget, self.orbitals = budget, orbitals
        self._sums: dict[Sum, list[Product] | LimitError] = {}

    def of_sum(self, value: Sum, depth: int = 0) -> list[Product]:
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

    def of_product(self, product: Product, depth: int = 0) -> list[Product]:
        if not self.orbitals.antisymmetric:
            product = product._replace(operands=tuple(map(_written_out, product.operands)))
        plain = tuple([operand for operand in product.operands if not isinstance(operand.meaning, Sum)])
        unknown = any(isinstance(operand.meaning, Unknown) for operand in plain)
        own = product._replace(
            operands=plain, source_lines=(product.line,), unknown_line=product.line * unknown
        )
        if len(plain) == len(product.operands):
            return [own]
        sums = [(o, o.meaning) for o in product.operands if isinstance(o.meaning, Sum)]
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

    def _options(self, product: Product, operand: Operand, flats: list[Product]) -> list[Product]:
        """The terms of an operand. Their permutations are written out where they would reach further."""
        others = {index for other in product.operands if other is not operand for index in other.indices}
        loose = [index in product.free and index not in others for index in operand.indices]
        options = []
        for flat in flats:
            if len(flat.free) != len(operand.indices):
                cause = f"{operand.name} has {len(flat.free)} axes, not {len(operand.indices)}"
                misfit = operand._replace(meaning=Unknown(cause))
                return [Product(flat.coefficient, (misfit,), operand.indices, unknown_line=product.line)]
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


def _written_out(operand: Operand) -> Operand:
    if isinstance(operand.meaning, Factor) and operand.meaning.is_spin_summed:
        return operand._replace(meaning=_spin_sum(operand.meaning))
    return operand


@lru_cache(maxsize=256)
def _spin_sum(factor: Factor) -> Sum:
    indices = tuple(factor.indices)
    doubt = Doubt("name", f"{factor.name} was taken for 2<pq|rs> - <pq|sr>; --tensors says if it is not")
    products = []
    for weight, exchanged in ((2, False), (-1, True)):
        operand = Operand(factor.name, indices, replace(factor, doubts=[], exchanged=exchanged))
        products.append(Product(Fraction(weight), (operand,), indices, doubts=(doubt,)))
    return Sum(Array("", "", 0), tuple(products))


def _substituted(flat: Product, operand: Operand, inner: Product, taken: set[str]) -> Product:
    """The product times one term of an operand, whose summed indices get names that are not `taken`."""
    if len(flat.operands) + len(inner.operands) > 4 * MAX_OPERATORS:
        raise LimitError(f"multiplied out, it is past the limit of {MAX_OPERATORS} operators in a diagram")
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
        leaves.append(Operand(leaf.name, indices, leaf.meaning, "", leaf.conjugate != operand.conjugate))
    blocks = [(names[index], space) for index, space in inner.blocks if index in names]
    return flat._replace(
        coefficient=bounded(flat.coefficient * inner.coefficient),
        operands=(*flat.operands, *leaves),
        permutations=(*flat.permutations, *[operator.renamed(names) for operator in inner.permutations]),
        doubts=tuple(dict.fromkeys(flat.doubts + inner.doubts)),
        source_lines=tuple(dict.fromkeys(filter(None, flat.source_lines + inner.source_lines))),
        blocks=(*flat.blocks, *blocks, *zip(operand.indices, operand.block, strict=False)),
        unknown_line=flat.unknown_line or inner.unknown_line,
    )


def named_sums(product: Product, depth: int = 0) -> dict[str, Array]:
    """The arrays that a product uses by name, inside brackets too."""
    found = {}
    for operand in product.operands:
        if isinstance(value := operand.meaning, Sum):
            if value.array.name:
                found[operand.name] = value.array
            elif depth < MAX_NESTING:
                for part in value.own:
                    found |= named_sums(part, depth + 1)
    return found
