"""Kernels run compiled or not, whichever is quicker, and give the same layouts."""

import os
import subprocess
import sys
from dataclasses import replace
from random import Random

import pytest

from autodiag.routing import genetic
from autodiag.routing.kernels.compiler import PLAIN
from autodiag.routing.routers import route_topology
from tests.support.methods import terms_of
from tests.support.topologies import random_topology


def test_the_fast_router_gives_the_same_layouts_compiled_or_not():
    random = Random(2)
    topologies = [random_topology(random) for _ in range(8)]
    for method in ("mp5", "lambda-ccsd-closed-shell", "ccsdtq", "density-ccsd"):
        topologies += [term.topology for term in random.sample(terms_of(method), 3)]
    for topology in topologies:
        plain, compiled = (route_topology(topology, seed=3, compiled=way) for way in (False, True))
        assert replace(plain, seconds=None) == replace(compiled, seconds=None)


def test_the_genetic_router_gives_the_same_layouts_compiled_or_not(monkeypatch):
    monkeypatch.setattr(genetic, "GENES_PER_VERTEX", 2)
    monkeypatch.setattr(genetic, "CAP", 1)
    for term in (terms_of("mp3")[0], terms_of("ccd")[-1]):
        plain, compiled = (genetic.evolve(term.topology, 1, "full", engine=way).best for way in (PLAIN, None))
        assert replace(plain, seconds=None) == replace(compiled, seconds=None)


def _in_a_fresh_install(tmp_path, code, **environment):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | environment
    (tmp_path / "catalog.db").touch()
    command = [sys.executable, "-c", f"import autodiag, sys\n{code}"]
    return subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True)


@pytest.mark.parametrize("query", ["<2| V T2 T2", "<0| V / V / V"])
def test_a_few_diagrams_are_routed_without_numba(tmp_path, query):
    done = _in_a_fresh_install(tmp_path, f"print(len(autodiag.route({query!r})) > 2, 'numba' in sys.modules)")
    assert done.stdout == "True False\n"


def test_a_big_job_is_worth_compiling_unless_numba_is_switched_off(tmp_path):
    code = (
        "from autodiag.routing.routers import is_worth_compiling as worth\n"
        "from autodiag.theory.methods import derive\n"
        "every = [term.topology for term in derive('mp5').equations[0].terms]\n"
        "print(worth('fast', every), worth('fast', every[:5]), worth('genetic', every[:1]))\n"
    )
    assert _in_a_fresh_install(tmp_path, code).stdout == "True False True\n"
    code += "print(autodiag.route('<1| F', router='genetic')[0].routed.proven, 'numba' in sys.modules)"
    assert (
        _in_a_fresh_install(tmp_path, code, NUMBA_DISABLE_JIT="1").stdout == "False False False\nTrue False\n"
    )
