"""What version 0.2.0 wrote is still written, byte for byte. Methods, formats and pages may be added.

Drawing every diagram and building the whole site take minutes, so by default those tests take a method of
each kind. With AUTODIAG_WHOLE_RELEASE=1 they take all.
"""

import os

import pytest

import autodiag
from tests.release import outputs
from tests.release.record import read

RELEASED = read("outputs", "0.2.0")
METHODS = list(RELEASED["hashes"])
WHOLE = os.environ.get("AUTODIAG_WHOLE_RELEASE") == "1"
DRAWN = [
    *outputs.DRAWN_WITH_OPTIONS,
    "ccsd-t",
    "lambda-ccsd",
    "hbar-ccsd",
    "density-ccsd",
    "eom-ip-ccsd",
    "eom-dea-ccsd",
    "left-eom-ea-ccsd",
    "vccsdtq-linear",
    "ccsd-fixpoint-1",
    "ccd-closed-shell",
]
PUBLISHED = ["ccd", "mp3", "density-ccsd", "eom-ip-ccsd", "ccsd-fixpoint-1", "ccd-closed-shell"]


def changed(before, now):
    return [key for key in before if now.get(key) != before[key]]


def test_the_default_methods_stay_default_and_keep_their_order():
    assert [method.name for method in autodiag.methods() if method.name in METHODS] == METHODS


@pytest.mark.parametrize("method", METHODS)
def test_a_method_keeps_its_hashes(method):
    assert outputs.hashes(method) == RELEASED["hashes"][method]


@pytest.mark.parametrize("method", METHODS)
def test_a_method_is_written_as_before_in_every_format(method):
    assert changed(RELEASED["equations"][method], outputs.equations(method)) == []


@pytest.mark.parametrize("method", METHODS if WHOLE else DRAWN)
def test_a_method_s_diagrams_are_drawn_as_before(method):
    assert changed(RELEASED["drawings"][method], outputs.drawings(method)) == []


@pytest.mark.parametrize("name", RELEASED["figures"])
def test_a_figure_is_drawn_as_before(name):
    assert changed(RELEASED["figures"][name], outputs.figure(name)) == []


def released_addresses(methods, folders):
    paths = {f"{folder}/{name}".lstrip("/") for folder in folders for name in RELEASED["addresses"][folder]}
    return paths.union(*(outputs.diagram_addresses(RELEASED["hashes"][method]) for method in methods))


def test_the_site_keeps_its_addresses():
    if WHOLE:
        before, now = released_addresses(METHODS, RELEASED["addresses"]), outputs.addresses()
    else:
        folders = ["", "static", *(f"methods/{method}" for method in PUBLISHED)]
        before, now = released_addresses(PUBLISHED, folders), outputs.addresses(PUBLISHED)
    assert sorted(before - now) == []
