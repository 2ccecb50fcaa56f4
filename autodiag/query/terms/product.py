"""Reads the factors of an algebraic term, in LaTeX, plain text, or as a program prints it."""

from __future__ import annotations

import re
from dataclasses import replace

from autodiag.language.normalise import Regex
from autodiag.language.source import Source
from autodiag.language.spellings import any_of
from autodiag.language.tensor_names import COMMON_TENSORS, DENOMINATOR, WITH_TENSOR
from autodiag.prose import listed
from autodiag.query.terms.einsum import read_call
from autodiag.query.terms.factors import Factor, FactorError, Names, factor_named
from autodiag.query.terms.forms import MALFORMED, SECOND_SCRIPT, factor_of, take_tensor

IGNORED = Regex(
    "|".join(
        [
            r"\\frac|\\(?:label|tag)\{[^{}]*\}|%.*|o\^\{?[0-9]+\}? ?v\^\{?[0-9]+",
            r"[0-9][0-9.]*(?:[eEdD][-+]?[0-9]+)?|(?:Rational|Fraction)\b",
            r"(?:PermutationOperator|PP?[0-9]?|A)(?:_\{?[-+]\}?)? ?\([A-Za-z0-9_{},/| ]*\)",
            r"P(?:[_^](?:\{[A-Za-z0-9,/| ]*\}|[A-Za-z]+(?![A-Za-z]*\[)))+",
            r"[AS]\{[\w, ]*;[\w, ;]*\}(?::[-A-Z]+)?",
            r"(?:Σ|[Ss]um) ?_ ?(?:\{(?:[^{}]|\{[^{}]*\})*\}|[A-Za-z,]+)",
            r"(?:Σ|[Ss]um)(?: ?\([a-zA-O0-9, ]*\)| ?[a-o,]+(?=[<(]| [^^_(]))?",
        ]
    )
)
"""A label, a comment, a cost, numbers, permutation operators and sums."""
PUNCTUATION = Regex(r"[ ,;.:'\"/|()\[\]{}!$&]|\*(?!\*)")
SQUARED = Regex(r"\|? ?(?:\^|\*\*) ?\{?2(?![0-9.])")
NEXT_STATEMENT = Regex(r"[ ;]*\w+ ?[-+]?=(?:(?P<contracts>.*?(?:tensordot|\(['\"][A-Za-z ]*,))|.*)")
CALLED = Regex(r"einsum|tensordot|contract ?\(")
SUMMAND = Regex(r" ?([\w.]+(?:\[[^\]]*\])?) ?(?=[-+])")
WHOLE_FACTOR = Regex(r"[-+ (\['\"]*(?P<number>[2-9]|[1-9][0-9])(?:\.0*)?(?![0-9.eE]| ?/)")
FLAT_NAME = Regex(any_of(name for k in COMMON_TENSORS.values() for name in (k.tensor, k.symbol) if name))
FLAT_INDICES = Regex(r" ?([A-Oa-o]+)")
SECOND_TERM = "expected one term, but a second one starts"
TENSOR = f"a tensor ({listed((kind.tensor for kind in WITH_TENSOR), 'or')}) with its indices"


def read_term(source: Source, names: Names) -> tuple[list[Factor], int]:
    """The factors of the term that fills the source, and its coefficient if that is a whole number."""
    _pass_left_side(source)
    whole = source.peek(WHOLE_FACTOR)
    factors: list[Factor] = []
    tensors, adding, flat = 0, False, False
    while not source.done:
        start, last = source.at, factors[-1] if factors else None
        if source.take("[-+]"):
            adding = True
            continue
        if source.take(IGNORED):
            continue
        second = source.error(SECOND_TERM, start) if adding and tensors else None
        try:
            read = _read(source, last, names)
        except FactorError as error:
            raise second or error from None
        if not read:
            if source.take(PUNCTUATION):
                continue
            read, flat = [_flattened(source)], True
        # A diagonal element of f can only stand in a denominator.
        diagonal = read[0].kind.is_fock and read[0].upper == read[0].lower
        if diagonal and last and re.search("/|frac", source.text):
            read[0].kind = DENOMINATOR
        if adding and last and last.kind == read[0].kind == DENOMINATOR:
            last.lower += read[0].indices
        elif second and read[0].kind != DENOMINATOR:
            raise second
        else:
            factors += read
            tensors += sum(factor.is_tensor for factor in read)
        adding = False
    # Too many words are a letter such as f or t followed by index letters.
    if not tensors or (flat and tensors == 1):
        raise source.error(f"expected {TENSOR}", factors[0].at if factors else 0)
    return factors, int(whole["number"]) if whole else 1


def _pass_left_side(source: Source) -> None:
    """Move to where the term starts, after an assignment such as `r2 +=` or `r2 = r2 +`."""
    source.at = depth = 0
    for at, character in enumerate(re.split(CALLED, source.text)[0]):
        depth += (character in "([") - (character in ")]")
        if character == "=" and not depth:
            source.at = at + 1
    again = source.peek(SUMMAND)
    if again and source.text[: source.at].rstrip("= ").endswith(again[1]):
        source.at = again.end()


def _read(source: Source, last: Factor | None, names: Names) -> list[Factor]:
    """The factors of the call or the tensor at the cursor; none if its indices are not marked as such."""
    if source.take(SQUARED) and last:
        return [replace(last, upper=last.lower, lower=last.upper)]
    if factors := read_call(source, names):
        # Generated code goes on to permute the result.
        if (following := source.take(NEXT_STATEMENT)) and following["contracts"]:
            raise source.error(SECOND_TERM, following.start())
        return factors
    found = take_tensor(source)
    factor = found and factor_of(found, names)
    if factor and source.take(SECOND_SCRIPT):
        raise source.error("this tensor already has such indices")
    return [factor] if factor else []


def _flattened(source: Source) -> Factor:
    """A tensor whose scripts fell to the baseline when it was copied from a PDF: `tac ik`, `fkc`."""
    for pattern, wanted in MALFORMED:
        if source.take(pattern):
            raise source.error(f"expected {wanted}")
    start = source.at
    name = source.take(FLAT_NAME)
    indices = ""
    while name and (run := source.take(FLAT_INDICES)):
        indices += run[1]
        rank = COMMON_TENSORS[name[0]].rank if name[0] in COMMON_TENSORS else 0
        if len(indices) == 2 * (rank or sum(index < "i" for index in indices.lower())):
            return factor_named(name[0], indices, start)
    raise source.error(f"expected {TENSOR}", start)
