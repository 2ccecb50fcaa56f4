"""The search page and what it loads: the index of diagrams, and the query parser."""
