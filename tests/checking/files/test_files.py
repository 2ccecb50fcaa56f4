"""A program in any language: its inputs are written, and its result is read."""

import numpy as np
import pytest

from autodiag import AutoDiagError, check, write_inputs
from tests.support.planted import as_function, written


def program(method, name, spoil=None):
    axes, terms = written(method, name)
    return as_function(axes, [term.times(-1 if k == spoil else 1) for k, term in enumerate(terms)])


def run_on(arrays, function):
    nocc = int(arrays.pop("nocc"))
    arrays = {name[:2] if name[0] == "r" else name: array for name, array in arrays.items()}
    if arrays["f"].ndim == 2:
        return function(nocc, **arrays)
    return np.array([function(nocc, **{n: a[k] for n, a in arrays.items()}) for k in range(len(arrays["f"]))])


def as_fortran_reads(path):
    """The first sample of the text, with each array's axes reversed."""
    lines = iter(path.read_text().splitlines())
    arrays = {"nocc": int(next(lines).split()[0])}
    for header in lines:
        name, _, *shape = header.split()
        shape = [int(length) for length in reversed(shape)]
        arrays[name] = np.array([next(lines) for _ in range(np.prod(shape))], float).reshape(shape, order="F")
    return arrays


@pytest.mark.parametrize("spoil", [None, 2])
@pytest.mark.parametrize(
    ("method", "name"),
    [
        *(("ccsd", "energy"), ("ccsd", "singles"), ("ccsd", "doubles"), ("rccsd", "doubles")),
        *(("lambda-ccsd", "singles"), ("eom-ip-ccsd", "singles"), ("hbar-ccsd", "W_mbej"), ("mp3", "energy")),
    ],
)
def test_an_archive_goes_out_and_an_array_comes_back(method, name, spoil, tmp_path):
    inputs, result = tmp_path / "in.npz", tmp_path / "out.npy"
    write_inputs(method, inputs, equation=name)
    np.save(result, run_on(dict(np.load(inputs)), program(method, name, spoil)))
    (equation,) = check(method, equation=name, inputs=inputs, result=result).equations
    expected = [] if spoil is None else [(written(method, name)[1][spoil].hash, -1)]
    assert [(finding.hash, finding.factor) for finding in equation.findings] == expected


@pytest.fixture
def doubles(tmp_path):
    """The options of a check, and the CCD doubles with the holes first, as a Fortran program has them."""
    options = {"equation": "doubles", "inputs": tmp_path / "in.txt", "result": tmp_path / "out.txt"}
    write_inputs("ccd", options["inputs"], equation="doubles")
    arrays = as_fortran_reads(options["inputs"])
    arrays["t2"] = arrays["t2"].transpose(2, 3, 0, 1)
    return options, run_on(arrays, program("ccd", "doubles")).transpose(2, 3, 0, 1)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize(("format", "is_noted"), [("{:.17E}", False), ("{:.8f},", True)])
def test_text_is_read_in_either_order_and_to_its_digits(doubles, order, format, is_noted):
    options, result = doubles
    options["result"].write_text(
        "! r2\n" + " ".join(map(format.format, result.ravel(order))).replace("E", "D")
    )
    (equation,) = check("ccd", **options).equations
    assert (equation.right, bool(equation.notes)) == (True, is_noted)


def test_a_result_for_other_inputs_is_unexplained(doubles):
    options, result = doubles
    np.savetxt(options["result"], np.roll(result, 1, axis=2).ravel())
    assert [finding.kind for finding in check("ccd", **options).equations[0].findings] == ["unexplained"]


def test_chemists_integrals_are_written_without_exchange(tmp_path):
    options = {"equation": "doubles", "integrals": "chemists"}
    write_inputs("ccd", tmp_path / "in.npz", **options)
    arrays = dict(np.load(tmp_path / "in.npz"))
    arrays["g"] = arrays["g"].transpose(0, 2, 1, 3) - arrays["g"].transpose(0, 2, 3, 1)
    np.savez(tmp_path / "out.npz", r2=run_on(arrays, program("ccd", "doubles")), seconds=3)
    files = {"inputs": tmp_path / "in.npz", "result": tmp_path / "out.npz"}
    assert check("ccd", **options, **files)
    with pytest.raises(AutoDiagError, match="g lacks its symmetry"):
        check("ccd", equation="doubles", **files)


@pytest.mark.parametrize(
    ("file", "data", "message"),
    [
        (
            "result",
            b"1.000000001 2.000000001 3.000000001",
            "holds 3 numbers, but doubles is an array of shape",
        ),
        ("result", b"", "400 in all"),
        ("result", b"1.0\nresidual\n", "line 2: expected numbers only"),
        ("result", b"1.5 " * 400, "too few digits"),
        ("result", b"\x93NUMPY\x01", "cannot read"),
        ("result", b"PK\x03\x04", "cannot read"),
        ("inputs", b"4 5 1\nf 2 9 9\n1.0\n", "does not hold inputs for doubles"),
        ("inputs", b"", "does not hold inputs for doubles"),
        ("inputs", b"PK\x03\x04", "does not hold inputs for doubles"),
    ],
)
def test_a_bad_file_gets_one_message(doubles, file, data, message):
    options, result = doubles
    np.savetxt(options["result"], result.ravel())
    options[file].write_bytes(data)
    with pytest.raises(AutoDiagError, match=message):
        check("ccd", **options)


def test_inputs_of_a_smaller_method_are_refused(doubles):
    with pytest.raises(AutoDiagError, match="it has no t1"):
        check("ccsd", **doubles[0])
