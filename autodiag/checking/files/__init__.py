"""Check a program in any language, by a file of inputs and a file of its results."""
