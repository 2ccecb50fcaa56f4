"""A rebuild makes only what has changed, and ends with the very site that a first build makes."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from autodiag import resources
from autodiag.catalog.schema import to_row
from autodiag.catalog.store import Catalog
from autodiag.resources import templates_dir
from autodiag.website import build as building
from autodiag.website.output import record
from autodiag.website.pages import diagrams
from tests.support.formulas import term
from tests.support.methods import terms_of
from tests.support.site_pages import snapshot

RING = term("ccd", "<2| V T2 (1-2:ph)").topology.hash
CONFIG = """
[site]
methods = ["ccd", "own", "mp3"]
[methods.own.equations]
singles = "<1| {} |0>_c"
"""


@pytest.fixture
def rebuild(build, tmp_path, monkeypatch):
    """Builds over the last site, holds the result to a fresh build, and says whose pages were made."""
    made, write = set(), diagrams.DiagramBatch.write
    config = tmp_path / "autodiag.toml"

    def noting(batch, writer_):
        made.update(entry.topology.hash for entry in batch.entries)
        write(batch, writer_)

    def rebuild_(own="F T1", **options):
        config.write_text(CONFIG.format(own))
        shutil.rmtree(tmp_path / "fresh", ignore_errors=True)
        fresh = build(config=config, jobs=1, out=tmp_path / "fresh", **options)
        made.clear()
        assert snapshot(build(config=config, jobs=1, **options)) == snapshot(fresh)
        return set(made)

    monkeypatch.setattr(diagrams.DiagramBatch, "write", noting)
    config.write_text(CONFIG.format("F T1"))
    build(config=config, jobs=1)
    return rebuild_


def hashes(*methods):
    return {term_.topology.hash for method in methods for term_ in terms_of(method)}


def dates(site):
    return {path: path.stat().st_mtime_ns for path in site.rglob("*") if path.is_file()}


def test_an_unchanged_site_is_neither_derived_nor_touched(rebuild, tmp_path, catalog_copy, monkeypatch):
    before = dates(tmp_path / "site")
    monkeypatch.setattr(building, "derive", lambda *_, **__: pytest.fail("it was derived again"))
    report = building.build_site(
        out=tmp_path / "site", catalog=catalog_copy, config=tmp_path / "autodiag.toml"
    )
    assert dates(tmp_path / "site") == before
    assert (report.methods, report.diagrams) == (3, 11 + 2 + 3)
    assert report.pages == sum(path.suffix == ".html" for path in before)


def test_editing_one_method_leaves_the_pages_of_the_others(rebuild, tmp_path):
    before = dates(tmp_path / "site")
    assert rebuild("V T1") == hashes("<1| V T1 |0>_c")
    for kept in ("methods/mp3/index.html", f"diagrams/{RING}.html"):
        assert dates(tmp_path / "site")[tmp_path / "site" / kept] == before[tmp_path / "site" / kept]


def test_edited_and_deleted_files_are_restored(rebuild, tmp_path):
    site = tmp_path / "site"
    page = site / f"diagrams/{RING}.html"
    page.write_bytes(page.read_bytes().replace(b"hole", b"mole"))
    for gone in ("methods/mp3/equations.json", "static/site.css"):
        (site / gone).unlink()
    assert rebuild() == hashes("ccd")


def test_an_edited_record_is_not_believed(rebuild, tmp_path):
    file = tmp_path / "site" / record.FILE
    file.write_bytes(file.read_bytes().replace(b'"counts":[3', b'"counts":[4'))
    assert rebuild() > hashes("ccd", "mp3")


def test_another_layout_redraws_its_diagram(rebuild, catalog_copy):
    routed = Catalog(catalog_copy).get(RING)
    taller = replace(routed.layout, heights=(routed.layout.heights[0], routed.layout.heights[1] - 1))
    cheaper = {key: cost - 1 for key, cost in routed.costs.items()}
    row = to_row(replace(routed, layout=taller, costs=cheaper))
    with closing(sqlite3.connect(catalog_copy)) as connection, connection:
        connection.execute("UPDATE layouts SET layout = :layout, costs = :costs WHERE hash = :hash", row)
    assert rebuild() == hashes("ccd")


def test_another_setting_or_template_makes_everything_again(rebuild, tmp_path, monkeypatch):
    assert rebuild(base_url="https://example.org/") > hashes("ccd", "mp3")
    edited = shutil.copytree(templates_dir(), tmp_path / "templates")
    (edited / "pieces.html").write_bytes((edited / "pieces.html").read_bytes().replace(b"Guide", b"Primer"))
    for module in (record, resources):
        monkeypatch.setattr(module, "templates_dir", lambda: edited)
    assert rebuild(base_url="https://example.org/") > hashes("ccd", "mp3")
    assert b"Primer" in (tmp_path / f"site/diagrams/{RING}.html").read_bytes()
