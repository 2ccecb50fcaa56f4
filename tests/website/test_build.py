"""The build as a whole: its addresses, its bytes, and what it does with the folder and the catalogue."""

import os
import signal
from xml.etree import ElementTree

import pytest

from autodiag.errors import AutoDiagError
from autodiag.website import addresses
from autodiag.website.build import build_site
from autodiag.website.content import outline
from autodiag.website.pages import assets
from tests.support import command
from tests.support.methods import terms_of
from tests.support.site_pages import of_class, parsed, snapshot


def test_the_addresses(build):
    files = set(snapshot(build("CCD")))
    assert files >= {"index.html", "search.html", "guide.html"}
    assert {name for name in files if name.startswith("methods/")} == {
        f"methods/ccd/{name}" for name in ("index.html", "equations.json", "equations.tex", "equations.py")
    } | {f"methods/ccd/eq-{name}.{suffix}" for name in ("energy", "doubles") for suffix in ("svg", "tex")}
    assert {name for name in files if name.startswith("diagrams/")} == {
        f"diagrams/{term.topology.hash}.{suffix}" for term in terms_of("ccd") for suffix in ("html", "svg")
    }
    assert "sitemap.xml" not in files


def test_the_same_inputs_give_the_same_bytes_and_leave_the_catalogue_alone(tmp_path, catalog_copy):
    before = catalog_copy.read_bytes()
    for jobs in (1, 2):
        arguments = ["--method=lccsd", "--method=ccd-fixpoint-2", "--method=mp2", f"--catalog={catalog_copy}"]
        environment = os.environ | {"PYTHONHASHSEED": str(jobs)}
        done = command.run(
            "build-site", *arguments, f"--jobs={jobs}", f"--out={jobs}", cwd=tmp_path, env=environment
        )
        assert done.returncode == 0, done.stderr
    assert snapshot(tmp_path / "1") == snapshot(tmp_path / "2") != {}
    assert catalog_copy.read_bytes() == before


def test_a_rebuild_removes_what_no_longer_belongs_and_keeps_what_is_not_its_own(build, tmp_path):
    site = build("ccsd", "mp2")
    (site / "CNAME").write_text("example.org")
    assert snapshot(build("ccd")) == snapshot(build("ccd", out=tmp_path / "fresh")) | {
        "CNAME": b"example.org"
    }
    assert not (site / "methods" / "ccsd").exists()


def test_a_broken_link_fails_the_build_and_leaves_the_previous_site(build, monkeypatch):
    site = build("mp2")
    before = snapshot(site)
    monkeypatch.setattr(addresses, "diagram_svg", lambda hash_, form: f"diagrams/{hash_}.png")
    with pytest.raises(AutoDiagError, match=r"broken links .*\.svg"):
        build("ccd")
    assert snapshot(site) == before


@pytest.mark.parametrize("kill", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_build_leaves_the_previous_site_and_the_next_one_clears_up(
    build, catalog_copy, tmp_path, kill
):
    site = build("mp2")
    before, beside = snapshot(site), set(tmp_path.iterdir())
    with command.start("build-site", "--method=mp5", f"--catalog={catalog_copy}", cwd=tmp_path) as process:
        command.wait_until(lambda: any(tmp_path.glob(".site*/*/site/diagrams/*.html")))
        process.send_signal(kill)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert snapshot(site) == before
    assert (build("ccd") / "methods/ccd/index.html").exists()
    assert set(tmp_path.iterdir()) == beside


def test_a_foreign_folder_is_refused_before_any_routing(tmp_path, empty_catalog):
    with pytest.raises(AutoDiagError, match="not an AutoDiag site"):
        build_site(["ccd"], out=tmp_path, catalog=empty_catalog)
    assert snapshot(tmp_path) == {empty_catalog.name: b""}


@pytest.mark.parametrize(
    ("methods", "options", "cause"),
    [
        (["../../ccsd"], {}, "unknown method"),
        (["<0| V T2 |0>", "<0| F T1 |0>"], {}, "would share the address"),
        (["ccd"], {"base_url": "example.org"}, "must be an address"),
        (["ccsd"], {"max_terms": 10}, "limit"),
    ],
)
def test_bad_input_writes_nothing(build, tmp_path, methods, options, cause):
    before = snapshot(tmp_path)
    with pytest.raises(AutoDiagError, match=cause):
        build(*methods, **options)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("name", ["..", "../x", "/etc", "a/b", "a\\b", "", "ccsd\n"])
def test_a_method_name_cannot_lead_out_of_the_folder(name):
    with pytest.raises(AutoDiagError):
        addresses.method_page(name)


def test_the_catalogue_may_be_made_in_the_folder_that_the_site_goes_to(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        build_site(["mp2"], out=".")
    assert {"catalog.db", "index.html"} <= set(os.listdir())


def test_two_spellings_are_one_method(tmp_path, catalog_copy):
    assert build_site(["mp2", "MP2"], out=tmp_path / "site", catalog=catalog_copy).methods == 1


def test_a_site_may_have_no_diagram(build):
    assert "no terms" in (build("<0| V T1 |0>") / "methods/expression/index.html").read_text(encoding="utf-8")


def test_a_large_method_is_split_over_pages_that_hold_each_term_once(build, monkeypatch):
    monkeypatch.setattr(outline, "PAGE_SIZE", 12)
    folder = build("ccsd") / "methods" / "ccsd"
    pages = {path.name: parsed(path) for path in folder.glob("*.html")}
    anchors = {name: [card.get("id") for card in of_class(page, "card")] for name, page in pages.items()}
    assert len(pages) > 3 and max(map(len, anchors.values())) == 12
    assert sorted(anchor[-16:] for found in anchors.values() for anchor in found) == sorted(
        term.topology.hash for term in terms_of("ccsd")
    )
    for page in pages.values():
        assert {link.get("href").rpartition("/")[2] for link in of_class(page, "pager")[0].iter("a")} == set(
            pages
        )


def test_a_sitemap_too_long_for_one_file_becomes_an_index(build, monkeypatch):
    monkeypatch.setattr(assets, "SITEMAP_SIZE", 4)
    site = build("ccd", base_url="https://example.org")
    index = ElementTree.parse(site / "sitemap.xml").getroot()
    parts = [ElementTree.parse(site / entry[0].text.removeprefix("https://example.org/")) for entry in index]
    assert index.tag.endswith("sitemapindex")
    assert [len(part.getroot()) for part in parts] == [4, 4, 4, 3]
