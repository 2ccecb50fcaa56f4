"""What a file says: statements, each a sum of terms with exact coefficients and named operands."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from autodiag.language.tensor_names import FactorKind, NoOperator
from autodiag.limits import Limit
from autodiag.query.terms.factors import Factor, ReadWarning
from autodiag.tensors.permutations import Permutation

ONE = Fraction(1)
SUMMED_ALONE = ReadWarning(
    "indices", "an index that stands once is summed over, but was taken for an external line"
)
DIAGONAL = "diagonal.delta"
"""The name of the delta that stands for a program's change to the diagonal of a matrix."""
UNKNOWN = NoOperator("?")
"""The kind of what the table of names does not explain."""

_MOST_DIGITS = Limit(100, "{} digits")


@dataclass(frozen=True, slots=True)
class Energies:
    """A sum of orbital energies, with a weight for each axis, to the power 1 or -1.

    Without weights it is a denominator: its holes' energies less its particles'.
    """

    power: int
    weights: tuple[Fraction, ...] = ()


@dataclass(frozen=True, slots=True)
class Restriction:
    """The i < j below a summation sign: 1 where its two indices stand in this relation, and else 0."""

    relation: str
    """`<`, `<=` or `!=`."""


@dataclass(frozen=True, slots=True)
class Unknown:
    """Something that was not understood. Without indices, it is a number."""

    cause: str
    dressed: bool = False
    """Whether it was computed from amplitudes."""
    is_reshaped: bool = False
    """Whether it is what `reshape` gives."""


class FileOperand(NamedTuple):
    """One factor of a term, such as the t2 of `einsum("ijab,ijab", t2, x)`, over the indices i, j, a, b."""

    name: str
    """As it was written."""
    indices: tuple[str, ...]
    meaning: Factor | Energies | Restriction | FileSum | Unknown
    """A `Factor` is a tensor or a delta of the table of names; `indices` take the places of its own."""
    block: str = ""
    """An o or a v for each axis of a sum that is sliced."""
    conjugate: bool = False

    @property
    def kind(self) -> FactorKind:
        return self.meaning.kind if isinstance(self.meaning, Factor) else UNKNOWN

    @property
    def is_tensor(self) -> bool:
        """Whether it is, or may hold, an operator's tensor: no number, delta or denominator."""
        if isinstance(self.meaning, Factor):
            return self.meaning.is_tensor
        return isinstance(self.meaning, FileSum) or (bool(self.indices) and isinstance(self.meaning, Unknown))

    def renamed(self, names: Mapping[str, str]) -> FileOperand:
        return FileOperand(self.name, tuple([names.get(index, index) for index in self.indices]), *self[2:])


class FileTerm(NamedTuple):
    """One term. As in einsum, every index that is not free is summed."""

    coefficient: Fraction
    operands: tuple[FileOperand, ...]
    free: tuple[str, ...] = ()
    """The indices of the result's axes, in order."""
    line: int = 0
    last_line: int = 0
    text: str = ""
    permutations: tuple[Permutation, ...] = ()
    warnings: tuple[ReadWarning, ...] = ()
    source_lines: tuple[int, ...] = ()
    """Once its sums are multiplied out: its own line, then those of the terms that were substituted."""
    blocks: tuple[tuple[str, str], ...] = ()
    """Likewise: the indices that a slice of a sum shows to be "o" or "v"."""
    unknown_line: int = 0
    """Likewise: where its first unknown operand stands."""

    @property
    def factors(self) -> list[Factor]:
        """Its known tensors and deltas, in the letters in which each was first met."""
        return [operand.meaning for operand in self.operands if isinstance(operand.meaning, Factor)]

    @property
    def tensors(self) -> list[FileOperand]:
        return [operand for operand in self.operands if operand.is_tensor]

    def conjugated(self) -> FileTerm:
        return self._replace(operands=tuple(o._replace(conjugate=not o.conjugate) for o in self.operands))

    def times(self, factor: Fraction) -> FileTerm:
        return FileTerm(factor if self.coefficient is ONE else bounded(self.coefficient * factor), *self[1:])


@dataclass(slots=True, eq=False)
class FileArray:
    """A name of the file, from one `=` to the next. What the whole file shows of it is filled in later."""

    name: str
    scope: str
    """The function or heading that it stands under."""
    line: int
    sides: dict[int, bool] = field(default_factory=dict)
    """For some axes, whether their lines go up."""
    kinds: set[FactorKind] = field(default_factory=set)
    """In a program: the kinds of all the factors that went into it."""
    returned: bool = False
    used: bool = False
    """Whether another array is built on it."""
    contracted: bool = False
    """Whether it is an intermediate: something that another term contracts."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class FileSum:
    """The value of an array after one statement. `r = a` and then `r += b` make two, of one `FileArray`."""

    array: FileArray
    own: tuple[FileTerm, ...]
    earlier: FileSum | None = None
    """What `+=` added these products to."""
    left: tuple[FileTerm, ...] = ()
    """The left side of an equation, if that is more than a name: `D t = ...`."""

    @property
    def products(self) -> list[FileTerm]:
        parts = []
        part: FileSum | None = self
        while part:
            parts.append(part.own)
            part = part.earlier
        return [product for own in reversed(parts) for product in own]


class Statement(NamedTuple):
    """`target = ...` or `target += ...`, or terms that stand alone."""

    value: FileSum
    terms: tuple[FileTerm, ...]
    """Those of its products that someone may want a diagram for: no copies, and no mere transposes."""
    aside: bool = False
    """Whether it stands in a comment, or only repeats another, and so counts for nothing."""


class Unfollowed(NamedTuple):
    """Code that changes no term's shape, but may change a result's value."""

    line: int
    cause: str
    result: int = 0
    """The first line of the array that it concerns; 0 if it may concern any."""


def exact(digits: str) -> Fraction:
    """The number that a decimal stands for: 0.16666667 is 1/6."""
    mantissa, _, exponent = digits.lower().partition("e")
    if len(mantissa) > _MOST_DIGITS or len(exponent) > 3 or not mantissa[-1:].strip("inf"):
        raise _MOST_DIGITS.error("a number")
    number = Fraction(digits)
    places = min(len(mantissa.partition(".")[2].rstrip("0")) - int(exponent or 0), 12)
    if places < 3:
        return number
    simple = number.limit_denominator(int(10 ** (places / 2)))
    return simple if simple and abs(simple - number) < Fraction(1, 10**places) else number


def bounded(number: Fraction) -> Fraction:
    """The number, unless repeated multiplication has made it slow to work with."""
    if number.numerator.bit_length() + number.denominator.bit_length() > 7 * _MOST_DIGITS:
        raise _MOST_DIGITS.error("a number")
    return number
