"""What the generated code costs, and what its comments say, read from its source."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from autodiag.atlas.formats import format_method
from autodiag.tensors.order import Scaling, scaling
from tests.support.formulas import method
from tests.support.json_values import call
from tests.support.molecules import generated, load

METHODS = ["ccsd", "ccsdtq", "ccsdt-closed-shell", "lambda-ccsd-closed-shell", "mp5", "unitary-ccsd-2"]


def functions(name):
    """Each equation with the lines of its function."""
    sources = format_method(method(name), "numpy").split("\n\n\ndef ")[1:]
    return [
        (equation, source.splitlines())
        for equation, source in zip(method(name).equations, sources, strict=False)
    ]


def products(lines):
    """The cost of each product of two arrays."""
    for inputs in re.findall(r'einsum\("(\w*,\w*)->', "".join(lines)):
        particles = Counter(letter.lower() <= "h" for letter in set(inputs) - {","})
        yield Scaling(particles[False], particles[True])


def served(line):
    runs = [list(map(int, run.split("-"))) for run in line.split("#")[1].split(",")]
    return {number for run in runs for number in range(run[0], run[-1] + 1)}


@pytest.mark.parametrize("name", METHODS)
def test_no_product_is_dearer_than_the_dearest_diagram(name):
    for equation, lines in functions(name):
        assert max(products(lines)) <= max(scaling(term.contraction) for term in equation.terms)


@pytest.mark.parametrize("name", METHODS)
def test_nothing_is_evaluated_or_permuted_twice(name):
    for _, lines in functions(name):
        source = "\n".join(lines)
        calls = re.findall(r'einsum\("\w*,.*\)', source)
        assert len(calls) == len(set(calls))
        assert len(re.findall(r"permute\(|symmetrise\(", source)) <= 1


@pytest.mark.parametrize(("name", "rings"), [("ccsd", 3), ("ccsd-closed-shell", 8)])
def test_ccsd_passes_once_over_the_four_particle_integrals_and_shares_its_rings(name, rings):
    lines = functions(name)[-1][1]
    assert sum("g[v, v, v, v]" in line for line in lines) == 1
    costs = Counter(products(lines))
    assert costs[Scaling(2, 4)] == 1
    assert costs[Scaling(3, 3)] <= rings


@pytest.mark.parametrize("name", ["ccsd", "ccsd-closed-shell"])
def test_a_line_serves_just_the_diagrams_that_it_names(name):
    """Without a line, the code gives the other diagrams' sum."""
    equation, lines = functions(name)[-1]
    source, closed_shell = format_method(method(name), "numpy"), method(name).closed_shell
    assert [line.split()[2] for line in lines if line.startswith("    #")] == [
        t.topology.hash for t in equation.terms
    ]
    values = []
    for term in equation.terms:
        alone = replace(method(name), equations=(replace(equation, terms=(term,)),))
        values.append(call(load(format_method(alone, "numpy")).doubles, closed_shell))
    whole = call(generated(name).doubles, closed_shell)
    additions = [line for line in lines if re.match(r" +\w+ [-+]= ", line)]
    assert set().union(*map(served, additions)) == set(range(1, len(values) + 1))
    for line in additions:
        head, _, tail = source.rpartition(line + "\n")
        lost = whole - call(load(head + tail).doubles, closed_shell)
        np.testing.assert_allclose(lost, sum(values[number - 1] for number in served(line)), atol=1e-10)
