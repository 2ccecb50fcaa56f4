"""Writes terms as each program or author would, and evaluates what is read back."""

import json
import random
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations, product
from math import prod

import numpy as np

from autodiag.atlas.formats import format_method
from autodiag.tensors.permutations import renamings_of
from autodiag.theory.methods import derive

PARTICLES, HOLES = "abcdefgh", "ijklmno"
SIZE = 3
"""Of the occupied orbitals, and of the virtual ones."""


@dataclass(frozen=True)
class Sample:
    """A term in plain letters. Its free indices are the first particles and the first holes."""

    hash: str
    coefficient: Fraction
    operators: tuple
    tensors: tuple
    """Each is a name, its upper indices and its lower ones."""
    free: str

    @property
    def summed(self):
        return "".join(
            sorted({i for _, upper, lower in self.tensors for i in upper + lower} - set(self.free))
        )

    def permuted(self):
        """The terms that its permutation operators stand for."""
        for choice in product(*map(_deals, self.operators)):
            names = str.maketrans({old: new for _, pairs in choice for old, new in pairs.items()})
            tensors = tuple(
                (name, up.translate(names), low.translate(names)) for name, up, low in self.tensors
            )
            sign = prod(sign for sign, _ in choice)
            yield replace(self, coefficient=sign * self.coefficient, operators=(), tensors=tensors)


def _deals(groups):
    letters = "".join(groups)
    cuts = [sum(map(len, groups[:count])) for count in range(len(groups) + 1)]
    for order in permutations(letters):
        places = [letters.index(letter) for letter in order]
        if all(places[a:b] == sorted(places[a:b]) for a, b in pairwise(cuts)):
            yield _parity(places), dict(zip(letters, order, strict=True))


def _parity(order):
    return (-1) ** sum(one > other for one, other in combinations(order, 2))


@cache
def _equation(method, name):
    equations = json.loads(format_method(derive(method), "json"))["equations"]
    return next(equation for equation in equations if equation["name"] == name)


def samples(method, name, seed=None):
    """An equation's terms. With a seed, in random summed letters and with factors and indices shuffled."""
    equation, chance = _equation(method, name), random.Random(seed)
    found = []
    for term in equation["terms"]:
        names = {}
        for free, letters in ((equation["particles"], PARTICLES), (equation["holes"], HOLES)):
            spare = list(letters[len(free) :])
            if seed is not None:
                chance.shuffle(spare)
            names |= dict(zip(free, letters, strict=False)) | dict(zip(letters, spare, strict=False))
        sign, tensors = 1, []
        for tensor in term["tensors"]:
            rows = []
            for row in (tensor["upper"], tensor["lower"]):
                order = chance.sample(range(len(row)), len(row)) if seed is not None else range(len(row))
                sign *= _parity(order)
                rows.append("".join(names[row[k]] for k in order))
            tensors.append((tensor["name"], *rows))
        if seed is not None:
            chance.shuffle(tensors)
        operators = tuple(
            tuple("".join(map(names.get, g)) for g in groups) for groups in term["permutations"]
        )
        free = "".join(names[index] for index in equation["particles"] + equation["holes"])
        found.append(
            Sample(term["hash"], sign * Fraction(term["coefficient"]), operators, tuple(tensors), free)
        )
    return found


@cache
def _array(name, upper, lower):
    """Random, over all orbitals, with the symmetries of a real antisymmetric tensor."""
    array = np.random.default_rng([ord(name), upper, lower]).normal(size=[2 * SIZE] * (upper + lower))
    for axes in (range(upper), range(upper, upper + lower)):
        rest = [*range(axes.start)], [*range(axes.stop, upper + lower)]
        array = sum(_parity(p) * array.transpose(*rest[0], *p, *rest[1]) for p in permutations(axes))
    return array + array.transpose(*range(upper, 2 * upper), *range(upper)) if name in "fv" else array


