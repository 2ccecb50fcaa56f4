"""What people call their tensors, and what to say where that is not certain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from autodiag.language.grammar import LINES
from autodiag.language.normalise import Regex
from autodiag.language.spellings import BAR, LETTERED, TILDE, any_case, any_of
from autodiag.operators.kinds import FOCK, KINDS, TABLE, OperatorKind


@dataclass(frozen=True, eq=False)
class NoOperator:
    """What a factor is if it is no operator's tensor. It answers no when asked for a kind's traits."""

    tensor: str

    rank = 0
    daggered = None
    is_interaction = is_fock = is_integral = is_two_electron = is_rare = is_adjoint = False
    is_amplitude = is_excitation = is_cluster = is_state = is_left_state = is_right_state = False


FactorKind = OperatorKind | NoOperator

DENOMINATOR, DELTA, SCALAR, INTERMEDIATE = map(NoOperator, ("d", "delta", "scalar", "intermediate"))
MEANINGS: dict[str, FactorKind] = {
    **KINDS,
    "denominator": DENOMINATOR,
    "delta": DELTA,
    "scalar": SCALAR,
    "intermediate": INTERMEDIATE,
}
WITH_TENSOR = [kind for kind in LETTERED if not kind.is_string]
COMMON_TENSORS = {kind.tensor: kind for kind in WITH_TENSOR if not kind.is_rare}


class TensorName(NamedTuple):
    """A row of `names` in operators/kinds.toml. The first row that fits a tensor says what it is."""

    stems: str
    """One in small letters stands for any case, and `block` for a name such as ovvv."""
    means: str
    """A key of `MEANINGS`."""
    axes: Sequence[int] = ()
    """How many indices it has; empty for any number."""
    trait: str = ""
    """It has a `rank` (l2), a `block` (Loo), `slices` (F[o, v]), or indices that are `alike` (d(i,j))."""
    warning: str = ""
    """A key of `WARNINGS`, if the name is a guess."""


NAMES = [TensorName(**row) for row in TABLE["names"]] + [TensorName(k.tensor, k.name) for k in WITH_TENSOR]
SPIN_SUMMED: str = TABLE["spin_summed"]

_STEM = any_of(any_case(stem.lower()) for name in NAMES for stem in name.stems.split())
NAME_PARTS = Regex(
    r"(?:(?P<owner>[\w.]*?)\.)??(?:get_)?"
    rf"(?:(?![ovOV]{{4}}$)(?P<stem>{_STEM})|(?=[ovOV]{{4}}$))"
    rf"(?P<accent>[{BAR}{TILDE}]?)(?:_?\{{?(?P<rank>{LINES})\}}?)?"
    rf"(?:(?!(?<={any_case(FOCK.tensor)})_?ab$)(?P<spin>[._]?[ab]+)?"
    r"(?:[._]?(?:get_)?(?P<block>[ovOV]{2,}))?(?P<late_spin>[._][ab]+)?"
    rf"|(?:(?<=[A-Zde])|(?<={FOCK.tensor})(?=ij|ia|ai|ab))(?P<labels>[a-o]+)|(?P<suffix>_\w+))$"
)
"""Such as self.t2, eris.ovvo, f_aa_ov, Wmnij and t2_old."""
HOLDS_INTERMEDIATES = Regex(r".*(?:[Ii]mds|[Hh][Bb]ar|[Ii]ntermediate)")

WARNINGS = {
    "guess": (
        "name",
        "{name} was taken for {tensor} by a guess; --tensors {name}={tensor} settles it",
    ),
    "accent": ("name", "{name} was taken for {tensor}, though its accent may make it another tensor"),
    "sliced": (
        "name",
        "{name} is sliced like an integral, so it is hardly Λ: it was taken for {tensor}, "
        "though closed-shell programs mean 2<pq|rs> - <pq|sr> by it",
    ),
    "lambda": (
        "name",
        "{name} was taken for Λ, though closed-shell equations mean 2<pq|rs> - <pq|sr> by it; "
        "--tensors {name}={tensor} settles it",
    ),
    "dressed": (
        "intermediate",
        "{name} was taken for {tensor}, but may be an intermediate; --tensors {name}={tensor} settles it",
    ),
    "spin": ("spin", "{name} is a spin block, but the diagram is one of spin orbitals"),
    "delta": ("dropped", "the Kronecker delta {name}({indices}) is left out of the match"),
    "scalar": ("dropped", "the factor {name} is left out of the match"),
    "denominator": (
        "dropped",
        "the denominator {name}({indices}) fits no time order, and is left out",
    ),
    "chemists": (
        "integrals",
        "{name} was read in chemists' order, (pq|rs), as closed-shell programs keep it; "
        "--integrals settles it",
    ),
    "physicists": ("integrals", "{name} was read in physicists' order, <pq|rs>; --integrals settles it"),
    "factor": (
        "closed-shell",
        "the factor {name} suggests a closed-shell term, but the diagram is antisymmetrised; "
        "--closed-shell finds its own",
    ),
    "plain": (
        "closed-shell",
        "{name} is not antisymmetrised, as in a closed-shell term, but the diagram is; "
        "--closed-shell finds its own",
    ),
    "antisymmetric": (
        "closed-shell",
        "{name} is antisymmetrised, so it stands for several closed-shell diagrams; this is its direct part",
    ),
    "words": ("words", "“{name}” was read as: {tensor}"),
    "part": ("words", "{name} has no interaction, so these are the diagrams that hold it"),
    "density": ("density", "the term has no interaction, so it was read as an element of a density matrix"),
}
"""The topic and the sentence of each warning."""
