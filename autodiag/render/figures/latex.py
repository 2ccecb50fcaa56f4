"""A figure as LaTeX: rows of TikZ pictures that TeX spaces, so that any font fits and a term can go."""

from __future__ import annotations

from collections.abc import Iterator

from autodiag.prose import one_line
from autodiag.render.figures.figure import Figure
from autodiag.render.figures.rows import GAP, GUTTER, ROW_GAP, Cell, Row
from autodiag.render.primitives import number
from autodiag.render.text.typeset import SIGN_SIZE, SIZE, Maths
from autodiag.render.tikz import PICTURE_TAIL, PREAMBLE, grid_point, tikz_body
from autodiag.render.tikz_styles import FONT, TEXT_POINTS, colours, length, options, scaled

_WIDER = 1.05
"""TeX's fonts take up to this much more room than the one that the figure was measured in."""
_SHRINK = 0.75

_MACROS = r"""\def\adsign#1{\hskip\adgap\admaths{#1}\hskip\adgap\relax}%
% Each row is as wide as the figure. It shrinks if a wide font or a narrow column leaves too little room.
\edef\adroom{\the\dimexpr\ifdim\linewidth<\adwidth\linewidth\else\adwidth\fi\relax}%
\def\adrow{\setbox2=\hbox\bgroup\ignorespaces}%
\def\endadrow{\unskip\hfil\egroup
  {\hfuzz=\maxdimen \setbox4=\hbox to\adwidth{\unhcopy2}}%
  \ifnum\badness>100 \setbox4=\box2 \else\setbox4=\hbox to\adwidth{\unhbox2}\fi
  \ifdim\wd4>\adroom\relax\setbox4=\hbox{\resizebox{\adroom}{!}{\box4}}\fi
  \adshow{\noindent\box4\par}}%
% To show one part alone, as in a float of its own, write \def\autodiagpart{1} before \input.
\long\def\adshow#1{\ifnum\ifdefined\autodiagpart\autodiagpart\else\adpart\fi=\adpart\relax#1\fi}%
\def\adfooter#1{\ifnum0\ifdefined\autodiagpart1\fi\ifdefined\autodiagalone1\fi>0
  \begin{adrow}\hfill\scriptsize\strut#1\end{adrow}\fi}%
% Rows stand in the text, where a page can break between them; inside a box or a formula, in a box.
\ifmmode\else\par\fi
\def\adopen{\autodiagopen\minipage{\adroom}\kern1pt }\def\adclose{\kern1pt \endminipage\autodiagclose}%
\ifdefined\autodiagalone\else\ifvmode\def\adopen{}\def\adclose{}\fi\fi
\def\adbegin{\adopen\parskip=0pt \lineskiplimit=\maxdimen \lineskip=\adrowgap\relax}%
\def\adbreak{\ifdefined\autodiagalone\adclose\adbegin\fi}%
\adbegin
"""
_IN_A_FLOAT = r"""\ifcsname @captype\endcsname\ifdefined\autodiagpart\else
  \PackageWarning{autodiag}{This figure is too tall for one float. Input it outside a float,\MessageBreak
    or one part in each after \string\def\string\autodiagpart{1}}%
\fi\fi"""


def figure_tikz(figure: Figure) -> str:
    """A file that compiles to one cropped page for each part, and that a document can input."""
    pt, parts = figure.pt, []
    for page, rows in enumerate(figure.pages, 1):
        footer = figure.footer(page)
        parts.append(
            f"\\def\\adpart{{{page}}}%\n"
            + "".join(line for k, row in enumerate(rows) for line in _row(row, pt, is_first=not k))
            + f"\\adfooter{{{footer}}}%\n" * bool(footer)
        )
    body = "\\adbreak\n".join(parts)
    formula = f"formula/.style={{anchor=base{scaled(SIZE, pt)}}}"
    styles = ",\n  ".join([formula, *options(figure.step, pt, body)])
    lengths = {
        "width": length(min(figure.room, _WIDER * figure.width), pt),
        "rowgap": f"{length(ROW_GAP, pt)} plus {length(3 * ROW_GAP, pt)}",
        "gap": f"{length(GAP, pt)} minus {length(_SHRINK * GAP, pt)}",
        "gutter": f"{length(GUTTER, pt)} minus {length(_SHRINK * GUTTER, pt)}",
    }
    lines = [
        f"% {one_line(figure.title).encode('ascii', 'backslashreplace').decode()}",
        r"\begingroup",
        *colours(figure.palette, styles),
        f"\\tikzset{{autodiag/.style={{{styles}}}}}",
        "".join(rf"\def\ad{name}{{{value}}}" for name, value in lengths.items()),
        rf"\def\admaths#1{{\scalebox{{{number(SIGN_SIZE * pt / TEXT_POINTS, 3)}}}{{{FONT}$#1$}}}}",
    ]
    if len(figure.pages) > 1:
        lines.append(_IN_A_FLOAT)
    return PREAMBLE + "%\n".join([*lines, _MACROS]) + f"{body}\\adclose\\endgroup\n\\autodiagend\n"


def _row(row: Row, pt: float, *, is_first: bool) -> Iterator[str]:
    if row.gap != ROW_GAP and not is_first:
        yield f"\\adshow{{\\vskip{length(row.gap - ROW_GAP, pt)}\\relax}}%\n"
    yield f"\\begin{{adrow}}% {one_line(row.equation)}\n"
    if row.start > 0:
        left = rf"\admaths{{{row.left.latex}}}" if row.left else ""
        yield (
            f"{left}%\n" if not row.cells else f"\\makebox[{length(_WIDER * row.start, pt)}][r]{{{left}}}%\n"
        )
    for place, cell in enumerate(row.cells):
        yield f"\\adsign{{{cell.sign.latex}}}%\n" if cell.sign else "\\hskip\\adgutter\\relax\n" * bool(place)
        yield _picture(cell, row, pt)
    yield "\\end{adrow}%\n"


def _picture(cell: Cell, row: Row, pt: float) -> str:
    scene = cell.scene

    def node(line: Maths, baseline: float) -> str:
        place = grid_point((scene.left + scene.width / 2, scene.floor + baseline), scene.step)
        return f"  \\node[formula] at {place} {{${line.latex}$}};\n"

    return (
        f"\\begin{{tikzpicture}}[autodiag, baseline={length(-scene.floor - row.signs, pt)}]\n"
        + tikz_body(scene, pt)
        + "".join(map(node, cell.formula, row.formulas))
        + PICTURE_TAIL
    )
