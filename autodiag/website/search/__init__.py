"""What the search page loads: the index of diagrams, and the query parser."""
