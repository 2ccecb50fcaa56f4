"""The factors of an algebraic term, whichever spelling they were read from, and what their names mean."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from types import MappingProxyType
from typing import NamedTuple

from autodiag.diagram.operators import EXCITATIONS, INTERACTIONS
from autodiag.errors import AutoDiagError
from autodiag.language.grammar import rank_of
from autodiag.language.source import Source
from autodiag.language.spellings import BAR
from autodiag.language.tensors import (
    DELTA,
    DENOMINATOR,
    DOUBTS,
    HOLDS_INTERMEDIATES,
    INTERMEDIATE,
    NAME_PARTS,
    NAMES,
    SCALAR,
    Name,
)
from autodiag.operators.operator import Excitation
from autodiag.tensors.indices import HOLE, LETTERS, PARTICLE

__all__ = ["DELTA", "DENOMINATOR", "SCALAR", "Doubt", "Factor", "FactorError", "named", "tensor_names"]

Names = Mapping[str, str]
"""What a user's own names stand for, as `--tensors` says: {"MO": "v"}."""
NO_NAMES: Names = MappingProxyType({})

AN_INTERMEDIATE = (
    "is an intermediate, which stands for several diagrams; write it out, or name it in --tensors"
)

_KINDS = {"f": "F", "v": "V", "g": "V", "w": "W", "t": "T", "t+": "T+", "l": "L", "r": "R", "d": DENOMINATOR}


class FactorError(AutoDiagError):
    """A factor that no diagram can hold. `topic` is "name" or "intermediate" if that is the cause."""

    def __init__(self, reason: str, at: int, topic: str = "") -> None:
        super().__init__(reason, at, topic)
        self.reason, self.at, self.topic = reason, at, topic

    def __str__(self) -> str:
        return self.reason


class Doubt(NamedTuple):
    """Something that was guessed or left out."""

    topic: str
    sentence: str

    @classmethod
    def of(cls, key: str, name: str = "", tensor: str = "", indices: Sequence[str] = ()) -> Doubt:
        topic, sentence = DOUBTS[key]
        return cls(topic, sentence.format(name=name, tensor=tensor, indices=",".join(indices)))


@dataclass
class Factor:
    """A tensor, a denominator, or something that a match leaves out."""

    kind: str
    """The kind of its operator, or DENOMINATOR, DELTA or SCALAR."""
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
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def indices(self) -> list[str]:
        return self.upper + self.lower

    @property
    def is_tensor(self) -> bool:
        return self.kind not in (DENOMINATOR, DELTA, SCALAR)

    def deal(self, indices: Sequence[str]) -> None:
        """Take indices that stand in one row: the upper ones, then the lower."""
        split = len(indices) // 2
        if self.lines:
            split = self.lines.particles if self.kind in EXCITATIONS else self.lines.holes
        self.upper, self.lower = list(indices[:split]), list(indices[split:])

    def doubt(self, key: str) -> Doubt:
        return Doubt.of(key, self.name, self.kind.lower(), self.indices)


def by_letter(index: str) -> bool | None:
    """Whether the letter is a particle's; None for a general one, such as p. v1 is a virtual orbital."""
    name = index.lstrip("_").lower()
    if name[0] in LETTERS[PARTICLE] or (name[0] == "v" and len(name) > 1):
        return True
    return False if name[0] in LETTERS[HOLE] else None


