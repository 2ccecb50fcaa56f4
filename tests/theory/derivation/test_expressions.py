"""Users' own expressions equal the same expressions worked out with matrices."""

from fractions import Fraction
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

from autodiag.errors import AutoDiagError, LimitError
from autodiag.theory.methods import derive
from tests.support.fock import FockSpace, commutator, exp, rewired

OPERATORS = {
    "F": ("f", 1),
    "V": ("v", 2),
    "W": ("w", 3),
    "T1": ("t", 1),
    "T2": ("t", 2),
    "R1": ("r", 1),
    "R2": ("r", 2),
    "L1": ("l", 1),
    "L2": ("l", 2),
    "T1^+": ("t+", 1),
    "T2^+": ("t+", 2),
}


@pytest.fixture(scope="module")
def space():
    return FockSpace(3, 3, spread=2)


def value(space, text, bra, max_terms=2000):
    (equation,) = derive(text, max_terms=max_terms).equations
    random = Random(0)
    return sum(space.evaluate(equation, bra, rewired(term, random)) for term in equation.terms)


@pytest.mark.parametrize(
    ("text", "bra", "ket", "matrix"),
    [
        ("<2| H exp(T1+T2) |0>", (2, 2), (0, 0), lambda o: o.h @ exp(o.t1 + o.t2)),
        ("<2| exp(T1) H exp(-T1) |0>", (2, 2), (0, 0), lambda o: exp(o.t1) @ o.h @ exp(-o.t1)),
        ("<2| exp(-T1) H exp(T2) |0>", (2, 2), (0, 0), lambda o: exp(-o.t1) @ o.h @ exp(o.t2)),
        ("<0| exp(T1^+) H T2 |0>", (0, 0), (0, 0), lambda o: exp(o.t1.T) @ o.h @ o.t2),
        ("<0| exp(L1) V exp(-L1) T2 |0>", (0, 0), (0, 0), lambda o: exp(o.l1) @ o.v @ exp(-o.l1) @ o.t2),
        ("<0| exp(T1)^+ T1^3 |0>", (0, 0), (0, 0), lambda o: exp(o.t1).T @ o.t1 @ o.t1 @ o.t1),
        ("<2| exp(T1) F exp(T1^+) |0>", (2, 2), (0, 0), lambda o: exp(o.t1) @ o.f @ exp(o.t1.T)),
        ("<3| exp(T1 T1 + T1) |0>", (3, 3), (0, 0), lambda o: exp(o.t1 @ o.t1 + o.t1)),
        (
            "<1| exp(-T1) V G V exp(T1) |0>",
            (1, 1),
            (0, 0),
            lambda o: exp(-o.t1) @ o.v @ o.g @ o.v @ exp(o.t1),
        ),
        ("<2| exp(-T1) G exp(T1) |0>", (2, 2), (0, 0), lambda o: exp(-o.t1) @ o.g @ exp(o.t1)),
        ("<2| [G, V] T1 |0>", (2, 2), (0, 0), lambda o: commutator(o.g, o.v) @ o.t1),
        ("<3| T1 G T1 G T1 |0>", (3, 3), (0, 0), lambda o: o.t1 @ o.g @ o.t1 @ o.g @ o.t1),
        ("<0| T2^+ V G V T2 |0>", (0, 0), (0, 0), lambda o: o.t2.T @ o.v @ o.g @ o.v @ o.t2),
        ("<2| [F, V] |0>", (2, 2), (0, 0), lambda o: commutator(o.f, o.v)),
        (
            "<1| [[H, T2 - T2^+], T2 - T2^+] |0>",
            (1, 1),
            (0, 0),
            lambda o: commutator(commutator(o.h, o.t2 - o.t2.T), o.t2 - o.t2.T),
        ),
        (
            "<1| (F exp(T1))_c (V exp(T1))_c |0>",
            (1, 1),
            (0, 0),
            lambda o: exp(-o.t1) @ o.f @ o.v @ exp(o.t1),
        ),
        ("<0| (1 + L2) H exp(T1) |2>", (0, 0), (2, 2), lambda o: (o.one + o.l2) @ o.h @ exp(o.t1)),
        ("<0| L2h1p H T1 |1h>", (0, 0), (0, 1), lambda o: o.of("l", 2, 1) @ o.h @ o.t1),
        ("<0| L2p1h H |2p1h>", (0, 0), (2, 1), lambda o: o.of("l", 1, 2) @ o.h),
        (
            "<2h| [H, R2h + R3h1p] |0>",
            (0, 2),
            (0, 0),
            lambda o: commutator(o.h, o.of("r", 0, 2) + o.of("r", 1, 3)),
        ),
        ("<2h1p| R1h V T1 |0>", (1, 2), (0, 0), lambda o: o.of("r", 0, 1) @ o.v @ o.t1),
        ("<2p| V |2p>_c", (2, 0), (2, 0), lambda o: o.v),
        ("<1p| H T1 |1p>_c", (1, 0), (1, 0), lambda o: commutator(o.h, o.t1) - o.scalar(o.h @ o.t1)),
        ("<1h| H T2 |1h>_c", (0, 1), (0, 1), lambda o: commutator(o.h, o.t2) - o.scalar(o.h @ o.t2)),
        ("<1| V |1>_c", (1, 1), (1, 1), lambda o: o.v),
    ],
)
def test_each_construct_of_the_language(space, text, bra, ket, matrix):
    operators = SimpleNamespace(
        **{name.lower(): space.operator(*key) for name, key in OPERATORS.items()},
        h=space.hamiltonian,
        g=space.resolvent,
        one=space.one,
        of=space.operator,
        scalar=lambda m: space.project(m, (0, 0)) * space.one,
    )
    expected = space.project(matrix(operators), bra, ket)
    assert abs(expected).max() > 1e-3
    np.testing.assert_allclose(value(space, text, bra), expected, atol=1e-10)


