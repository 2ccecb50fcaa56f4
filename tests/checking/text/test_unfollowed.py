"""What a file does beside its contractions is followed exactly, or keeps it from being called right."""

from fractions import Fraction

import pytest

from autodiag import check
from tests.checking.fitting.test_hiding import ENERGY, SINGLES, findings

LADDERS = "<2| V (1 + T2) |0>_c"
PYTHON = """import numpy as np
def halve(x):
    x *= 0.5
def add(x, y):
    x += y
def same(x): return x
def doubles(t2, g, o, v):
    x = np.einsum("kbcj,ikac->ijab", g[o, v, v, o], t2)
    x = x - x.swapaxes(0, 1)
    r = g[o, o, v, v] + x - x.swapaxes(2, 3)
    r += 0.5 * np.einsum("klij,klab->ijab", g[o, o, o, o], t2)
    y = 0.5 * np.einsum("abcd,ijcd->ijab", g[v, v, v, v], t2)
    {}
"""
JULIA = """function doubles(t2, g, o, v)
    r = zeros(size(t2))
    @tensor begin
        r[i,j,a,b] += g[o,o,v,v][i,j,a,b] + 0.5 * g[v,v,v,v][a,b,c,d] * t2[i,j,c,d]
        X[i,j,a,b] := g[o,v,v,o][k,b,c,j] * t2[i,k,a,c]
    end
    # between
    @tensor r[i,j,a,b] += X[i,j,a,b] - X[j,i,a,b] - X[i,j,b,a] + X[j,i,b,a]
    @tensor r[i,j,a,b] += 0.5 * g[o,o,o,o][k,l,i,j] * t2[k,l,a,b]
    return r
end
r = doubles(t2, g, o, v)
"""
LAST = "r += 0.5 * np.einsum('abcd,ijcd->ijab', g[v, v, v, v], t2)"


@pytest.mark.parametrize(
    ("ending", "is_right"),
    [
        ("r += y; return r", True),
        ("r += y; return {'doubles': r}", True),
        ("r += y; print(r); np.linalg.norm(r); return r", True),
        ("r += y; return r; r += t2", True),
        ("q = r; q += y; return r", True),
        ("q = r; r += y; return q", True),
        ("add(r, y); return r", True),
        ("r += y; q = r; q = q + t2; return r", True),
        ("r += y; q = r.copy(); q += t2; return r", True),
        ("y *= 2; halve(y); return r + y", True),
        ("r += y; return np.abs(r)", False),
        ("r += y; return r**2", False),
        ("r += y; return t2", False),
        ("r += y; r = np.abs(r); return r", False),
        ("z = r + y; return r", False),
        ("return r; r += y; return r", False),
        ("r += y; if len(t2) > 1: return t2; return r", False),
        ("r += y; r.fill(0); return r", False),
        ("r += y; np.copyto(r, t2); return r", False),
        ("r += y; q = np.abs(r, out=r); return r", False),
        ("r += y; q = r; q += t2; return r", False),
        ("r += y; q = r; q *= 2; q += t2; return r", False),
        ("r += y; q = r.transpose(1, 0, 2, 3); q += t2; return r", False),
        ("r += y; q = r.reshape(-1); q[1] = 5; return r", False),
        ("r += y; q = r[0]; q += 1; return r", False),
        ("r += y; both = [r, x]; both[0] += t2; return r", False),
        ("for q in (x, y): q *= 2; return r + y", False),
        ("for q in (x, y):\n        q *= 2; return r + y", False),
        ("halve(y); return r + y", False),
        ("r += y; q = same(r); q += t2; return r", False),
        ("r += y; def bump():;     r[...] += t2; bump(); return r", False),
        ("r += y; return r.astype(int)", False),
        ("halve(x=y); return r + y", False),
        ("halve(y.transpose(1, 0, 3, 2)); return r + y", False),
        (f"q = t2; q *= 2; {LAST}; return r", False),
        (f"halve(t2); {LAST}; return r", False),
        (f"t2[0] = 0; {LAST}; return r", False),
        (f"q = g[v, v, v, v]; q *= 2; {LAST}; return r", False),
        (f"t2 = t2.transpose(1, 0, 2, 3); {LAST}; return r", False),
    ],
)
def test_reading_python_gives_the_verdict_of_calling_it(ending, is_right):
    text, names = PYTHON.format(ending.replace("; ", "\n    ")), {}
    exec(text, names)
    assert check(LADDERS, names["doubles"]).right == is_right
    assert check(LADDERS, text).right == is_right


