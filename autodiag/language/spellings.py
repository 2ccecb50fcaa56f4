"""The other spellings of each plain symbol and operator. The site's search reads these same tables."""

from __future__ import annotations

from collections.abc import Iterable

from autodiag.operators.kinds import CLUSTER, FOCK, KINDS, TWO_ELECTRON

BAR, TILDE = "¯", "˜"
"""These accents change what a symbol means, so the plain spelling keeps them, after their letter."""

SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚ"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼ"
GREEK = "ΔδελΛτγΓρχζηθΘκξΞσΩ"
"""The Greek letters that may name a tensor."""
KEPT = f"†ΣΨΦμ{GREEK}"
"""Any other character outside ASCII becomes a question mark."""

_LOOKALIKES = {
    "": "ˆ\u00ad\u200b\u200c\u200d\u2060\ufeff",
    " ": "\t\n\v\f\r\x85\u2028\u2029~",
    "-": "−–—‐‑‒",
    "<": "⟨\u3008‹",
    ">": "⟩\u3009›",
    "|": "∣│",
    "||": "‖∥",
    "*": "·⋅×∙∗•",
    "/": "⁄∕",
    "'": "‘’′",
    '"': "“”",
    "=": "←",
    r"\ne ": "≠",
    r"\le ": "≤",
    r"\ge ": "≥",
    r"\leftrightarrow ": "↔",
    "Σ": "∑",
    "Δ": "∆",
    "Φ": "φ",
    "Ψ": "ψ",
    BAR: f"{BAR}\u0304\u0305",
    TILDE: f"{TILDE}\u0303",
    r"\frac{1}{2}": "½",
    r"\frac{1}{3}": "⅓",
    r"\frac{1}{4}": "¼",
    r"\frac{1}{6}": "⅙",
    r"\frac{1}{8}": "⅛",
}
CHARACTERS = {character: plain for plain, characters in _LOOKALIKES.items() for character in characters}

_COMMANDS = {
    " ": "left right middle big Big bigl bigr Bigl Bigr bigg Bigg biggl biggr Biggl Biggr quad qquad "
    "nonumber notag displaystyle textstyle , ; : ! \\",
    "": "limits nolimits rm bf it cal allowbreak term",
    "<": "langle",
    ">": "rangle",
    "|": "vert lvert rvert mid",
    "||": "Vert lVert rVert parallel |",
    "*": "cdot times ast",
    "=": "leftarrow gets",
    "{": "{",
    "}": "}",
    "'": "prime",
    "†": "dagger dag",
    "Σ": "sum",
    "Δ": "Delta",
    "δ": "delta",
    "ε": "epsilon varepsilon",
    "λ": "lambda",
    "Λ": "Lambda",
    "τ": "tau",
    "γ": "gamma",
    "Γ": "Gamma",
    "ρ": "rho",
    "χ": "chi",
    "ζ": "zeta",
    "η": "eta",
    "θ": "theta vartheta",
    "Θ": "Theta",
    "κ": "kappa",
    "ξ": "xi",
    "Ξ": "Xi",
    "σ": "sigma",
    "Ω": "Omega",
    "l": "ell",
    "Ψ": "Psi psi",
    "Φ": "Phi phi varphi",
    "μ": "mu",
    "exp": "exp",
    r"\frac": "frac tfrac dfrac",
}
COMMANDS = {name: plain for plain, names in _COMMANDS.items() for name in names.split()} | {" ": " "}

_WRAPPERS = {
    ("", "", ""): "hat widehat mathrm mathit mathbf mathsf mathcal mathscr boldsymbol bm text textrm "
    "operatorname substack",
    ("", BAR, ""): "bar overline",
    ("", TILDE, ""): "tilde widetilde",
    ("<", "", "|"): "bra Bra",
    ("|", "", ">"): "ket Ket",
    ("<", "", ">"): "braket Braket",
}
WRAPPERS = {name: parts for parts, names in _WRAPPERS.items() for name in names.split()}
"""For a command with an argument: what stands before it, after its first letter, and after it."""

# The words that stand only in expressions, beside the kinds of operator.
H, HBAR, RESOLVENT, TAU = "H", "Hbar", "G", "tau"

LETTERED = [kind for kind in KINDS.values() if not kind.is_adjoint]
"""The kinds with a letter of their own. An adjoint has another's, and a dagger."""

_SPELLINGS = {kind.name: (kind.name.lower(), *kind.spellings) for kind in LETTERED}
_SPELLINGS |= {H: ("h",), HBAR: ("hbar", f"h{BAR}"), RESOLVENT: ("g",), TAU: ("tau", "τ")}
OPERATORS = {word: name for name, words in _SPELLINGS.items() for word in words}
"""The name of each operator by its spellings, in small letters."""
RANKED = (*(name for name, kind in KINDS.items() if not kind.rank), TAU)
"""The operators that take a rank."""
NOT_IN_PATTERNS = {
    H: f"H is {FOCK.name} + {TWO_ELECTRON.name}, so write one of them",
    HBAR: f"Hbar is a sum of many diagrams; write {FOCK.name} or {TWO_ELECTRON.name} "
    f"with its {CLUSTER.name}s, or see the method hbar-ccsd",
    RESOLVENT: "G stands only in expressions; a pattern has / between its time levels",
    TAU: "tau stands only in expressions; a pattern has a ket, such as |2>",
}
RANK_LETTERS = "sdtqph"


def any_case(word: str) -> str:
    """A regular expression for the word in small or capital letters."""
    return "".join(f"[{letter}{letter.upper()}]" for letter in word)


def any_of(words: Iterable[str]) -> str:
    """A regular expression for the longest of these words that fits."""
    return f"(?:{'|'.join(sorted(set(words), key=lambda word: (-len(word), word)))})"


INTERACTION_NAME = any_of(kind.name for kind in LETTERED if kind.is_interaction)
AMPLITUDE_NAME = any_of(kind.name for kind in LETTERED if kind.is_amplitude)
