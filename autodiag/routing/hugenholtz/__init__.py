"""Hugenholtz diagrams, with each operator as one dot: an order, its spacing, then the layout."""
