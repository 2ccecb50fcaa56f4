"""A closed-shell pattern or term finds the one Goldstone diagram that it is, and only when asked."""

import random

import pytest

from autodiag.diagram.orbitals import CLOSED_SHELL
from autodiag.errors import AutoDiagError
from autodiag.query.parse import parse_query
from tests.support.methods import terms_of

RING = "<2| V T2 (1-2:ph)"


def the(text, closed_shell=True, **options):
    (topology,) = parse_query(text, closed_shell, **options).topologies()
    return topology


def turned(vertex, rng):
    """Two free holes, or two free particles, would not say which of them is which."""
    return vertex if "".join(vertex).isupper() else rng.sample(vertex, 2)


def test_the_four_goldstone_rings_in_either_order_of_integrals():
    physicists = ["<ak|ic> t^{bc}_{jk}", "<ak|ic> t^{bc}_{kj}", "<ak|ci> t^{bc}_{jk}", "<ak|cj> t^{bc}_{ki}"]
    chemists = ["(ai|kc) t^{bc}_{jk}", "(ia|ck) t^{cb}_{jk}", "(ac|ki) t^{bc}_{jk}", "(jk|ca) t^{cb}_{ik}"]
    forms = [the(text) for text in physicists]
    assert forms == [the(text) for text in chemists]
    assert sorted(form.hash for form in forms) == sorted(
        form.hash for form in parse_query(RING, True).topologies()
    )
    assert [len(form.paths) for form in forms] == [3, 2, 2, 2]


def test_closed_shell_diagrams_match_only_when_asked_for():
    ring = the(RING, False)
    form = CLOSED_SHELL.forms(ring)[0]
    assert not any(parse_query(text).matches(form) for text in (RING, "V T2", "ring", "<ak|ic> t^{bc}_{jk}"))
    assert parse_query(form.hash).matches(form) and parse_query(form.pattern).matches(form)
    assert parse_query(RING, True).matches(form) and not parse_query(RING, True).matches(ring)


@pytest.mark.parametrize(
    "method", ["ccsdt", "mp3", "lambda-ccsd", "eom-ee-ccsd", "hbar-ccsd", "density-ccsd"]
)
def test_vertices_factors_and_the_two_lines_of_a_real_integrals_vertex_may_change_places(method):
    rng = random.Random(0)
    terms = terms_of(f"{method}-closed-shell")
    for term in terms:
        factors = []
        for tensor in rng.sample(term.tensors, len(term.tensors)):
            vertices = rng.sample(list(zip(tensor.upper, tensor.lower, strict=True)), len(tensor.upper))
            if tensor.name == "v" and method in ("ccsdt", "lambda-ccsd", "eom-ee-ccsd"):
                factors.append(f"({'|'.join(''.join(turned(vertex, rng)) for vertex in vertices)})")
            else:
                upper, lower = map("".join, zip(*vertices, strict=True))
                factors.append(f"{tensor.name}^{{{upper}}}_{{{lower}}}")
        held = [other.topology for other in terms if other.topology.product == term.topology.product]
        query = parse_query(" ".join(factors), True).within(held)
        assert {t for t in held if query.matches(t)} == {term.topology}, factors


def test_the_order_of_a_programs_integrals_is_found_or_given():
    direct = the("<ak|ic> t^{bc}_{jk}")
    pyscf = "einsum('kcai,jkbc->ijab', eris.ovvo, t2)"
    assert the(pyscf) == direct and "chemists' order" in parse_query(pyscf, True).warnings[0]
    assert parse_query(pyscf, True, integrals="chemists").warnings == ()
    assert (
        the("einsum('akic,jkbc->ijab', MO[v,o,o,v], t2)", tensors="MO=v", integrals="physicists").parent
        == direct.parent
    )


def test_an_antisymmetrised_integral_is_no_closed_shell_term():
    assert "several closed-shell diagrams" in parse_query("<kb||cj> t_{ik}^{ac}", True).warnings[0]


def test_ionised_states_are_refused_with_the_reason():
    with pytest.raises(AutoDiagError, match="changes the number of electrons"):
        parse_query("<kb|cj> r^c_{ik}", True)
