"""The variables of a program: what an assignment makes of a name, and the statement that it leaves."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from autodiag.language.spellings import any_of
from autodiag.language.tensor_names import DELTA, DENOMINATOR, FactorKind
from autodiag.query.terms.factors import Factor
from autodiag.reading.file import OpenFile
from autodiag.reading.model import ONE, UNKNOWN, FileArray, FileOperand, FileSum, FileTerm, Statement, Unknown
from autodiag.reading.operands import axes
from autodiag.reading.python.algebra import Algebra
from autodiag.reading.python.terms import is_in_equation, is_term, spans_under
from autodiag.reading.python.values import (
    AMPLITUDES,
    INTERACTIONS,
    ITERATED,
    Held,
    InputArray,
    Origin,
    Terms,
    Value,
    is_view,
    kinds_of,
    unnamed,
)

_ITERATED = any_of(kind.tensor for kind in ITERATED)
_NEW_AMPLITUDES = re.compile(rf"(?i)(?:.*\.)?(?:new_?)?({_ITERATED}[0-9])_?(?:new|old|next)?")
_NO_AMPLITUDES = re.compile(r"(?i)tau|theta|tilde|resid")
"""In the name of a function whose result is no tensor, whatever it is assigned to."""
_LABELLED = re.compile(r"(?:.*\.)?[A-Z]_?[a-o]{2,}")

Memory = frozenset[object]
"""Arrays as they lie in memory. One that came from outside is called by its name."""


@dataclass
class Frame:
    """One pass through a function, or through the top level."""

    scope: str
    recorded: bool
    """Whether its statements are kept. A function that is called again is followed again, in silence."""
    values: dict[str, Value] = field(default_factory=dict)
    parameters: Memory = frozenset()
    returned: list[tuple[int, Value]] = field(default_factory=list)
    """With the line of each `return`."""
    dropped: list[tuple[int, Held]] = field(default_factory=list)
    """The arrays whose names were given to something that is not understood, with those lines."""
    shares: dict[str, Memory] = field(default_factory=dict)
    names: dict[object, set[object]] = field(default_factory=dict)
    """The inverse of `shares`, with the names that have moved on since."""
    views: dict[ast.expr, Memory] = field(default_factory=dict)
    """For each call of one of the file's functions, the memory that its result is a view of."""
    returned_memory: Memory = frozenset()
    changed: Memory = frozenset()
    """What was changed in place."""
    rebound: dict[str, Value] = field(default_factory=dict)
    """What a name held before its first `x = ...`, which unlike `+=` leaves the caller's array alone."""


