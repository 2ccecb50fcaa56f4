"""The factors of an algebraic term, whichever spelling they were read from, and what their names mean."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from types import MappingProxyType
from typing import NamedTuple

from autodiag.errors import AutoDiagError
from autodiag.language.grammar import rank_of
from autodiag.language.source import Source
from autodiag.language.spellings import BAR
from autodiag.language.tensor_names import (
    COMMON_TENSORS,
    DENOMINATOR,
    HOLDS_INTERMEDIATES,
    INTERMEDIATE,
    MEANINGS,
    NAME_PARTS,
    NAMES,
    SPIN_SUMMED,
    WARNINGS,
    FactorKind,
    TensorName,
)
from autodiag.operators.kinds import CLUSTER, FOCK, KINDS, TWO_ELECTRON, OperatorKind
from autodiag.operators.operator import Excitation, Operator
from autodiag.prose import listed
from autodiag.tensors.indices import HOLE, LETTERS, PARTICLE, Space

PHYSICISTS, CHEMISTS = "physicists", "chemists"

Names = Mapping[str, str]
"""What a user's own names stand for, as `--tensors` says: {"MO": "v"}."""
NO_NAMES: Names = MappingProxyType({})
Spaces = Mapping[str, Space]
"""The space of each of some indices, or of the letters that they start with."""

A_TENSOR = f"a tensor ({listed(COMMON_TENSORS, 'or')})"
AN_INTERMEDIATE = (
    "is an intermediate, which stands for several diagrams; write it out, or name it in --tensors"
)

_GIVEN: dict[str, FactorKind] = {
    name: kind
    for kind in KINDS.values()
    if not kind.is_string
    for name in ([kind.tensor] if kind.is_adjoint else [kind.tensor, kind.array])
}
"""What `--tensors` can say that a name is."""
_GIVEN[DENOMINATOR.tensor] = DENOMINATOR
_USUAL_SPACES = {letter: space for space, letters in LETTERS.items() for letter in letters}


class FactorError(AutoDiagError):
    """A factor that no diagram can hold, and where it starts in the source."""

    def __init__(self, reason: str, at: int) -> None:
        super().__init__(reason, at)
        self.reason, self.at = reason, at

    def __str__(self) -> str:
        return self.reason


class ReadWarning(NamedTuple):
    """Something that was guessed or left out."""

    topic: str
    """What code asks, where it must tell warnings apart: `name`, `spin`, `integrals` and so on."""
    sentence: str
    assigned: str = ""
    """If it says what a program assigns to a tensor's name: that name."""

    @classmethod
    def of(cls, key: str, name: str = "", tensor: str = "", indices: Sequence[str] = ()) -> ReadWarning:
        topic, sentence = WARNINGS[key]
        return cls(topic, sentence.format(name=name, tensor=tensor, indices=",".join(indices)))


