"""What stands beside the name on the left of an equation: a number, or a denominator."""

from __future__ import annotations

import re
from dataclasses import replace

from autodiag.errors import AutoDiagError
from autodiag.query.terms.factors import Factor
from autodiag.reading.file import TermBudget
from autodiag.reading.formulas.rows import is_word
from autodiag.reading.formulas.terms import multiplied_out, summands
from autodiag.reading.formulas.tokens import Token, shown
from autodiag.reading.model import ONE, Energies, FileTerm

_KINDS = {"word": "x", "tensor": "x", "number": "1", "open": "(", "close": ")"}
_NUMBERING = re.compile(r"\( ?[0-9]+ ?\)|[0-9]+\.")
_SCRIPTS = r"(?:[_^](?:\w+|\{(?:[^{}]|\{[^{}]*\})*\})|\((?:[^()]|\([^()]*\))*\)|\[\w*\]|')*+"
_ENERGY = re.compile(rf"[Δδ]?E{_SCRIPTS}(?:-E_\W*(?i:0|[a-z]*\W?(?:hf|scf|ref))\W*)?")


def solved(tokens: list[Token], budget: TermBudget) -> tuple[list[Token], FileTerm | None]:
    """For `-W = `, `E/2 = ` or `D c = `: the name alone, and what to multiply the right side by."""
    tokens = [token for token in tokens if token.kind != "break"]
    tokens = tokens[next((n for n in (1, 3) if tokens[n:] and _NUMBERING.fullmatch(shown(tokens[:n]))), 0) :]
    if not (place := _name_in(tokens)):
        return tokens, None
    before, name, after = tokens[: place.start], tokens[place], tokens[place.stop :]
    # With 1 and 2 in place of the name, a multiple of it shows as one.
    trials = ([*before, name[0]._replace(kind="number", value=n * ONE), *after] for n in (1, 2))
    try:
        (once, *more), (twice, *_) = (multiplied_out(trial, budget) for trial in trials)
    except AutoDiagError:
        return tokens, None
    axes = set(name[0].value.indices if name[0].kind == "tensor" else ())
    energies = tuple(
        operand._replace(meaning=replace(operand.meaning, power=-operand.meaning.power))
        for operand in once.operands
        if isinstance(operand.meaning, Energies) and axes.issuperset(operand.indices)
    )
    is_linear = twice.coefficient == 2 * once.coefficient != 0
    if more or once.permutations or not is_linear or len(energies) < len(once.operands):
        return tokens, None
    return name, once._replace(coefficient=1 / once.coefficient, operands=energies)


def _name_in(tokens: list[Token]) -> slice | None:
    """Where the name stands: the c_i^a of `D c_i^a`, or the E(2) of `-E(2)`. None in a sum."""
    places = [at for at, token in enumerate(tokens) if token.kind in ("word", "tensor")]
    if not places or len(tokens) == 1 or len(list(summands(tokens))) > 1:
        return None
    start, last = places[0], places[-1]
    if _has_tensor([tokens[last]]):
        # Integrals on the left, and amplitudes times a denominator, are a part of the residual.
        start, known = last, tokens[last].value.meaning
        if isinstance(known, Factor) and (places[1:] or (known.kind.is_interaction and not known.warnings)):
            return None
    kinds = "".join(_KINDS.get(token.kind, "?") for token in tokens[start:])
    name = re.match(r"x++(?:\([x1]\))?+(?!\()", kinds)
    return slice(start, start + name.end()) if name else None


def is_more_than_a_name(tokens: list[Token]) -> bool:
    """Whether it is like `R + 1` or `|E|`, and not like `ΔE(2)` or `E - E_0`."""
    if _has_tensor(tokens):
        return not all(map(_has_tensor, summands(tokens)))
    words = [at for at, token in enumerate(tokens) if is_word(token) and tokens[at - 1].kind != "open"]
    own = tokens[words[-1] + 1 if words else 0 :]
    text = "".join(token.place.plain.text[token.start : token.end] for token in own).replace(" ", "")
    return bool(own[1:]) and "E" in text and not _ENERGY.fullmatch(text)


def _has_tensor(tokens: list[Token]) -> bool:
    return any(
        token.kind == "state" or (token.kind == "tensor" and token.value.is_tensor) for token in tokens
    )
