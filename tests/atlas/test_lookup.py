"""Finding and routing diagrams through `import autodiag`."""

import inspect
from dataclasses import replace
from fractions import Fraction

import pytest

import autodiag
from autodiag import AutoDiagError
from autodiag.atlas import scope
from autodiag.catalog.store import Catalog
from autodiag.query import diagrams
from autodiag.query.parse import Query

RING = "<2| V T2 (1-2:ph)"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_public_name_is_documented_and_typed():
    for name in autodiag.__all__:
        public = getattr(autodiag, name)
        assert public.__doc__ and not public.__doc__.startswith(f"{name}(")
        assert f" as {name}\n" in inspect.getsource(autodiag), "type checkers cannot see it"
    assert not hasattr(autodiag, "look_up")


def test_a_pattern_a_hash_a_prefix_and_a_term_find_the_same_diagram():
    (ring,) = autodiag.lookup(RING).diagrams
    for query in (ring.hash, ring.hash[:8].upper(), "v^{kb}_{cj} t^{ac}_{ik}"):
        assert autodiag.lookup(query).diagrams == (ring,)
    assert ring._repr_svg_().encode() == autodiag.export(ring)


def test_a_prefix_of_two_hashes_is_refused(monkeypatch):
    monkeypatch.setattr(scope, "read_query", lambda text, *_, **__: Query(text, "hash", text))
    with pytest.raises(AutoDiagError, match="more than one hash"):
        autodiag.lookup("a")


def test_a_method_alone_gives_its_terms_in_order_and_as_drawn():
    found = autodiag.lookup(method="CCSD")
    derived = [(e.name, term) for e in autodiag.equations("ccsd").equations for term in e.terms]
    assert [(d.equation, replace(d.term, drawn=None)) for d in found.diagrams] == derived
    assert all(d.term.wiring == d.routed.layout.wiring and d.methods[0] == "ccsd" for d in found.diagrams)


def test_a_formula_has_the_denominators_of_the_method_that_holds_it():
    query = "<0| V / V (1-2:pphh)"
    (mp2,) = autodiag.lookup(query, method="mp2").diagrams
    (variance,) = autodiag.lookup(query, method="ccsd-variance").diagrams
    assert (len(mp2.term.denominators), len(variance.term.denominators)) == (1, 0)
    (either,) = autodiag.lookup(query).diagrams
    assert either.term == autodiag.lookup(query, method=either.methods[0]).diagrams[0].term


def test_the_configuration_in_the_folder_adds_methods_with_their_own_coefficients(tmp_path):
    (tmp_path / "autodiag.toml").write_text('[methods.third.equations]\nenergy = "<0| 1/3 V T2 |0>"\n')
    assert autodiag.methods()[-1].name == "third"
    assert "third" in autodiag.lookup("<0| V T2").diagrams[0].methods
    (diagram,) = autodiag.lookup(method="third").diagrams
    assert diagram.term.coefficient == Fraction(1, 12) and "1/12" in diagram.formula


def test_what_the_catalogue_lacks_is_listed_and_never_routed(empty_catalog):
    found = autodiag.lookup("V T2 T2", method="ccd", catalog=empty_catalog)
    assert (found.diagrams, len(found.missing)) == ((), 4)
    assert empty_catalog.read_bytes() == b""


def test_a_pattern_too_wide_to_list_is_answered_from_the_catalogue(monkeypatch, empty_catalog):
    held = autodiag.lookup("V T2 T2").diagrams
    monkeypatch.setattr(diagrams, "MAX_DIAGRAMS", 2)
    assert autodiag.lookup("V T2 T2") == autodiag.Matches(held, ())
    with pytest.raises(autodiag.LimitError):
        autodiag.lookup("V T2 T2", catalog=empty_catalog)


def test_route_reports_its_own_run_although_the_catalogue_holds_the_diagram(catalog_copy):
    (before,) = autodiag.lookup(RING, catalog=catalog_copy).diagrams
    (routed,) = autodiag.route(before.hash, catalog=catalog_copy, seed=5)
    assert routed.routed.seconds > 0 and routed.methods == before.methods
    assert Catalog(catalog_copy).get(before.hash).cost == min(before.routed.cost, routed.routed.cost)


def test_bad_weights_are_refused_before_a_catalogue_is_made(tmp_path):
    with pytest.raises(AutoDiagError, match="full, paper"):
        autodiag.route(RING, weights="heavy")
    assert not (tmp_path / "catalog.db").exists()