def test_tau_may_stand_anywhere_in_a_product(space):
    v, l2, t1 = space.operator("v", 2), space.operator("l", 2), space.operator("t", 1)
    expected = space.differentiate(lambda tau: l2 @ v @ tau @ v @ t1, (1, 1))
    np.testing.assert_allclose(value(space, "<0| L2 V tau1 V T1 |0>", (0, 0)), expected, atol=1e-10)


def random_product(space, random, size):
    """The text and the matrix of a random expression of about `size` operators."""
    if size == 1:
        name = random.choice([*OPERATORS, "H", "H", "G"])
        special = {"H": space.hamiltonian, "G": space.resolvent}
        return name, special[name] if name in special else space.operator(*OPERATORS[name])
    form = random.choice(["product"] * 3 + ["commutator", "commutator", "sum", "power", "exp", "similarity"])
    cut = random.randrange(1, size) if form in ("product", "commutator") else size - 1
    x, first = random_product(space, random, cut)
    y, second = random_product(space, random, size - cut)
    factor = Fraction(random.randint(1, 5), random.randint(1, 4))
    name = random.choice(["T1", "T2", "L1", "T2^+"])
    one_sided = float(factor) * space.operator(*OPERATORS[name])
    return {
        "product": (f"{x} {y}", first @ second),
        "commutator": (f"[{x}, {y}]", commutator(first, second)),
        "sum": (f"({x} - {factor} {y} + 1)", first - float(factor) * second + space.one),
        "power": (f"{x} (1 + {y})^2", first @ (space.one + second) @ (space.one + second)),
        "exp": (f"{x} exp({factor} {name})", first @ exp(one_sided)),
        "similarity": (
            f"exp(-{factor} {name}) {x} exp({factor} {name})",
            exp(-one_sided) @ first @ exp(one_sided),
        ),
    }[form]


@pytest.mark.parametrize("seed", range(4))
def test_random_expressions(space, seed):
    random = Random(seed)
    nonzero = 0
    for _ in range(80):
        text, matrix = random_product(space, random, random.randint(2, 5))
        rank = random.randrange(3)
        text = f"<{rank}| {text} |0>"
        try:
            found = value(space, text, (rank, rank), max_terms=120)
        except AutoDiagError as error:
            assert isinstance(error, LimitError) or "holds a constant" in str(error), text
            continue
        expected = space.project(matrix, (rank, rank))
        np.testing.assert_allclose(found, expected, atol=1e-9, err_msg=text)
        nonzero += abs(expected).max() > 1e-6
    assert nonzero >= 15


