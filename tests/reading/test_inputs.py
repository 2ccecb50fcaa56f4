"""Each contraction of a file is matched, matched with a warning, or reported with its true cause."""

import json

import pytest

import autodiag
from autodiag.reading.read import read

E_T1, E_T2, E_T1T1 = "<0| F T1 (1-2:ph)", "<0| V T2 (1-2:pphh)", "<0| V T1 T1 (1-2:ph, 1-3:ph)"
RING, LADDER, HOLES = "<2| V T2 (1-2:ph)", "<2| V T2 (1-2:pp)", "<2| V T2 (1-2:hh)"
SINGLES_RING, QUADRATIC = "<1| V T1 (1-2:ph)", "<2| V T2 T2 (1-2:pp, 1-3:hh)"
FUNCTION = "import numpy as np\ndef f(t1, t2, g):\n"


def patterns(found):
    return [one.pattern for line in found.lines for one in (*line.diagrams, *line.missing)]


def warnings(found):
    return " ".join(warning for line in found.lines for warning in line.warnings)


CERTAIN = [
    ("r += np.einsum('mnef,em,fn', g[o,o,v,v], t1, t1,\n    optimize=True)", [E_T1T1]),
    ("einsum(v.oovv, (0,1,2,3), t2, (0,1,2,3), ())", [E_T2]),
    ("np.tensordot(t2, g[o,o,v,v], axes=((0,1,2,3), (0,1,2,3)))", [E_T2]),
    ('np.einsum("bcjk,jkbc->", H["vvoo"], t2)', [E_T2]),
    ("r1 = r1 - np.einsum('me,mbje->jb', t1, g[o,v,o,v])", [SINGLES_RING]),
    ("print(np.sum(t2 * g[o, o, v, v]) / 4, t1 @ f[v, v])", ["<1| F T1 (1-2:p)", E_T2]),
    ("e = np.sum(g[o, o, v, v] ** 2 / D) / 4", ["<0| V / V (1-2:pphh)"]),
    ("x = [oe.contract('ijab,ijab', t2, g[o,o,v,v]) for _ in y]", [E_T2]),
    (">>> np.einsum(‘ia,ia’,\u00a0f[o,v], t1)", [E_T1]),
    ("import x\nfor i in o:\n    r1[i,a] += f[k,c]*t2[i,k,a,c]", ["<1| F T2 (1-2:ph)"]),
    ("r = g[o,o,v,v].copy()\nr += np.einsum('ijcd,abcd->ijab', t2, g[v,v,v,v])", ["<2| V", LADDER]),
    ("w = -np.asarray(g[o,v,o,v]).transpose(0,1,3,2)\nnp.einsum('kbcj,ikac->ijab', w, t2)", [RING]),
    ("@tensor e = 0.25*Voovv[m,n,e,f]*T2[m,n,e,f]", [E_T2]),
    ("@tensor begin\n e = f[i,a]*T1[i,a] +\n  1//4*g[i,j,a,b]*T2[i,j,a,b]\nend", [E_T1, E_T2]),
    ("1/4 g{i_1,i_2;a_1,a_2}:A t{a_1,a_2;i_1,i_2}:A", [E_T2]),
    ("1/2 Â{i_1,i_2;a_1,a_2}:A g{i_3,i_4;i_1,i_2}:A t{a_1,a_2;i_3,i_4}:A", [HOLES]),
    (r"{{{\frac{1}{4}}}{\bar{g}^{{a_1}{a_2}}_{{i_1}{i_2}}}{t^{{i_1}{i_2}}_{{a_1}{a_2}}}}", [E_T2]),
    ("i0 ( )_tf + = 1 * Sum ( h1 p2 ) * f ( h1 p2 )_f * t ( p2 h1 )_t", [E_T1]),
    ("C     i0 ( )_tf + = 1 * Sum ( h1 p2 ) * f ( h1 p2 )_f * t ( p2 h1 )_t", [E_T1]),
    (" * i0 ( )_tf + = 1 * Sum ( h1 p2 ) * f ( h1 p2 )_f * t ( p2\n * h1 )_t", [E_T1]),
    (r"+\frac{1}{4} {t}^{m n}_{e f} {v}^{e f}_{m n}", [E_T2]),
    (
        "{'|': [r^{}_{} +=  f^{v0}_{o0} t^{o0}_{v0},\n r^{}_{} += 1/4 t^{o0,o1}_{v0,v1} v^{v0,v1}_{o0,o1}]}",
        [E_T1, E_T2],
    ),
    ("\\frac14 \\sum_{mnef} \\langle mn||ef\\rangle\nt_{jk}^{ef} t_{mn}^{bc}", [QUADRATIC]),
    ("<kb||cj> t_{ik}^{ac}\n<ab||cd> t_{ij}^{cd}", [RING, LADDER]),
    ("⟨kb‖cj⟩ t_{ik}^{ac}\u00a0−\u00a0⟨ab‖cd⟩ t_{ij}^{cd}", [RING, LADDER]),
    ("[['+1.0', '<k,a||c,j>', 't2(c,b,i,k)'], ['-0.5', '<a,b||c,d>', 't2(c,d,i,j)']]", [RING, LADDER]),
    ("['-1.00', 'l1(n,a)', 't1(a,m)']", ["<0| L1 E1 T1 (1-2:h, 1-3:p, 2-3:h)"]),
    (
        r"$$E_{\rm corr} = \frac14\sum_{ijab}\langle ij\|ab\rangle (t_{ij}^{ab} + 2t_i^at_j^b)\,.$$",
        [E_T2, E_T1T1],
    ),
    (r"With $t_i^a$ and $\langle ij||ab\rangle$, 5\% of $f_{ia} t_i^a$ % $f_{ab} t_i^b$", [E_T1]),
    (
        r"\[\frac{|\langle ij||ab\rangle|^2}{\epsilon_i+\epsilon_j-\epsilon_a-\epsilon_b}\]",
        ["<0| V / V (1-2:pphh)"],
    ),
    (r"\[H = \sum_{pq} f_{pq} \{a^\dagger_p a_q\}, \quad T_1 = \sum_{ia} t_i^a a^\dagger_a a_i\]", []),
    ("(void) v_grid;\nint l_name;", []),
    (".. math::\n\n   E = \\sum_{i}^{occ} f_{ia}\n   t_i^a\n\nText.", [E_T1]),
    ("ring\nDoubles\n8e24ea\nV T2 (1-2:pp)  # ladder\n# V T2\n⟨kb||cj⟩tac ik", [RING, RING, LADDER, RING]),
    (FUNCTION + "    #\t1.0 <j,i||a,b>*t2(a,b,j,i)\n    # e = np.einsum('ia,ia', f, t1)\n    pass", [E_T2]),
    ("# e = np.einsum('ia,ia', f[o,v], t1)", [E_T1]),
    ("def contract(t1, f):\n    return np.einsum('ia,ia', f[o,v], t1)", [E_T1]),
    (r"+ 0.5\sum_{mn} I_{mnjk} t_{bcmn}", [HOLES]),
    (
        " - 1.0\\sum_{kc}t_{ck}I_{kiac}\n + 0.5\\sum_{kl}I_{ijkl}L_{klab}",
        ["<0| V T1 (1-2:ph) |1>", "<0| L2 V (1-2:hh) |2>"],
    ),
    ("from numpy import tensordot as td\ntd(t2, g[o,o,v,v], (range(4), list(range(4))))", [E_T2]),
    ("es = np.einsum\nes('ia,ia', f[o,v], t1)", [E_T1]),
    ("import x\ne += g[i, j, a + nocc, b + nocc] * t2[i,j,a,b]\ne += f[i][a] * t1[i][a]", [E_T2, E_T1]),
    (r"\[f_{ia} t_i^a && \text{(S3a)} \\ + <ij||ab> t_{ij}^{ab} \qquad (5)\]", [E_T1, E_T2]),
    ("t(a,i) f(i,a) + 1/4 t(ab,ij) v(ij,ab)", [E_T1, E_T2]),
    ("C i0()_tf += 1 * Sum(h1 p2) * t(p2 h1)_t * f(h1 p2)_f", [E_T1]),
    ("  // + 0.25 <j,i||a,b> t2(a,b,j,i)", [E_T2]),
    ("r2 += g[v, v, o, o]", ["<2| V"]),
    ("r = t1.dot(f[v,v].T)\nr += np.inner(t1, f[v,v])", ["<1| F T1 (1-2:p)"] * 2),
    ("e = np.trace(f[o,v] @ t1.T) + np.dot(t2.ravel(), g[o,o,v,v].ravel())", [E_T1, E_T2]),
    ("np.einsum('ijab,ijab', g[np.ix_(o,o,v,v)], amplitudes['t2'])", [E_T2]),
    ("t1, t2 = diis.extrapolate(t1, t2)\nnp.einsum('ijab,ijab', g[o,o,v,v], t2)", [E_T2]),
    ("@tensor e = view(g,o,o,v,v)[i,j,a,b] * T₂[i,j,a,b] + f[o,v][1,2] * T1[1,2]", [E_T1, E_T2]),
    ("r2(a,b,i,j) = r2(a,b,i,j) + 0.5d0*v(a,b,c,d)*t2(c,d,i,j)", [LADDER]),
    ("r2[i][j][a][b] += 0.5 * g[a][b][c][d] * t2[i][j][c][d];", [LADDER]),
    ("<ijab|V>\n<HF| V |ijab>\nfkc tc k", ["<2| V", "<0| V |2>", E_T1]),
    (
        "The ladder is 1/2 <ab||cd> t_ij^cd, with t_ij^cd fixed, and the ring is <kb||cj> t_ik^ac.",
        [LADDER, RING],
    ),
    ("2) f_{ia} t_i^a   (2)", [E_T1]),
    (r"\[\langle ij|\hat{V}_N|ab\rangle \langle ab|\hat{t}_2|ij\rangle\]", [E_T2]),
    (r"\[\langle ab||ij\rangle t^{ab}_{ij}{}^{*}\]", ["<0| T2^+ V (1-2:pphh)"]),
    (r"\[\langle ij||ab\rangle {t_{ij}^{ab}}^{(1)} + \cdots + c.c.\]", [E_T2]),
    ("$$\\langle kl||\ncd\\rangle t_{ij}\n^{cd} t_{k\nl}^{ab}$$", [QUADRATIC]),
    (r"\[\sum_{kl} \langle kl||cd\rangle t_{kl}^{ab} \\ \sum_{cd} t_{ij}^{cd}\]", [QUADRATIC]),
    (r"\[\sum_{klcd} \langle kl||cd\rangle t_{kl}^{ab} \\ P(ij) t_{ij}^{cd}\]", [QUADRATIC]),
    (r"\NewDocumentCommand{\V}{mm}{\langle #1||#2\rangle} $\V{ab}{cd} t_{ij}^{cd}$", [LADDER]),
    ("\\begin{document}\n\\beq\nE = f_{ia} t_i^a\n\\eeq\n\\end{document}", [E_T1]),
    # Wick&d puts the lines that enter above, on integrals as on amplitudes.
    ("r^{v0}_{o0} += f^{v0}_{o0}\nr^{o0}_{v0} += f^{o0}_{v0}", ["<0| F |1>", "<1| F"]),
    (r"+ {f}^{a}_{i} \hat{a}^{i}_{a} + {f}^{a}_{i} {t}^{i}_{a}", ["<0| F |1>", E_T1]),
    (r"+\frac{1}{8} {t}^{i j}_{c d} {v}^{c d}_{a b} \hat{a}^{a b}_{i j}", [LADDER]),
]


