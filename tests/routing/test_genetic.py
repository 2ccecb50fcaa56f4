from copy import deepcopy
from itertools import product

import numpy as np
import pytest

from autodiag.analysis.study import like_the_papers, shares
from autodiag.query.parse import parse_query
from autodiag.routing import genetic
from autodiag.routing.kernels import reproduction
from tests.routing.populations import random_population

(RING,) = parse_query("<2| V T2 (1-2:ph)").topologies()


@pytest.fixture(scope="module")
def run():
    return genetic.evolve(RING, seed=1, record=True)


@pytest.fixture
def population():
    return random_population(RING, 40)


def segments_of(encoding, gene):
    """As sets of the operators that each line joins: what a reader sees of the line structure."""
    operator = encoding.problems[0].operator_of
    lines = [
        (operator[gene.tail[k]], operator[gene.head[k]], gene.tail[k] >= encoding.problems[0].first_end)
        for k in range(len(encoding.wiring))
    ]
    walks = (gene.walk[gene.start[s] : gene.start[s + 1]] for s in range(gene.segments))
    return sorted(sorted(lines[k] for k in walk) for walk in walks)


def test_the_settings_are_the_papers(run):
    assert (run.vertices, run.population, run.second_phase) == (8, 320, 1600)
    assert all(counts.sum() == 160 for counts in run.history.improved)
    rates = [genetic.mutation_rate(generation, 3200) for generation in (0, 1600, 3200, 9000)]
    assert rates == pytest.approx([1, 0.1**0.5, 0.1, 0.1])


def test_the_cheapest_survive_until_all_cost_the_same(run):
    costs = np.array(run.history.costs)
    assert costs.shape == (run.best.generations + 1, 320)
    assert (np.diff(costs, axis=0) <= 0).all()
    assert run.converged
    assert np.ptp(costs[-1]) < 1e-5 < np.ptp(costs[0])
    assert run.best.cost == pytest.approx(costs[-1, 0], abs=1e-4)


def test_recording_does_not_change_the_result_but_the_seed_does(run):
    assert genetic.evolve(RING, seed=1).best.layout == run.best.layout
    assert genetic.evolve(RING, seed=2).best.generations != run.best.generations


def test_a_population_that_does_not_converge_stops_at_the_cap(monkeypatch):
    monkeypatch.setattr(genetic, "DECAY_PER_GENE", 1)
    monkeypatch.setattr(genetic, "CONVERGED", -1)
    capped = genetic.evolve(RING)
    assert (capped.converged, capped.best.generations) == (False, genetic.CAP * 320)


def test_crossover_takes_the_cheaper_fragments_or_clones_the_better_parent(population):
    encoding, genes, costs = population
    problem, work, child, better = encoding.problems[0], encoding.workspaces[0], genes[40], genes[0]
    outcomes = set()
    for other in range(1, 40):
        worse = genes[other]
        crossed = reproduction.cross_over(problem, better, worse, costs[0], costs[other], child, work)
        alike = segments_of(encoding, better) == segments_of(encoding, worse)
        for s in range(better.segments):
            own = [p for p in range(encoding.points) if better.segment_of[p] == s]
            twins = [work.picked[p] for p in own] if alike else own
            is_cheaper = alike and costs[other][worse.segment_of[twins[0]]] < costs[0][s] - 1e-9
            winner = [worse.x[p] for p in twins] if is_cheaper else [better.x[p] for p in own]
            assert [child.x[p] for p in own] == winner
        outcomes.add((alike, crossed))
    assert {(False, False), (True, True)} <= outcomes


def test_line_structures_are_equal_however_their_lines_are_numbered():
    (topology,) = parse_query("<0| V T2").topologies()
    encoding, genes, _ = random_population(topology, 30)
    problem, work = encoding.problems[0], encoding.workspaces[0]
    for one, other in product(genes[:30], repeat=2):
        assert reproduction.same_structure(problem, one, other, work) == (one.loops == other.loops)
    assert len({(*gene.tail, *gene.head) for gene in genes[:30] if gene.loops == 2}) > 1


def test_crossover_improves_a_tenth_of_the_children_or_more_as_in_the_paper(monkeypatch):
    monkeypatch.setattr(genetic, "CAP", 0.02)
    run = genetic.evolve(like_the_papers(), record=True)
    assert run.search_space == 19**14 * 6**3 * 2**3
    by_crossover, by_mutation = shares(run)[:, :2].mean(axis=0)
    assert by_mutation < 0.1 < by_crossover < 0.2


def test_one_mutation_can_reach_every_wiring_height_and_place():
    topology = parse_query("<2| V / V / T2 (1-2:ph, 2-3:ph)").topologies()[0]
    encoding, genes, _ = random_population(topology, 1)
    problem, work, end = encoding.problems[0], encoding.workspaces[0], encoding.points - 1
    orders, heights, places = set(), set(), set()
    for _ in range(2500):
        gene = deepcopy(genes[0])
        reproduction.exchange_lines(problem, gene, work, 0.9)
        reproduction.scatter(problem, gene, work, 0.9)
        orders.add((*gene.tail, *gene.head))
        heights.add(tuple(gene.height[:3]))
        places.add(gene.x[end])
    assert len(orders) == 4**3
    assert heights == {(a, b, c) for a, b, c in product(range(7), repeat=3) if a > b > c}
    assert places == set(range(encoding.columns))


@pytest.mark.parametrize(
    ("mutation", "by_segment", "reach"),
    [("shift_segments", True, 3), ("scissor_segments", True, 6), ("shift_operators", False, 6)],
)
def test_phase_two_moves_whole_segments_or_operators_by_the_papers_units(
    population, mutation, by_segment, reach
):
    encoding, genes, _ = population
    problem, farthest = encoding.problems[0], 0
    for gene in genes[:40]:
        before = np.array(gene.x)
        getattr(reproduction, mutation)(problem, gene, encoding.workspaces[0], 1.0)
        owners = (
            gene.segment_of[: encoding.points] if by_segment else problem.operator_of[: problem.first_end]
        )
        steps = (gene.x - before)[: len(owners)]
        assert len(set(zip(owners, steps, strict=True))) == len(set(owners))
        assert gene.height[0] > gene.height[1]
        farthest = max(farthest, abs(steps).max())
    assert reach - 2 < farthest <= reach


def test_phase_two_lengthens_and_shortens_external_lines(population):
    encoding, genes, _ = population
    changes = set()
    for gene in genes[:40]:
        before = sum(gene.rise)
        reproduction.shift_ends(encoding.problems[0], gene, encoding.workspaces[0], 1.0)
        changes.add(sum(gene.rise) - before)
    assert changes == {-1, 0, 1}


def test_flipping_mirrors_each_segment_in_place(population):
    encoding, genes, _ = population
    gene = genes[0]
    before = np.array(gene.x)
    reproduction.flip_segments(encoding.problems[0], gene, encoding.workspaces[0], 1.0)
    for segment in range(gene.segments):
        mine = np.flatnonzero(np.array(gene.segment_of[: encoding.points]) == segment)
        assert (np.array(gene.x)[mine] + before[mine] == before[mine].min() + before[mine].max()).all()
