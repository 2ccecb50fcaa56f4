"""Printed equations: right ones are called right, and a fault is named with its lines."""

import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

import autodiag
from autodiag import AutoDiagError, LimitError, check

HERE = Path(__file__).parent
RING = "8e24ea4589016bc0"
CCD = r"""R_{ij}^{ab} = <ab||ij>
 + P(ab) f_{bc} t_{ij}^{ac}
 - P(ij) f_{kj} t_{ik}^{ab}
 + 1/2 <ab||cd> t_{ij}^{cd}
 + 1/2 <kl||ij> t_{kl}^{ab}
 + P(ij) P(ab) <kb||cj> t_{ik}^{ac}
 + 1/4 <kl||cd> t_{ij}^{cd} t_{kl}^{ab}
 + P(ij) <kl||cd> t_{ik}^{ac} t_{jl}^{bd}
 - 1/2 P(ij) <kl||cd> t_{ik}^{dc} t_{lj}^{ab}
 - 1/2 P(ab) <kl||cd> t_{lk}^{ac} t_{ij}^{db}
"""
OUTPUTS = [
    ("text", {}),
    ("text", {"notation": "textbook", "integrals": "chemists"}),
    ("latex", {"notation": "textbook", "letters": "rs,ab,tu,cd"}),
    ("latex", {}),
    ("json", {}),
    ("numpy", {}),
]


def found(report):
    return {(e.name, f.kind, f.hash, f.factor) for e in report.equations for f in e.findings}


def blamed(report):
    return {line for equation in report.equations for finding in equation.findings for line in finding.lines}


@pytest.mark.parametrize(("format", "options"), OUTPUTS)
@pytest.mark.parametrize(
    "method",
    [
        *("ccsd", "rccsd", "ccsd-t", "lambda-ccsd", "eom-ip-ccsd", "left-eom-ea-ccsd", "hbar-ccsd"),
        *("density-ccsd-closed-shell", "mp3", "ccd-fixpoint-2", "vccsd-linear"),
    ],
)
def test_autodiags_own_output_is_right(method, format, options):
    true = autodiag.equations(method)
    report = check(method, autodiag.format_method(true, format, **options))
    assert report.right
    assert [(e.name, e.confirmed) for e in report.equations] == [
        (e.name, len(e.terms)) for e in true.equations
    ]


@pytest.mark.parametrize("name", ["stanton_gauss.tex", "stanton_gauss.py"])
def test_stanton_and_gauss_are_right(name):
    report = check("ccsd", HERE / name)
    assert report.right
    assert [equation.confirmed for equation in report.equations] == [3, 14, 31]
    assert "diagonal of f" in report.equations[2].notes[0]


def test_a_wrong_sign_is_one_sentence():
    report = check("ccd", CCD.replace("+ P(ij) P(ab)", "- P(ij) P(ab)"), equation="doubles")
    assert str(report) == (
        "doubles: 9 of 10 diagrams right. "
        "The ring, P(ij)P(ab) ⟨kb‖cj⟩ t_{ik}^{ac}, has the wrong sign (line 6)."
    )
    assert report.to_json()["equations"][0]["findings"] == [
        {"kind": "factor", "hash": RING, "pattern": "<2| V T2 (1-2:ph)", "factor": "-1", "lines": [6]}
    ]


def test_a_factor_a_doubled_term_and_missing_terms_are_all_named():
    text = "-7 <ab||ij>\n+ 1/2 <ab||cd> t_{ij}^{cd}\n+ 1/2 <ab||ef> t_{ij}^{ef}\n"
    (equation,) = check("ccd", text).equations
    assert sorted((f.factor, f.lines) for f in equation.findings) == [(-7, (1,)), *[(0, ())] * 8, (2, (2, 3))]
    assert equation.scale == 1


@pytest.mark.parametrize(
    ("old", "new", "kinds", "lines"),
    [
        ("P(ij) P(ab) <kb", "P(ij) <kb", ["permutation"], {6}),
        ("+ 1/2 <kl||ij>", "+ 0.4999 <kl||ij>", ["factor"], {5}),
        ("<ab||cd> t_{ij}^{cd}", "<ab||cd> t_{ij}^{cd} + P(ij) <cb||aj> t_i^c", ["unexplained"], {4}),
        ("<kb||cj>", "<jb||ck>", ["factor", "unexplained"], {6}),
        ("<ab||cd> t_{ij}^{cd}", "<ab||cd> t_{ij}^{cd} + P(ij) <ab||cj> t_i^c", ["extra"], {4}),
        ("<ab||cd> t_{ij}^{cd}", "<ab||cd> t_{ij}^{cd} + f_{kk} t_{ij}^{ab}", ["unexplained"], {4}),
    ],
)
def test_each_kind_of_finding_gives_its_line(old, new, kinds, lines):
    report = check("ccd", CCD.replace(old, new))
    assert [finding.kind for finding in report.equations[0].findings] == kinds
    assert blamed(report) == lines


