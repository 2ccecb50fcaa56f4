"""What to pass for each parameter of a user's function, by its name."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from autodiag.checking.truth.inputs import Inputs, holes_first
from autodiag.limits import MAX_RANK
from autodiag.operators.kinds import HAMILTONIAN, KINDS, TABLE, OperatorKind
from autodiag.operators.operator import Operator
from autodiag.tensors.evaluate import Array

KNOWN = "nocc, nvir, the slices o and v, f or fock, g or eri, blocks such as f_ov and g_oovv, t1, t2, l2, r2"

_PLAIN: dict[str, Callable[[Inputs], object]] = {
    "nocc no n_occ noccupied ndocc nelec": lambda inputs: inputs.nocc,
    "nvir nv nvirt n_vir n_virt nvirtual": lambda inputs: inputs.nvir,
    "nmo nso norb norbs n_orb": lambda inputs: inputs.nocc + inputs.nvir,
    "o occ": lambda inputs: slice(0, inputs.nocc),
    "v vir virt": lambda inputs: slice(inputs.nocc, inputs.nocc + inputs.nvir),
    "eps mo_energy": lambda inputs: np.diag(inputs.f).copy(),
    "kd delta": lambda inputs: np.eye(inputs.nocc + inputs.nvir),
    "r0": lambda inputs: 0.0,
}
_PLAIN_BY_NAME = {name: fill for names, fill in _PLAIN.items() for name in names.split()}
_KINDS = {
    word: kind
    for kind in KINDS.values()
    if not (kind.is_string or kind.is_adjoint)
    for word in (kind.array, *kind.parameters, kind.tensor)
}
"""What a parameter's name may start with."""
_INTEGRALS = "|".join(word for word, kind in _KINDS.items() if kind.rank)
_BLOCK = re.compile(rf"({_INTEGRALS})??_?((?:[ov][ov])+)?")
_RANKED = "|".join(word for word, kind in _KINDS.items() if not kind.rank)
_WITH_RANK = re.compile(rf"({_RANKED})_?([1-9])((?:[ph](?:[1-9][ph])?)?)")


@dataclass(frozen=True)
class ArrayLayout:
    """How a function wants its arrays."""

    holes_first: frozenset[OperatorKind] = frozenset()
    """The kinds of amplitude whose hole axes come first."""
    chemists: bool = False
    antisymmetric: bool | None = None
    """None is as usual: for spin orbitals only."""

    def integrals(self, inputs: Inputs, operator: Operator) -> Array:
        array = inputs.integrals(operator, self.antisymmetric)
        return array.transpose(np.arange(array.ndim).reshape(2, -1).T.ravel()) if self.chemists else array

    def array(self, inputs: Inputs, operator: Operator, block: str = "") -> Array:
        """A copy of an operator's tensor, or of one block of an interaction's."""
        if operator.is_interaction:
            return inputs.block(self.integrals(inputs, operator), block).copy()
        array = inputs.amplitude(operator)
        turned = operator.spec in self.holes_first
        return (holes_first(array, operator.excitation.particles) if turned else array).copy()


@dataclass(frozen=True)
class Parameter:
    fill: Callable[[Inputs, ArrayLayout], object]
    operator: Operator | None = None
    """The operator whose tensor it is."""


def parameter(
    name: str, siblings: Iterable[str], amplitudes: Iterable[Operator], tensors: Mapping[str, str]
) -> Parameter | None:
    """None for a name that means nothing. `tensors` says what a user's own names stand for."""
    word = name.lower()
    if name in tensors:
        # In `C2=t` and `Xoovv=v`, the rank and the block still come from the name.
        rest = re.search(r"\d(?:[ph]\d?[ph]?)?$|(?:[ov][ov])+$|$", word)
        word = tensors[name].lower() + (rest[0] if rest and tensors[name].isalpha() else "")
    elif word in _PLAIN_BY_NAME and (word != "v" or (name == "v" and "o" in siblings)):
        return Parameter(lambda inputs, _: _PLAIN_BY_NAME[word](inputs))
    elif name == TABLE["spin_summed"]:
        return Parameter(_spin_adapted, Operator.hamiltonian(2))
    operator, block = _integral(word) or (_with_rank(word, amplitudes), "")
    if operator is None:
        return None
    return Parameter(lambda inputs, layout: layout.array(inputs, operator, block), operator)


def _integral(word: str) -> tuple[Operator, str] | None:
    """The interaction and the block that a name such as f, g_oovv or ovvo stands for."""
    if not (match := _BLOCK.fullmatch(word)):
        return None
    block = match[2] or ""
    kind = _KINDS[match[1]] if match[1] else HAMILTONIAN.get(len(block) // 2)
    return (Operator.of(kind), block) if kind and len(block) in (0, 2 * kind.rank) else None


def _spin_adapted(inputs: Inputs, layout: ArrayLayout) -> Array:
    """L = 2 <pq|rs> - <pq|sr>, as closed-shell programs have it."""
    g = replace(layout, antisymmetric=False).integrals(inputs, Operator.hamiltonian(2))
    return 2 * g - (g.swapaxes(1, 3) if layout.chemists else g.swapaxes(2, 3))


def _with_rank(word: str, amplitudes: Iterable[Operator]) -> Operator | None:
    """The method's own amplitude of that name or rank, as r2 is R2h1p in EOM-IP; or else an ordinary one."""
    if not (match := _WITH_RANK.fullmatch(word)):
        return None
    kind, rank = _KINDS[match[1]], int(match[2])
    own = [operator for operator in amplitudes if operator.spec is kind]
    if match[3]:
        return next((op for op in own if op.excitation.name == match[2] + match[3]), None)
    # The amplitudes of EOM-DIP are 2h and 3h1p, and people number them from one all the same.
    extra = own[0].outgoing - own[0].incoming if own else 0
    lines = rank - 1 + max(abs(extra), 1), rank - bool(extra)
    return (
        Operator.with_lines(kind, *(lines if extra > 0 else lines[::-1])) if max(lines) <= MAX_RANK else None
    )
