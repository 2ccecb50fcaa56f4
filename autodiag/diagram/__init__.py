"""What a diagram is: its topology and hash, its wirings, its forms in other orbitals, and its term."""
