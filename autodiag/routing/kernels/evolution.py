"""One generation of the paper's genetic algorithm.

`ranking` lists the genes' numbers: first the population, cheapest first, then the places of the children.
`costs[number]` holds the cost of each segment of that gene, and last its whole cost.
"""

from __future__ import annotations

from math import inf

from autodiag.routing.kernels import reproduction
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.cost import cost, fragment_cost
from autodiag.routing.kernels.randomness import below
from autodiag.routing.kernels.records import Array, Gene, Problem, Workspace, copy_gene, insert_sorted
from autodiag.routing.kernels.structure import find_segments

MATE_TRIES = 16
"""How many second parents are drawn, at most, until one has the line structure of the first."""
_GAIN = 1e-9


@kernel
def populate(
    problems: Array, genes: Array, workspaces: Array, costs: Array, ranking: Array, size: int
) -> None:
    """Make a population with random coordinates. All start with the wiring of the first gene."""
    problem, work = problems[0], workspaces[0]
    find_segments(problem, genes[0])
    for number in range(size):
        gene = genes[number]
        copy_gene(problem, genes[0], gene)
        reproduction.scatter(problem, gene, work, 1.0)
        _record_costs(problem, gene, work, costs[number])
        insert_sorted(ranking, number, number, costs[:, -1])


@kernel
def breed(
    problems: Array,
    genes: Array,
    workspaces: Array,
    costs: Array,
    ranking: Array,
    size: int,
    rate: float,
    exchange_rate: float,
    second_phase: bool,
    improved: Array,
) -> None:
    """Make the children and keep the cheapest genes.

    Unless `improved` is empty, `improved[by crossover, by mutation]` counts the children, at the price of
    one more cost for each that crossover changed.
    """
    problem, work = problems[0], workspaces[0]
    for place in range(size, len(ranking)):
        first = second = below(work, size)
        for _ in range(MATE_TRIES):
            second = (first + 1 + below(work, size - 1)) % size
            if reproduction.same_structure(problem, genes[ranking[first]], genes[ranking[second]], work):
                break
        better, worse, child = ranking[min(first, second)], ranking[max(first, second)], genes[ranking[place]]
        crossed = reproduction.cross_over(
            problem, genes[better], genes[worse], costs[better], costs[worse], child, work
        )
        unmutated = cost(problem, child, work, inf) if crossed and len(improved) else genes[better].cost
        reproduction.exchange_lines(problem, child, work, exchange_rate)
        _mutate(problem, child, work, rate, second_phase)
        _record_costs(problem, child, work, costs[ranking[place]])
        if len(improved):
            improved[int(unmutated < genes[better].cost - _GAIN), int(child.cost < unmutated - _GAIN)] += 1
    for place in range(size, len(ranking)):
        if costs[ranking[place], -1] < costs[ranking[size - 1], -1]:
            ranking[place], ranking[size - 1] = ranking[size - 1], ranking[place]
            insert_sorted(ranking, size - 1, ranking[size - 1], costs[:, -1])


@kernel
def _mutate(problem: Problem, gene: Gene, work: Workspace, rate: float, second_phase: bool) -> None:
    if second_phase:
        reproduction.shift_segments(problem, gene, work, rate)
        reproduction.scissor_segments(problem, gene, work, rate)
        reproduction.shift_operators(problem, gene, work, rate)
        reproduction.shift_ends(problem, gene, work, rate)
        reproduction.flip_segments(problem, gene, work, rate)
    else:
        reproduction.scatter(problem, gene, work, rate)


@kernel
def _record_costs(problem: Problem, gene: Gene, work: Workspace, costs: Array) -> None:
    gene.cost = costs[-1] = cost(problem, gene, work, inf)
    for s in range(gene.segments):
        costs[s] = fragment_cost(problem, gene, work, s)
