"""Cuts a row into tokens. It finds where a tensor starts and ends; `query` reads what is inside."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from autodiag.errors import AutoDiagError
from autodiag.language.normalise import Plain, normalise
from autodiag.language.spellings import LETTERED, any_of
from autodiag.limits import MAX_RANK
from autodiag.operators.kinds import CLUSTER, TWO_ELECTRON
from autodiag.reading.file import FormulaRow, OpenFile
from autodiag.reading.formulas.prefixes import INDEX, indices_of, permutations_of, summation
from autodiag.reading.model import FileOperand, Unknown, exact
from autodiag.reading.operands import written_tensor

BREAK = "@"
"""Stands for LaTeX's `\\\\` and the like: a place where a term may end."""

_LETTER = r"[^\W\d_ΣΨΦ]"
_NAME = rf"(?:{_LETTER}(?:[^\W_Σ]|[¯˜]){{0,40}}+|\\(?!frac)[A-Za-z]{{1,20}}+¯?|\?)'{{0,3}}+"
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]{0,40}+\}){0,40}+\}){0,200}+\}"
_DAGGER = r"(?:\^ ?(?:\{ ?[+†*] ?\}|[+†*])|†)"
# Without braces, a script ends before the next tensor, as in t_i^at_j^b.
_RUN = r"(?:[A-Za-z][0-9]{0,2}'?){1,16}"
_SCRIPT = rf"(?:\{{\}})? ?[_^] ?(?:{_GROUP}|[0-9]|{_RUN}(?![_^(¯˜])|[A-Za-z])"
_FIRST_SCRIPT = rf"(?:\{{\}})? ?[_^] ?(?:{_GROUP}|[0-9]|{_RUN})"
_LIST = r" ?(?:_?[A-Za-z][¯˜]?(?:_?[0-9]{1,3}|_\{[0-9]{1,3}\})?'{0,3} ?,? ?){1,32}+"
_OPERATOR = r"[^\W\d_][¯˜]?(?:_?[0-9N]|_\{[0-9N]\})?"
_COMMAS = rf" ?{INDEX}(?: ?[,;] ?{INDEX}){{0,31}}+ ?"
_ROWS = r"\([\w, ]{0,200}+\), ?\([\w, ]{0,200}+\)\)"
_TENSOR = "|".join(
    [
        rf"<{_LIST}\|(?: ?\|| ?{_OPERATOR} ?\|)?{_LIST}>(?:_[ab]{{2,6}}\b|_\{{?AS?\}}?)?",
        r"<[^<>|=]{1,80}+\| ?\|[^<>|=]{1,80}+>",
        rf"<{_LIST}\|[^<>|=]{{1,40}}+\|{_LIST}>",
        rf"[(\[]{_LIST}\| ?\|?{_LIST}[)\]]",
        r"\\(?!frac)[A-Za-z]{1,20}+(?: ?\{[a-t0-9, |_]{1,20}+\}){1,8}+(?![_^])",
        rf"AntiSymmetricTensor\([^(),]{{1,40}}, ?{_ROWS}",
        rf"{_NAME}\({_ROWS}",
        rf"{_NAME}\([a-o]{{2,8}}[,;] ?[a-o]{{2,8}}\)",
        rf"{_NAME}(?:[_.]\w{{1,40}}+|_\{{[0-9]\}}){{0,3}}{_DAGGER}?(?:\({_COMMAS}\)|(?:\[{_COMMAS}\]){{1,16}})",
        rf"{_NAME}[+†]?\{{[\w, ]{{0,200}}+;[\w, ]{{0,200}}+\}}(?::[ASN](?:-[A-Z]){{0,2}}\b)?",
        rf"(?:\{{{_NAME}{_DAGGER}?\}}|\({_NAME}{_DAGGER}\)|{_NAME})(?:{_DAGGER}|\+(?=[_^]))?"
        rf"{_FIRST_SCRIPT}(?:(?!\{{\}} ?{_DAGGER}){_SCRIPT}){{0,2}}",
    ]
)
_ONE = rf"(?:\{{{INDEX}\}}|[A-Za-z])"
_PERMUTED = r"[\w{},/|; ]{1,120}+"
_KINDS = {
    "state": rf"(?!<[a-s, ]{{1,12}}+\| ?(?!H){_OPERATOR} ?\|[a-s, ]{{1,12}}+>)<[^<>|=]{{1,80}}+\|"
    rf"[^<>|=]{{0,120}}?(?:H|e\^|exp|(?:{CLUSTER.name}|{TWO_ELECTRON.name})_?\{{?[0-9N])"
    r"[^<>|=]{0,120}+\|[^<>|=]{1,80}+>(?:_\{?[cCL]\}?)?",
    "permutation": r"(?:PermutationOperator|PP?[0-9]?|A|S(?=\([A-Za-z0-9]+,))"
    rf"(?:[_^]\{{?[-+]\}}?)? ?\({_PERMUTED}\)"
    r"|[PA](?: ?[_^](?:\{[A-Za-z0-9,/|() ]{2,60}+\}|[A-Za-z]{2,8}+)){1,2}",
    "sum": rf"(?:Σ|[Ss]um(?![a-z]))(?:(?: ?[_^] ?(?:{_GROUP}|[A-Za-z]{{1,12}}(?=[ <(])|\w)){{1,2}}"
    rf"|\({_COMMAS}\)| ?[a-o,]{{1,24}}+(?=<| [^^_(]))?",
    "string": rf"a˜?(?:\^{_GROUP}(?:_{_GROUP})?|_{_GROUP}(?:\^{_GROUP})?)(?![_^†])",
    "ladder": rf"a(?:{_DAGGER}_{_ONE}|_{_ONE}{_DAGGER}?|\^{_ONE})(?![_^0-9])|[a-s]{_DAGGER}(?![_^({{\[])",
    "tensor": _TENSOR,
    "number": r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++|[dD][-+]?0\b)?",
    "equals": r"[-+:]?=|\\(?:equiv|approx|simeq|Leftarrow)\b|<-",
    "sign": r"[-+]",
    "elided": r"(?<![^-+ ])(?<![^-+] )\.\.\.|\([^()]{1,40}?\\leftrightarrow[^()]{1,40}+\)|[chH]\. ?c\.",
    "open": r"[(\[]|\{(?!\} ?\^)",
    "close": r"[)\]}]",
    "fraction": r"\\frac(?: ?[0-9] ?[0-9]?)?",
    "adjoint": rf"(?:\{{\}})?{_DAGGER}",
    "order": r"\^\{\([0-9]\)\}",
    "power": r"(?:\^|\*\*) ?(?:[0-9]|\{ ?-?[0-9] ?\})",
    "times": r"\*",
    "over": "/",
    "bar": r"\|",
    "factorial": "!",
    "break": BREAK,
    "comma": "[,;]",
    "word": rf"(?:\\[A-Za-z]++|[^\W\d_][^\W_]*+[¯˜]?)(?:{_SCRIPT}){{0,2}}|[^ .&$'\":]",
}
_WRAPPED_NAME = re.compile(rf"^[({{]({_NAME}{_DAGGER})[)}}]")
_AMPLITUDE = any_of(name for k in LETTERED if k.is_amplitude for name in (k.tensor, k.symbol) if name)
_LIKE_A_TENSOR = re.compile(
    rf"[^E].*[_^]\{{[a-o]{{2,}}\}}|{_AMPLITUDE}.*[_^]\{{?[a-o](?![a-z])"
    r"|[\\?].*[_^]\{?[a-o]\}?[_^]\{?[a-o]|<|\\\w+ ?\{[a-o](?:[a-o]|\} ?\{[a-o]\})"
)
_ENERGY = re.compile(r"[Ee](?!_\{?[a-oI-O]\}?$|[_^]\{?[a-o]{1,8}\}?[_^]\{?[a-o]|[\[(]|_[a-o]+[\[(])[_^]")
"""Such as E_{corr} or e^{T}, whose scripts are no indices."""
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()))


