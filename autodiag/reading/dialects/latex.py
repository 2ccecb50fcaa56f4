"""LaTeX as documents hold it, and Markdown's and reStructuredText's: the maths is found among the prose."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from autodiag.language.spellings import TILDE
from autodiag.reading.dialects.macros import expanded
from autodiag.reading.file import FormulaRow, OpenFile, Passage, rewritten
from autodiag.reading.formulas.tokens import BREAK

SIGN = r"\$|\\\[|\\\(|\\\\|\\(?:begin|newcommand|def|term|label|mel|langle|[lc]?dots)\b|\.\. math::|```math"

_DISPLAYS = r"(?:(?:fl)?align(?:at|ed)?|(?:IEEE)?eqnarray|equation|gather|multline|split|(?:d|display)?math)"
_START = re.compile(
    rf"\\begin\{{(?P<display>{_DISPLAYS}\*?)\}}|\\\\|\\\$|\$\$?|\\\[|\\\(|```math|:math:`|\.\. math::"
    r"|\\(?:sub){0,2}section\*?\{(?P<heading>[^\n]{0,200})\}"
)
_ENDS = {"$$": "$$", "$": "$", "\\[": "\\]", "\\(": "\\)", "```math": "```", ":math:`": "`"}
_INLINE = ("$", "\\(", ":math:`")
_INDENTED = re.compile(r".*(?:\n(?:[ \t]+.*)?(?=\n|$))*+")
_COMMENT = re.compile(r"(?<![\\0-9])%.*|(?<=\\\\)%.*")
_REWRITES = (
    # A row's label, such as `&& \text{(S3a)}` or `\qquad (5)`.
    (
        r"(?:&|\\q?quad) ?(?:\\[a-z]{4,6}\{)?\([A-Za-z]{0,2}[0-9][0-9.]{0,5}[a-z]?\)\}?"
        r"(?= *+(?:\\\\|\\end|$))",
        " ",
    ),
    (r"\\unlabelled ?(?:[_^]\{(?:[^{}\n]|\{[^{}\n]*+\})*+\})?", " "),
    (
        r"\\(?:begin|end)\{(?:alignat|array|IEEEeqnarray|empheq)\*?\}(?:\{[^{}\n]*\})?|\\(?:begin|end)\{[A-Za-z*]+\}",
        " ",
    ),
    (r"\\\\\*?(?:\[[-0-9.a-z ]*\])?|\\(?:newline|cr)\b|\\q?quad\b", f" {BREAK} "),
    (r"\\(?:text|mbox|textrm|intertext)\{(?=[^{}\n]{0,80}(?: |[a-z]{3}))[^{}\n]*+\}(?![_^(}])", f" {BREAK} "),
    (r"\\braket\{([^{}|\n]*)\}\{([^{}|\n]*)\}", r"\\langle \1|\2\\rangle "),
    (r"\{([0-9]+) ?\\over ?([0-9]+)\}", r"\\frac{\1}{\2}"),
    (r"([-+]) ?& ?=|([-+])\{\}=|\\mathrel\{([-+])\}=", r"\1\2\3="),
    (r"\\(?:leftarrow|gets)\b", "+="),
    (r"(?<=[-+])\s*+\\[lc]?dots[bc]?\b", " ..."),
    (r"\\(?:left|right)\.|\\(?:noindent|nobreak|hfill|par|[lc]?dots)\b|(?<![_^}])\{\}(?![_^])", " "),
)
_plain = partial(rewritten, rewrites=[(re.compile(pattern), plain) for pattern, plain in _REWRITES])
_TENSOR_PART = re.compile(r"\\langle[^$=]{0,80}?\\rangle|(?:(?:\n[ \t]*+)?[_^]\{[^{}$]{0,60}+\}){1,3}")
_SCRIPT_FONT = re.compile(r"\\math(?:cal|scr) ?\{?([FW])(?:(?<=\{.)\})?")


def read(file: OpenFile) -> None:
    source = _COMMENT.sub("", "\n".join(file.lines))
    if not file.is_program:
        source, faults = expanded(source)
        for place, error in faults:
            file.report(file.numbers[place], error)
    # In some papers F is the Fock matrix, and a script F its intermediate.
    if _SCRIPT_FONT.search(source) and re.search(r"(?<![{\w])F_", source):
        source = _SCRIPT_FONT.sub(rf"\1{TILDE}", source)
    source = _TENSOR_PART.sub(_unwrapped, source)
    lines = source.split("\n")
    taken: set[int] = set()
    place = at = 0
    for start, end, scope, is_inline in () if file.is_program else _maths(source):
        place, at = place + source.count("\n", at, start), start
        maths = source[start:end]
        if lines[place].lstrip().startswith("#") and not lines[place].lstrip().startswith("##"):
            continue
        rows = [
            FormulaRow(file.numbers[number], text)
            for number, text in enumerate(_plain(maths).split("\n"), place)
        ]
        is_alone = len(rows) == 1 and len(lines[place].strip()) <= len(maths) + 4
        previous = file.passages[-1] if file.passages else None
        if (
            is_inline
            and previous
            and previous.scope == scope
            and re.match(r"\s*(?:\\displaystyle)?\s*[-+]", rows[0].text)
        ):
            # One signed term to a pair of dollars, as AutoDiag writes them.
            previous.rows.extend([FormulaRow(rows[0].line, BREAK), *rows])
        else:
            file.passages.append(Passage(rows, scope, flowing=not is_alone))
        taken.update(range(place, place + len(rows)))
    is_document = "\\begin{document}" in source
    for place, line in enumerate(lines):
        # Only maths has scripts, even where a command of some other file opened it.
        is_done = place in taken or (is_document and not _TENSOR_PART.search(line))
        file.lines[place] = "" if is_done else _plain(line) if "\\" in line else line


def _unwrapped(found: re.Match[str]) -> str:
    """With the line breaks that an editor put inside a tensor moved behind it."""
    text = found[0]
    return " ".join(text.split()) + "\n" * text.count("\n") if "\n" in text else text


def _maths(source: str) -> Iterator[tuple[int, int, str, bool]]:
    """Where each formula starts and ends, the heading above it, and whether it stands in a line of text."""
    at, scope = 0, ""
    missing: set[str] = set()
    while found := _START.search(source, at):
        mark, at = found[0], found.end()
        closer = f"\\end{{{found['display']}}}" if found["display"] else _ENDS.get(mark)
        if found["heading"] is not None:
            scope = re.sub(r" \([0-9,]+ terms?\)", "", found["heading"])
        elif mark == ".. math::":
            block = _INDENTED.match(source, at)
            assert block
            yield at, block.end(), scope, False
            at = block.end()
        elif closer and closer not in missing:
            end = source.find(closer, at)
            if end < 0:
                missing.add(closer)
            # A dollar that is open at the end of a paragraph was a currency or a slip.
            elif mark not in _INLINE or "\n\n" not in source[at:end]:
                yield at, end, scope, mark in _INLINE
                at = end + len(closer)
