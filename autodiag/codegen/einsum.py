"""One term as NumPy statements, in the names that the generated module defines."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from string import ascii_letters

from autodiag.errors import LimitError
from autodiag.operators.operator import Operator
from autodiag.tensors.contraction import Contraction
from autodiag.tensors.order import network_of
from autodiag.tensors.permutations import Permutation

# First the letters that are nobody's index, so that a borrowed one misleads only when they run out.
_SPARE_LETTERS = sorted(ascii_letters, key=lambda letter: letter.lower() < "p")


def einsum_statements(term: Contraction, owner: str = "a term") -> str:
    """The statements that add a term to `result`: one, or two if it has permutation operators."""
    letters = einsum_letters(list(term.indices), owner)
    inputs = [tensor.indices for tensor in term.tensors] + [energies.indices for energies in term.energies]
    subscripts = ",".join(_spell(indices, letters) for indices in inputs) + "->" + _spell(term.axes, letters)
    arguments = [f'"{subscripts}"']
    arguments += [operand_source(tensor.operator, term.spaces(tensor.indices)) for tensor in term.tensors]
    arguments += [f'd("{term.spaces(energies.indices)}")' for energies in term.energies]
    if len(inputs) == 2:
        arguments.append("optimize=True")
    elif len(inputs) > 2:
        arguments.append(f'optimize=["einsum_path", {", ".join(map(str, _path(term)))}]')
    value = f"{multiple(abs(term.coefficient))}np.einsum({', '.join(arguments)})"
    add = "result -=" if term.coefficient < 0 else "result +="
    if term.permutations:
        return f"term = {value}\n{add} {permuted('term', term.axes, term.permutations, letters)}"
    return f"{add} {value}"


def permuted(
    value: str, axes: Sequence[str], operators: Sequence[Permutation], letters: dict[str, str]
) -> str:
    """The code that applies permutation operators to a `value` with these axes."""
    spelled = [(op.signed, [_spell(group, letters) for group in op.index_groups]) for op in operators]
    calls = [("symmetrise", groups) for signed, groups in spelled if not signed]
    if shuffles := ["/".join(groups) for signed, groups in spelled if signed]:
        calls.append(("permute", shuffles))
    for function, texts in calls:
        quoted = ", ".join(f'"{text}"' for text in (_spell(axes, letters), *texts))
        value = f"{function}({value}, {quoted})"
    return value


def operand_source(operator: Operator, block: str) -> str:
    """The code for an operator's tensor, whose axes lie in the spaces of `block`."""
    if operator.is_interaction:
        return f"{operator.array}[{', '.join(block)}]"
    return f"adjoint({operator.array})" if operator.spec.is_adjoint else operator.array


def einsum_letters(indices: Sequence[str], owner: str) -> dict[str, str]:
    """A letter for each index: its own, or a spare one if it carries a number."""
    if len(indices) > len(ascii_letters):
        raise LimitError(
            f"{owner} has {len(indices)} indices, past the limit of {len(ascii_letters)} in one einsum call"
        )
    spare = (letter for letter in _SPARE_LETTERS if letter not in indices)
    return {index: index if len(index) == 1 else next(spare) for index in indices}


def multiple(size: Fraction) -> str:
    """What stands before a value to multiply it, such as `1 / 2 * `."""
    return "" if size == 1 else f"{str(size).replace('/', ' / ')} * "


def _spell(indices: Iterable[str], letters: dict[str, str]) -> str:
    return "".join(letters[index] for index in indices)


def _path(term: Contraction) -> list[tuple[int, ...]]:
    """The contraction order as NumPy takes it: each step removes two operands and appends their product."""
    operands = [1 << k for k in range(len(term.tensors) + len(term.energies))]
    path = []
    for step in network_of(term).steps:
        path.append(tuple(sorted(map(operands.index, step))))
        operands = [operand for operand in operands if operand not in step] + [sum(step)]
    return path
