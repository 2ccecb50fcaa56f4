"""Scalings against the textbooks, and against a search of every contraction order."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import opt_einsum
import pytest

from autodiag.tensors.order import Scaling, network_of
from tests.support.formulas import is_particle, term
from tests.support.methods import terms_of


def scaling(term):
    return network_of(term.contraction).scaling


def operands(term):
    indices = [tensor.upper + tensor.lower for tensor in term.tensors] + list(term.denominators)
    return [frozenset(group) for group in indices]


def size(indices):
    return len(indices), sum(map(is_particle, indices))


def open_indices(groups, inside):
    """The indices that a product of some operands keeps: external ones, and those needed later."""
    later = frozenset().union(*(group for k, group in enumerate(groups) if k not in inside))
    return frozenset(index for k in inside for index in groups[k] if index.isupper() or index in later)


def exhaustive(term):
    """The least dearest step over every binary tree, with outer products and denominators anywhere."""
    groups = operands(term)
    kept = cache(lambda inside: open_indices(groups, inside))

    @cache
    def best(inside):
        first, *rest = sorted(inside)
        splits = (frozenset([first, *more]) for n in range(len(rest)) for more in combinations(rest, n))
        costs = (max(best(a), best(inside - a), size(kept(a) | kept(inside - a))) for a in splits)
        return min(costs, default=size(groups[first]))

    return best(frozenset(range(len(groups))))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mp2", "o^2 v^2"),
        ("mp3", "o^2 v^4"),
        ("ccsd", "o^2 v^4"),
        ("ccsd(t)", "o^3 v^4"),
        ("cc3", "o^3 v^4"),
        ("ccsdt", "o^3 v^5"),
        ("ccsdtq", "o^4 v^6"),
        ("ccsdtqph78", "o^8 v^10"),
    ],
)
def test_methods_scale_as_the_textbooks_say(name, expected):
    assert str(max(map(scaling, terms_of(name)))) == expected


def test_a_quadratic_term_is_factorised():
    assert scaling(term("ccd", "<2| V T2 T2 (1-2:pp, 1-3:hh)")) == Scaling(holes=4, particles=2)


def test_a_denominator_ties_its_indices_together():
    dearest = max(terms_of("mp4"), key=scaling)
    assert max(map(len, dearest.denominators)) == 8
    assert scaling(dearest) == Scaling(4, 4)
    assert scaling(replace(dearest, cuts=())) <= Scaling(2, 4)


@pytest.mark.parametrize("name", ["ccsdt", "lambda-ccsd", "density-ccsd", "eom-ip-ccsd"])
def test_opt_einsum_finds_the_same_scaling_for_a_large_molecule(name):
    for term_ in terms_of(name):
        groups, axes = operands(term_), frozenset(term_.contraction.axes)
        sizes = {index: 2**65 if is_particle(index) else 2**60 for index in term_.indices}
        dearest = max(map(size, groups))
        for places in opt_einsum.paths.DynamicProgramming(cost_cap=False)(groups, axes, sizes):
            touched = frozenset().union(*(groups.pop(place) for place in sorted(places, reverse=True)))
            dearest = max(dearest, size(touched))
            groups.append(touched & axes.union(*groups))
        assert scaling(term_) == Scaling(dearest[0] - dearest[1], dearest[1]), term_.topology.pattern


def test_the_total_power_counts_first_and_then_that_of_v():
    ascending = [Scaling(0, 5), Scaling(4, 2), Scaling(2, 4), Scaling(7, 0)]
    assert sorted(ascending[2:] + ascending[:2]) == ascending


@pytest.mark.parametrize(
    ("name", "stride"),
    [
        ("ccsdtq", 1),
        ("mp4", 1),
        ("mp5", 60),
        ("ccsd-fixpoint-2", 3),
        ("vccsd-quadratic", 2),
        ("ccsd-variance", 7),
        ("lambda-ccsd", 1),
        ("eom-ip-ccsd", 1),
    ],
)
def test_no_order_is_cheaper_and_the_given_order_reaches_the_scaling(name, stride):
    for term_ in terms_of(name)[::stride]:
        groups, cost = operands(term_), scaling(term_)
        claimed = cost.holes + cost.particles, cost.particles
        if len(groups) <= 9:
            assert claimed == exhaustive(term_), term_.topology.pattern
        sizes = [size(group) for group in groups]
        for step in network_of(term_.contraction).steps:
            a, b = (open_indices(groups, {k for k in range(len(groups)) if mask >> k & 1}) for mask in step)
            sizes.append(size(a | b))
        assert claimed == max(sizes), term_.topology.pattern
