"""The operators that equations and diagrams are made of, and the one table of their kinds."""
