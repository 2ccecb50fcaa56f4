"""The one tensor algebra: indices, tensors and their contractions, with their values and their cost."""
