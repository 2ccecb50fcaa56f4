"""Permutation operators against their definitions, and the symmetry that they give an array."""

from fractions import Fraction

import numpy as np
import pytest

from autodiag.tensors.permutations import Permutation, renamings_of
from autodiag.tensors.symmetry import Symmetry

antisymmetriser, symmetriser = Permutation.antisymmetriser, Permutation.symmetriser


def applied(operators, word):
    """What the operators make of some indices, with the weight of each result."""
    terms = renamings_of(operators)
    return {"".join(names.get(index, index) for index in word): weight for weight, names in terms}


@pytest.mark.parametrize(
    ("operators", "word", "expected"),
    [
        ([antisymmetriser("ij")], "ij", {"ij": 1, "ji": -1}),
        ([antisymmetriser(["i", "jk"])], "ijk", {"ijk": 1, "jik": -1, "kij": 1}),
        ([symmetriser(["ai", "bj"])], "abij", {"abij": 1, "baji": 1}),
        (
            [antisymmetriser("ab"), antisymmetriser("ij")],
            "abij",
            {"abij": 1, "abji": -1, "baij": -1, "baji": 1},
        ),
        (
            [Permutation.sum_of([(Fraction(2), {}), (Fraction(-1), {"i": "j", "j": "i"})])],
            "ij",
            {"ij": 2, "ji": -1},
        ),
    ],
)
def test_an_operator_is_the_sum_that_books_define(operators, word, expected):
    assert applied(operators, word) == expected
    assert np.prod([operator.size for operator in operators]) == len(expected)


def test_renaming_an_operator_renames_its_terms():
    renamed = antisymmetriser(["i", "jk"]).renamed({"i": "m", "k": "n"})
    assert applied([renamed], "mjn") == {"mjn": 1, "jmn": -1, "nmj": 1}


@pytest.mark.parametrize(
    ("upper", "lower", "antisymmetric", "order", "independent"),
    [
        (2, 2, True, 4, 3 * 6),
        (2, 2, False, 2, 12 * 13 // 2),
        (3, 3, True, 36, 1 * 4),
        (1, 2, False, 2, 3 * 6),
    ],
)
def test_the_average_is_the_mean_over_every_permutation(upper, lower, antisymmetric, order, independent):
    symmetry = Symmetry.of_tensor(upper, lower, antisymmetric)
    array = np.random.default_rng(0).standard_normal((3,) * upper + (4,) * lower)
    mean = np.mean([sign * array.transpose(axes) for sign, axes in symmetry.transpositions], axis=0)
    assert np.allclose(symmetry.average(array), mean)
    assert (symmetry.order, len(symmetry.independent(array.shape))) == (order, independent)
