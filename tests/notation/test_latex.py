"""The LaTeX compiles with plain pdflatex, stays on the page, and prints users' text as it is."""

import re
import subprocess
from dataclasses import replace

import pytest

from autodiag.atlas.formats import format_method
from autodiag.notation.latex import term_latex
from autodiag.notation.latex_text import latex_text
from autodiag.theory.config import NOTATIONS
from autodiag.theory.methods import DEFAULT_METHODS
from tests.support.formulas import awkward_method, method, term
from tests.support.methods import terms_of
from tests.support.tools import require

LOOSE_EXPRESSIONS = [
    r"\langle ijab| \hat{V}_N (\hat{T}_2)^{2} \frac{1}{2} |0\rangle_{c}",
    "⟨0| T₂†² V T₂² ½ · 3 |0⟩",
    "<0| e^{-T1} [H, T2_c] e^T1 |0>",
    "<3| V |0>",
    "<ovv| Hbar |vvo>, T = T1+T2",
    "<0| L1 {p^+ q} R1 |0>",
]


def compiled(source, folder):
    """The log of a run of pdflatex that succeeded."""
    (folder / "method.tex").write_text(source, encoding="ascii")
    command = [
        require("pdflatex", "texlive-latex-base"),
        "-interaction=nonstopmode",
        "-halt-on-error",
        "method.tex",
    ]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    assert run.returncode == 0, run.stdout[-1500:]
    return (folder / "method.log").read_text(errors="replace")


@pytest.mark.parametrize("name", [*DEFAULT_METHODS, "ccsdtqph78", *LOOSE_EXPRESSIONS])
def test_the_document_compiles_and_nothing_runs_off_the_page(name, tmp_path):
    """In both notations, in one run of TeX."""
    paper, textbook = (
        format_method(method(name), "latex", notation=notation) for notation in NOTATIONS[::-1]
    )
    log = compiled(paper.replace(r"\end{document}", textbook.split(r"\begin{document}")[1]), tmp_path)
    assert "Overfull" not in log
    assert "Missing character" not in log
    pages = int(re.search(r"\((\d+) pages?", log)[1])
    assert pages > len(terms_of(name)) * 2 / 45


def test_any_letters_and_chemists_integrals_compile(tmp_path):
    flags = {"notation": "textbook", "letters": "αβ,IJ,γ,z", "integrals": "chemists"}
    log = compiled(format_method(method("ccsdt-closed-shell"), "latex", **flags), tmp_path)
    assert "Missing character" not in log


def test_terms_compile_by_themselves(tmp_path):
    chosen = (
        terms_of("vccsdtq-linear") + terms_of("eom-ip-ccsd") + terms_of("mp4") + terms_of("ccsdtqph78")[-20:]
    )
    body = "\n".join(rf"\[{term_latex(term)}\]" for term in chosen)
    assert "Output written" in compiled(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", tmp_path
    )


@pytest.mark.parametrize(
    ("name", "pattern", "expected"),
    [
        (
            "vccd-linear",
            "<0| T2^+ V (1-2:pphh)",
            r"\frac{1}{4} \sum_{ijab} (t^\dagger)^{ij}_{ab} v^{ab}_{ij}",
        ),
        (
            "mp2",
            "<0| V / V (1-2:pphh)",
            r"\frac{1}{4} \sum_{ijab} v^{ij}_{ab} \frac{v^{ab}_{ij}}{D^{ab}_{ij}}",
        ),
        ("eom-ip-ccsd", "<1h| F R1h (1-2:h)", r"-\sum_{i} f^{i}_{I} r_{i}"),
    ],
)
def test_spelling(name, pattern, expected):
    assert term_latex(term(name, pattern)) == expected


def test_titles_stay_text(tmp_path):
    # Had \input or \end been obeyed, the run would have failed or ended before the terms.
    compiled(format_method(awkward_method(), "latex"), tmp_path)
    command = [require("pdftotext", "poppler-utils"), "method.pdf", "-"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True).stdout
    for text in "<script>alert(1)</script>", r"\input{missing}", "100%", "[U+4E2D]", "(10 terms)":
        assert text in " ".join(printed.split())


def test_every_latin_and_greek_character_compiles(tmp_path):
    description = " ".join(map(chr, [*range(0x400), *range(0x2000, 0x2100)]))
    log = compiled(format_method(replace(method("mp2"), description=description), "latex"), tmp_path)
    assert "Missing character" not in log


def test_accents_are_kept():
    assert latex_text("Čížek, Møller") == r"\v{C}\'{i}\v{z}ek, M\o{}ller"
