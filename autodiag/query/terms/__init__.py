"""One algebraic term: its text becomes factors, their indices get spaces, and the lines make a shape."""
