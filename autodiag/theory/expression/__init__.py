"""An operator expression as text, as tokens and as a tree."""