WITHOUT_F = CCD.partition("=")[2].replace(" + P(ab) f_{bc} t_{ij}^{ac}\n - P(ij) f_{kj} t_{ik}^{ab}\n", "")
GAP = r"(\epsilon_a + \epsilon_b - \epsilon_i - \epsilon_j) t_{ij}^{ab}"


@pytest.mark.parametrize(
    ("text", "is_right"),
    [
        (f"0 = {GAP} + {WITHOUT_F}", True),
        (f"0 = {WITHOUT_F}", False),
        (f"0 = - {GAP} + {WITHOUT_F}", False),
        (f"{GAP} = - [{WITHOUT_F.strip()}]", True),
        (f"{GAP} = {WITHOUT_F}", False),
        (rf"t_{{ij}}^{{ab}} = \frac{{1}}{{D_{{ij}}^{{ab}}}} [{WITHOUT_F.strip()}]", True),
        (rf"t_{{ij}}^{{ab}} = \frac{{1}}{{D_{{ij}}^{{ab}}}} [{CCD.partition('=')[2].strip()}]", False),
        (CCD.replace("R_{ij}^{ab}", "D_{ij}^{ab} t_{ij}^{ab}"), False),
    ],
)
def test_the_diagonal_of_f_must_stand_once_and_with_its_sign(text, is_right):
    assert check("ccd", text + "\n", canonical=True).right == is_right


@pytest.mark.parametrize(
    ("changes", "is_right"),
    [
        ({"1/2 <ab||cd>": r"\sum_{c<d} <ab||cd>", "1/4 <kl": r"\sum_{k>l, c<d} <kl"}, True),
        ({"1/2 <ab||cd>": r"1/2 \sum_{c<d} <ab||cd>"}, False),
        (
            {
                "R_": "D_{ij}^{ab} t_",
                "f_{bc}": r"\sum_{c \neq b} f_{bc}",
                "f_{kj}": r"\sum_{k \neq j} f_{kj}",
            },
            True,
        ),
        ({"f_{bc}": r"\sum_{c \neq b} f_{bc}"}, False),
        ({"t_{ij}^{db}": "t_{ij}^{db} + c.c."}, False),
    ],
)
def test_a_restricted_sum_is_evaluated_as_written(changes, is_right):
    text = CCD
    for old, new in changes.items():
        text = text.replace(old, new)
    assert check("ccd", text).right == is_right


def test_a_factor_that_is_no_small_fraction_is_not_rounded_to_one():
    (finding,) = check("ccd", CCD.replace("+ 1/4", "+ 0.2500003")).to_json()["equations"][0]["findings"]
    assert finding["factor"] == "1.0000012"


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("<kb||cj>", "X_{kbcj}", 6, "X"),
        ("<kb||cj>", "W_{kbcj}", 6, "intermediate"),
        ("t_{kl}^{ab}\n + P(ij) P", "t_{kl}^{ac}\n + P(ij) P", 5, "free indices"),
        ("P(ij) P(ab) <kb", "P(ik) P(ab) <kb", 6, "not free"),
    ],
)
def test_a_file_with_an_unread_term_is_never_right_and_blames_no_diagram(old, new, line, cause):
    report = check("ccd", CCD.replace(old, new))
    assert (report.right, found(report)) == (False, set())
    assert [(each.line, cause in each.cause) for each in report.unread] == [(line, True)]


def test_an_unread_term_that_would_change_nothing_still_spoils_it():
    assert not check("ccd", CCD + " + Z_{ij}^{ab} t_k^c f_{kc}\n").right


def test_a_part_that_a_program_forgets_to_add_is_missing():
    text = (
        (HERE / "stanton_gauss.py")
        .read_text()
        .replace("r2 += antisymmetrise(antis", "rings = antisymmetrise(antis")
    )
    report = check("ccsd", text)
    assert ("doubles", "factor", RING, 0) in found(report)
    assert "ring in update" in report.notes[0]


def test_two_versions_of_one_equation_are_each_checked():
    report = check("ccd", CCD + "\n" + CCD.replace("R_", "Q_").replace("+ 1/4", "- 1/4"))
    assert [equation.right for equation in report.equations] == [True, False]


def test_elements_that_are_built_from_each_other_are_each_found():
    text = r"""
    \mathcal{F}_{me} = f_{me} + t_n^f <mn||ef>
    \mathcal{F}_{mi} = f_{mi} + t_i^e \mathcal{F}_{me} + t_n^e <mn||ie> + 1/2 t_{in}^{ef} <mn||ef>
    W_{mnie} = <mn||ie> + t_i^f <mn||fe>
    W_{maef} = <ma||ef> + t_n^a <mn||ef>
    """
    report = check("hbar-ccsd", text)
    assert [(e.name, e.right) for e in report.equations] == [
        *(("F_mi", True), ("F_me", True), ("W_mnie", True), ("W_amef", False))
    ]
    assert [(f.factor, f.lines) for f in report.equations[3].findings] == [(-1, (5,))]


