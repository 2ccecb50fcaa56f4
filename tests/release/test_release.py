"""What was written against a release still works: programs, commands, configurations and catalogues.

record.py wrote the records under each release. They never change, and neither do the configurations.
"""

import inspect
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import autodiag
from tests.release import outputs, surface
from tests.release.record import read
from tests.support.command import run

HERE = Path(__file__).parent
RELEASES = {version: read("surface", version) for version in ("0.1.0", "0.2.0")}
RING = surface.RING


def rows(table):
    """A table's rows in every release that has it."""
    return [
        pytest.param(name, row, id=f"{version}-{name}")
        for version, record in RELEASES.items()
        for name, row in record.get(table, {}).items()
    ]


@pytest.mark.parametrize(("name", "before"), rows("functions"))
def test_a_function_keeps_its_arguments_and_needs_no_more(name, before):
    now = surface.parameters(getattr(autodiag, name))
    positional = [parameter for parameter in before if not parameter.startswith("*")]
    assert now[: len(positional)] == positional and set(before) <= set(now)
    assert all("=" in parameter for parameter in set(now) - set(before))


@pytest.mark.parametrize(("name", "before"), rows("classes"))
def test_a_class_keeps_its_attributes(name, before):
    assert inspect.isclass(getattr(autodiag, name))
    assert set(before) <= set(surface.attributes(getattr(autodiag, name)))


def test_every_documented_attribute_keeps_its_type():
    now = surface.records()
    before = RELEASES["0.2.0"]["records"]
    assert {kind: {name: now[kind][name] for name in types} for kind, types in before.items()} == before


def test_a_tensor_prints_its_name_and_indices_as_strings():
    (term,) = autodiag.equations("<0| V T2 |0>").equations[0].terms
    assert repr(term.tensors[0]) == "Tensor(name='v', upper=('i', 'j'), lower=('a', 'b'))"
    assert [operator.kind for operator in term.topology.operators] == ["V", "T"]


def test_the_errors_share_a_base():
    assert issubclass(autodiag.ParseError, autodiag.AutoDiagError)
    assert issubclass(autodiag.LimitError, autodiag.AutoDiagError)


@pytest.mark.parametrize(("command", "before"), rows("flags"))
def test_a_command_keeps_its_flags(command, before):
    assert set(before) <= set(surface.flags()[command])


def test_drawings_keep_the_svg_contract():
    now = surface.svg_contract()
    lost = {name: set(before) - set(now[name]) for name, before in RELEASES["0.2.0"]["svg"].items()}
    assert not any(lost.values()), lost


def test_every_method_of_the_first_release_keeps_its_hashes_patterns_and_terms():
    before = RELEASES["0.1.0"]["equations"]
    assert {name: outputs.terms_digest(name) for name in before} == before


def test_a_diagram_s_record_keeps_its_fields():
    (record,) = json.loads(run("lookup", RING, "--method", "ccd", "--format", "json", cwd=".").stdout)
    fields = {"hash", "pattern", "methods", "equation", "formula", "cost", "costs", "loops", "crossings"}
    assert record.keys() >= fields | {"router", "layout"}
    assert record["layout"].keys() >= {"lines", "heights", "vertices", "ends", "bends"}
    assert record["hash"] == "8e24ea4589016bc0" and " v^{" in record["formula"]


def test_the_imports_of_the_page_on_drawings():
    from autodiag.render.exports import export
    from autodiag.render.scene import draw
    from autodiag.render.svg import inline_svg
    from autodiag.render.tikz import tikz

    (ring,) = autodiag.lookup(RING).diagrams
    scene = draw(ring.term, ring.routed.layout, labels=True, colour=False, cuts=None)
    assert export(scene, "png").startswith(b"\x89PNG")
    assert r"\begin{tikzpicture}" in tikz(scene) and "documentclass" not in tikz(scene)
    assert inline_svg(scene).startswith("<svg") and 'class="diagram"' in inline_svg(scene)


