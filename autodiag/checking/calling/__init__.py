"""Check a Python function by calling it."""