def test_an_equation_that_is_overwritten_is_not_passed_over_beside_a_right_one():
    energy = "def energy(t2, g, o, v):\n    return np.einsum('ijab,ijab', g[o, o, v, v], t2) / 4\n"
    report = check("lccd", PYTHON.format("r += y\n    r = np.abs(r)\n    return r") + energy)
    assert 14 in [each.line for each in report.unread]


@pytest.mark.parametrize("line", ["", 'println("r = ", norm(r))', "n = size(r, 1)"])
def test_julia_may_look_at_its_arrays(line):
    assert check(LADDERS, JULIA.replace("# between", line)).right


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        *(("# between", new, 7) for new in ("r .+= 2 .* t2", "r = r .* t2", "r[1,2,1,2] = 0", "X *= 2")),
        *(("# between", new, 7) for new in ("q = r", "fill!(X, 0)", "t2 .*= 2", "t2 = -t2", "scale(X)")),
        *(("return r", new, 10) for new in ("return -r", "return X", "return t2", "t2", "abs.(r)")),
        ("# between", "return r", 8),
        ("# between", "if false", 8),
        ("zeros(size(t2))", "copy(t2)", 2),
        ("zeros(size(t2))", "zeros(size(t2)) .+ 1", 2),
    ],
)
def test_julia_outside_tensor_is_reported(old, new, line):
    text = JULIA.replace(old, new)
    assert line in [each.line for each in check(LADDERS, text).unread]


@pytest.mark.parametrize(
    ("left", "factor"),
    [
        *((left, 2) for left in (r"\frac12 E", "E/2", r"\frac{E_{c}}{2}", r"0.5 \Delta E", "E^{(2)}/2")),
        *((left, 1) for left in ("E(2)", r"\Delta E_{CCD}", "E - E_0", "E_{CCD} - E_{HF}", "(3) E", "2. E")),
        ("12 E", Fraction(1, 12)),
        ("-E(2)", -1),
        ("-E(CCD)", -1),
        ("E(2)/2", 2),
        ("E(CCD)", 1),
        ("E(CCSD(T))", 1),
        ("The energy is E", 1),
    ],
)
def test_a_number_on_the_left_side_divides_the_right(left, factor):
    assert findings("ccd", f"{left} = {ENERGY}") == ([] if factor == 1 else [("factor", factor)])


@pytest.mark.parametrize(
    "left", ["E + 1", "1/E", "|E|", r"\sqrt{E}", "x E", "E + E_1", "E**2", r"\frac{1}{E}", "0 E"]
)
def test_another_left_side_is_not_taken_for_the_energy(left):
    assert not check("ccd", f"{left} = {ENERGY}").right


@pytest.mark.parametrize("left", ["R_i^a + t_i^a", "R_i^a + X_i^a", "R_i^a + 1"])
def test_a_sum_on_the_left_side_is_no_name(left):
    assert check("ccsd", SINGLES.replace("R_i^a", left)).unread


@pytest.mark.parametrize("definition", ["-W_{mnie} = -", "2 W_{mnie} = 2", r"\frac12 W_{mnie} = 1/2"])
def test_a_multiple_of_an_intermediate_defines_it(definition):
    text = definition + " <mn||fe> t_i^f\nR_i^a = -1/2 W_{mnie} t_{mn}^{ae}\n"
    text += "+ <kl||cd> t_k^c t_{li}^{da} - 1/2 <kl||cd> t_{ki}^{cd} t_l^a\n"
    assert findings("<1| V T1 T2 |0>_c", text) == []


@pytest.mark.parametrize(
    "denominator", ["D_{ij}^{ab}", r"(\epsilon_i + \epsilon_j - \epsilon_a - \epsilon_b)"]
)
def test_a_denominator_on_the_left_side_defines_what_it_multiplies(denominator):
    text = denominator + " c_{ij}^{ab} = <ab||ij>\nE = 1/4 <ij||ab> c_{ij}^{ab}\n"
    assert findings("mp2", text) == []
    assert findings("mp2", "-" + text) == [("factor", -1)]