def named(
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
        "alike": count == 2 and by_letter(indices[0]) == by_letter(indices[1]),
    }
    rows = (Name("", given),) if given else _rows(parts["stem"] or "block")
    row = next((row for row in rows if count in (row.axes or [count]) and traits[row.trait]), None)
    if not row:
        raise unknown(name, at, count)
    if row.kind == INTERMEDIATE:
        raise FactorError(f"{name} {AN_INTERMEDIATE}", at, "intermediate")
    rank = _rank(parts["rank"])
    # v1 and imds.v may be anything, but a bare v with two indices is a slip.
    usual = 2 * INTERACTIONS.index(row.kind) + 2 if row.kind in INTERACTIONS else 0
    is_loose = parts["suffix"] or (usual and not spaces and name != parts["stem"])
    for axes in (len(spaces), sum(Excitation.of(rank)) * (row.kind not in ("L", "R")), is_loose and usual):
        if axes and axes != count:
            misfit = FactorError(f"{name} has {axes} axes, not {count}", at)
            raise unknown(name, at, count) if is_loose else misfit
    factor = Factor(row.kind, at, lines=rank if isinstance(rank, Excitation) else None, name=name)
    factor.block, factor.either_order = spaces.lower(), bool(parts["block"])
    factor.deal(indices)
    keys = [] if given else [row.doubt or (_name_doubt(parts, row) if factor.is_tensor else "")]
    if parts["spin"] or parts["late_spin"] or spaces != factor.block:
        keys.append("spin")
    factor.doubts = [factor.doubt(key) for key in keys if key]
    return factor


def axes_of(name: str, names: Names = NO_NAMES) -> int:
    """How many indices the name alone shows a tensor to have; 0 if it does not."""
    given, parts = _parts(name, names)
    if not parts:
        return 0
    kinds = [given] if given else [row.kind for row in _rows(parts["stem"] or "block")]
    usual = 2 if kinds[-1] == "F" else 4 if kinds[-1] == "V" else 0
    return len(parts["block"] or parts["labels"] or "") or sum(Excitation.of(_rank(parts["rank"]))) or usual


def unknown(name: str, at: int, axes: int) -> FactorError:
    advice = f"say what it is, as in --tensors {name}={'f' if axes == 2 else 'v'}"
    return FactorError(f"unknown tensor {name}: expected a tensor (f, v, t, l or r), or {advice}", at, "name")


def tensor_names(names: str | Names | None) -> dict[str, str]:
    """`MO=v,C2=t`, or such a mapping, checked."""
    if isinstance(names, str):
        pairs = [entry.partition("=")[::2] for entry in names.split(",") if entry.strip()]
    else:
        pairs = list((names or {}).items())
    checked = {name.strip(): re.sub("[0-9]", "", tensor.strip().lower()) for name, tensor in pairs}
    for name, tensor in checked.items():
        if not name or tensor not in _KINDS:
            wanted = f"NAME=TENSOR, where TENSOR is one of {', '.join(_KINDS)}"
            raise AutoDiagError(f"--tensors takes {wanted}, but it was given {name + '=' + tensor!r}")
    return checked


def _parts(name: str, names: Names) -> tuple[str, re.Match[str] | None]:
    """The kind that the user gave to the name, if any, and its parts. MO=v also settles self.MO_oovv."""
    for own in sorted(names, key=len, reverse=True):
        found = re.fullmatch(rf"(?:[\w.]*\.)?{re.escape(own)}(.*)", name)
        parts = found and _split(f"t{found[1]}")
        if parts and len(parts["stem"]) == 1 and not (parts["owner"] or parts["suffix"]):
            return _KINDS[names[own]], parts
    return "", _split(name)


@lru_cache(maxsize=4096)
def _split(name: str) -> re.Match[str] | None:
    return NAME_PARTS.match(name)


@lru_cache(maxsize=256)
def _rows(stem: str) -> tuple[Name, ...]:
    return tuple(row for row in NAMES if {stem, stem.lower()} & {*row.stems.split()})


@lru_cache(maxsize=256)
def _rank(lines: str | None) -> int | Excitation:
    return rank_of(Source(lines), lines, 0) if lines else 0


def _name_doubt(parts: re.Match[str], row: Name) -> str:
    if HOLDS_INTERMEDIATES.match(parts["owner"] or ""):
        return "dressed"
    # A bar on an integral says that it is antisymmetrised.
    if parts["accent"] and (parts["accent"], row.kind) != (BAR, "V"):
        return "accent"
    return "guess" if parts["labels"] or parts["suffix"] or parts["rank"] == "0" else ""
