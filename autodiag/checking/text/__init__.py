"""Check equations or code that are read, and never run."""
