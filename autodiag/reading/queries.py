"""Makes queries of a file's terms, for `lookup --from`. Terms that differ only in their letters share one."""

from __future__ import annotations

from collections import Counter
from functools import cache, lru_cache, partial
from typing import NamedTuple

from autodiag.errors import AutoDiagError
from autodiag.language.tensor_names import DELTA, DENOMINATOR
from autodiag.query.parse import Query, term_query
from autodiag.query.terms.factors import PHYSICISTS, Factor, ReadWarning, space_of
from autodiag.query.terms.interpretations import interpretations, symmetry_warnings
from autodiag.reading.meaning.arrays import is_norm
from autodiag.reading.meaning.expand import named_sums
from autodiag.reading.meaning.habits import operand_warnings, unknown_cause
from autodiag.reading.meaning.spaces import AxisSpaces
from autodiag.reading.model import DIAGONAL, SUMMED_ALONE, Energies, FileArray, FileTerm
from autodiag.reading.read import ReadFile

_NO_DIAGRAM = "it is part of an intermediate and has no interaction, so it has no diagram of its own"
_NO_ENERGIES = ReadWarning("dropped", "a factor of orbital energies is left out of the match")
_NORM = "it is the norm of an array, and no term of an equation"


class TermQueries(NamedTuple):
    """The queries of one term of a file, or why it has none."""

    queries: tuple[Query, ...] = ()
    """Several if it holds intermediates; none if it is a fault, or needs no answer."""
    warnings: tuple[str, ...] = ()
    fault: AutoDiagError | None = None


class QueryMaker:
    def __init__(self, reading: ReadFile, keep_letters: bool) -> None:
        self.reading, self.keep_letters = reading, keep_letters
        self.orbitals = reading.habits.orbitals
        self._letter_says = cache(partial(_letter_says, reading.habits.spaces))
        self._terms: dict[tuple[object, ...], TermQueries] = {}
        self._flats: dict[tuple[object, ...], tuple[Query, list[ReadWarning]]] = {}
        self._alike: dict[tuple[object, ...], TermQueries] = {}

    def of(self, array: FileArray, term: FileTerm) -> TermQueries:
        sides = map(array.sides.get, range(len(term.free)))
        context = array.scope, array.contracted, bool(array.name), *sides
        key = term.operands, term.free, term.warnings, context
        if (found := self._terms.get(key)) is None:
            try:
                found = self._queries(array, term, context)
            except AutoDiagError as error:
                found = TermQueries(fault=error.with_traceback(None))
            # Many terms come to the same, and what follows is then done once for all of them.
            same = (*map(id, found.queries), found.warnings, str(found.fault), array.contracted)
            found = self._terms[key] = self._alike.setdefault(same, found)
        return found

    def _queries(self, array: FileArray, term: FileTerm, context: tuple[object, ...]) -> TermQueries:
        if is_norm(term):
            raise AutoDiagError(_NORM)
        flats = self.reading.expander.of_product(term)
        if array.contracted and all(each.kind.is_excitation for flat in flats for each in flat.operands):
            return TermQueries(fault=AutoDiagError(_NO_DIAGRAM)) if term.tensors[1:] else TermQueries()
        queries: dict[int, Query] = {}
        warnings: list[ReadWarning] = []
        errors = []
        for flat in flats:
            if any(operand.name == DIAGONAL for operand in flat.operands) and flats[1:]:
                continue
            try:
                query, guesses = self._query(flat, array, context)
            except AutoDiagError as error:
                errors.append(error)
                continue
            queries[id(query)] = query
            warnings += operand_warnings(flat) + guesses
            # A file that looks like closed-shell equations gets one warning for all its terms.
            if not (self.orbitals.antisymmetric and self.reading.closed_shell_hint):
                warnings += symmetry_warnings(flat.factors, self.orbitals)
        used = {} if self.reading.is_own_code else named_sums(term)
        if not queries:
            cause = errors[0] if errors else AutoDiagError("an array in it is zero where it stands")
            if used and errors and not unknown_cause(flats[0]):
                cause = AutoDiagError(f"with {' and '.join(used)} written out, {cause}")
            raise cause
        explained = {warning.assigned for warning in warnings if warning.topic == "intermediate"}
        said = [
            f"{name} is an intermediate (line {inner.line}), so these are the diagrams of its terms"
            for name, inner in used.items()
            if name not in explained
        ]
        said += [f"a part of it has no diagram: {error}" for error in errors[:1]]
        if array.contracted:
            said.append("it is part of an intermediate, and no whole term of an equation")
        said += [warning.sentence for warning in warnings]
        return TermQueries(tuple(queries.values()), tuple(dict.fromkeys(said)))

    def _query(
        self, flat: FileTerm, array: FileArray, context: tuple[object, ...]
    ) -> tuple[Query, list[ReadWarning]]:
        if cause := unknown_cause(flat):
            raise AutoDiagError(cause)
        key = context, self._outline(flat)
        if (found := self._flats.get(key)) is None:
            _check_has_diagram(flat)
            factors, _, warnings = self.reading.habits.tensors(flat, array)
            warnings += _index_warnings(flat)
            for operand in flat.operands:
                if isinstance(operand.meaning, Energies):
                    factors.append(Factor(DENOMINATOR, 0, list(operand.indices)))
            query = term_query("", interpretations(factors, self.orbitals, PHYSICISTS))
            if any(warning.topic == "dropped" for warning in query.read_warnings):
                warnings.append(_NO_ENERGIES)
            found = self._flats[key] = query, warnings
        return found

    def _outline(self, flat: FileTerm) -> tuple[object, ...]:
        """All that decides its query: the tensors, which indices are equal, and what each letter says."""
        numbers: dict[str, int] = {}
        outline: list[object] = []
        for operand in sorted(flat.operands, key=lambda operand: _without_letters(operand.meaning)):
            outline.append((_without_letters(operand.meaning), operand.conjugate))
            outline += [numbers.setdefault(index, len(numbers)) for index in operand.indices]
        outline += numbers if self.keep_letters else map(self._letter_says, numbers)
        outline += [numbers.get(index) for index in flat.free]
        outline += [(numbers.get(index), space) for index, space in flat.blocks]
        return tuple(outline)


