"""Intermediates are substituted: in papers, in programs, in TCE's trees, and in PySCF's own source."""

import re
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from sympy import latex

import autodiag
from autodiag.diagram.orbitals import CLOSED_SHELL
from autodiag.reading.read import read
from tests.support.dialects import samples, value_of, value_read
from tests.support.methods import terms_of
from tests.support.secondquant import renamed, sympy_doubles

# The CCD doubles, factorised in the manner of Stanton, Gauss, Watts and Bartlett.
PAPER = r"""
\newcommand{\asym}[2]{\left\langle #1 \middle\| #2 \right\rangle}
\newcommand\half{\frac{1}{2}}
\begin{eqnarray}
0 &=& \asym{ij}{ab} + P_-(ab) \sum_e t_{ij}^{ae} \mathcal{F}_{be}
      - (1 - P_{ij}) \sum_m t_{im}^{ab} \mathcal{F}_{mj} \nonumber \\
  & & + \half \left[ \sum_{mn} t_{mn}^{ab} \mathcal{W}_{mnij} \right. \\
  & & \left. + \sum_{ef} t_{ij}^{ef} \asym{ab}{ef} \right] + \hat{P}(ij|ab) \sum_{me} t_{im}^{ae} \times \\
  & & \mathcal{W}_{mbej},
\end{eqnarray}
where
\begin{align*}
\mathcal{F}_{ae} &= f_{ae} - \half \sum_{mnf} t_{mn}^{af} \asym{mn}{ef}, &
\mathcal{F}_{mi} &= f_{mi} + \half \sum_{nef} t_{in}^{ef} \asym{mn}{ef} \\
\mathcal{W}_{mnij} &= \asym{mn}{ij} + \half \sum_{ef} t_{ij}^{ef} \asym{mn}{ef} \qquad
\mathcal{W}_{mbej} = \asym{mb}{ej} - \half \sum_{nf} t_{jn}^{fb} \asym{mn}{ef}.
\end{align*}
"""
PROGRAM = """
import numpy as np

def residual(t2, fock, g, nocc):
    o, v = slice(0, nocc), slice(nocc, None)
    r2 = g[o, o, v, v].copy()
    piece = np.einsum('ijae,be->ijab', t2, dressed_vv(t2, fock, g))
    r2 += piece - piece.swapaxes(2, 3)
    Foo = fock[:nocc, :nocc] + np.tensordot(g[o, o, v, v], t2, ([1, 2, 3], [1, 2, 3])) / 2
    r2 -= antisymmetrised(np.einsum('imab,mj->ijab', t2, Foo))
    add_ladders(r2, t2, g, half=0.5)
    W = g[o, v, v, o] - 0.5 * np.einsum('jnfb,mnef->mbej', t2, g[o, o, v, v])
    ring = antisymmetrised(np.einsum('imae,mbej->ijab', t2, W))
    r2 = r2 + ring - np.transpose(ring, (0, 1, 3, 2))
    return r2

def dressed_vv(t2, fock, g):
    return fock[v, v] - .5 * np.einsum('mnaf,mnef->ae', t2, g[o, o, v, v])

def antisymmetrised(x):
    return x - x.transpose(1, 0, 2, 3)

def add_ladders(out, t2, g, half=1.0):
    W = g[o, o, o, o] + np.einsum('ijef,mnef->mnij', half * t2, g[o, o, v, v])
    out += half * np.einsum('mnab,mnij->ijab', t2, W)
    out += half * np.einsum('ijef,abef->ijab', t2, g[v, v, v, v])
"""
JULIA = """
function residual(T2, f, g)
    @tensor begin
        Fv[a,e] := f[a,e] - 0.5 * T2[m,n,a,f] * g[m,n,e,f]
        Fo[m,i] := f[m,i] + 0.5 * T2[i,n,e,f] * g[m,n,e,f]
        W[m,n,i,j] := g[m,n,i,j] + 0.5 * T2[i,j,e,f] * g[m,n,e,f]
        R[i,j,a,b] := g[i,j,a,b] + 0.5 * (T2[m,n,a,b] * W[m,n,i,j] + T2[i,j,e,f] * g[a,b,e,f])
        W[m,b,e,j] := g[m,b,e,j] - 0.5 * T2[j,n,f,b] * g[m,n,e,f]
        X[i,j,a,b] := T2[i,m,a,e] * W[m,b,e,j] + T2[i,j,a,e] * Fv[b,e] / 2
        X[i,j,a,b] -= T2[i,m,a,b] * Fo[m,j] / 2
        R[i,j,a,b] += X[i,j,a,b] - X[j,i,a,b] - X[i,j,b,a] + X[j,i,b,a]
    end
end
"""
TREE = """
C     i0 ( p1 p2 h3 h4 )_v + = 1 * v ( p1 p2 h3 h4 )_v
C     i0 ( p1 p2 h3 h4 )_tf + = 1 * P( 2 ) * Sum ( p5 ) * t ( p1 p5 h3 h4 )_t * i1 ( p2 p5 )_f
C         i1 ( p1 p5 )_f + = 1 * f ( p1 p5 )_f
C         i1 ( p1 p5 )_vt + = -1/2 * Sum ( h6 h7 p8 ) * t ( p1 p8 h6 h7 )_t * v ( h6 h7 p5 p8 )_v
C     i0 ( p1 p2 h3 h4 )_tf + = -1 * P( 2 ) * Sum ( h5 ) * t ( p1 p2 h3 h5 )_t * i1 ( h5 h4 )_f
C         i1 ( h5 h3 )_f + = 1 * f ( h5 h3 )_f
C         i1 ( h5 h3 )_vt + = 1/2 * Sum ( h6 p7 p8 ) * t ( p7 p8 h3 h6 )_t * v ( h5 h6 p7 p8 )_v
C     i0 ( p1 p2 h3 h4 )_vt + = 1/2 * Sum ( h5 h6 ) * t ( p1 p2 h5 h6 )_t * i1 ( h5 h6 h3 h4 )_v
C         i1 ( h5 h6 h3 h4 )_v + = 1 * v ( h5 h6 h3 h4 )_v
C         i1 ( h5 h6 h3 h4 )_vt + = 1/2 * Sum ( p7 p8 ) * t ( p7 p8 h3 h4 )_t * v ( h5 h6 p7 p8 )_v
C     i0 ( p1 p2 h3 h4 )_vt + = 1 * P( 4 ) * Sum ( h5 p6 ) * t ( p1 p6 h3 h5 )_t * i1 ( h5 p2 p6 h4 )_v
C         i1 ( h5 p1 p6 h3 )_v + = 1 * v ( h5 p1 p6 h3 )_v
C         i1 ( h5 p1 p6 h3 )_vt + = -1/2 * Sum ( h7 p8 ) * t ( p8 p1 h3 h7 )_t * v ( h5 h7 p6 p8 )_v
C     i0 ( p1 p2 h3 h4 )_vt + = 1/2 * Sum ( p5 p6 ) * t ( p5 p6 h3 h4 )_t * v ( p1 p2 p5 p6 )_v
"""
NWCHEM = TREE + "".join(f"      END\n{line}\n" for line in reversed(TREE.splitlines()))
"""Each line stands again above its own subroutine."""
FACTORISED = {"paper": PAPER, "program": PROGRAM, "julia": JULIA, "tce": TREE, "nwchem": NWCHEM}


