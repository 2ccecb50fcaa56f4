"""Contractions as NumPy code: `program` factorises them, `statements` writes them, `module` wraps them."""
