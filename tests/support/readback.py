"""Holds a picture to the formula that is printed with it, in the letters that a reader sees."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, zip_longest

from autodiag.diagram.term import Term
from autodiag.notation.formula import Fenced, Part, formula
from autodiag.notation.notation import PAPER, Notation
from tests.support.svg_reader import Picture

_Sides = tuple[list[str], list[str]]


def assert_reads_back(picture: Picture, term: Term, notation: Notation = PAPER) -> None:
    """`term` is as drawn. Unless the notation is the paper's, `picture` must go by the letters shown."""
    where, printed, letters = term.topology.hash, formula(term, notation), notation.labels(term)
    tensors = [_sides(factor.tensor) for factor in printed.factors]
    element = term.element and tuple([letters[i].text for i in side] for side in term.element.index_names)

    drawn = {
        frozenset(vertices): operator
        for operator, vertices in zip(picture.operators, picture.vertices, strict=True)
        if operator.name != "d"
    }
    assert len(drawn) == len(tensors), where
    operators = [drawn[frozenset(zip_longest(*sides))] for sides in tensors]
    assert [operator.name for operator in operators] == [_name(f.tensor) for f in printed.factors], where
    heights = [round(operator.start.imag) for operator in operators]
    assert heights == sorted(heights, reverse=True), where

    lines = sorted(line.name for line in picture.lines)
    assert lines == sorted(label.name for label in picture.shapes["label"]), where
    assert set(lines) - picture.externals == {index.text for index in printed.summed}, where
    assert picture.holes == {line.name for line in picture.shapes["hole"]}, where
    assert not picture.wrong_arrows, where
    below = [_sides(part) for factor in printed.factors for part in factor.denominators]
    assert picture.denominators <= {frozenset(upper + lower) for upper, lower in below}, where

    groups = {frozenset(frozenset(i.text for i in group) for group in op.groups) for op in printed.operators}
    if term.topology.closed_shell:
        summed = [loop for loop in picture.loops if not picture.externals & set(loop)]
        size = Fraction(2 ** len(summed), _symmetries(picture))
        assert {pair for operator in groups for pair in operator} <= set(map(frozenset, _pairs(picture))), (
            where
        )
    else:
        size = picture.weight
        assert groups == picture.permutations, where
    if element:
        sign = _element_sign(picture, *element)
    elif any(len(upper) != len(lower) for upper, lower in tensors):
        sign = _wick_sign(picture, tensors)
    else:
        sign = picture.sign
    assert sign * size * term.factor == printed.coefficient, where


def _name(part: Part) -> str:
    if isinstance(part, Fenced):
        return "vw"[len(_sides(part)[0]) - 2]
    return "l" if part.name == "λ" else part.name + "+" * part.dagger


def _sides(part: Part) -> _Sides:
    """The outgoing and the incoming letters of t^{ab}_{ij}, f_{kc}, ⟨kb‖cj⟩ or (kc|bj)."""
    if isinstance(part, Fenced):
        upper, lower = zip(*part.groups, strict=True) if part.opening == "(" else part.groups
    elif part.name == "f" and not part.upper:
        upper, lower = part.lower[:1], part.lower[1:]
    else:
        upper, lower = part.upper, part.lower
    return [index.text for index in upper], [index.text for index in lower]


def _pairs(picture: Picture) -> list[tuple[str, str]]:
    """The outgoing and the incoming line of each open path, or of each vertex of a density's operator."""
    for operator, vertices in zip(picture.operators, picture.vertices, strict=True):
        if operator.name == "d":
            return [(str(out), str(in_)) for out, in_ in vertices]
    return [(path[-1], path[0]) for path in picture.paths]


def _element_sign(picture: Picture, upper: Sequence[str], lower: Sequence[str]) -> int:
    """Holes and loops, without the lines that leave the picture, and the order that its pairs come in."""
    holes = [hole for hole in picture.holes if None not in picture.ends[hole]]
    partner = dict(_pairs(picture))
    order = [lower.index(partner[index]) for index in upper]
    return (-1) ** (len(holes) + len(picture.loops) + sum(a > b for a, b in combinations(order, 2)))


def _wick_sign(picture: Picture, tensors: Sequence[_Sides]) -> int:
    """A vertex with one line has no place in the picture's order, so the printed strings decide."""

    def free(end: int, holes: bool) -> list[str]:
        found = (i for i, ends in picture.ends.items() if ends[end] is None and (i in picture.holes) == holes)
        return sorted(found, key=lambda index: (index[1:], index))

    bra, ket = (free(0, True), free(1, False)), (free(0, False), free(1, True))
    string = [index for upper, lower in (bra, *tensors, ket) for index in (*upper, *reversed(lower))]
    spans = [[k for k, other in enumerate(string) if other == index] for index in dict.fromkeys(string)]
    return (-1) ** sum(b < end < d for (_, end), (b, d) in combinations(spans, 2))


def _symmetries(picture: Picture) -> int:
    """How many ways there are to exchange vertices, and like operators, that leave the lines as they are."""
    vertices = [(k, vertex) for k, own in enumerate(picture.vertices) for vertex in own]

    def kind(k: int, vertex: tuple[str | None, str | None]) -> object:
        operator = picture.operators[k]
        lines = [(line in picture.holes, None in picture.ends[str(line)]) for line in vertex]
        return operator.name, round(operator.start.imag), len(picture.vertices[k]), lines

    def count(done: int, image: dict[object, object], free: list[int]) -> int:
        if done == len(vertices):
            return 1
        (k, vertex), total = vertices[done], 0
        for choice in free:
            other, target = vertices[choice]
            new = {k: other, **dict(zip(vertex, target, strict=True))}
            if kind(k, vertex) == kind(other, target) and all(image.get(a, b) == b for a, b in new.items()):
                total += count(done + 1, image | new, [c for c in free if c != choice])
        return total

    return count(0, {}, list(range(len(vertices))))