def hashes(found):
    return {one.hash for line in found.lines for one in (*line.diagrams, *line.missing)}


@pytest.mark.parametrize("name", FACTORISED)
def test_factorised_ccd_has_the_value_and_the_diagrams_of_ccd(name):
    reading, terms = read(FACTORISED[name]), samples("ccd", "doubles")
    assert np.allclose(value_read(reading, *reading.results), value_of(terms))
    found = autodiag.lookup_lines(FACTORISED[name], method="ccd")
    assert (hashes(found), found.faults) == ({term.hash for term in terms}, ())
    firsts = [line for line in found.lines if line.number <= TREE.count("\n") or name != "nwchem"]
    assert all("part of an intermediate" in line.reason for line in firsts if not line.diagrams)


def test_a_contraction_knows_the_lines_that_it_came_through():
    reading = read(
        "F = f[v,v].copy()\nF -= np.einsum('me,ma->ae', f[o,v], t1)\nr = np.einsum('ie,ae->ia', t1, F)"
    )
    assert [term.contraction.source_lines for term in reading.expand(*reading.results)] == [(3, 1), (3, 2)]


@pytest.mark.parametrize(
    "change",
    [
        "F[np.diag_indices_from(F)] = 0",
        "np.fill_diagonal(F, 0)",
        "F[np.diag_indices(n)] -= mo_e_v",
        "F -= np.diag(np.diag(f[v,v]))",
    ],
)
def test_taking_out_the_diagonal_of_f_leaves_a_delta(change):
    reading = read(
        f"F = f[v,v] - np.einsum('me,ma->ae', f[o,v], t1)\n{change}\nr = np.einsum('ie,ae->ia', t1, F)"
    )
    terms = [term.contraction for term in reading.expand(*reading.results)]
    assert [(term.coefficient, term.relations) for term in terms if len(term.tensors) == 2] == [
        (1, ()),
        (-1, (("a", "=", "e"),)),
    ]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("r[0] = 1", "changes a part of r"),
        ("r += correction(t1)", "result of correction"),
        ("if cc2:\n    r += f[o,v]", "depends on the choice at line 2"),
        ("for k in range(3):\n    r += f[o,v]", "depends on the loop at line 2"),
    ],
)
def test_a_change_that_cannot_be_followed_stays_in_the_array(change, cause):
    reading = read(f"r = np.einsum('ie,ae->ia', t1, f[v,v])\n{change}")
    assert [term for term in reading.expand(*reading.results) if cause in (term.cause or "")]


