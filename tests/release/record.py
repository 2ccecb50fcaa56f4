"""Write the records of the AutoDiag that is imported.

Run `python -m tests.release.record` once for each release, under that release. It replaces no record.
"""

import json
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import autodiag
from tests.release import outputs, surface

HERE = Path(__file__).resolve().parent


def read(kind, version):
    return json.loads((HERE / f"{kind}-{version}.json").read_text(encoding="utf-8"))


def write(kind, record):
    """One row a line."""
    tables = (
        f'"{key}": {{\n' + ",\n".join(f' "{name}": {json.dumps(row)}' for name, row in table.items()) + "\n}"
        for key, table in record.items()
    )
    path = HERE / f"{kind}-{autodiag.__version__}.json"
    with path.open("x", encoding="utf-8") as file:
        print("{" + ",\n".join(tables) + "}", file=file)


def surface_record():
    return {
        "functions": surface.functions(),
        "flags": surface.flags(),
        "records": surface.records(),
        "svg": surface.svg_contract(),
    }


def outputs_record():
    methods = [method.name for method in autodiag.methods()]
    return {
        "figures": {name: outputs.figure(name) for name in outputs.FIGURES},
        "equations": {name: outputs.equations(name) for name in methods},
        "drawings": {name: outputs.drawings(name) for name in methods},
        "addresses": outputs.other_addresses(outputs.addresses()),
        "hashes": {name: outputs.hashes(name) for name in methods},
    }


if __name__ == "__main__":
    with TemporaryDirectory() as folder, chdir(folder):
        write("surface", surface_record())
        write("outputs", outputs_record())