class PlainRow(NamedTuple):
    row: FormulaRow
    plain: Plain


class Token(NamedTuple):
    kind: str
    value: Any
    """What the kind calls for: an operand, a number, indices, operators, an error or the text itself."""
    place: PlainRow
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.place.row.line


class Lexer:
    """Remembers what each spelling meant, since a file repeats few of them many times."""

    def __init__(self, file: OpenFile) -> None:
        self.file = file
        self._meanings: dict[str, tuple[str, Any]] = {}

    def tokens(self, row: FormulaRow) -> list[Token]:
        plain = normalise(row.text)
        place, meanings = PlainRow(row, plain), self._meanings
        found = []
        for match in _TOKEN.finditer(plain.text):
            text = match[0]
            meaning = meanings.get(text)
            if meaning is None:
                try:
                    meaning = self._meaning(match.lastgroup or "", text)
                except AutoDiagError as error:
                    meaning = "fault", error
                meanings[text] = meaning
            found.append(Token(meaning[0], meaning[1], place, match.start(), match.end()))
        return found

    def _meaning(self, kind: str, text: str) -> tuple[str, Any]:
        match kind:
            case "tensor":
                plain = _WRAPPED_NAME.sub(r"\1", text)
                operand = written_tensor(plain, self.file.names, self.file.orbitals) or _unread(text)
                return (kind, operand) if operand and not _ENERGY.match(text) else ("word", text)
            case "number":
                return kind, exact(re.split("[dD]", text)[0])
            case "elided":
                return "word", text
            case "permutation":
                return kind, permutations_of(text, self.file.letters)
            case "sum":
                below = re.search(rf"_ ?({_GROUP}|\w+)", text)
                return kind, summation(below[1] if below else re.sub(r"Σ|[Ss]um|\^.*", "", text))
            case "state":
                bra, _, ket = text.split("|")
                return kind, indices_of(re.sub(r"_\{?[cCL]\}?$|HF|SCF|ref", "", bra + ket))
            case "ladder":
                creates = "^" in text or "†" in text
                return kind, (((indices_of(text[1:]) or (text[0],))[0], creates),)
            case "string":
                # a^{pq}_{rs} stands for p† q† s r.
                rows = dict(re.findall(rf"([_^])({_GROUP})", text))
                if re.search("[+†]", rows.get("^", "")):
                    rows = {"^": rows.get("_", "")}
                creators, annihilators = (indices_of(rows.get(mark, "")) for mark in "^_")
                return "ladder", (*((i, True) for i in creators), *((i, False) for i in annihilators[::-1]))
        return kind, text


