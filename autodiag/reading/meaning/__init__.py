"""What only the whole file shows: its intermediates, its index spaces and the order of its integrals."""