def test_amplitudes_stay_amplitudes_below_their_own_equation():
    found = autodiag.lookup_lines("t2 = g[o,o,v,v] / Dijab\ne = np.einsum('ijab,ijab', g[o,o,v,v], t2)")
    assert [(line.diagrams[0].pattern, line.warnings) for line in found.lines] == [
        ("<2| V", ()),
        ("<0| V T2 (1-2:pphh)", ()),
    ]


def pyscf_source(*names):
    folder = Path(find_spec("pyscf").origin).parent / "cc"
    return "\n".join((folder / f"{name}.py").read_text(encoding="utf-8") for name in names)


@pytest.mark.parametrize("name", ["gccsd", "gintermediates", "rccsd", "rintermediates"])
def test_every_contraction_of_pyscf_is_accounted_for(name):
    text = pyscf_source(name)
    found = autodiag.lookup_lines(text)
    calls = {
        n for n, line in enumerate(text.split("\n"), 1) if re.search(r"einsum\('\w+,", line.partition("#")[0])
    }
    assert len(calls) > 15
    assert calls <= {line.number for line in found.lines} | {number for number, _ in found.faults}
    assert {"closed-shell" in " ".join(line.warnings) for line in found.lines} == {name.startswith("r")}


@pytest.mark.parametrize(
    ("names", "method"),
    [
        (("gintermediates", "gccsd"), "ccsd"),
        (("rintermediates", "rccsd"), "rccsd"),
        (("gintermediates",), "hbar-ccsd"),
    ],
)
def test_pyscf_with_its_intermediates_has_every_diagram(names, method):
    found = autodiag.lookup_lines(pyscf_source(*names), method=method)
    # It has no use for the blocks of H-bar that are the residuals, or a bare integral.
    equations = [
        e for e in autodiag.equations(method).equations if e.name not in ("F_ai", "W_abij", "W_mnef")
    ]
    lacking = {t.topology.product for e in equations for t in e.terms if t.topology.hash not in hashes(found)}
    # The closed-shell code gets the integrals of the particle ladder from a function of another file.
    assert lacking == ({"V T2"} if method == "rccsd" else set())


