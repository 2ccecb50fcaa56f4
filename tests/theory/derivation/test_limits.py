"""Requests past a limit are refused before their work, by a message that names the limit."""

import json
import re
import subprocess
import sys

import pytest

from autodiag.errors import LimitError
from autodiag.theory.methods import derive

ALL_RANKS = "+".join(f"T{rank}" for rank in range(1, 9))
TERMS, OPERATORS = "100,000 terms", "16 operators"


def nested(step, depth):
    return "[" * depth + "H" + f", {step}]" * depth


REFUSED = {
    "ccsdtqph789": "excitation rank 8",
    "<9| H T2 |0>": "excitation rank 8",
    "<2| H T9 |0>": "excitation rank 8",
    "ccsd-fixpoint-4": OPERATORS,
    "ccsd-fixpoint-" + "9" * 5000: OPERATORS,
    "mp17": OPERATORS,
    "<0| H^1000000000 |0>": OPERATORS,
    "<0| F^9 F^9 |0>": OPERATORS,
    "<0| exp(T2^+) H exp(T2) |0>": "endless series.*truncate",
    "<2| exp(T2^+ - T2) H exp(T2 - T2^+) |0>_c": "endless series.*truncate",
    "<0| exp(V) |0>": "endless series.*truncate",
    "mp7": TERMS,
    "mp16": TERMS,
    "ccd-fixpoint-4": TERMS,
    "ccdtqph78-fixpoint-3": TERMS,
    "<0| H^16 |0>": TERMS,
    "<8| W^15 T8 |0>": TERMS,
    f"<2| {nested('T1 + T2 - T1^+ - T2^+', 40)} |0>": TERMS,
    f"<2| {nested('F', 40)} |0>": TERMS,
    f"<2| {nested('T1', 51)} |0>": "50 levels",
    "<2| " + "exp(-T1)" * 200 + "H" + "exp(T1)" * 200 + " |0>": "50 levels",
    "<2| " + "H + " * 2500 + "H |0>": "10,000 characters",
    "<2| " + "9" * 5000 + " V |0>": "30 digits",
    "<2| " + "(" * 40 + "9" + ")^16" * 40 + " V |0>": "60 digits",
    "<2| 99999999999! V |0>": "factorials",
    "<2| " + "G " * 20 + "V |0>": "16 denominators",
}

# The cap on processor time is there to end a runaway; benchmarks/derivation.py measures the time.
CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (300 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (90, 90))
from autodiag.errors import LimitError
from autodiag.theory.methods import derive

def outcome(request):
    try:
        return sum(len(equation.terms) for equation in derive(request).equations)
    except LimitError as error:
        return str(error)

print(json.dumps([outcome(request) for request in json.load(sys.stdin)]))
"""
DEEP = f"<8| {nested(ALL_RANKS, 50)} |0>"


@pytest.fixture(scope="module")
def outcomes():
    """What each request gives in a process whose memory is capped."""
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on address space")
    requests = [*REFUSED, DEEP]
    run = subprocess.run(
        [sys.executable, "-c", CAPPED], input=json.dumps(requests), capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return dict(zip(requests, json.loads(run.stdout), strict=True))


@pytest.mark.parametrize("request_", REFUSED, ids=lambda text: text[:40])
def test_a_request_past_a_limit_is_refused_within_the_memory_cap(outcomes, request_):
    assert re.search(REFUSED[request_], outcomes[request_])


def test_a_nested_commutator_vanishes_once_h_has_no_line_left(outcomes):
    assert outcomes[DEEP] == 0


@pytest.mark.parametrize(
    ("name", "terms"),
    [("ccsd", 48), ("vccsd-quadratic", 319), ("ccsd-fixpoint-1", 5), ("ccsd-fixpoint-2", 195)],
)
def test_the_limit_on_terms_is_exact(name, terms):
    assert sum(len(equation.terms) for equation in derive(name, max_terms=terms).equations) == terms
    with pytest.raises(LimitError, match=f"{name}: .*limit of {terms - 1} terms.*--max-terms"):
        derive(name, max_terms=terms - 1)


def test_no_diagram_is_made_for_a_method_that_is_refused(monkeypatch):
    monkeypatch.delattr("autodiag.diagram.topology.Topology.renumbered")
    with pytest.raises(LimitError):
        derive("ccsdtq", max_terms=182)


def test_sixteen_operators_are_within_the_limit():
    (equation,) = derive("<0| (F T1)_c^8 |0>").equations
    assert {len(term.topology.operators) for term in equation.terms} == {16}