def _contracted(tensors, particles, free, deltas=()):
    numbers, operands = {}, []
    for name, upper, lower in tensors:
        blocks = tuple(slice(SIZE, None) if i in particles else slice(SIZE) for i in (*upper, *lower))
        operands.append(_array(name, len(upper), len(lower))[blocks])
        operands.append([numbers.setdefault(index, len(numbers)) for index in (*upper, *lower)])
    for pair in deltas:
        operands += [np.eye(SIZE), [numbers.setdefault(index, len(numbers)) for index in pair]]
    return np.einsum(*operands, [numbers[index] for index in free], optimize=len(numbers) > 8)


def value_of(terms):
    """The sum of samples, with the particle axes first."""
    written = (term for sample in terms for term in sample.permuted())
    return sum(float(term.coefficient) * _contracted(term.tensors, PARTICLES, term.free) for term in written)


def value_read(reading, result):
    """The same for a result of a file."""
    total = 0
    for read in reading.expand(result):
        term = read.contraction
        assert (read.cause, read.scalars, term.energies) == (None, (), ())
        particles = {name for name, index in term.indices.items() if index.is_particle}
        free = sorted(term.axes, key=lambda index: index not in particles)
        deltas = [(first, second) for first, sign, second in term.relations if sign == "="]
        for weight, names in renamings_of(term.permutations):
            tensors = [
                (t.operator.tensor, *([names.get(i, i) for i in row] for row in (t.upper, t.lower)))
                for t in term.tensors
            ]
            total += float(weight * term.coefficient) * _contracted(tensors, particles, free, deltas)
    return total


def _block(indices):
    return "".join("v" if index in PARTICLES else "o" for index in indices)


def _ranked(name, upper, lower):
    return {"f": "f", "v": "g"}.get(name) or f"{name}{max(len(upper), len(lower))}"


def _stored(name, upper, lower):
    """As PySCF keeps it: amplitudes have their holes first."""
    return lower + upper if name in "tr" else upper + lower


def _signed(number):
    return f"{'-' if number < 0 else '+'} {abs(number)}"


def _plain_terms(terms):
    return [term for sample in terms for term in sample.permuted()]


def einsum(terms):
    lines = ["import numpy as np", "def residual(f, g, t1, t2, o, v):", "    out = 0"]
    for term in _plain_terms(terms):
        rows = ",".join(upper + lower for _, upper, lower in term.tensors)
        arrays = [_ranked(*t) + f"[{', '.join(_block(t[1] + t[2]))}]" * (t[0] in "fv") for t in term.tensors]
        lines.append(f"    out += {float(term.coefficient)} * np.einsum('{rows}->{term.free}',")
        lines.append(f"        {', '.join(arrays)}, optimize=True)")
    return "\n".join([*lines, "    return out"])


def ebcc(terms):
    lines = []
    for term in _plain_terms(terms):
        arguments = []
        for tensor in term.tensors:
            stored = _stored(*tensor)
            name = f"{tensor[0]}.{_block(stored)}" if tensor[0] in "fv" else _ranked(*tensor)
            arguments += [name, str(tuple(map((PARTICLES + HOLES).index, stored)))]
        free = tuple(map((PARTICLES + HOLES).index, term.free))
        lines.append(f"out += einsum({', '.join(arguments)}, {free}) * {float(term.coefficient)}")
    return "\n".join(lines)


def tensordot(terms):
    lines = []
    for term in _plain_terms(terms):
        code, axes = "", ""
        for tensor in sorted(term.tensors, key=lambda tensor: tensor[0] not in "fv"):
            stored = _stored(*tensor)
            name = _ranked(*tensor) + f"[{', '.join(_block(stored))}]" * (tensor[0] in "fv")
            shared = [index for index in axes if index in stored]
            pairs = [axes.index(i) for i in shared], [stored.index(i) for i in shared]
            code = f"np.tensordot({code}, {name}, axes={pairs})" if code else name
            axes = "".join(index for index in axes + stored if index not in shared)
        order = tuple(map(axes.index, term.free))
        lines.append(f"out += {term.coefficient} * {code}" + f".transpose{order}" * bool(order))
    return "\n".join(lines)


def notebook(terms):
    cells = [
        ("markdown", "The *residual* costs $5."),
        ("code", "%matplotlib inline"),
        ("code", einsum(terms)),
    ]
    cells = [{"cell_type": kind, "source": text.splitlines(keepends=True)} for kind, text in cells]
    return json.dumps({"cells": cells, "nbformat": 4}, indent=1)


