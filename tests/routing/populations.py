"""Genes with random coordinates and wirings."""

from math import inf

import numpy as np

from autodiag.routing.encoding import Encoding
from autodiag.routing.exact import ExactSearch
from autodiag.routing.kernels.cost import cost, fragment_cost
from autodiag.routing.kernels.evolution import populate
from autodiag.routing.kernels.reproduction import exchange_lines


def random_population(topology, size, weights="paper"):
    """The encoding, `size` genes and a spare one, and the costs of their segments."""
    search = ExactSearch(topology)
    encoding = Encoding(topology, search.wiring, search.minimum, weights)
    genes, costs = encoding.genes(size + 1), np.zeros((size + 1, encoding.points + 1))
    populate(encoding.problems, genes, encoding.workspaces, costs, np.arange(size), size)
    problem, work = encoding.problems[0], encoding.workspaces[0]
    for gene, own in zip(genes[:size], costs, strict=False):
        exchange_lines(problem, gene, work, 1.0)
        cost(problem, gene, work, inf)
        own[: gene.segments] = [fragment_cost(problem, gene, work, s) for s in range(gene.segments)]
    return encoding, genes, costs
