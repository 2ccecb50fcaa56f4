"""A new kind of operator is one row of kinds.toml: the rest of the package needs no change."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from copy import deepcopy
from pathlib import Path

import pytest

import autodiag
from autodiag.operators.kinds import KINDS
from tests.support.command import PATIENCE

ROWS = """
[kinds.X]
role = "interaction"
rank = 1
order = 8
stroke = "dashed"

[kinds.Y]
role = "interaction"
rank = 2
order = 9
stroke = "dashed"

[kinds.S]
role = "excitation"
order = 10
stroke = "hollow"
"""
NEW, OLD = "<2| (X + Y) exp(S1 + S2) |0>_c", "<2| (F + V) exp(T1 + T2) |0>_c"

SCRIPT = """
import json, sys
import numpy as np
import autodiag
from autodiag.checking.truth.inputs import Inputs
from autodiag.codegen.module import argument_operators

new, old = sys.argv[1:]
found = {}
for closed_shell in (False, True):
    methods = [autodiag.equations(text, closed_shell=closed_shell) for text in (new, old)]
    code = [{}, {}]
    for method, names in zip(methods, code):
        exec(autodiag.format_method(method, "numpy"), names)
    inputs = Inputs(3, 4, methods[1].orbitals)
    f, g, t1, t2 = (
        inputs.integrals(op) if op.is_timed else inputs.amplitude(op) for op in argument_operators(methods[1])
    )
    values = code[0]["doubles"](3, 0 * f, 0 * g, x=f, y=g, s1=t1, s2=t2), code[1]["doubles"](3, f, g, t1, t2)
    found[f"equal {closed_shell}"] = bool(np.allclose(*values) and values[0].any())

method = autodiag.equations(new)
text = autodiag.format_method(method, "text")
(ring,) = autodiag.route("<2| Y S2 (1-2:ph)", jobs=1)
small = "<2| X S2 + Y S2 |0>_c"
called = {}
exec(autodiag.format_method(autodiag.equations(small), "numpy"), called)
doubles = called["doubles"]
written = autodiag.format_method(autodiag.equations(small), "latex")
found |= {
    "terms": len(method.terms),
    "tensors": sorted({tensor.name for term in method.terms for tensor in term.tensors}),
    "legend": "the tensor of the operator S" in text,
    "pasted": [diagram.pattern for diagram in autodiag.lookup("y^{kb}_{cj} s^{ac}_{ik}").diagrams],
    "svg": [f'data-tensor="{name}"'.encode() in autodiag.export(ring, "svg") for name in "ys"],
    "tikz": b"hollow" in autodiag.export(ring, "tikz"),
    "read": autodiag.check(small, written).right,
    "called": autodiag.check(small, doubles).right,
    "wrong": autodiag.check(small, lambda nocc, f, g, x, y, s2: doubles(nocc, f, g, -x, y, s2)).right,
    "released": autodiag.lookup("ring", method="ccd").diagrams[0].hash,
}
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def with_new_rows(tmp_path_factory):
    """What a copy of the package does, in which only the table differs."""
    folder, checkout = tmp_path_factory.mktemp("kinds"), Path(autodiag.__file__).parents[1]
    for name in ("autodiag", "templates"):
        shutil.copytree(checkout / name, folder / name)
    shutil.copyfile(checkout / "catalog.db", folder / "catalog.db")
    with (folder / "autodiag/operators/kinds.toml").open("a", encoding="utf-8") as table:
        table.write(ROWS)
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, NEW, OLD],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(folder)},
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("what", "expected"),
    [
        ("terms", 31),
        ("tensors", ["s", "x", "y"]),
        ("equal False", True),
        ("equal True", True),
        ("legend", True),
        ("pasted", ["<2| Y S2 (1-2:ph)"]),
        ("svg", [True, True]),
        ("tikz", True),
        ("read", True),
        ("called", True),
        ("wrong", False),
        ("released", "8e24ea4589016bc0"),
    ],
)
def test_new_rows_are_derived_written_run_found_drawn_and_checked(with_new_rows, what, expected):
    assert with_new_rows[what] == expected


def test_no_two_kinds_share_a_place_in_the_hash_or_a_tensor():
    assert len({kind.order for kind in KINDS.values()}) == len(KINDS)
    assert len({kind.tensor for kind in KINDS.values()}) == len(KINDS)


def test_the_adjoint_of_an_adjoint_is_the_kind_itself():
    assert all(kind.conjugate.conjugate is kind for kind in KINDS.values())


@pytest.mark.parametrize("copied", [deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
@pytest.mark.parametrize("name", ["lambda-ccd", "ccd-closed-shell"])
def test_a_method_equals_its_copy_as_a_worker_process_gets_it(copied, name):
    method = autodiag.equations(name)
    assert copied(method) == method and copied(method).orbitals is method.orbitals