def latex(terms):
    rows = []
    for term in terms:
        number = abs(term.coefficient)
        words = [
            "+" if term.coefficient > 0 else "-",
            rf"\tfrac{{{number.numerator}}}{{{number.denominator}}}",
        ]
        words += [rf"\hat{{P}}({'/'.join(groups)})" for groups in term.operators]
        words += [rf"\sum_{{{term.summed}}}"] * bool(term.summed)
        for count, (name, upper, lower) in enumerate(term.tensors):
            amplitude = {"l": r"\lambda"}.get(name, name) + rf"\scripts{{{upper}}}{{{lower}}}"
            words.append(
                {"f": f"f_{{{upper}{lower}}}", "v": rf"\dbar{{{upper}}}{{{lower}}}"}.get(name, amplitude)
            )
            words += ["\n"] * (count == 1)
        rows.append(" ".join(words))
    return (
        "\\documentclass{article}\n\\newcommand{\\dbar}[2]{\\langle #1 \\| #2 \\rangle}\n"
        "\\def\\scripts#1#2{^{#1}_{#2}}\n\\begin{document}\n"
        "The amplitudes $t_{ij}^{ab}$ solve % f_{ia} t_i^a\n"
        "\\begin{align}\n0 &= "
        + " \\nonumber \\\\\n & ".join(rows)
        + ". \\label{eq:t}\n\\end{align}\n\\end{document}"
    )


def julia(terms):
    lines = ["function update!(out, T1, T2)", "  @tensoropt (i=>x, a=>10x) begin"]
    for term in _plain_terms(terms):
        names = [{"f": "f", "v": "V"}.get(t[0], "") + _block(t[1] + t[2]) for t in term.tensors]
        factors = [
            f"{name if t[0] in 'fv' else _ranked(*t).upper()}[{','.join(_stored(*t))}]"
            for name, t in zip(names, term.tensors, strict=True)
        ]
        lines.append(f"    out[{','.join(term.free)}] += {float(term.coefficient)}*{'*'.join(factors)}")
    return "\n".join([*lines, "  end", "end"])


def _numbered(indices, particle, hole, joint, first=1):
    return joint.join(
        f"{particle}{PARTICLES.index(i) + first}" if i in PARTICLES else f"{hole}{HOLES.index(i) + first}"
        for i in indices
    )


def sequant(terms):
    lines = []
    for term in terms:
        rows = [[i for i in term.free if i in letters] for letters in (HOLES, PARTICLES)]
        count = len(list(term.permuted()))
        words = [_signed(term.coefficient * count)]
        words += [f"Â{{{';'.join(_numbered(row, 'a_', 'i_', ',') for row in rows)}}}:A"] * bool(term.free)
        for name, *rows in term.tensors:
            indices = ";".join(_numbered(row, "a_", "i_", ",") for row in rows)
            words.append(f"{ {'v': 'g', 'l': 'λ'}.get(name, name) }{{{indices}}}:A-C-S")
        lines.append(" ".join(words))
    return "\n".join(lines)


def _tce_product(term):
    def row(indices):
        numbers = [
            f"p{PARTICLES.index(i) + 10}" if i in PARTICLES else f"h{HOLES.index(i) + 1}" for i in indices
        ]
        return " ".join(["(", *numbers, ")"])

    names = {"l": "y", "r": "x"}
    factors = [f"{names.get(name, name)} {row(upper + lower)}" for name, upper, lower in term.tensors]
    return row, [f"Sum {row(term.summed)}"] * bool(term.summed), factors


def tce(terms):
    lines = ["      SUBROUTINE residual(d_a)"]
    for term in _plain_terms(terms):
        row, sums, factors = _tce_product(term)
        right = " * ".join([str(term.coefficient), *sums, *(f"{factor}_{factor[0]}" for factor in factors)])
        lines.append(f"C     i0 {row(term.free)}_vt + = {right}")
    return "\n".join([*lines, "      CALL GET_HASH_BLOCK(d_a,dbl_mb(k_a),dima)", "      END"])


