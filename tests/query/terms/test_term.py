"""Terms, as AutoDiag and SymPy print them, lead back to their diagrams."""

import random
from functools import partial

import pytest
from sympy import latex

from autodiag.errors import AutoDiagError
from autodiag.notation.latex import term_latex
from autodiag.notation.notation import TEXTBOOK
from autodiag.notation.text import term_text
from autodiag.query.parse import parse_query
from autodiag.theory.methods import DEFAULT_METHODS
from tests.support.formulas import is_particle, term_einsum
from tests.support.methods import terms_of
from tests.support.queries import default_matches
from tests.support.secondquant import renamed, sympy_doubles


def open_in_time(term):
    """Whether its formula also stands for another time order: nothing tells which H of H² came first."""
    return not term.cuts and sum(operator.is_interaction for operator in term.topology.operators) > 1


WRITERS = {
    "text": term_text,
    "latex": term_latex,
    "einsum": term_einsum,
    "textbook text": partial(term_text, notation=TEXTBOOK),
    "textbook latex": partial(term_latex, notation=TEXTBOOK),
    "chemists": partial(term_latex, notation=TEXTBOOK.changed(None, None, "chemists")),
}


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("method", DEFAULT_METHODS)
def test_a_printed_term_leads_back_to_its_diagram(method, form):
    terms = terms_of(method)
    for term in random.Random(form).sample(terms, min(len(terms), 25)):
        query = parse_query(WRITERS[form](term), term.topology.is_wired)
        if form == "chemists":
            query = query.within([term.topology])
        assert query.matches(term.topology), query.text
        assert open_in_time(term) or query.topologies() == [term.topology], query.text
        unshown = {"density", "integrals" if form == "einsum" and term.topology.is_wired else ""}
        assert {warning.topic for warning in query.read_warnings} <= unshown, query.text


@pytest.mark.parametrize(
    ("pasted", "shown"),
    [
        ("⟨mb‖ej⟩ t_{im}^{ae}", "+ P(ij) P(ab) sum_{me} <mb||ej> t_{im}^{ae}"),
        ("einsum('rstu,tuab', g[v,v,v,v], t2)", "+ 1/2 sum_{tu} <rs||tu> t_{ab}^{tu}"),
        ("<mn||ef> t_m^e t_n^f", "+ 1/2 sum_{mnef} <mn||ef> t_{m}^{e} t_{n}^{f}"),
    ],
)
def test_a_pasted_term_comes_back_in_its_own_letters(pasted, shown):
    query = parse_query(pasted)
    (term,) = (term for term in terms_of("ccsd") if query.matches(term.topology))
    assert sorted(term_text(term, TEXTBOOK.written_in(query.letters))) == sorted(shown)
    assert query.letters(terms_of("ccsd")[0]) is None


@pytest.mark.parametrize("method", ["ccsd", "mp4", "eom-ip-ccsd", "density-ccsd", "ccsd-closed-shell"])
def test_each_line_takes_a_letter_that_was_written_for_a_line_with_its_two_ends(method):
    for term in terms_of(method):
        closed_shell = term.topology.is_wired
        query = parse_query(term_text(term, TEXTBOOK.changed(None, "ab,ij,ef,mn")), closed_shell)
        letters, tensors = query.letters(term), query.interpretations[0].tensors
        written = [tensor for tensor in tensors if not tensor.kind.is_string]
        assert sorted(letters.values()) == sorted({i for tensor in written for i in tensor.indices})
        assert all(is_particle(index) == is_particle(letter) for index, letter in letters.items())
        rows = [
            sorted((sorted(map(name, t.upper)), sorted(map(name, t.lower))) for t in tensors)
            for name, tensors in ((letters.get, term.tensors), (str, written))
        ]
        assert rows[0] == rows[1], query.text


def test_the_users_own_names_are_certain():
    text = "einsum('jkbc,jkbc', self.MO_oovv, C2)"
    query = parse_query(text, tensors="MO=v, C2=t2")
    assert (query.product_key, query.warnings) == ("V T2", ())
    assert parse_query("einsum('ia,ia', L[o,v], t1)", tensors={"L": "l"}).product_key == "L1 T1"
    for bad in ("MO", "MO=x", "=v"):
        with pytest.raises(AutoDiagError, match="NAME=TENSOR"):
            parse_query(text, tensors=bad)


def test_a_method_settles_which_way_up_a_lone_integral_stands():
    query = parse_query("<ij||ab>").within(term.topology for term in terms_of("ccd"))
    assert [topology.pattern for topology in query.topologies()] == ["<2| V"]


@pytest.mark.parametrize("write", [term_text, term_latex, term_einsum])
def test_so_does_one_whose_index_letters_run_out(write):
    for term in terms_of("ccsdtqph78")[-40:]:
        assert parse_query(write(term)).topologies() == [term.topology]


@pytest.mark.parametrize("method", ["ccsdt", "lambda-ccsd", "eom-ea-ccsd", "vccsd-quadratic", "ccsdt-3body"])
def test_letters_and_the_order_of_factors_and_indices_do_not_matter(method):
    rng = random.Random(0)
    for term in terms_of(method):
        numbers = rng.sample(range(100), len(term.indices))
        names = {
            index: rng.choice("abcdefghAB" if is_particle(index) else "ijklmnoIJ") + str(number)
            for index, number in zip(term.indices, numbers, strict=True)
        }
        factors = []
        for tensor in rng.sample(term.tensors, len(term.tensors)):
            upper, lower = (
                "".join(names[index] for index in rng.sample(row, len(row)))
                for row in (tensor.upper, tensor.lower)
            )
            factors.append(f"{tensor.name}_{{{lower}}}^{{{upper}}}")
        assert default_matches(" ".join(factors)) == [term.topology], factors


@pytest.mark.parametrize("printer", [str, lambda e: str(renamed(e)), lambda e: latex(renamed(e))])
def test_sympys_linear_doubles_equation_has_the_diagrams_of_lccd(printer):
    found = {t for term in sympy_doubles().args for t in parse_query(printer(term)).topologies()}
    assert found == {term.topology for term in terms_of("lccd") if any(term.topology.bra_lines)}