@pytest.mark.parametrize("printer", [str, lambda e: str(renamed(e)), lambda e: latex(renamed(e))])
def test_sympys_linear_doubles_equation_has_the_diagrams_of_lccd(printer):
    found = autodiag.lookup_lines(printer(sympy_doubles()))
    assert hashes(found) == {term.topology.hash for term in terms_of("lccd") if any(term.topology.bra_lines)}
    assert (len(found.lines), found.faults) == (len(sympy_doubles().args), ())


@pytest.mark.parametrize("printer", [str, latex])
def test_and_its_value(printer):
    reading = read(printer(renamed(sympy_doubles())))
    assert np.allclose(value_read(reading, *reading.results), value_of(samples("lccd", "doubles")))


@pytest.mark.parametrize(
    "text",
    [
        "t2 = g[v,v,o,o] / D\ne = 0.25 * np.einsum('ijab,abij', g[o,o,v,v], t2)",
        r"$$t_{ij}^{ab} = \frac{<ab||ij>}{D_{ij}^{ab}}, \quad E = \frac14 <ij||ab> t_{ij}^{ab}$$",
    ],
)
def test_in_perturbation_theory_amplitudes_are_intermediates(text):
    assert hashes(autodiag.lookup_lines(text, method="mp2")) == {terms_of("mp2")[0].topology.hash}


@pytest.mark.parametrize("divisor", ["eia", "Dia", "d1", "(eps[o, None] - eps[None, v])", "gaps"])
def test_a_residual_keeps_its_denominator(divisor):
    reading = read(
        "def update(t1, f):\n    mo_e_o = eris.mo_energy[:nocc]\n"
        "    mo_e_v = eris.mo_energy[nocc:] + cc.level_shift\n"
        f"    gaps = mo_e_o[:, None] - mo_e_v\n    return np.einsum('ie,ae->ia', t1, f[v,v]) / {divisor}"
    )
    (term,) = [term.contraction for term in reading.expand(*reading.results)]
    (energies,) = term.energies
    assert (term.weights(energies), energies.power) == ({"i": 1, "a": -1}, -1)


@pytest.mark.parametrize("text", ["E = E_0 + f_{ia} t_i^a", "E = E_0 + np.einsum('ia,ia', f[o,v], t1)"])
def test_a_lone_symbol_stays_in_its_sum(text):
    reading = read(text)
    assert [(term.scalars, term.cause) for term in reading.expand(*reading.results)] == [
        (("E_0",), None),
        ((), None),
    ]


@pytest.mark.parametrize(
    "text", ["e = np.einsum('ijab,ijab', t2, L[o,o,v,v])", r"E = \sum_{aibj} t_{ij}^{ab} L_{iajb}"]
)
def test_in_closed_shell_equations_l_is_a_sum_of_two_integrals(text):
    (line,) = autodiag.lookup_lines(text, method="rccd").lines
    assert sorted(diagram.term.coefficient for diagram in line.diagrams) == [-1, 2]
    assert "2<pq|rs> - <pq|sr>" in line.warnings[0]
    reading = read(text, orbitals=CLOSED_SHELL)
    integrals = [
        (c.coefficient, *(t.indices for t in c.tensors if t.operator.kind == "V"))
        for c in (term.contraction for term in reading.expand(*reading.results))
    ]
    assert integrals == [(2, tuple("ijab")), (-1, tuple("ijba"))]


def test_an_array_with_its_axes_in_another_order_than_elsewhere_is_doubted():
    calls = [
        "'ie,ae->ia', t1, f[v,v]",
        "'ma,mi->ia', t1, f[o,o]",
        "'nf,naif->ia', t1, g[o,v,o,v]",
        "'ei,ae->ia', t1, f[v,v]",
    ]
    found = autodiag.lookup_lines("\n".join(f"r += np.einsum({call})" for call in calls))
    assert ["another order" in "".join(line.warnings) for line in found.lines] == [False, False, False, True]
