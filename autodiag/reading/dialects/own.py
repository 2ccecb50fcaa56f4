"""AutoDiag's own text, LaTeX and JSON, in any notation. Its NumPy code is read as any Python is,
but for its helpers, which are known by name.
"""

from __future__ import annotations

import re
from typing import Any

from autodiag.reading.dialects.documents import Located, located, members
from autodiag.reading.file import FormulaRow, OpenFile, Passage
from autodiag.reading.formulas.prefixes import INDEX
from autodiag.tensors.indices import HOLE, PARTICLE

_JSON = r'\A\s*\{(?=[\s\S]*?"equations"\s*:\s*\[)'
_COUNT = r"\([0-9,]+ terms?\)"
SIGN = rf"{_JSON}|^# .* {_COUNT}$|^ *\\term\{{|^Written by AutoDiag"

_HEADING = re.compile(rf"# ([^\s\[:]+)\W.* {_COUNT}|\\subsection\*\{{(.*) {_COUNT}\}}")
_TERM = re.compile(r"\\term\{(.*)\}\{(?:o\^\{[0-9]+\} v\^\{[0-9]+\})?\}|([-+] [^#]*)(?:#.*)?")
_HELPER = re.compile(r"def (?!\w+\(nocc,)")
_THREE_BODY = re.compile(r"\(([\w{} ]++)(\|\|?|\\\|)([\w{} ]++)(\2)([\w{} ]++)\)")
_GREEK = re.compile(r"(?:\\[a-z]++ ?|[α-ω])(?!\^|_\{[^0-9])")
_LEGEND = re.compile(r"(?:#   |\\means\{)([^ }]+)[ }]+\{?(particles|holes) \(")


def read(file: OpenFile) -> None:
    text = "\n".join(file.lines)
    if re.match(_JSON, text):
        for equation in members(located(text, "AutoDiag's JSON"), "equations"):
            rows = [row for term in members(equation, "terms") for row in _json_row(term)]
            file.passages.append(Passage(rows, " ".join(map(str, members(equation, "name")))))
        file.take(0, len(file.lines) - 1)
        return
    passage, is_helper = None, False
    greek: dict[str, str] = {}
    file.is_own_code = "\nWritten by AutoDiag" in text
    for place, line in file.left():
        if file.is_own_code and not line[0].isspace():
            is_helper = bool(_HELPER.match(line))
        line = line.strip()
        if legend := _LEGEND.match(line):
            space = PARTICLE if legend[2] == "particles" else HOLE
            for letter in re.findall(r"\\[a-z]+|[^\W\d_]", "" if "dots" in line else legend[1]):
                if len(letter) == 1 and letter.isascii():
                    file.letters[letter] = space
                else:
                    # Formulas have no Greek indices, so these get a Latin letter and a number.
                    greek[letter] = f" {space}{len(greek) + 10}"
        elif heading := _HEADING.fullmatch(line[:2000]):
            file.passages.append(passage := Passage([], heading[1] or heading[2]))
        elif (term := _TERM.fullmatch(line)) and (passage or term[1]):
            if not passage:
                file.passages.append(passage := Passage([]))
            passage.rows.append(FormulaRow(file.numbers[place], _plain(term[1] or term[2], greek)))
        elif not is_helper and not line.startswith(("#   ", "\\means{")):
            continue
        file.take(place)


def _plain(term: str, greek: dict[str, str]) -> str:
    """With Latin indices, and a three-body integral in physicists' order."""
    if greek:
        term = _GREEK.sub(lambda letter: greek.get(letter[0].strip(), letter[0]), term)

    def physicists(found: re.Match[str]) -> str:
        pairs = [re.findall(INDEX, pair) for pair in found.groups()[::2]]
        upper, lower = ("".join(index for pair in pairs for index in pair[k : k + 1]) for k in (0, 1))
        return f"<{upper}{found[2]}{lower}>"

    return _THREE_BODY.sub(physicists, term)


def _json_row(term: Any) -> list[FormulaRow]:
    """A term of the JSON as the formula that it stands for."""

    def run(indices: Any) -> str:
        return "".join(map(str, indices)) if isinstance(indices, list) else "?"

    coefficient = next(iter(members(term, "coefficient")), None)
    if not isinstance(coefficient, Located):
        return []
    operators = [groups for groups in members(term, "permutations") if isinstance(groups, list)]
    words = [f"P({'/'.join(map(run, groups))})" for groups in operators]
    if (pairs := members(term, "symmetriser"))[1:]:
        words.append(f"S({','.join(map(run, pairs))})")
    for tensor in members(term, "tensors"):
        name = run(members(tensor, "name"))
        words.append(f"{name}^{{{run(members(tensor, 'upper'))}}}_{{{run(members(tensor, 'lower'))}}}")
    words += [f"/ D_{{{run(indices)}}}" for indices in members(term, "denominators")]
    return [FormulaRow(coefficient.line, f"+ {coefficient} {' '.join(words)}".replace("+ -", "- "))]
