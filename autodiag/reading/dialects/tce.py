"""The Tensor Contraction Engine's equations, bare or in the comments of NWChem's Fortran.

`[ + 0.5 ] * Sum ( h3 p4 ) * ...` is its input. Its output, `i0 ( p2 h1 )_tf + = -1 * ... * i1 ( h7 h1 )_f`,
defines each intermediate on the lines below the one that uses it.
"""

from __future__ import annotations

import re
from functools import partial
from math import factorial, prod

from autodiag.limits import MAX_CHARACTERS
from autodiag.reading.file import FormulaRow, OpenFile, Passage

_ROW = r"\( (?:[hp][0-9]+ )*+\)"
SIGN = r"\w ?\( ?[hp][0-9]+ [hp0-9 ]*+\)"

_CRAMPED = re.compile(r"\((?! )((?:[hp][0-9]+ ?)*+)\)")
_TENSOR = re.compile(rf"([a-zA-Z]\w*\+?) ?({_ROW})(?:_[a-z]+)?")
_OUTPUT = re.compile(rf"\bi([0-9]{{1,2}}) ?({_ROW})(?:_[a-z]+)? ?\+ ?= ?(.*\)(?:_[a-z]+)?(?:[^()]*\(.*)?)")
_INPUT = re.compile(r"\[ ([-+] [0-9][^\[\]]*+)\] ?\*(.*\))")
_WEIGHT = re.compile(r"([-+]) ([0-9./]+)(?: \* P\( ([hp0-9 ]+)=> ([hp0-9 ]+)\))?")
_COUNTED = re.compile(r"P\( ?([0-9]{1,9}) ?\)")
_NAMES = {"x": "r", "y": "l"}


def read(file: OpenFile) -> None:
    runs: list[list[tuple[int, re.Match[str]]]] = [[]]
    inputs = []
    for place, line in file.left():
        number, line = file.numbers[place], _CRAMPED.sub(_spaced, line)
        if line.count("(") > line.count(")") and re.search(SIGN, line) and place + 1 < len(file.lines):
            # A formatter has wrapped the comment.
            line += " " + re.sub(r"^\s*(?:[*!#Cc]|//)\s*", "", file.lines[place + 1])
            file.take(place + 1)
        if len(line) > MAX_CHARACTERS and re.search(SIGN, line):
            file.report(number, MAX_CHARACTERS.error("the line"))
        elif found := _OUTPUT.search(line[:MAX_CHARACTERS]):
            runs[-1].append((number, found))
        elif found := _INPUT.search(line[:MAX_CHARACTERS]):
            inputs.append(FormulaRow(number, f"+ {_operator(found[1])} {_product(found[2], '')}", found[0]))
        else:
            runs += [[]] if runs[-1] else []
            continue
        file.take(place)
    first, repeated = _rows(runs)
    for rows in (inputs, first, repeated):
        file.passages.append(Passage(list(map(_lettered, rows)), aside=rows is repeated))
    # The rest of such a file is the code that was generated from these.
    if re.search(r"(?im)^ *(?:subroutine|#include)\b", "\n".join(file.lines)):
        file.take(0, len(file.lines) - 1)


def _rows(runs: list[list[tuple[int, re.Match[str]]]]) -> tuple[list[FormulaRow], list[FormulaRow]]:
    """The equations, with a name of its own for each intermediate; and those that only stand again."""
    first: list[FormulaRow] = []
    repeated: list[FormulaRow] = []
    users: dict[int, int] = {}
    seen: dict[str, str] = {}
    for run in runs:
        # NWChem repeats every line above its own subroutine.
        if all(found[0] in seen for _, found in run):
            repeated += [FormulaRow(number, seen[found[0]], found[0]) for number, found in run]
            continue
        for number, found in run:
            level, axes, right = int(found[1]), found[2], found[3]
            users[level] = number
            target = f"i{level}_{users[level - 1]}" if level - 1 in users else f"i{level}"
            left = f"{target}[{','.join(axes.split()[1:-1])}]".removesuffix("[]")
            product = _product(_COUNTED.sub(partial(_counted, axes, right), right), f"_{number}")
            first.append(FormulaRow(number, f"{left} += {product}", found[0]))
            seen.setdefault(found[0], first[-1].text)
    return first, repeated


def _spaced(row: re.Match[str]) -> str:
    return " ".join(["(", *row[1].split(), ")"])


def _lettered(row: FormulaRow) -> FormulaRow:
    """With o and v for h and p, since h is a particle's letter everywhere else."""
    return row._replace(text=re.sub("[hp](?=[0-9])", lambda letter: "ov"[letter[0] == "p"], row.text))


def _product(text: str, suffix: str) -> str:
    def plain(found: re.Match[str]) -> str:
        name, indices = found[1], ",".join(found[2].split()[1:-1])
        if name == "Sum":
            return ""
        name = name + suffix if re.fullmatch("i[0-9]+", name) else _NAMES.get(name, name)
        if name == "v" and indices.count(",") == 3:
            return "<{},{}||{},{}>".format(*indices.split(","))
        return f"{name.replace('+', '†')}[{indices}]" if indices else name

    return _TENSOR.sub(plain, text).replace("*", " ")


def _counted(axes: str, right: str, found: re.Match[str]) -> str:
    """P( 4 ) antisymmetrises the like indices of each half of the result that stand on different tensors."""
    free = axes.split()[1:-1]
    tensors = [tensor[2].split() for tensor in _TENSOR.finditer(right) if tensor[1] != "Sum"]
    halves = free[: len(free) // 2], free[len(free) // 2 :]
    for sides in (halves, [free]):
        runs = [[index for index in side if index[0] == space] for side in sides for space in "hp"]
        shuffled = [[group for t in tensors if (group := [i for i in run if i in t])] for run in runs]
        sizes = (factorial(sum(map(len, g))) // prod(factorial(len(part)) for part in g) for g in shuffled)
        if prod(sizes) == int(found[1]):
            return " ".join(f"P({'/'.join(map(''.join, groups))})" for groups in shuffled if groups[1:])
    return f"P{found[1]}"


def _operator(text: str) -> str:
    """`+ 1.0 - 1.0 * P( p3 p4 h1 h2 => p4 p3 h1 h2 )`, as a sum of products of exchanges."""
    terms = []
    for sign, number, old, new in _WEIGHT.findall(text):
        now, exchanges = old.split(), []
        for place, index in enumerate(new.split()[: len(now)]):
            if now[place] != index and index in now:
                exchanges.append(f"P({now[place]}/{index})")
                now[now.index(index)], now[place] = now[place], index
        terms.append(f"{sign} {number} {' '.join(reversed(exchanges))}")
    return f"({' '.join(terms)})"