@pytest.mark.parametrize(("text", "expected"), CERTAIN)
def test_what_is_certain_is_matched_without_a_word(text, expected):
    found = autodiag.lookup_lines(text)
    assert (sorted(patterns(found)), warnings(found), found.faults) == (sorted(expected), "", ())


@pytest.mark.parametrize(("text", "expected"), CERTAIN)
def test_it_reads_the_same_in_a_notebook(text, expected):
    cell = {"cell_type": "code", "source": text.splitlines(keepends=True), "outputs": []}
    notebook = json.dumps({"cells": [cell]}, indent=1)
    found = autodiag.lookup_lines(notebook)
    assert sorted(patterns(found)) == sorted(expected)
    first = notebook.count("\n", 0, notebook.index('"source"')) + 2
    assert [line.number - first for line in found.lines] == [
        line.number - 1 for line in autodiag.lookup_lines(text).lines
    ]


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("np.einsum('mjbe,me->jb', eris.oovv, t1)", SINGLES_RING, "chemists' order"),
        ("np.einsum('mebj,me->jb', eris.ovvo, t1)", SINGLES_RING, "chemists' order"),
        ("np.einsum('mnef,mnef', t2, L[o,o,v,v])", E_T2, "hardly Λ"),
        ("Fvv = imd.Fvv(t1)\nnp.einsum('je,be->jb', t1, Fvv)", "<1| F T1 (1-2:p)", "Fvv is an intermediate"),
        ("fov = load()\nnp.einsum('ia,ia', t1, fov)", E_T1, "line 1 sets it to the result of load"),
        ("2*np.einsum('me,mjeb->jb', fov, t2)", "<1| F T2 (1-2:ph)", "closed-shell"),
        ("(jb|kc) t_{jk}^{bc}", E_T2, "closed-shell"),
        ("np.einsum('me,mjeb->jb', fov, t2_abab)", "<1| F T2 (1-2:ph)", "spin-blocked"),
        ("d(b,c)*d(j,k)*f(m,e)*t1(e,m)", E_T1, "d(j,k)"),
        ("['+1.0', 'r0', 'f(m,e)', 't1(e,m)']", E_T1, "r0"),
        ("['+1.0', 'r0', 'f(a,i)']", "<1| F", "r0"),
        ("scale * np.einsum('ia,ia', f[o,v], t1)", E_T1, "scale"),
        ("np.einsum('jkbc,jkbc', MO[o,o,v,v], t2)", E_T2, "--tensors MO=v"),
        (r"\sum_{me} t_{jm}^{be} I^{mc}_{ek}", RING, "--tensors I=v"),
        ("ein = partial(np.einsum, optimize=True)\nein('ia,ia', f[o,v], t1)", E_T1, "taken for einsum"),
        ("ndot('ia,ia->', f[o,v], t1, prefactor=0.5)\nimport x", E_T1, "taken for einsum"),
        ("np.einsum('ijab,ja->i', t2, f[o,v])", "<1| F T2 (1-2:ph)", "stands once is summed"),
        ("R_i^a = f_{bc} t_i^c", "<1| F T1 (1-2:p)", "not those of the left side"),
        ("einsum(v.ovov, (0,1,2,3), r2, (4,2,1), (4,0,3))", "<2p1h| V R2p1h (1-2:ph)", "is assumed"),
        ("<ij||ab>\nt_{ij}^{ab}", E_T2, "the next line"),
        ("<ab||rs> t_{ab}^{rs}", E_T2, "--letters"),
        ("t2 = make_tau(t1, t2)\nnp.einsum('ijab,ijab', g[o,o,v,v], t2)", E_T2, "result of make_tau"),
        ("f += dressing(t1)\nnp.einsum('ia,ia', f[o,v], t1)", E_T1, "f is an intermediate"),
        ("x = np.einsum('me,mjeb->jb', fov, t2)\nr += 2 * x", "<1| F T2 (1-2:ph)", "closed-shell"),
        ("np.einsum('ib,ab->ia', t1, fab)", "<1| F T1 (1-2:p)", "--tensors fab=f"),
        (r"\sum_{klcd} <kl||cd> t_{ij}^{cd}", "<2h| V T2 (1-2:pp) |2h>", "stands once is summed"),
        (r"<i\bar{j}|a\bar{b}> t_{i\bar{j}}^{a\bar{b}}", E_T2, "spin block"),
        ("[jb|kc] t_{jk}^{bc}", E_T2, "closed-shell"),
    ],
)
def test_a_guess_is_named_in_a_warning(text, expected, warning):
    found = autodiag.lookup_lines(text)
    assert (patterns(found), found.faults) == ([expected], ())
    assert warning in warnings(found)
    assert found.lines[0].diagrams[0].to_json()["warnings"] == list(found.lines[0].warnings)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("np.einsum('jkbc,jkbc', MO[o,o,v,v], C2)", {"tensors": "MO=v,C2=t"}),
        ("C2 = solve(t1)\nnp.einsum('jkbc,jkbc', g[o,o,v,v], C2)", {"tensors": {"C2": "t"}}),
        ("<ab||rs> t_{ab}^{rs}", {"letters": "rs,ab,tu,cd"}),
        ("2 * np.einsum('iajb,ijab', eris.ovov, t2)", {"integrals": "chemists", "closed_shell": True}),
        ("2 (ia|jb) t_{ij}^{ab}", {"method": "rccsd"}),
    ],
)
def test_options_settle_a_guess(text, options):
    found = autodiag.lookup_lines(text, **options)
    assert ([pattern.partition(" {")[0] for pattern in patterns(found)], warnings(found)) == ([E_T2], "")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (
            "np.einsum('mnef,mnef', g[o,o,v,v], make_tau(t1,t2))",
            1,
            "not understood: it is the result of make_tau",
        ),
        ("np.einsum('je,em->jm', t1, Xme.T)", 1, "unknown tensor Xme"),
        ("np.einsum('ke,mnje->mnjk', t1, banana[o,o,o,v])", 1, "--tensors banana=v"),
        ("np.einsum('kbcj,ikac->ijab', Wovvo, t2)", 1, "Wovvo is an intermediate"),
        ("tau = imd.tau(t1, t2)\nnp.einsum('ijab,ijab', g[o,o,v,v], tau)", 2, "line 1 sets it"),
        (r"\sum_{me} t_{jm}^{be} W_{mcek}", 1, "W is an intermediate"),
        ("\n['+1.0', 'f(i,i)']", 2, "reference energy"),
        (
            "i0 ( p2 h1 )_tv + = 1 * Sum ( h3 p4 ) * t ( p4 h3 )_t * i1 ( h3 p2 h1 p4 )_v",
            1,
            "an intermediate",
        ),
        ("np.einsum(subscripts, t1, t2)", 1, "never run"),
        ("np.einsum('ia,ia,jb', f[o,v], t1)", 1, "3 operands, but is given 2"),
        ("np.einsum('ia,ia->ia', f[o,v], t1)", 1, "element by element"),
        ("np.einsum('kbcj,ikac->ijab', g[o,v,v,o], t2[0, pairs])", 1, "not understood"),
        ("np.einsum('ab,abcd->cd', f[o,o], g[v,v,v,v])", 1, "a hole on one tensor and a particle on another"),
        ("x = np.einsum('ia,ia', f[o,v], t1\ny += 1", 1, "not valid Python"),
        ("<kl||ij> t_{kl}^{ab} (x", 1, "never closed"),
        ("T2 amplitudes\n<2| V T2 (1-2:", 2, "position"),
        (r"\sum_{me} t_{jm}^{be} \Omega_{mcek}", 1, "--tensors Ω=v"),
        (r"<ij||ab> \Upsilon_{ij}^{ab}", 1, r"\Upsilon_{ij}^{ab} is not understood"),
        (r"$\tbraket{ij}{ab} t_{ij}^{ab}$", 1, r"\tbraket is a command that the file does not define"),
        (r"<ab|\chi|cd> t_{ij}^{cd}", 1, "unknown tensor χ"),
        (r"<i_\alpha j_\beta||a_\alpha b_\beta> t_{ij}^{ab}", 1, "not understood"),
        ("np.einsum('ijac,cb->ijab', l2, imds.v1)", 1, "unknown tensor imds.v1"),
        ("np.dot(t2.reshape(n, -1), g[v,v,v,v].reshape(m, -1))", 1, "reshaped"),
        ("np.dot(l1, r1)", 1, "axes"),
    ],
)
def test_what_cannot_be_read_is_reported_with_its_line_and_cause(text, line, cause):
    found = autodiag.lookup_lines(text)
    ((number, fault),) = found.faults
    assert (found.lines, number) == ((), line)
    assert cause in str(fault)


