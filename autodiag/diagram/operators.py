"""The names of the kinds by their role, for the readers that still hold a kind as its name."""

from autodiag.operators import kinds

KINDS = tuple(sorted(kinds.KINDS, key=lambda name: kinds.KINDS[name].order))
INTERACTIONS = tuple(name for name in KINDS if kinds.KINDS[name].is_interaction)
EXCITATIONS = tuple(name for name in KINDS if kinds.KINDS[name].is_excitation)
STRING = kinds.STRING.name
