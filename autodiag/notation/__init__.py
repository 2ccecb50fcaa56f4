"""Terms and methods as people read them: text, LaTeX and MathML in a `Notation`; and as JSON."""
