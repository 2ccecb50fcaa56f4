"""autodiag.toml: what it can say, and that every fault names the file and the key."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autodiag.diagram.orbitals import CLOSED_SHELL
from autodiag.errors import AutoDiagError, LimitError
from autodiag.theory.config import Config, parse_config, read_config
from autodiag.theory.methods import DEFAULT_METHODS, derive, holdings

LECTURE = """
[site]
title = "Diagrams for Møller's lecture"
methods = ["CCSD(T)", "Linear-CCD", "ccsd-t"]
base_url = "https://example.org/diagrams"

[methods.linear-ccd]
title = "Linearised CCD"
description = '''CCD without
its quadratic terms: <script> {{ 100% }} \\input.'''
parent = "CCD"

[methods.linear-ccd.equations]
doubles = "<2| H (1 + T2) |0>_c"
energy = "<0| H T2 |0>_c"
"""
ENERGY = 'equations.energy = "<0| H T2 |0>"'


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, encoding="utf-8", newline="\n"):
        path = tmp_path / "lecture.toml"
        path.write_text(text, encoding=encoding, newline=newline)
        return read_config(path)

    return write_and_load


def test_the_site_table(load):
    config = load(LECTURE)
    assert config.title == "Diagrams for Møller's lecture"
    assert config.methods == ("ccsd-t", "linear-ccd")
    assert config.base_url == "https://example.org/diagrams/"


def test_a_users_method_is_derived_like_a_built_in_one(load):
    config = load(LECTURE)
    method = derive("LINEAR-CCD", config)
    assert (method.name, method.title, method.parent) == ("linear-ccd", "Linearised CCD", "ccd")
    assert method.description == "CCD without its quadratic terms: <script> {{ 100% }} \\input."
    assert [(e.name, e.terms) for e in method.equations] == [
        (e.name, e.terms) for e in derive("lccd").equations
    ]
    energy = method.equations[0].terms[0].topology
    assert list(holdings([energy], config.methods, config)[energy.hash]) == ["ccsd-t", "linear-ccd"]
    with pytest.raises(AutoDiagError, match="nearest names are linear-ccd"):
        derive("linear-cc", config)


def test_without_a_list_the_site_has_the_default_methods_and_the_users(load):
    assert load("") == read_config(None) == Config()
    assert load(f"[methods.mine]\n{ENERGY}").methods == (*DEFAULT_METHODS, "mine")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(load, encoding):
    assert load(LECTURE, encoding, "\r\n") == load(LECTURE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[site]\ntitle = Lecture", "not valid TOML.*line 2.*title = Lecture"),
        ("[site]\ntitle = “Lecture”", "straight quotes.*title"),
        ('[site]\ntitle\u00a0= "Lecture"', "non-breaking space.*title"),
        ('[site]\ntitle = "\\input"', "single quotes.*title"),
        ('[site]\ntitle = "\\beta"', "site.title: holds a control character"),
        ("[sight]", "sight: unknown key; did you mean site"),
        ('[site]\nbaseurl = ""', "site.baseurl: unknown key; did you mean base_url"),
        ("site = 1", "site: must be a table"),
        ("[site]\ntitle = 2024", "site.title: must be text"),
        ('[site]\nmethods = "ccsd"', "site.methods: must be a list"),
        ("[site]\nmethods = []", "site.methods: must list at least one"),
        ("[site]\nmethods = [[]]", "site.methods: must list"),
        ('[site]\nmethods = ["cssd"]', "site.methods: unknown method 'cssd'.*ccsd"),
        ('[site]\nbase_url = "example.org"', "site.base_url: must be an address"),
        ('[methods]\nmine = "<0| H |0>"', "methods.mine: must be a table"),
        ("[methods.mine]", "methods.mine.equations: needs an equation"),
        (
            '[methods.mine]\nenergy = "<0| H |0>"',
            "methods.mine.energy: unknown key; the keys are .*equations",
        ),
        ("[methods.mine]\nequations.energy = 0", "methods.mine.equations.energy: must be text"),
        ('[methods.mine]\nequations.e = "<0| H X |0>"', "methods.mine.equations.e: unknown op.*position 7"),
        ('[methods.mine]\nequations."" = "<0| H |0>"', "methods.mine.equations.'': an equation's name"),
        (f'[methods.mine]\nparent = "cssd"\n{ENERGY}', "methods.mine.parent: unknown method"),
        (f'[methods.mine]\ncanonical = "yes"\n{ENERGY}', "methods.mine.canonical: must be true or false"),
        (f"[methods.CCSD]\n{ENERGY}", "methods.CCSD: .*built-in"),
        (f"[methods.mine]\n{ENERGY}\n[methods.Mine]\n{ENERGY}", "methods.Mine: defined twice"),
    ],
)
def test_a_fault_names_the_file_and_the_key(load, text, message):
    with pytest.raises(AutoDiagError, match=f"(?s)lecture.toml: .*{message}"):
        load(text)


@pytest.mark.parametrize(
    ("expression", "reason"), [("<0| exp(V) |0>", "endless series"), ("<0| 1 + H |0>", "holds a constant")]
)
def test_a_fault_found_in_deriving_names_the_file_and_the_key(load, expression, reason):
    config = load(f'[methods.mine]\nequations.energy = "{expression}"')
    with pytest.raises(AutoDiagError, match=f"lecture.toml: methods.mine.equations.energy: .*{reason}"):
        derive("mine", config)


@pytest.mark.parametrize(
    "name", ["../up", "..", ".", "/root", "a/b", r"a\b", "c:", "", ".git", "nul", "x" * 65]
)
def test_a_method_name_cannot_lead_outside_its_folder(load, name):
    with pytest.raises(AutoDiagError, match="a method's name is a folder"):
        load(f"[methods.'{name}']\n{ENERGY}")


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("#" * 1_000_001, "1 MB"),
        ("site = " + "[" * 100_000, "50 levels"),
        ("a." * 400_000 + "a = 1", "50 levels"),
        ("[" + "'a'." * 200_000 + "a]", "50 levels"),
        (f"[site]\ntitle = '{'x' * 10_001}'", "10,000 characters"),
    ],
    ids=["size", "arrays", "dotted key", "table name", "title"],
)
def test_a_file_past_a_limit_is_refused(load, text, limit):
    with pytest.raises(LimitError, match=f"lecture.toml.* limit of {limit}"):
        load(text)


KEYS = ["site", "methods", "title", "base_url", "equations", "parent", "canonical", "mine", "ccsd", "'../x'"]
SCALARS = ['"<0| H T2 |0>"', '"ccsd"', '"mine"', '"mp99"', '""', "1", "nan", "true", "2024-01-01", "9" * 5000]
VALUES = st.recursive(
    st.sampled_from(SCALARS),
    lambda inner: (
        st.builds("[{}]".format, inner) | st.builds("{{{} = {}}}".format, st.sampled_from(KEYS), inner)
    ),
    max_leaves=4,
)
PATHS = st.sampled_from(["", "site.", "methods.", "methods.mine.", "methods.mine.equations."])
LINES = st.builds("{}{} = {}".format, PATHS, st.sampled_from(KEYS), VALUES)
EDITS = st.builds(
    lambda start, length, text: LECTURE[:start] + text + LECTURE[start + length :],
    st.integers(0, len(LECTURE)),
    st.integers(0, 8),
    st.text(max_size=4),
)


@settings(derandomize=True, max_examples=600, deadline=None, database=None)
@given(st.lists(LINES, max_size=3).map("\n".join) | EDITS)
def test_any_file_gives_a_configuration_or_our_own_error(text):
    try:
        config = parse_config(text, "fuzz.toml")
    except AutoDiagError as error:
        assert str(error).startswith("fuzz.toml: ")
    else:
        assert all(re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name) for name in config.methods)


def test_notation_and_letters(load):
    config = load('notation = "Textbook"\nletters = "ab,ij,ef,mn"')
    assert (config.notation, config.letters) == ("textbook", "ab,ij,ef,mn")
    assert (Config().notation, Config().letters) == (None, None)
    with pytest.raises(AutoDiagError, match=r"lecture\.toml: notation: must be textbook or paper"):
        load('notation = "book"')
    with pytest.raises(AutoDiagError, match=r"site\.notation: .*above the first \[table\]"):
        load('[site]\nnotation = "paper"')


@pytest.mark.parametrize("name", ["hbar-ccsd", "rccsd", "ccsd-closed-shell", "unitary-ccd-2"])
def test_a_users_method_takes_the_place_of_a_newer_built_in_one(load, name):
    config = load(f"[methods.{name}]\n{ENERGY}")
    assert config.methods.count(name) == 1
    assert [equation.name for equation in derive(name, config).equations] == ["energy"]


def test_a_closed_shell_method_is_compared_with_the_closed_shell_form_of_its_parent(load):
    config = load(
        f'[methods.a]\nparent = "ccd"\nclosed_shell = true\n{ENERGY}\n[methods.b]\nparent = "a"\n{ENERGY}\n'
        f'[methods.c]\nparent = "eom-ip-ccsd"\n{ENERGY}\n[methods.d]\nparent = "d-closed-shell"\n{ENERGY}'
    )
    parents = [derive(name, config, orbitals=CLOSED_SHELL).parent for name in "abcd"]
    assert parents == ["ccd-closed-shell", "a", None, "d-closed-shell"]


def test_an_ionised_method_cannot_be_closed_shell(load):
    with pytest.raises(AutoDiagError, match=r"methods\.a\.equations\.x: there is no closed-shell form"):
        load('[methods.a]\nclosed_shell = true\nequations.x = "<1h| H R1h |0>"')


def test_a_users_density_has_one_equation_for_each_block(load):
    density = '[methods.a.equations]\ngamma = "<0| L1 {p^+ q} R1 |0>"\n'
    names = [equation.name for equation in derive("a", load(density)).equations]
    assert names == ["gamma_oo", "gamma_ov", "gamma_vo", "gamma_vv"]
    with pytest.raises(AutoDiagError, match="both named gamma_oo"):
        derive("a", load(f'{density}gamma_oo = "<0| H T2 |0>"'))


def test_what_a_users_equations_equal(load):
    text = f'[methods.a]\n{ENERGY}\nequations.doubles = "<2| H |0>"\nequals = {{ energy = "E", each = "0" }}'
    assert [equation.equals for equation in derive("a", load(text)).equations] == ["E", "0"]