@dataclass(eq=False)
class Factor:
    """A tensor, a denominator, a delta or a scalar, with all that its spelling shows."""

    kind: FactorKind
    at: int
    """Where it starts in the source."""
    upper: list[str] = field(default_factory=list)
    lower: list[str] = field(default_factory=list)
    lines: Excitation | None = None
    """An amplitude's lines, if its name gives them, as r2h1p does."""
    block: str = ""
    """An o, a v or a ? for each index, if the source gives them, as g[o, v, v, o] does."""
    name: str = ""
    """As it was written."""
    integrals: str | None = None
    """The order of an integral's indices, if its spelling shows it: "physicists" or "chemists"."""
    either_order: bool = False
    """Whether this spelling is as common in chemists' order as in physicists', as eris.ovov is."""
    antisymmetric: bool | None = None
    """If its spelling shows it: <pq||rs> is, and <pq|rs> is not."""
    exchanged: bool = False
    """Whether it is <pq|sr> where <pq|rs> is written."""
    warnings: list[ReadWarning] = field(default_factory=list)

    @property
    def indices(self) -> list[str]:
        return self.upper + self.lower

    @property
    def is_tensor(self) -> bool:
        return isinstance(self.kind, OperatorKind)

    @property
    def is_spin_summed(self) -> bool:
        """Whether it is the L that closed-shell equations write for 2<pq|rs> - <pq|sr>."""
        is_guessed = self.kind.is_two_electron and bool(self.warnings)
        return is_guessed and self.name.rpartition(".")[2].startswith(SPIN_SUMMED)

    @property
    def row_spaces(self) -> tuple[Space, Space]:
        """For an amplitude: the space of the lines that leave it, and of those that enter."""
        return (PARTICLE, HOLE) if self.kind.is_excitation else (HOLE, PARTICLE)

    @property
    def operator(self) -> Operator:
        """That of a tensor whose outgoing lines are above."""
        kind = self.kind
        assert isinstance(kind, OperatorKind)
        return Operator.of(kind) if kind.rank else Operator.with_lines(kind, len(self.upper), len(self.lower))

    def check_balance(self, name: str) -> None:
        """Only a state's vector, or a name such as t2h1p, changes the number of particles."""
        if len(self.upper) != len(self.lower) and not (self.lines or self.kind.is_state):
            raise FactorError(f"{name} must have as many particle indices as hole indices", self.at)

    def copy(self) -> Factor:
        return replace(self, upper=[*self.upper], lower=[*self.lower])

    def add_dagger(self) -> None:
        """t becomes t†. What has no adjoint, or is one already, stays as it is."""
        if self.kind.daggered and not self.kind.is_adjoint:
            self.kind = self.kind.daggered

    def sort_rows(self, spaces: Spaces) -> None:
        """Put an amplitude's outgoing lines above, however it is stored."""
        self.upper, self.lower = ([i for i in self.indices if spaces[i] is row] for row in self.row_spaces)

    def rows_in(self, order: str) -> tuple[list[str], list[str]]:
        """Its upper and lower indices, if they are written in this order: (pr|qs) has pq and rs."""
        return (self.indices[::2], self.indices[1::2]) if order == CHEMISTS else (self.upper, self.lower)

    def turn(self, vertices: Iterable[int]) -> None:
        """Exchange the upper and the lower index of these vertices, as real orbitals allow."""
        for k in vertices:
            self.upper[k], self.lower[k] = self.lower[k], self.upper[k]

    def turn_toward(self, leaves: Mapping[str, bool], by_vertex: bool = False) -> bool:
        """Turn an integral over if all its lines go against `leaves`, and say whether it did.

        `leaves` says for some indices whether the line must leave it. `by_vertex` turns each vertex alone.
        """
        vertices = list(enumerate(zip(self.upper, self.lower, strict=False)))
        turned = False
        for group in [[vertex] for vertex in vertices] if by_vertex else [vertices]:
            fits = [leaves[i] == (row == 0) for _, own in group for row, i in enumerate(own) if i in leaves]
            if fits and not any(fits):
                self.turn(place for place, _ in group)
                turned = True
        return turned

    def set_block(self, spaces: Spaces) -> None:
        self.block = "".join([spaces.get(index, "?") for index in self.indices])

    def warning(self, key: str) -> ReadWarning:
        return ReadWarning.of(key, self.name, self.kind.tensor, self.indices)


def space_of(index: str, letters: Spaces = MappingProxyType({})) -> Space | None:
    """The space that its letter shows; None for a general one, such as p. v1 is a virtual orbital.

    `letters` are those that a file or its reader declares.
    """
    name = index.lstrip("_")
    if name[0] in letters:
        return letters[name[0]]
    return PARTICLE if name[0] in "vV" and name[1:] else _USUAL_SPACES.get(name[0].lower())


