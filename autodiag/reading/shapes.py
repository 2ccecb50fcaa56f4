"""The queries that a file's terms come to. Terms that differ only in their letters share one."""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from autodiag.errors import AutoDiagError
from autodiag.language.tensor_names import DELTA, DENOMINATOR
from autodiag.query.factors import PHYSICISTS, Doubt, Factor, space_of
from autodiag.query.parse import Query, term_query
from autodiag.query.readings import interpretations, symmetry_doubts
from autodiag.reading.arrays import is_norm
from autodiag.reading.contractions import leaf_doubts, unknown_cause
from autodiag.reading.expand import named_sums
from autodiag.reading.model import DIAGONAL, SUMMED_ALONE, Array, Energies, Product
from autodiag.reading.reading import Reading

_NO_DIAGRAM = "it is part of an intermediate and has no interaction, so it has no diagram of its own"
_NORM = "it is the norm of an array, and no term of an equation"


class Shapes(NamedTuple):
    """What one term comes to."""

    queries: tuple[Query, ...] = ()
    """Several if it holds intermediates; none if it is a fault, or needs no answer."""
    warnings: tuple[str, ...] = ()
    fault: AutoDiagError | None = None


class Shaper:
    def __init__(self, reading: Reading, keep_letters: bool) -> None:
        self.reading, self.keep_letters = reading, keep_letters
        self.orbitals = reading.conventions.orbitals
        self._terms: dict[tuple[object, ...], Shapes] = {}
        self._flats: dict[tuple[object, ...], tuple[Query, list[Doubt]]] = {}
        self._alike: dict[tuple[object, ...], Shapes] = {}

    def of(self, array: Array, term: Product) -> Shapes:
        sides = map(array.sides.get, range(len(term.free)))
        context = array.scope, array.contracted, bool(array.name), *sides
        key = term.operands, term.free, term.doubts, context
        if (found := self._terms.get(key)) is None:
            try:
                found = self._shapes(array, term, context)
            except AutoDiagError as error:
                found = Shapes(fault=error.with_traceback(None))
            # Many terms come to the same, and what follows is then done once for all of them.
            same = (*map(id, found.queries), found.warnings, str(found.fault), array.contracted)
            found = self._terms[key] = self._alike.setdefault(same, found)
        return found

    def _shapes(self, array: Array, term: Product, context: tuple[object, ...]) -> Shapes:
        if is_norm(term):
            raise AutoDiagError(_NORM)
        flats = self.reading.expander.of_product(term)
        if array.contracted and all(leaf.kind.is_excitation for flat in flats for leaf in flat.operands):
            return Shapes(fault=AutoDiagError(_NO_DIAGRAM)) if term.tensors[1:] else Shapes()
        queries: dict[int, Query] = {}
        doubts: list[Doubt] = []
        errors = []
        for flat in flats:
            if any(leaf.name == DIAGONAL for leaf in flat.operands) and flats[1:]:
                continue
            try:
                query, guesses = self._query(flat, array, context)
            except AutoDiagError as error:
                errors.append(error)
                continue
            queries[id(query)] = query
            doubts += leaf_doubts(flat) + guesses
            # A file that looks like closed-shell equations gets one warning for all its terms.
            if not (self.orbitals.antisymmetric and self.reading.closed_shell_hint):
                doubts += symmetry_doubts(flat.factors, self.orbitals)
        used = {} if self.reading.is_own_code else named_sums(term)
        if not queries:
            cause = errors[0] if errors else AutoDiagError("an array in it is zero where it stands")
            if used and errors and not unknown_cause(flats[0]):
                cause = AutoDiagError(f"with {' and '.join(used)} written out, {cause}")
            raise cause
        explained = {doubt.assigned for doubt in doubts if doubt.topic == "intermediate"}
        said = [
            f"{name} is an intermediate (line {inner.line}), so these are the diagrams of its terms"
            for name, inner in used.items()
            if name not in explained
        ]
        said += [f"a part of it has no diagram: {error}" for error in errors[:1]]
        if array.contracted:
            said.append("it is part of an intermediate, and no whole term of an equation")
        return Shapes(tuple(queries.values()), tuple(dict.fromkeys(said + [d.sentence for d in doubts])))

    def _query(self, flat: Product, array: Array, context: tuple[object, ...]) -> tuple[Query, list[Doubt]]:
        if cause := unknown_cause(flat):
            raise AutoDiagError(cause)
        key = context, self._outline(flat)
        if (found := self._flats.get(key)) is None:
            _check_has_diagram(flat)
            factors, _, doubts = self.reading.conventions.tensors(flat, array)
            doubts += _index_doubts(flat)
            for leaf in flat.operands:
                if isinstance(leaf.meaning, Energies):
                    factors.append(Factor(DENOMINATOR, 0, list(leaf.indices)))
            query = term_query("", interpretations(factors, self.orbitals, PHYSICISTS))
            if any(doubt.topic == "dropped" for doubt in query.doubts):
                doubts.append(Doubt("dropped", "a factor of orbital energies is left out of the match"))
            found = self._flats[key] = query, doubts
        return found

    def _outline(self, flat: Product) -> tuple[object, ...]:
        """All that decides its query: the tensors, which indices are equal, and what each letter says."""
        numbers: dict[str, int] = {}
        outline: list[object] = []
        for leaf in sorted(flat.operands, key=lambda leaf: _without_letters(leaf.meaning)):
            outline.append((_without_letters(leaf.meaning), leaf.conjugate))
            outline += [numbers.setdefault(index, len(numbers)) for index in leaf.indices]
        outline += numbers if self.keep_letters else map(self._letter_says, numbers)
        outline += [numbers.get(index) for index in flat.free]
        outline += [(numbers.get(index), space) for index, space in flat.blocks]
        return tuple(outline)

    def _letter_says(self, index: str) -> tuple[object, ...]:
        spaces = self.reading.conventions.spaces
        return space_of(index, spaces.letters), space_of(index), spaces.unusual.get(index[0]), index[0] == "_"


