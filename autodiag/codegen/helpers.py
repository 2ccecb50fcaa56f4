"""The source of the functions that end every generated module."""

IMPORTS = "import functools\nimport itertools\nimport math\n\nimport numpy as np"
HELPERS = '''
def zeros(spaces, nocc, f, *others):
    """Zeros with one axis for each letter of `spaces`, in a type that holds products of the arrays."""
    shape = [nocc if space == "o" else len(f) - nocc for space in spaces]
    return np.zeros(shape, np.result_type(float, f, *others))


def denominator(spaces, nocc, f):
    """The sum of hole energies less that of particle energies, with one axis for each letter of `spaces`."""
    energies = {"o": np.diag(f)[:nocc], "v": -np.diag(f)[nocc:]}
    return functools.reduce(np.add.outer, [energies[space] for space in spaces])


def adjoint(t):
    """The conjugate amplitudes, with the hole axes first."""
    rank = t.ndim // 2
    return t.conj().transpose(*range(rank, t.ndim), *range(rank))


def permute(term, axes, *operators):
    """Apply permutation operators to an array with the given axes. "I/JK" is P(I/JK) = 1 - P_IJ - P_IK:
    the signed sum over the ways to deal those indices into groups of those sizes.
    """
    for operator in operators:
        groups = operator.split("/")
        while len(groups) > 1:
            # P(I/J/KL) = P(IJ/KL) P(I/J), which takes fewer transpositions than the whole sum.
            first, both = groups[0], groups[0] + groups[1]
            dealings = []
            for chosen in itertools.combinations(range(len(both)), len(first)):
                dealt = [*chosen, *(k for k in range(len(both)) if k not in chosen)]
                odd = sum(k - place for place, k in enumerate(chosen)) % 2
                dealings.append((odd, axes.translate(str.maketrans(both, "".join(both[k] for k in dealt)))))
            total = np.copy(term)
            for odd, renamed in dealings[1:]:
                (np.subtract if odd else np.add)(total, np.einsum(f"{renamed}->{axes}", term), out=total)
            term, groups = total, [both, *groups[2:]]
    return term


def symmetrise(term, axes, *pairs):
    """The plain sum over all orders of those pairs of axes. "AI", "BJ" is 1 + P_AB P_IJ."""
    for count, last in enumerate(pairs[1:], 1):
        total = np.copy(term)
        for pair in pairs[:count]:
            total += np.einsum(f"{axes.translate(str.maketrans(pair + last, last + pair))}->{axes}", term)
        term = total
    return term


def einsum(subscripts, *arrays):
    """The same as np.einsum. A contraction of two arrays is done as a matrix product, and the larger one is
    read in its order in memory, a slab at a time, so that no block of g is ever copied whole.
    """
    inputs, output = subscripts.split("->")
    if len(arrays) == 1:
        return np.einsum(subscripts, *arrays)
    (small, b), (large, a) = sorted(zip(inputs.split(","), arrays), key=lambda pair: pair[1].size)
    if set(small) & set(large) & set(output) or not b.size:
        return np.einsum(subscripts, *arrays)
    in_memory = sorted(large, key=lambda k: -a.strides[large.index(k)])
    summed = [k for k in in_memory if k in small]
    rows = [k for k in in_memory if k in output]
    columns = [k for k in small if k in output]
    a = a.transpose([large.index(k) for k in rows + summed])
    b = b.transpose([small.index(k) for k in summed + columns])
    result = np.empty(a.shape[: len(rows)] + b.shape[len(summed) :], np.result_type(a, b))
    b = b.reshape(math.prod(b.shape[: len(summed)]), -1)
    slabs = [(a, result)]
    if rows and (count := min(len(a), a.size // max(b.size, 2**16))) > 1:
        slabs = zip(np.array_split(a, count), np.array_split(result, count))
    for slab, out in slabs:
        # A copy is quickest where the last axis in memory stays the last.
        if summed[-1:] == in_memory[-1:]:
            matrix = slab.reshape(-1, len(b))
        else:
            matrix = np.moveaxis(slab, range(-len(summed), 0), range(len(summed))).reshape(len(b), -1).T
        np.matmul(matrix, b, out=out.reshape(-1, b.shape[1]))
    return np.einsum(f"{''.join(rows + columns)}->{output}", result)
'''
