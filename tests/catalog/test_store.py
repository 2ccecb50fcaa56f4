"""What the catalogue keeps, what it gives back, and how it finds it."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from sqlalchemy import Engine, event

import autodiag
from autodiag.atlas.route import ensure_layouts
from autodiag.catalog.store import Catalog, Saved
from autodiag.query.shape import product_key
from autodiag.resources import packaged_catalog
from autodiag.routing.routers import evaluate, route_topology
from tests.support.catalogs import sql, stored, stretched, topologies_of


@pytest.fixture(scope="module")
def ccd():
    return [replace(route_topology(topology), seconds=None) for topology in topologies_of("ccd")]


@pytest.fixture
def store(empty_catalog, ccd):
    catalog = Catalog(empty_catalog)
    assert catalog.save(ccd) == Saved(added=11)
    return catalog


def test_a_layout_comes_back_as_it_was_saved(store, ccd):
    reopened = Catalog(store.path)
    for routed in ccd:
        assert reopened.get(routed.topology.hash) == routed
        assert reopened.by_prefix(routed.topology.hash[:6]) == [routed]
    assert reopened.get_many(topologies_of("ccsd")) == {routed.topology.hash: routed for routed in ccd}
    assert reopened.get("0" * 16) is None


def test_a_product_gives_its_diagrams_alone(store, ccd):
    quadratic = {r.topology.hash for r in ccd if r.topology.product == "V T2 T2"}
    key = next(product_key(r.topology) for r in ccd if r.topology.hash in quadratic)
    assert len(quadratic) == 4
    assert {routed.topology.hash for routed in store.by_product(key)} == quadratic
    assert store.by_product("' OR 1 = 1 --") == store.by_prefix("%") == []


@pytest.mark.parametrize("query", ["V T2 T2", "<2| V T2 (1-2:ph)", "<kb||cj> t_{ik}^{ac}", "abcdef"])
def test_a_look_up_uses_an_index(catalog_copy, query):
    selects = []

    def record(connection, cursor, statement, parameters, context, many):
        if statement.startswith("SELECT"):
            selects.append((statement, parameters))

    event.listen(Engine, "before_cursor_execute", record)
    try:
        autodiag.lookup(query, catalog=catalog_copy)
    finally:
        event.remove(Engine, "before_cursor_execute", record)
    assert selects
    for statement, parameters in selects:
        ((*_, plan),) = sql(catalog_copy, f"EXPLAIN QUERY PLAN {statement}", *parameters)
        assert plan.startswith("SEARCH") and "USING INDEX" in plan


def test_a_stored_layout_gives_way_only_to_a_cheaper_one(empty_catalog, ccd):
    good, bad = ccd[0], stretched(ccd[0])
    store = Catalog(empty_catalog)
    assert store.save([bad]) == Saved(added=1)
    assert store.save([good]) == Saved(replaced=1)
    before = empty_catalog.read_bytes()
    assert store.save([bad, replace(good, router="genetic")]) == Saved(kept=2)
    assert empty_catalog.read_bytes() == before
    assert store.get(good.topology.hash) == good


def test_layouts_compare_under_the_current_cost_function_not_the_stored_figures(empty_catalog, ccd):
    good, bad = ccd[0], stretched(ccd[0])
    store = Catalog(empty_catalog)
    store.save([replace(bad, costs={"loops": -1000.0})])
    assert store.save([good]) == Saved(replaced=1)
    sql(empty_catalog, """UPDATE layouts SET costs = '{"length":1000,"a term since removed":5}'""")
    assert store.get(good.topology.hash).cost == 1000
    assert store.save([bad]) == Saved(kept=1)
    assert store.get(good.topology.hash) == good


@pytest.mark.parametrize(
    "damage",
    [
        "layout = (SELECT layout FROM layouts WHERE hash != :1)",
        "layout = '{'",
        "layout = '[]'",
        "layout = printf('%.100000c', '[')",
        "layout = CAST(x'fffe' AS TEXT)",
        "topology = (SELECT topology FROM layouts WHERE hash != :1)",
        "topology = 'V2,2@0|'",
        "topology = x'00'",
        "product = 'W'",
        """costs = '{"loops": NaN}'""",
        "costs = '7'",
        "loops = 'many'",
        "router = x'00'",
        "proven = 'yes'",
    ],
)
def test_a_misfit_is_reported_reads_as_absent_and_is_replaced(store, ccd, damage, caplog):
    hash_ = ccd[3].topology.hash
    sql(store.path, f"UPDATE layouts SET {damage} WHERE hash = :1".replace(":1", "?1"), hash_)
    assert len(store.get_many(topologies_of("ccd"))) == 10
    assert store.get(hash_) is None
    assert list(store.misfits) == [hash_]
    assert caplog.text.count(hash_) == 1
    assert store.save([ccd[3]]) == Saved(replaced=1)
    assert Catalog(store.path).get(hash_) == ccd[3]


def test_a_new_path_reads_as_the_packaged_catalogue_and_starts_as_its_copy(tmp_path):
    path = tmp_path / "new" / "odd ?#% name.db"
    store = Catalog(path)
    assert len(store.get_many(topologies_of("ccd"))) == 11
    assert not path.exists()
    store.create()
    assert path.read_bytes() == packaged_catalog().read_bytes()
    assert os.listdir(path.parent) == [path.name]


def test_starting_a_catalogue_never_overwrites_one_that_another_build_has_begun(tmp_path, ccd):
    path = tmp_path / "shared.db"
    late = Catalog(path)
    path.touch()
    Catalog(path).save(ccd[:1])
    late.save(ccd[1:2])
    assert len(stored(path)) == 2


def test_the_packaged_catalogue_is_small_and_in_the_rollback_journal_mode(catalog_copy):
    assert catalog_copy.stat().st_size < 5_000_000
    assert sql(catalog_copy, "PRAGMA journal_mode") == [("delete",)]


@pytest.fixture
def old_file(tmp_path):
    """Four diagrams as release 0.1.0 stored them: three of MP4, and one that no default method holds."""
    return shutil.copyfile(Path(__file__).with_name("version1-loops.db"), tmp_path / "old.db")


def test_an_old_catalogue_opens_whole_and_gives_way_to_better_packaged_layouts(old_file):
    before, store, packaged = old_file.read_bytes(), Catalog(old_file), Catalog(packaged_catalog())
    own = {routed.topology.hash: routed for routed in store.everything()}
    assert len(own) == 4 and not any(routed.proven for routed in own.values())
    for hash_, routed in own.items():
        assert routed.layout.to_json().items() >= json.loads(stored(old_file)[hash_]).items()
        wanted = packaged.get(hash_) or routed
        assert store.get(hash_) == store.get_many([routed.topology])[hash_] == wanted
        assert wanted in store.by_product(product_key(routed.topology))
    assert sum(store.get(hash_).layout != routed.layout for hash_, routed in own.items()) == 3
    assert old_file.read_bytes() == before


def test_an_old_layout_that_is_cheaper_than_the_packaged_one_stays(tmp_path, ccd, monkeypatch):
    poor = tmp_path / "packaged.db"
    poor.touch()
    Catalog(poor).save([stretched(routed) for routed in ccd])
    monkeypatch.setattr("autodiag.catalog.store.packaged_catalog", lambda: poor)
    store = Catalog(shutil.copyfile(Path(__file__).with_name("version1.db"), tmp_path / "old.db"))
    good = [r for r in store.everything() if evaluate(r.topology, r.layout, r.router).proven]
    assert len(good) == 10
    for routed in good:
        assert store.get(routed.topology.hash).layout == routed.layout


def test_an_old_catalogue_is_lent_what_it_lacks_and_a_build_routes_nothing(old_file, capsys):
    topologies, before = topologies_of("hbar-ccsd"), old_file.read_bytes()
    assert Catalog(old_file).get(topologies[0].hash).proven
    assert all(routed.proven for routed in ensure_layouts(topologies, old_file).values())
    assert capsys.readouterr().err == ""
    assert old_file.read_bytes() == before


def test_a_poor_new_layout_does_not_make_an_outdated_one_current(old_file):
    store = Catalog(old_file)
    best = store.get(
        next(r.topology.hash for r in store.everything() if r.topology.hash.startswith("b2bcaa"))
    )
    store.save([stretched(best)])
    assert Catalog(old_file).get(best.topology.hash) == best


def test_a_file_of_format_2_is_read_with_its_curves_and_proofs():
    layouts = Catalog(Path(__file__).with_name("version2.db")).everything()
    assert len(layouts) == 15 and all(routed.proven for routed in layouts)
    assert not any(evaluate(r.topology, r.layout, r.router).costs["cusps"] for r in layouts)


def test_the_products_that_hold_some_operators(store, ccd):
    assert {routed.topology.product for routed in store.holding("V T2")} == {"V T2", "V T2 T2"}
    assert store.holding("%") == []