def test_the_imports_of_the_page_on_queries():
    from autodiag.query.parse import parse_query

    query = parse_query("<2| V T2 (1-2:2)")
    diagrams = query.topologies()
    assert len(diagrams) == 3 and query.matches(diagrams[0])
    assert query.product_key == "V T2"


def test_a_file_of_queries_gives_the_released_fields():
    found = autodiag.lookup_lines(f"doubles\n{RING}\nV T2 (1-2:\n")
    ((number, query, diagrams, missing),) = [(m.number, m.query, m.diagrams, m.missing) for m in found.lines]
    assert (number, query, [diagram.pattern for diagram in diagrams], missing) == (2, RING, [RING], ())
    assert [(number, type(error)) for number, error in found.faults] == [(3, autodiag.ParseError)]
    assert found.passed_over == 2


def test_a_configuration_keeps_its_own_methods_where_their_names_are_now_built_in():
    shutil.copyfile(HERE / "autodiag-0.1.0.toml", "autodiag.toml")
    sizes = {
        name: {equation.name: len(equation.terms) for equation in autodiag.equations(name).equations}
        for name in ("linear-ccd", "hbar-ccsd", "rccsd", "ccd-closed-shell")
    }
    assert sizes == {
        "linear-ccd": {"energy": 1, "doubles": 6},
        "hbar-ccsd": {"holes": 5},
        "rccsd": {"energy": 1},
        "ccd-closed-shell": {"energy": 1},
    }
    assert {method.name: method.family for method in autodiag.methods()}["linear-ccd"] == "Lecture 3"


def test_a_catalogue_and_a_configuration_build_a_site_at_the_released_addresses():
    shutil.copyfile(HERE / "autodiag-0.1.0.toml", "autodiag.toml")
    shutil.copyfile(HERE.parent / "catalog/version1.db", "catalog.db")
    assert autodiag.check_catalog().sound == 11
    assert autodiag.build_site(jobs=1).methods == 4
    addresses = ["index.html", "search.html", "guide.html", "sitemap.xml"]
    addresses += [f"diagrams/8e24ea4589016bc0.{suffix}" for suffix in ("html", "svg")]
    addresses += [f"methods/linear-ccd/{name}" for name in ("index.html", "equations.json")]
    addresses += [f"methods/linear-ccd/equations.{suffix}" for suffix in ("tex", "py")]
    assert [address for address in addresses if not Path("site", address).is_file()] == []
    assert "Diagrams for our lecture" in Path("site/index.html").read_text(encoding="utf-8")


def test_a_configuration_with_every_key_of_the_second_release():
    shutil.copyfile(HERE / "autodiag-0.2.0.toml", "autodiag.toml")
    method = autodiag.equations("linear-ccd")
    assert (method.title, method.description) == ("Linearised CCD", "CCD without its quadratic terms.")
    assert (method.family, method.parent) == ("Lecture 3", "ccd-closed-shell")
    assert method.canonical and method.closed_shell
    assert "<mb|ej>" in autodiag.lookup("direct ring").diagrams[0].formula
    assert autodiag.build_site(jobs=1).methods == 2
    assert "Diagrams for our lecture" in Path("site/index.html").read_text(encoding="utf-8")
    sitemap = Path("site/sitemap.xml").read_text(encoding="utf-8")
    assert "https://example.org/diagrams/methods/linear-ccd/" in sitemap


def test_a_catalogue_of_format_2_opens_whole_and_is_left_as_it_is():
    catalog = shutil.copyfile(surface.CATALOG, Path("catalog.db"))
    checked = autodiag.check_catalog()
    assert (checked.sound, checked.misfits) == (15, {})
    with closing(sqlite3.connect(catalog)) as database:
        table = database.execute("SELECT hash, layout FROM layouts").fetchall()
    stored = {hash_: json.loads(layout) for hash_, layout in table}
    found = [d for name in ("mp3", "mp3-closed-shell") for d in autodiag.lookup(method=name).diagrams]
    assert {diagram.hash: diagram.to_json()["layout"] for diagram in found} == stored
    assert all(diagram.routed.proven for diagram in found)
    assert catalog.read_bytes() == surface.CATALOG.read_bytes()