def test_one_term_of_a_sum_may_be_matched_and_the_next_reported():
    found = autodiag.lookup_lines(r"x = 2 f_{me} t^e_m + \tau^{ef}_{mn} L_{mnef}")
    assert patterns(found) == [E_T1]
    assert [str(fault) for _, fault in found.faults if "τ is an intermediate" in str(fault)]


def test_a_block_that_is_dressed_in_place_keeps_its_bare_part():
    found = autodiag.lookup_lines(
        "fov += np.einsum('nf,mnef->me', t1, g[o,o,v,v])\nr = np.einsum('me,imae->ia', fov, t2)"
    )
    assert {d.pattern[4:].partition(" (")[0] for d in found.lines[-1].diagrams} == {"F T2", "V T1 T2"}


def test_the_scf_above_a_script_for_spin_orbitals_is_no_sign_of_closed_shells():
    found = autodiag.lookup_lines("J = 2 * np.einsum('pqrs,rs->pq', I, P)\nnp.einsum('ia,ia', f[o,v], t1)")
    assert (patterns(found), warnings(found)) == ([E_T1], "")


@pytest.mark.parametrize(
    ("below", "expected"),
    [
        ("cd", []),
        ("c<d", ["c<d"]),
        (r"\substack{c>d \\ i \leq j}", ["d<c", "i<=j"]),
        (r"c \neq a, b", ["c!=a", "c!=b"]),
        ("c≠d, i<j", ["c!=d", "i<j"]),
        (r"a<b<c", ["a<b", "b<c"]),
        (r"c,d > F", []),
        (r"c,d \in \text{virt}", []),
    ],
)
def test_a_sum_keeps_its_restrictions(below, expected):
    reading = read(rf"\[r_{{ij}}^{{ab}} = \sum_{{{below}}} <ab||cd> t_{{ij}}^{{cd}}\]")
    (term,) = reading.expand(reading.results[0])
    assert (["".join(restriction) for restriction in term.contraction.relations], term.warnings) == (
        expected,
        (),
    )