def _unread(text: str) -> FileOperand | None:
    """What has indices as a tensor does is one, even if it is not understood."""
    if not _LIKE_A_TENSOR.match(text):
        return None
    name = re.match(r"\\[A-Za-z]+|[^_^<]*", text)
    assert name
    indices = indices_of(re.sub(r"\\[A-Za-z]+", "", text[name.end() :]))[: 4 * MAX_RANK]
    cause = f"{text[:40]} is not understood as a tensor"
    if name[0].startswith("\\") and text[name.end() :].lstrip().startswith("{"):
        cause = f"{name[0]} is a command that the file does not define"
    return FileOperand(name[0] or text, indices, Unknown(cause))


def outside_brackets(tokens: list[Token]) -> Iterator[tuple[int, str]]:
    """The place and the kind of each token that no bracket holds. A whole bracket counts as its "close"."""
    depth = 0
    for at, token in enumerate(tokens):
        depth += (token.kind == "open") - (token.kind == "close")
        if not depth:
            yield at, token.kind


def shown(tokens: list[Token]) -> str:
    """The tokens as the file has them."""
    parts = []
    first = tokens[0]
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        if following is None or following.place is not first.place:
            row, plain = first.place
            # A font's command stands before the letter that it is for, and its brace behind.
            start = plain.position(first.start - 1) + 1 if first.start else 0
            written = row.text[start : plain.position(token.end)]
            parts.append(row.shown or re.sub(r"^[a-z]*\b(?<![ -~])|@|&", "", written).strip())
            first = following or first
    return " ".join(parts)