def factor_named(
    name: str, indices: Sequence[str], at: int = 0, *, names: Names = NO_NAMES, block: str = ""
) -> Factor:
    """The factor that a name such as g, t2 or eris.ovvo stands for, with its indices in one row.

    `block` comes from its slices. Raises `FactorError` unless all of the name is understood.
    """
    given, parts = _parts(name, names)
    count = len(indices)
    if not parts or len(parts["labels"] or indices) != count:
        raise unknown(name, at, count)
    spaces = block or parts["block"] or ""
    traits = {
        "": True,
        "rank": parts["rank"],
        "block": spaces,
        "slices": block,
        "alike": count == 2 and space_of(indices[0]) == space_of(indices[1]),
    }
    rows = _rows(given, parts["stem"])
    row = next((row for row in rows if count in (row.axes or [count]) and traits[row.trait]), None)
    if not row:
        raise unknown(name, at, count)
    kind, rank = MEANINGS[row.means], _rank(parts["rank"])
    if kind is INTERMEDIATE:
        raise FactorError(f"{name} {AN_INTERMEDIATE}", at)
    # v1 and imds.v may be anything, but a bare v with two indices is a slip.
    is_loose = parts["suffix"] or (kind.rank and not spaces and name != parts["stem"])
    for axes in (len(spaces), 0 if kind.is_state else sum(Excitation.of(rank)), is_loose and 2 * kind.rank):
        if axes and axes != count:
            misfit = FactorError(f"{name} has {axes} axes, not {count}", at)
            raise unknown(name, at, count) if is_loose else misfit
    lines = rank if isinstance(rank, Excitation) else None
    split = count // 2 if not lines else lines.particles if kind.is_excitation else lines.holes
    factor = Factor(kind, at, list(indices[:split]), list(indices[split:]), lines, spaces.lower(), name)
    factor.either_order = bool(parts["block"])
    keys = [] if given else [row.warning or (_name_warning(parts, kind) if factor.is_tensor else "")]
    if parts["spin"] or parts["late_spin"] or spaces != factor.block:
        keys.append("spin")
    factor.warnings = [factor.warning(key) for key in keys if key]
    return factor


def axes_of(name: str, names: Names = NO_NAMES) -> int:
    """How many indices the name alone shows a tensor to have; 0 if it does not."""
    given, parts = _parts(name, names)
    if not parts:
        return 0
    kind = MEANINGS[_rows(given, parts["stem"])[-1].means]
    usual = 0 if kind.is_rare else 2 * kind.rank
    return len(parts["block"] or parts["labels"] or "") or sum(Excitation.of(_rank(parts["rank"]))) or usual


def unknown(name: str, at: int, axes: int) -> FactorError:
    advice = f"say what it is, as in --tensors {name}={(FOCK if axes == 2 else TWO_ELECTRON).tensor}"
    return FactorError(f"unknown tensor {name}: expected {A_TENSOR}, or {advice}", at)


def tensor_names(names: str | Names | None) -> dict[str, str]:
    """`MO=v,C2=t`, or such a mapping, checked."""
    if isinstance(names, str):
        pairs = [entry.partition("=")[::2] for entry in names.split(",") if entry.strip()]
    else:
        pairs = list((names or {}).items())
    checked = {name.strip(): re.sub("[0-9]", "", tensor.strip().lower()) for name, tensor in pairs}
    for name, tensor in checked.items():
        if not name or tensor not in _GIVEN:
            wanted = f"NAME=TENSOR, where TENSOR is one of {', '.join(_GIVEN)}"
            raise AutoDiagError(f"--tensors takes {wanted}, but it was given {name + '=' + tensor!r}")
    return checked


def _parts(name: str, names: Names) -> tuple[str, re.Match[str] | None]:
    """The tensor that the user gave to the name, if any, and its parts. MO=v also settles self.MO_oovv."""
    for own in sorted(names, key=len, reverse=True):
        found = re.fullmatch(rf"(?:[\w.]*\.)?{re.escape(own)}(.*)", name)
        # What follows the user's name is split as if it followed a known one.
        parts = found and NAME_PARTS.match(CLUSTER.tensor + found[1])
        if parts and parts["stem"] == CLUSTER.tensor and not (parts["owner"] or parts["suffix"]):
            return names[own], parts
    return "", NAME_PARTS.match(name)


@lru_cache(maxsize=256)
def _rows(given: str, stem: str | None) -> list[TensorName]:
    """Those that a stem may fit; or one for the tensor that the user gave."""
    if given:
        return [TensorName("", key) for key, kind in MEANINGS.items() if kind is _GIVEN[given]]
    stem = stem or "block"
    return [row for row in NAMES if {stem, stem.lower()} & {*row.stems.split()}]


def _rank(lines: str | None) -> int | Excitation:
    return rank_of(Source(lines), lines, 0) if lines else 0


def _name_warning(parts: re.Match[str], kind: FactorKind) -> str:
    if HOLDS_INTERMEDIATES.match(parts["owner"] or ""):
        return "dressed"
    # A bar on an integral says that it is antisymmetrised.
    if parts["accent"] and not (parts["accent"] == BAR and kind.is_two_electron):
        return "accent"
    return "guess" if parts["labels"] or parts["suffix"] or parts["rank"] == "0" else ""