@pytest.mark.parametrize("summand", ["c.c.", r"\cdots", "…", "3", r"(i \leftrightarrow j)"])
def test_a_summand_without_a_tensor_stays_in_its_sum(summand):
    reading = read(rf"\[E = f_{{ia}} t_i^a + {summand} + 0\]")
    assert [len(term.scalars) for term in reading.expand(reading.results[0])] == [0, 1]


def test_a_term_that_the_method_lacks_says_why():
    (line,) = autodiag.lookup_lines("['+1.0', 'f(m,e)', 'r1(j)', 't1(e,m)']", method="eom-ip-ccsd").lines
    assert line.diagrams == () and "disconnected" in line.reason


def test_one_sign_of_closed_shells_marks_every_record():
    found = autodiag.lookup_lines("f_{ia} t_i^a\nring\n2 <ij|ab> t_{ij}^{ab}")
    assert ["closed-shell" in " ".join(line.warnings) for line in found.lines] == [True] * 3


def test_other_terms_decide_the_order_of_an_arrays_axes():
    """Alone, the second would be a term of Lambda's doubles."""
    found = autodiag.lookup_lines(
        "e = np.einsum('iajb,ijab', g[o,v,o,v], t2)\nr = np.einsum('kjbc,ikac->ijab', g[o,o,v,v], t2)"
    )
    assert patterns(found) == [E_T2, RING]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_of_queries_may_have_blank_lines_comments_and_any_line_ends(newline):
    lines = ["\ufeff" + RING, "\u00a0", "# " + E_T2, LADDER + "  # ladder", "8e24ea", ""]
    found = autodiag.lookup_lines(newline.join(lines))
    assert [(line.number, line.diagrams[0].pattern) for line in found.lines] == [
        (1, RING),
        (4, LADDER),
        (5, RING),
    ]
    assert (found.passed_over, found.faults) == (1, ())


def test_a_sum_may_be_longer_than_one_query():
    assert patterns(autodiag.lookup_lines(" + ".join(["v^{kb}_{cj} t^{ac}_{ik}"] * 500))) == [RING] * 500


def test_the_textbook_notation_keeps_each_terms_own_letters():
    found = autodiag.lookup_lines("<mb||ej> t_{im}^{ae}\n<kb||cj> t_{ik}^{ac}", notation="textbook")
    assert ["<mb||ej>" in line.diagrams[0].formula for line in found.lines] == [True, False]


def test_a_notebook_that_only_prints_equations_gives_those():
    printed = {"output_type": "stream", "text": ["['+0.25', '<j,i||a,b>', 't2(a,b,j,i)']\n"]}
    for code, expected in (("print(pq.strings())", [E_T2]), ("np.einsum('ia,ia', f[o,v], t1)", [E_T1])):
        notebook = json.dumps({"cells": [{"cell_type": "code", "source": code, "outputs": [printed]}]})
        assert patterns(autodiag.lookup_lines(notebook)) == expected
