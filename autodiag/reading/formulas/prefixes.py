"""What stands before a term's tensors: permutation operators and summation signs, however spelled."""

from __future__ import annotations

import re
from typing import NamedTuple

from autodiag.errors import AutoDiagError
from autodiag.limits import MAX_RANK
from autodiag.query.terms.factors import Spaces, space_of
from autodiag.reading.model import ONE, FileOperand, Restriction
from autodiag.tensors.permutations import Permutation

INDEX = r"_?[A-Za-z](?:_?[0-9]{1,3}|_\{[0-9]{1,3}\})?'{0,3}"

_SIGNS = {"<": "<", ">": "<", "<=": "<=", ">=": "<=", "\\le": "<=", "\\ge": "<=", "!=": "!=", "\\ne": "!="}
_SIGN = r"[<>!]=|[<>]|\\[lgn]e"
_OTHER_SPELLINGS = ((r"\\([lgn]e)q(?:slant)?", r"\\\1"), (r"\\not ?=", "!="), (r"\\lt", "<"), (r"\\gt", ">"))
# In k != i, j the list goes on to the end, or to the next restriction.
_RESTRICTION = re.compile(rf"({INDEX}) ?({_SIGN}) ?(?=({INDEX}(?![a-z])(?: ?, ?{INDEX}(?= ?[,}}@]| ?$))*))")
_SPACE = re.compile(r"\\(?:not)?in\b ?(?:\{[^{}]*\}|\w+)|[A-Za-z]*(?:occ|vir|act)[a-z]*")


def indices_of(text: str) -> tuple[str, ...]:
    """The indices in a run of them. `a_{1}`, `a_1` and `a1` are one index."""
    return tuple(re.sub("[_{}]", "", index) for index in re.findall(INDEX.removeprefix("_?"), text))


def permutations_of(text: str, letters: Spaces) -> tuple[Permutation, ...]:
    """P(ij), P(i,j), P_-(ij), P(i/jk), P(ij|ab), P(ai,bj), P_{ij}^{ab}, or pdaggerq's PP2(i,a,j,b)."""
    name = re.match(r"PermutationOperator|PP?[0-9]?|[AS]", text)
    assert name
    rest = text[name.end() :]
    MAX_RANK.check(len(indices_of(rest)) / 2, "a permutation operator")
    if name[0].startswith("PP"):
        return (_paired(name[0], indices_of(rest)),)
    rows = re.fullmatch(r" ?[_^](\{.*\}|\w+) ?[_^](\{.*\}|\w+)", rest)
    if rows and "/" not in rest and name[0] == "P":
        upper, lower = indices_of(rows[1]), indices_of(rows[2])
        if len(upper) == len(lower):
            return (_checked(Permutation.symmetriser(list(zip(upper, lower, strict=True))), text),)
    parts = [indices_of(part) for part in re.split("[,/|;]", rest)]
    # In a block of H-bar, both indices of a pair may be holes.
    is_listed = name[0] == "S" or ("," in rest and len({space_of(i, letters) for i in indices_of(rest)}) == 1)
    if len(parts) > 1 and all(_is_pair(part, letters) or (is_listed and len(part) == 2) for part in parts):
        return (_checked(Permutation.symmetriser(parts), text),)
    runs = list(rows.groups()) if rows else re.split("[|;]", rest)
    operators = [Permutation.antisymmetriser(groups) for run in runs for groups in _groups(run, letters)]
    return tuple(_checked(Permutation(operator.groups, "+" not in rest), text) for operator in operators)


def _is_pair(indices: tuple[str, ...], letters: Spaces) -> bool:
    return len(indices) == 2 and space_of(indices[0], letters) != space_of(indices[1], letters)


def _groups(run: str, letters: Spaces) -> list[list[tuple[str, ...]]]:
    """The groups of each operator in a run. Holes and particles are never exchanged."""
    groups = [indices_of(group) for group in run.split("/")]
    spaces = dict.fromkeys(space_of(index, letters) for group in groups for index in group)
    if None in spaces or len(spaces) < 2:
        return [groups if len(groups) > 1 else [(index,) for index in groups[0]]]
    found = []
    for space in spaces:
        own = [tuple(index for index in group if space_of(index, letters) == space) for group in groups]
        found += _groups("/".join("".join(group) for group in own if group), letters)
    return found


def _paired(name: str, indices: tuple[str, ...]) -> Permutation:
    pairs = list(zip(indices[::2], indices[1::2], strict=False))
    if name != "PP3":
        return _checked(Permutation.symmetriser(pairs), name)
    exchanges = [dict(zip(pairs[0] + pair, pair + pairs[0], strict=True)) for pair in pairs]
    return Permutation.sum_of([(ONE, exchange) for exchange in exchanges])


def _checked(operator: Permutation, text: str) -> Permutation:
    count = sum(len(slot) for group in operator.groups for slot in group)
    if len(operator.groups) < 2 or len(operator.indices) < count:
        raise AutoDiagError(f"`{text}` is not understood as a permutation operator")
    return operator


class Summation(NamedTuple):
    indices: tuple[str, ...]
    restrictions: tuple[FileOperand, ...]


def summation(below: str) -> Summation:
    """Of `{klcd}`, `{i<j, a<b}`, `{k \\neq i, j}` or `{a \\in virt}`."""
    for other, plain in _OTHER_SPELLINGS:
        below = re.sub(other, plain, below)
    below = re.sub(r"(\\[lgn]e) ?", r" \1 ", _SPACE.sub(" ", below)).replace("  ", " ")
    restrictions = []
    bounds: set[str] = set()
    for left, sign, right in _RESTRICTION.findall(below):
        others = indices_of(right)[: None if _SIGNS[sign] == "!=" else 1]
        bounds.update(others)
        for other in others:
            pair = (*indices_of(left), other)
            descends = sign[0] == ">" or sign == "\\ge"
            restrictions.append(
                FileOperand(sign, pair[::-1] if descends else pair, Restriction(_SIGNS[sign]))
            )
    # What stands right of a sign may be a free index, or the Fermi level.
    indices = indices_of(re.sub(r"\\[A-Za-z]+", " ", below))
    return Summation(tuple(index for index in indices if index not in bounds), tuple(restrictions))
