"""The other spellings of each plain symbol and operator. The site's search reads these same tables."""

from __future__ import annotations

from autodiag.operators.kinds import KINDS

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

_SPELLINGS = {name: (name.lower(), *kind.spellings) for name, kind in KINDS.items() if not kind.is_adjoint}
_SPELLINGS |= {H: ("h",), HBAR: ("hbar", f"h{BAR}"), RESOLVENT: ("g",), TAU: ("tau", "τ")}
OPERATORS = {word: name for name, words in _SPELLINGS.items() for word in words}
"""The name of each operator by its spellings, in small letters."""
RANKED = (*(name for name, kind in KINDS.items() if not kind.rank), TAU)
"""The operators that take a rank."""
NOT_IN_PATTERNS = {
    H: "H is F + V, so write one of them",
    HBAR: "Hbar is a sum of many diagrams; write F or V with its Ts, or see the method hbar-ccsd",
    RESOLVENT: "G stands only in expressions; a pattern has / between its time levels",
    TAU: "tau stands only in expressions; a pattern has a ket, such as |2>",
}
RANK_LETTERS = "sdtqph"