def tce_input(terms):
    lines = []
    for term in terms:
        row, sums, factors = _tce_product(term)
        weights = []
        for choice in product(*map(_deals, term.operators)):
            names = {old: new for _, pairs in choice for old, new in pairs.items()}
            moved = "".join(names.get(index, index) for index in term.free)
            weights.append(_signed(float(term.coefficient * prod(sign for sign, _ in choice))))
            if moved != term.free:
                weights[-1] += f" * P{row(term.free)[:-1]}=>{row(moved)[1:]}"
        lines.append(" * ".join([f"[ {' '.join(weights)} ]", *sums, *factors]))
    return "\n".join(lines)


def wickd(terms):
    def tensor(name, upper, lower):
        return f"{name}^{{{_numbered(lower, 'v', 'o', ',', 0)}}}_{{{_numbered(upper, 'v', 'o', ',', 0)}}}"

    lines = []
    for term in _plain_terms(terms):
        rows = ["".join(i for i in term.free if i in letters) for letters in (PARTICLES, HOLES)]
        lines.append(
            f"{tensor('R', *rows)} += {term.coefficient} {' '.join(tensor(*t) for t in term.tensors)}"
        )
    return "\n".join(lines)


def wickd_latex(terms):
    lines = []
    for term in _plain_terms(terms):
        number = abs(term.coefficient)
        words = [rf"{'+-'[term.coefficient < 0]}\frac{{{number.numerator}}}{{{number.denominator}}}"]
        words += [f"{{{name}}}^{{{' '.join(low)}}}_{{{' '.join(up)}}}" for name, up, low in term.tensors]
        words += [rf"\hat{{a}}^{{{index}}}" for index in term.free if index in PARTICLES]
        words += [rf"\hat{{a}}_{{{index}}}" for index in term.free[::-1] if index in HOLES]
        lines.append(" ".join(words))
    return "$\\displaystyle " + " \\\\ \n".join(lines) + "$"


def wick(terms):
    lines = []
    for term in _plain_terms(terms):
        factors = [
            f"{ {'v': 'I', 'l': 'L'}.get(name, name) }_{{{up}{low}}}" for name, up, low in term.tensors
        ]
        sums = rf"\sum_{{{term.summed}}}" * bool(term.summed)
        lines.append(f" {_signed(float(term.coefficient))}{sums}{''.join(factors)}")
    return "\n".join(lines)


def _exchanges(terms):
    """With only such operators as P(i,j)."""
    simple = [all(len("".join(groups)) == 2 for groups in term.operators) for term in terms]
    return [
        t for term, kept in zip(terms, simple, strict=True) for t in ([term] if kept else term.permuted())
    ]


def pdaggerq(terms):
    lines = ["    < 0 | m* n* f e e(-T) H e(T) | 0> :", ""]
    for term in _exchanges(terms):
        words = [f"{float(term.coefficient):+.14f}", *(f"P({','.join(groups)})" for groups in term.operators)]
        for name, upper, lower in term.tensors:
            rows = ",".join(upper), ",".join(lower)
            call = f"{_ranked(name, upper, lower)}({','.join(upper + lower)})"
            words.append("<{}||{}>".format(*rows) if name == "v" else call)
        lines.append(str(words))
    return "\n".join(lines)


def sympy(terms):
    parts = []
    for term in _exchanges(terms):
        factors = [str(abs(term.coefficient.numerator))]
        for name, *rows in term.tensors:
            marked = [
                ", ".join("_" * (i not in term.free) + i for i in row) + "," * (len(row) == 1) for row in rows
            ]
            factors.append("AntiSymmetricTensor({}, ({}), ({}))".format(name, *marked))
        factors += [f"PermutationOperator({', '.join(groups)})" for groups in term.operators]
        parts.append(f"{'+-'[term.coefficient < 0]} {'*'.join(factors)}/{term.coefficient.denominator}")
    return " ".join(parts)


WRITERS = (
    *(einsum, ebcc, tensordot, notebook, latex, julia, sequant),
    *(tce, tce_input, wickd, wickd_latex, wick, pdaggerq, sympy),
)
