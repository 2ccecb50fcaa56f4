"""Brackets that are one factor and no sum of terms: operators, orbital energies and divisors."""

from __future__ import annotations

from fractions import Fraction

from autodiag.errors import AutoDiagError
from autodiag.limits import MAX_OPERATORS
from autodiag.reading.model import ONE, Energies, Operand, Product, Unknown
from autodiag.tensors.permutations import Permutation, Renaming, renamings_of


def product_of(coefficient: Fraction, *operands: Operand) -> Product:
    return Product(coefficient, operands)


def as_operator(products: list[Product]) -> Product:
    """A sum of numbers and operators. In 1 - P(ij), P only exchanges."""
    if not any(product.permutations for product in products):
        return product_of(sum((product.coefficient for product in products), Fraction(0)))
    renamings: list[Renaming] = []
    for product in products:
        if len(product.permutations) > MAX_OPERATORS or any(p.size != 2 for p in product.permutations):
            raise AutoDiagError("a sum of permutation operators may hold only exchanges, as 1 - P_{ij} does")
        exchanges = [Permutation.sum_of([(ONE, p.renamings()[1][1])]) for p in product.permutations]
        renamings.append((product.coefficient, renamings_of(exchanges)[0][1]))
    return product_of(ONE)._replace(permutations=(Permutation.sum_of(renamings),))


def as_energies(products: list[Product]) -> list[Product]:
    """A sum of orbital energies as one factor; nothing if it holds anything else."""
    indices, weights = [], []
    for product in products:
        if len(product.operands) != 1 or len(set(product.operands[0].indices)) != 1:
            return []
        (operand,) = product.operands
        if not operand.kind.is_fock and operand.meaning != Energies(1, (ONE,)):
            return []
        indices.append(operand.indices[0])
        weights.append(product.coefficient)
    return [product_of(ONE, Operand("orbital energies", tuple(indices), Energies(1, tuple(weights))))]


def inverse(products: list[Product]) -> list[Product]:
    product = products[0]
    if len(products) > 1 or product.permutations or any(operand.is_tensor for operand in product.operands):
        # Such as e_i - e_a + ω, or a name of the user's own.
        indices = dict.fromkeys(i for part in products for operand in part.operands for i in operand.indices)
        text = " ".join(part.text or " ".join(o.name for o in part.operands) for part in products)[:60]
        unknown = Unknown(f"the divisor `{text}` is left out" if indices else f"`1/({text})` is left out")
        return [product_of(ONE, Operand(text, (), unknown))]
    if not product.coefficient:
        raise AutoDiagError("the term divides by zero")
    operands = [
        operand._replace(meaning=Energies(-operand.meaning.power, operand.meaning.weights))
        if isinstance(operand.meaning, Energies)
        else operand
        for operand in product.operands
    ]
    return [product_of(1 / product.coefficient, *operands)]