class Namespace:
    def __init__(self, file: OpenFile, algebra: Algebra) -> None:
        self.file, self.algebra = file, algebra
        self.top = self.frame = Frame("", recorded=True)
        self.target = ""
        """The name that the statement in hand assigns to."""
        self._arrays: dict[tuple[str, int, int], FileArray] = {}
        self._journals: list[tuple[Frame, dict[str, Value]]] = []

    def get(self, path: str) -> Value:
        found = self.frame.values.get(path)
        return self.top.values.get(path) if found is None else found

    def load(self, path: str, line: int) -> Value:
        found = self.get(path)
        if isinstance(found, Held) and found.stands_for and path != self.target:
            found = found.stands_for
        if isinstance(found, InputArray):
            return InputArray(found.text, line, *found[2:])
        if isinstance(found, Terms):
            return Terms(tuple(p._replace(line=line, last_line=line, text=path) for p in found.products))
        return found

    def set(self, path: str, value: Value) -> None:
        if self._journals and self._journals[-1][0] is self.frame:
            self._journals[-1][1].setdefault(path, self.get(path))
        (self.top if path.startswith("self.") else self.frame).values[path] = value

    def memory(self, path: str) -> Memory:
        return self.frame.shares.get(path, frozenset([path]))

    def sharing(self, memory: Memory) -> list[str]:
        """The names that this memory has now."""
        names = {name for part in memory for name in self.frame.names.get(part, [part])}
        return sorted(name for name in names if isinstance(name, str) and self.memory(name) & memory)

    def rebind(self, path: str, memory: Memory) -> None:
        """Before `path = ...`, whose value is a view of this memory or else a new array."""
        self.frame.rebound.setdefault(path, self.get(path))
        self.frame.shares[path] = memory or frozenset([object()])
        for part in self.frame.shares[path]:
            self.frame.names.setdefault(part, {part}).add(path)

    def restore(self, values: dict[str, Value]) -> None:
        for path, value in values.items():
            (self.top if path.startswith("self.") else self.frame).values[path] = value

    @contextmanager
    def watching(self) -> Iterator[dict[str, Value]]:
        """Collects the earlier value of each name that is set meanwhile."""
        self._journals.append((self.frame, {}))
        try:
            yield self._journals[-1][1]
        finally:
            self._journals.pop()

    def assign(self, path: str, value: Value, line: int) -> None:
        kind = self.plain_kind(path)
        if isinstance(value, Terms) and not (is_view(value.products) and _is_alias(value.products[0])):
            self.hold(path, value.products, None, line)
            return
        if isinstance(old := self.get(path), Held) and not isinstance(value, Held):
            self.frame.dropped.append((line, old))
        if isinstance(value, Held):
            value = value._replace(name=path, stands_for=self._stands_for(path, value.value.array, line))
        elif kind in AMPLITUDES and isinstance(value, InputArray) and value.text == path and not value.origin:
            pass  # t2 = t2.transpose(...) is followed as it stands.
        elif self._is_declared(path) or (kind is not UNKNOWN and not self._is_same(value, kind)):
            # Somewhere every program computes its integrals and amplitudes.
            is_other = kind in INTERACTIONS or _NO_AMPLITUDES.search(_what(value))
            dressed = is_other and not self._is_declared(path) and self.algebra.kinds(value) & AMPLITUDES
            value = InputArray(
                path, line, origin=Origin(line, Unknown(_what(value), True)) if dressed else None
            )
        elif isinstance(value, Unknown) or self._hides_a_tensor(path, value):
            unknown = value if isinstance(value, Unknown) else self.algebra.unknown(_what(value), [value])
            value = InputArray(path, line, origin=Origin(line, unknown))
        self.set(path, value)

    def add(self, path: str, value: Value, line: int) -> None:
        """`path += value`. What nothing was assigned to starts from zero, unless it is an integral."""
        old, algebra = self.get(path), self.algebra
        if old is None or (isinstance(old, InputArray) and old.text == path and not old.origin):
            is_dressed = self._is_bare_integral(path) and algebra.kinds(value) & AMPLITUDES
            old = InputArray(path, line) if is_dressed else None
        ranks = (algebra.rank(part) for part in (old if isinstance(old, Held) else None, value, old))
        rank = next((rank for rank in ranks if rank is not None), None)
        is_obscured = isinstance(old, InputArray) and isinstance(value, Unknown)
        if rank is None or (is_obscured and self.plain_kind(path) is not UNKNOWN):
            if old is not None:
                self.assign(path, algebra.unknown(f"a sum with {_what(value)}", [old, value]), line)
            return
        start = () if old is None or isinstance(old, Held) else algebra.terms(old, rank, line)
        self.hold(
            path, start + algebra.terms(value, rank, line), old if isinstance(old, Held) else None, line
        )

    def hold(
        self, path: str, products: Sequence[FileTerm], earlier: Held | None, line: int, column: int = 0
    ) -> Held:
        array = earlier.value.array if earlier else self._arrays.get((path, line, column))
        if array is None:
            array = self._arrays[path, line, column] = FileArray(path, self.frame.scope, line)
        array.kinds |= kinds_of(products)
        value = FileSum(array, tuple(products), earlier.value if earlier else None)
        rank = len(products[0].free) if products else earlier.rank if earlier else None
        held = Held(value, rank, path, self._stands_for(path, array, line))
        if self.frame.recorded:
            self.file.statements.append(Statement(value, tuple(filter(is_term, products))))
        self.set(path, held)
        return held

    def spoil(self, path: str, cause: str, line: int) -> None:
        """Note in an array that something was done to it that cannot be followed."""
        old = self.get(path)
        rank = self.algebra.rank(old)
        if isinstance(old, Held) and rank is None:
            self.assign(path, Unknown("an array that is filled part by part"), line)
        elif rank is not None and (isinstance(old, Held) or self.plain_kind(path) is UNKNOWN):
            free = axes(rank)
            unknown = FileOperand(path if free else "", free, Unknown(cause))
            self.add(path, Terms((FileTerm(ONE, (unknown,), free, line, line, path),)), line)

    def add_alone(self, terms: Terms, line: int) -> None:
        """Terms that are assigned to nothing make one sum with those of their rank."""
        key = f"<{len(terms.products[0].free)}>"
        earlier = self.get(key)
        self.set(key, self.hold("", terms.products, earlier if isinstance(earlier, Held) else None, line))

    def keep(self, made: Sequence[FileTerm], stated: int) -> None:
        """Record each of these contractions that went into none of the statements from `stated` on."""
        if not made or not self.frame.recorded:
            return
        statements = self.file.statements
        kept = set(spans_under(term for statement in statements[stated:] for term in statement.terms))
        for product in reversed(made):
            is_copy = len(product.operands) == 1 and product.free
            if (product.line, product.text) not in kept and is_term(product) and not is_copy:
                statements.append(Statement(unnamed([product]), (product,)))
                kept.update(spans_under([product]))

    def plain_kind(self, path: str) -> FactorKind:
        """The kind of a name that is a whole tensor's, such as t2 or fock but not fov; else UNKNOWN."""
        meaning = self.algebra.meaning(path, None)
        if isinstance(meaning, Unknown):
            meaning = self.algebra.meaning(path, 2)
        if not isinstance(meaning, Factor) or meaning.block or _LABELLED.fullmatch(path):
            return UNKNOWN
        return meaning.kind

    def finish(self) -> None:
        """Keep a lone tensor among the terms only where it stands in an equation, which shows only now."""
        for at, statement in enumerate(self.file.statements):
            if any(len(term.operands) == 1 or len(term.tensors) == 1 for term in statement.terms):
                terms = [term for term in statement.terms if is_in_equation(term, statement.value.array)]
                self.file.statements[at] = statement._replace(terms=tuple(terms))

    def _is_declared(self, path: str) -> bool:
        return path.rpartition(".")[2] in self.file.names

    def _is_bare_integral(self, path: str) -> bool:
        """Whether it surely names a block of f or of the integrals, or all of f."""
        meaning = self.algebra.meaning(path, None)
        if not isinstance(meaning, Factor) or meaning.warnings:
            return False
        return meaning.kind.is_fock or (meaning.kind.is_two_electron and bool(meaning.block))

    def _is_same(self, value: Value, kind: FactorKind) -> bool:
        """Whether a name of this kind is just given to a known tensor, as in `f = eris.fock`."""
        if not isinstance(value, InputArray) or value.moves or value.origin:
            return False
        meaning = self.algebra.meaning(value.text, None)
        return isinstance(meaning, Factor) and (meaning.kind != kind or not meaning.warnings)

    def _hides_a_tensor(self, path: str, value: Value) -> bool:
        """Whether the name says more than what it is given does, as in `fov = blocks[1]`."""
        if not isinstance(value, InputArray) or value.origin or self.algebra.rank(value) is not None:
            return False
        return not isinstance(self.algebra.meaning(path, None), Unknown) or self.algebra.is_denominator(
            InputArray(path, 0)
        )

    def _stands_for(self, path: str, array: FileArray, line: int) -> InputArray | None:
        kind, kinds = self.plain_kind(path), array.kinds
        if kind.is_cluster and kinds and not self.file.amplitudes:
            return None
        if self._is_declared(path) or (kind in (*INTERACTIONS, DELTA) and not kinds & AMPLITUDES):
            return InputArray(path, line)
        if kind.is_amplitude and not kind.is_adjoint and not kinds:
            return InputArray(path, line)
        # Closed-shell programs call 2<pq|rs> - <pq|sr> L.
        if kind in ITERATED and kinds - AMPLITUDES and (path[-1].isdigit() or kinds - INTERACTIONS):
            return InputArray(path, line)
        is_divided = kind is UNKNOWN and DENOMINATOR in kinds and self.file.amplitudes
        return InputArray(new[1], line) if is_divided and (new := _NEW_AMPLITUDES.fullmatch(path)) else None


def _what(value: Value) -> str:
    return (
        value.cause
        if isinstance(value, Unknown)
        else value.text
        if isinstance(value, InputArray)
        else "an array"
    )


def _is_alias(product: FileTerm) -> bool:
    """Whether a view only gives a tensor another name. One that einsum makes is a term of its own."""
    return isinstance(product.operands[0].meaning, Factor) and "einsum" not in product.text
