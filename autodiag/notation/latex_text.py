"""Users' text as LaTeX that prints it, with no package beyond the standard fonts."""

from __future__ import annotations

import unicodedata

from autodiag.prose import one_line

_GREEK_SMALL = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma "
    "tau upsilon varphi chi psi omega"
)
_GREEK_CAPITAL = {"Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda", "Ξ": "Xi", "Π": "Pi"}
_GREEK_CAPITAL |= {"Σ": "Sigma", "Υ": "Upsilon", "Φ": "Phi", "Ψ": "Psi", "Ω": "Omega"}
MATHS = {
    **{chr(ord("α") + k): name for k, name in enumerate(_GREEK_SMALL.split()) if name != "-"},
    **_GREEK_CAPITAL,
    **{"†": "dagger", "⟨": "langle", "⟩": "rangle", "×": "times", "·": "cdot", "±": "pm", "‖": "Vert"},
    **{"←": "leftarrow", "→": "rightarrow", "≈": "approx", "≤": "le", "≥": "ge", "\\": "backslash"},
}
_CHARACTERS = {
    **{character: rf"\ensuremath{{\{name}}}" for character, name in MATHS.items()},
    **{character: rf"\ensuremath{{{character}}}" for character in "<>|"},
    **{character: rf"\ensuremath{{\{character}}}" for character in "{}$"},
    **{character: rf"\{character}" for character in "&#%_"},
    **{character: rf"\{character}{{}}" for character in "^~"},
    **{"ø": r"\o{}", "Ø": r"\O{}", "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "–": "--", "—": "---", "−": r"\ensuremath{-}", "\u2044": "/"},
    **{'"': "''", "“": "``", "”": "''", "‘": "`", "’": "'", "`": "{`}"},
    **{chr(ord("₀") + k): rf"\ensuremath{{{{}}_{k}}}" for k in range(10)},
    **{digit: rf"\ensuremath{{{{}}^{k}}}" for k, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def latex_text(text: str) -> str:
    """A character that the standard fonts lack is printed as its code point, such as [U+4E2D]."""
    pieces: list[str] = []
    for whole in one_line(text):
        for character in whole if whole in _CHARACTERS else unicodedata.normalize("NFKD", whole):
            if character in _ACCENTS and pieces and pieces[-1].isalpha():
                pieces[-1] = rf"\{_ACCENTS[character]}{{{pieces[-1]}}}"
            elif character in _CHARACTERS:
                pieces.append(_CHARACTERS[character])
            else:
                pieces.append(character if character.isascii() else f"[U+{ord(character):04X}]")
    return "".join(pieces)
