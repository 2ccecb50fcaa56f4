"""From an expression to equations: `expand` it into operator products, enumerate the diagrams of each,
collect them into `equations`, and give those their `roles` and their `forms` in other orbitals."""