@lru_cache(maxsize=1 << 12)
def _without_letters(meaning: object) -> str:
    """The same for the factors that differ only in their indices."""
    if not isinstance(f := meaning, Factor):
        return str(meaning.power) if isinstance(meaning, Energies) else ""
    name = "" if f.integrals and f.kind.is_interaction else f.name
    spelling = f.integrals, f.either_order, f.antisymmetric, f.exchanged
    return repr((f.kind, name, len(f.upper), f.lines, f.block, spelling))


def _check_has_diagram(flat: Product) -> None:
    """Raises for the terms that are right, but that no diagram stands for."""
    tensors = [leaf for leaf in flat.operands if leaf.is_tensor]
    for leaf in tensors:
        twice = [index for index in leaf.indices if leaf.indices.count(index) > 1 and index[0] != "_"]
        if twice:
            hint = "a trace belongs to the reference energy or to the Fock matrix"
            raise AutoDiagError(f"no diagram has index {twice[0]} twice on one tensor; {hint}")
    is_scaled = any(isinstance(leaf.meaning, Energies) and leaf.meaning.power > 0 for leaf in flat.operands)
    if is_scaled and len(tensors) == 1 and not tensors[0].kind.is_interaction:
        raise AutoDiagError("orbital energies times amplitudes are the diagonal part of the diagrams with f")


def _index_doubts(flat: Product) -> list[Doubt]:
    """In a diagram an index is summed if it stands twice, and free if once. In einsum it may not be."""
    uses = Counter(index for leaf in flat.operands if leaf.is_tensor for index in leaf.indices)
    if any(uses[index] > 1 for index in flat.free):
        raise AutoDiagError(
            "an index of its result stands on two tensors, so it multiplies element by element"
        )
    others = {index for leaf in flat.operands if leaf.kind is DELTA for index in leaf.indices}
    if any(count == 1 and index not in flat.free and index not in others for index, count in uses.items()):
        return [SUMMED_ALONE]
    return []