CHARGED = {
    "R1h": ("r", 0, 1),
    "R1p": ("r", 1, 0),
    "R2h1p": ("r", 1, 2),
    "R2h": ("r", 0, 2),
    "L1h": ("l", 1, 0),
    "L1p": ("l", 0, 1),
    "L2h1p": ("l", 2, 1),
    "L2h": ("l", 2, 0),
    "F": ("f", 1, 1),
    "V": ("v", 2, 2),
    "T1": ("t", 1, 1),
}


def test_random_products_of_operators_that_change_the_number_of_particles():
    space, random = FockSpace(3, 3, spread=3), Random(0)
    nonzero = 0
    for _ in range(400):
        names = random.sample(list(CHARGED), random.randint(2, 4))
        text, matrix = names[0], space.operator(*CHARGED[names[0]])
        for name in names[1:]:
            other = space.operator(*CHARGED[name])
            text, matrix = random.choice(
                [(f"{text} {name}", matrix @ other), (f"[{name}, {text}]", commutator(other, matrix))]
            )
        charge = sum(CHARGED[name][1] - CHARGED[name][2] for name in names)
        pairs = random.randrange(2)
        bra = pairs + max(charge, 0), pairs + max(-charge, 0)
        if max(bra) <= 3:
            expected = space.project(matrix, bra)
            found = value(space, f"<{bra[0]}p{bra[1]}h| {text} |0>", bra)
            np.testing.assert_allclose(found, expected, atol=1e-10, err_msg=text)
            nonzero += abs(expected).max() > 1e-6
    assert nonzero >= 40


def test_an_odd_tau_changes_sign_as_it_passes_an_odd_operator(space):
    l2, v, r = space.operator("l", 2), space.operator("v", 2), space.operator("r", 1, 0)
    expected = space.differentiate(lambda tau: l2 @ v @ tau @ v @ r, (0, 1))
    assert abs(expected).max() > 1e-3
    np.testing.assert_allclose(value(space, "<0| L2 V tau1h V R1p |0>", (0, 0)), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("<2| H exp(T1+T2) |2>_c", "disconnected or has a line straight from the ket to the bra"),
        ("<2| T1 T1 |0>_c", "disconnected"),
        ("<2| (T1 T1)_c |0>", "disconnected"),
        ("<1h| H T1 |0>", "differ in their number of particles"),
        ("<3| H |0>", "the bra has 6 lines, and no more than 4"),
        ("<0| H |3>", "the ket has 6 lines, and no more than 4"),
        ("<2| [T1, R1] |0>", "commutator"),
        ("<0| H T3 |0>", "some line finds no end"),
        ("<2| [H, H] |0>", "its terms cancel"),
        ("<2| H - F - V |0>_c", "its terms cancel"),
        ("<vvv| Hbar |vvv>, T = T1+T2", "with these external lines"),
        ("<1| [F, T1] - F T1 + T1 F |0>", "its terms cancel"),
        ("<0| {a^+ i} T1 |0>", "no product of these operators has a diagram with these external lines"),
    ],
)
def test_an_expression_that_is_zero_says_why(text, reason):
    (equation,) = derive(text).equations
    assert not equation.terms
    assert reason in equation.note


@pytest.mark.parametrize(
    ("text", "name", "title"),
    [
        ("<1| H |1>_c", "singles", "block with bra 1 and ket 1"),
        ("<0| L2h1p H |1h>", "singles", "block with bra 0 and ket 1h"),
        ("<0| L1 [H, tau1] |0>", "singles", "singles"),
        ("<ov| V |vo>", "h_ovvo", "h_ovvo"),
        ("<0| {i^+ a} T1 |0>", "d1_ov", "d1_ov"),
    ],
)
def test_a_block_with_a_ket_keeps_its_name_under_a_truer_heading(text, name, title):
    (equation,) = derive(text).equations
    assert (equation.name, equation.title, equation.note) == (name, title, "")
