"""Files that are past a limit, or damaged, get a clear message and never a traceback."""

import random
from contextlib import suppress

import pytest

import autodiag
from autodiag.atlas.formats import format_method
from autodiag.reading.read import read
from tests.support.dialects import WRITERS, samples

CALL, TERM = "np.einsum('ia,ia', f[o,v], t1)", "f_{ia} t_i^a"
SQUARING = "x = np.einsum('ia,ib->ab', t1, f[o,v])\n" + "y = x + x\nx = np.einsum('ab,bc->ac', y, y)\n" * 6


PAST_A_LIMIT = {
    "brackets in Python": ("r = " + "(" * 5000 + CALL + ")" * 5000, "50 levels"),
    "signs in Python": ("r = " + "-" * 50_000 + CALL, "50 levels"),
    "attributes": ("r = " + CALL + ".T" * 60, "50 levels"),
    "blocks": ("import x\n" + "".join(" " * k + "if x:\n" for k in range(60)) + " " * 60 + CALL, "50 levels"),
    "braces": ("$" + "{" * 5000 + TERM + "}" * 5000 + "$", "50 levels"),
    "fractions": ("$" + r"\frac" * 5000 + f" {TERM}$", "50 levels"),
    "a command that calls itself": (r"\newcommand{\x}{\x\x} $\x$", "50 levels"),
    "a command that multiplies": (r"\def\x#1{#1#1#1#1} $" + r"\x{" * 40 + TERM + "}" * 40 + "$", "20 times"),
    "operators": ("f_{ia}" * 17, "16 operators"),
    "a long product": ("f_{ia}" * 5000, "16 operators"),
    "sums of sums": ("(f_{ia} + f_{ai} + t_i^a)" * 14, "terms"),
    "intermediates": (SQUARING, "limit"),
    "digits": ("1" * 5000 + TERM, "100 digits"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_a_term_past_a_limit_is_refused_by_name_and_the_rest_is_read(name):
    text, limit = PAST_A_LIMIT[name]
    found = autodiag.lookup_lines(f"<kb||cj> t_{{ik}}^{{ac}}\n{text}")
    assert [
        fault for _, fault in found.faults if isinstance(fault, autodiag.LimitError) and limit in str(fault)
    ]
    assert found.lines[0].diagrams[0].names == ("ring",)


def test_a_long_sum_is_no_nesting():
    assert len(autodiag.lookup_lines("r = " + " + ".join([CALL] * 500)).lines) == 500


@pytest.mark.parametrize(
    ("text", "cause"), [('{"cells": [{', "not valid JSON"), ('{"cells": ' + "[" * 5000, "nesting")]
)
def test_a_broken_notebook_is_refused(text, cause):
    with pytest.raises(autodiag.AutoDiagError, match=cause):
        autodiag.lookup_lines(text)


def test_nothing_in_a_file_is_run(tmp_path):
    trace = tmp_path / "ran"
    autodiag.lookup_lines(
        f"import os\nopen({str(trace)!r}, 'w')\nnp.einsum(open({str(trace)!r}, 'w').name, t1)"
    )
    assert not trace.exists()


def mutated(text, chance):
    for _ in range(chance.choice([1, 1, 3, 10])):
        at, other = chance.randrange(len(text)), chance.randrange(len(text))
        new = chance.choice(
            ["", chance.choice("()[]{}<>|\\$'\"^_,=+-*/#\n 0aoPé†"), text[other : other + 12]]
        )
        text = text[:at] + new + text[at + chance.choice([0, 1, 1, 8]) :] or " "
    return text


def originals():
    terms = samples("ccsd", "doubles", 1)[1::9]
    own = (format_method(autodiag.equations("mp2"), format) for format in ("text", "latex", "json", "numpy"))
    return [*(write(terms) for write in WRITERS), *own, SQUARING[:120]]


@pytest.mark.parametrize("seed", range(len(WRITERS) + 5))
def test_a_mutated_file_never_gives_a_traceback(seed):
    chance, text = random.Random(seed), originals()[seed]
    answered = 0
    for _ in range(25):
        damaged = mutated(text, chance)
        with suppress(autodiag.AutoDiagError):
            reading = read(damaged)
            for result in reading.results:
                reading.expand(result)
            answered += bool(autodiag.lookup_lines(damaged, method="ccd"))
    assert answered
