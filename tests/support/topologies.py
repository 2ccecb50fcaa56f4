"""Random valid topologies, made without the enumerator."""

from itertools import permutations

from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.operators.kinds import KINDS
from autodiag.operators.operator import Operator


def random_diagram(random, most_operators=5):
    """Operators in time order, and a line matrix between the bra, them and the ket."""
    while True:
        top = [
            Operator.of(KINDS[random.choice(["T+", "L"])], random.randint(1, 2))
            for _ in range(random.randint(0, 2))
        ]
        middle = [
            Operator.of(KINDS[random.choice("FVV")]).at(level)
            for level in sorted(random.choices([1, 2], k=2))
        ]
        bottom = [Operator.of(KINDS["T"], random.randint(1, 2)).at(3) for _ in range(random.randint(0, 3))]
        if random.random() < 0.2:
            bottom.append(Operator(KINDS["R"], *random.choice([(0, 1), (1, 2), (2, 1)]), level=3))
        operators = top + middle[: random.randint(1, 2)] + bottom
        if len(operators) > most_operators:
            continue
        matrix = _random_lines(random, operators)
        try:
            Topology.of(operators, matrix).check()
        except AutoDiagError:
            continue
        return operators, matrix


def _random_lines(random, operators):
    ket = len(operators) + 1
    matrix = [[0] * (ket + 1) for _ in range(ket + 1)]
    outgoing = [0, *(operator.outgoing for operator in operators)]
    incoming = [0, *(operator.incoming for operator in operators)]
    pairs = [
        (tail, head)
        for tail, head in permutations(range(1, ket), 2)
        if operators[tail - 1].level != operators[head - 1].level
    ]
    for tail, head in random.choices(pairs, k=4 * len(pairs)) if pairs else []:
        if outgoing[tail] and incoming[head]:
            matrix[tail][head] += 1
            outgoing[tail] -= 1
            incoming[head] -= 1
    for node, operator in enumerate(operators, 1):
        outside = ket if operator.is_deexcitation else 0
        matrix[node][outside], matrix[outside][node] = outgoing[node], incoming[node]
    return matrix


def random_topology(random, most_operators=5):
    return Topology.of(*random_diagram(random, most_operators))


def tangle(rank, random):
    """Sixteen operators of one rank, eight above and eight below, joined at random."""
    matrix = [[0] * 18 for _ in range(18)]
    for _ in range(rank):
        for above, (particle, hole) in enumerate(
            zip(*(random.sample(range(9, 17), 8) for _ in "ph"), strict=True), 1
        ):
            matrix[particle][above] += 1
            matrix[above][hole] += 1
    return Topology.of([Operator.of(KINDS["T+"], rank)] * 8 + [Operator.of(KINDS["T"], rank)] * 8, matrix)