def test_closed_shell_equations_checked_as_spin_orbital_ones_get_a_hint():
    text = autodiag.format_method(autodiag.equations("rccd"), "text", notation="textbook")
    report = check("ccd", text)
    assert not report.right
    assert "ccd-closed-shell" in report.notes[-1]


@pytest.mark.parametrize("text", ["", "Nothing but words.\n", "E = 1/4 <ij||ab> t_{ij}^{ab}\n"])
def test_a_file_without_terms_of_the_equation_is_bad_input(text):
    with pytest.raises(AutoDiagError, match="holds no terms of doubles"):
        check("ccd", text, equation="doubles")


def test_intermediates_that_multiply_out_too_far_are_refused():
    lines = ["import numpy as np", "X = " + " + ".join(["np.einsum('ia,ja->ij', f[o, v], t1)"] * 28)]
    with pytest.raises(LimitError, match="20,000 products"):
        check("ccsd", "\n".join([*lines, "r1 = np.einsum('ik,kl,lm,ma->ia', X, X, X, t1)"]))


def _faults(lines):
    """Each way to spoil one line of the program: its number, the new line, and the factor on that term."""
    for number, line in enumerate(lines, 1):
        if re.match(r"    \w+ [-+]= ", line):
            for factor in (-1, 0, Fraction(3, 2)):
                yield number, re.sub("= (.*)", rf"= {float(factor)} * (\1)", line) if factor else "", factor
        if "= antisymmetrise(einsum" in line:
            yield number, re.sub(r"antisymmetrise\((.*), \d, \d\)", r"\1", line), "permutation"
        for found in re.finditer(r'(?<=[,"])\w{4}(?=[,-])', line):
            for one, other in ((0, 1), (1, 2), (2, 3), (0, 3)):
                letters = list(found[0])
                letters[one], letters[other] = letters[other], letters[one]
                if (letters[one] < "i") == (letters[other] < "i"):
                    yield number, line[: found.start()] + "".join(letters) + line[found.end() :], "swap"


def _spoiled(count):
    lines = (HERE / "stanton_gauss.py").read_text().split("\n")
    faults = [fault for fault in _faults(lines) if fault[0] < lines.index("    eps = np.diag(f)")]
    for number, line, kind in random.Random(16).sample(faults, count):
        yield pytest.param(
            "\n".join([*lines[: number - 1], line, *lines[number:]]), number, kind, id=f"{number}-{kind}"
        )


@pytest.mark.parametrize(("text", "number", "kind"), list(_spoiled(30)))
def test_a_fault_in_a_program_or_its_intermediates_reads_as_it_runs(text, number, kind):
    module = {}
    exec(text, module)
    run, read = check("ccsd", module["update"]), check("ccsd", text)
    assert not run.right
    assert not read.right
    assert kind == 0 or number in blamed(read)
    if kind != "swap":
        assert found(run) == found(read)
        assert "unexplained" not in {finding[1] for finding in found(read)}
    assert {finding for finding in found(run) if finding[1] != "unexplained"} <= found(read)


@pytest.mark.parametrize(
    ("old", "new", "factors"),
    [
        (r"\frac12 t_{jn}^{fb}", r"t_{jn}^{fb}", {"<2| V T2 T2 (1-2:ph, 1-3:ph)": 2}),
        (
            r"\mathcal{W}_{mbej} &= \langle mb||ej",
            r"\mathcal{W}_{mbej} &= \langle mb||je",
            {"<2| V T2 (1-2:ph)": -1},
        ),
        (
            r"- \frac12 \sum_m f_{me} t_m^a",
            "",
            {"<1| F T1 T1 (1-2:p, 1-3:h)": Fraction(1, 2), "<2| F T1 T2 (1-2:h, 1-3:p)": Fraction(1, 2)},
        ),
    ],
)
def test_a_wrong_term_in_an_intermediate_gives_one_finding_for_each_diagram_that_it_changes(
    old, new, factors
):
    report = check("ccsd", (HERE / "stanton_gauss.tex").read_text().replace(old, new))
    assert {f.pattern: f.factor for equation in report.equations for f in equation.findings} == factors


def _terms_of_the_paper():
    lines = (HERE / "stanton_gauss.tex").read_text().split("\n")
    return [number for number, line in enumerate(lines, 1) if re.match("  [-+] ", line)]


@pytest.mark.parametrize("number", _terms_of_the_paper())
def test_a_wrong_sign_anywhere_changes_just_the_diagrams_that_the_term_goes_into(number):
    lines = (HERE / "stanton_gauss.tex").read_text().split("\n")

    def with_line(line):
        return check("ccsd", "\n".join([*lines[: number - 1], line, *lines[number:]]))

    line = lines[number - 1]
    report = with_line("  " + {"+": "-", "-": "+"}[line[2]] + line[3:])
    findings = [finding for equation in report.equations for finding in equation.findings]
    assert findings
    assert all(number in finding.lines and finding.kind != "unexplained" for finding in findings)
