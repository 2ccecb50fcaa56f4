"""The stages of one drawing: its lines and operators, then the places of its arrowheads and labels."""