def _letter_says(spaces: AxisSpaces, index: str) -> tuple[object, ...]:
    return space_of(index, spaces.letters), space_of(index), spaces.unusual.get(index[0]), index[0] == "_"


@lru_cache(maxsize=1 << 12)
def _without_letters(meaning: object) -> str:
    """The same for the factors that differ only in their indices."""
    if not isinstance(f := meaning, Factor):
        return str(meaning.power) if isinstance(meaning, Energies) else ""
    name = "" if f.integrals and f.kind.is_interaction else f.name
    spelling = f.integrals, f.either_order, f.antisymmetric, f.exchanged
    return repr((f.kind, name, len(f.upper), f.lines, f.block, spelling))


def _check_has_diagram(flat: FileTerm) -> None:
    """Raises for terms such as <ij||ij> and e_i t_i^a, which are right but have no diagram."""
    for operand in flat.tensors:
        twice = [index for index in operand.indices if operand.indices.count(index) > 1 and index[0] != "_"]
        if twice:
            hint = "a trace belongs to the reference energy or to the Fock matrix"
            raise AutoDiagError(f"no diagram has index {twice[0]} twice on one tensor; {hint}")
    is_scaled = any(isinstance(each.meaning, Energies) and each.meaning.power > 0 for each in flat.operands)
    if is_scaled and [tensor.kind.is_interaction for tensor in flat.tensors] == [False]:
        raise AutoDiagError("orbital energies times amplitudes are the diagonal part of the diagrams with f")


def _index_warnings(flat: FileTerm) -> list[ReadWarning]:
    """In a diagram an index is summed if it stands twice, and free if once. In einsum it may not be."""
    uses = Counter(index for operand in flat.tensors for index in operand.indices)
    if any(uses[index] > 1 for index in flat.free):
        raise AutoDiagError(
            "an index of its result stands on two tensors, so it multiplies element by element"
        )
    others = {index for operand in flat.operands if operand.kind is DELTA for index in operand.indices}
    if any(count == 1 and index not in flat.free and index not in others for index, count in uses.items()):
        return [SUMMED_ALONE]
    return []
