"""Which diagrams are wrong in someone's equations or program.

`truth` evaluates the true diagrams on random inputs, and `fitting` writes a result as a sum of them.
The result comes from `text` that is read, from `calling` a function, or from `files` of numbers.
"""
