"""A cold first route; the fast router against the genetic one and Graphviz; its time against size.
All times are CPU times.

python -m benchmarks.routing [--sample 24] [--seed 0] [--jobs N]
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path
from random import Random
from statistics import mean
from tempfile import TemporaryDirectory
from time import process_time

from autodiag.analysis.study import like_the_papers
from autodiag.diagram.topology import Topology
from autodiag.routing.executors import executor_for
from autodiag.routing.genetic import evolve
from autodiag.routing.layout import Routed, point_count
from autodiag.routing.routers import route_topology, warm_up
from autodiag.theory.methods import DEFAULT_METHODS, describe
from benchmarks.graphviz import dot_strokes, our_strokes
from benchmarks.process import compile_bytecode, measure, print_table
from benchmarks.release import CHECKOUT, environment_of
from tests.support.methods import terms_of
from tests.support.topologies import tangle

FIRST_QUERIES = "<2| V T2 T2", "<0| V / V / V", "<3| V T1 T2 T2"


def sample(size: int, random: Random) -> list[Topology]:
    """Distinct diagrams, drawn from each family in turn."""
    families: dict[str, dict[Topology, None]] = defaultdict(dict)
    for name in DEFAULT_METHODS:
        families[describe(name).family].update((term.topology, None) for term in terms_of(name))
    shuffled = [random.sample(list(members), len(members)) for members in families.values()]
    dealt = dict.fromkeys(topology for round_ in zip_longest(*shuffled) for topology in round_ if topology)
    return list(islice(dealt, size))


def timed(topology: Topology, router: str) -> Routed:
    warm_up(router)
    start = process_time()
    return replace(route_topology(topology, router), seconds=process_time() - start)


def both(topology: Topology) -> tuple[Routed, Routed]:
    return timed(topology, "fast"), timed(topology, "genetic")


def seconds(routed: list[Routed]) -> float:
    return sum(each.seconds or 0 for each in routed)


def compare(topologies: list[Topology], jobs: int | None) -> None:
    pairs = list(executor_for(jobs, None).map(both, topologies))
    fast, genetic = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    drawn = {"fast": list(map(our_strokes, fast)), "genetic": list(map(our_strokes, genetic))}
    drawn["Graphviz dot"], dot_seconds = dot_strokes(fast)
    times = seconds(fast), seconds(genetic), dot_seconds
    costs = [mean(each.cost for each in routed) for routed in (fast, genetic)]
    crossings = []
    print(
        f"| {len(pairs)} diagrams | time | mean cost | line crossings | operator crossings |\n{'|---' * 5}|"
    )
    for (name, strokes), time, cost in zip(
        drawn.items(), times, [*map("{:.2f}".format, costs), ""], strict=True
    ):
        lines, operators = sum(s.line_crossings for s in strokes), sum(s.operator_crossings for s in strokes)
        crossings.append(lines + operators)
        print(f"| {name} | {time:.2f} s | {cost} | {lines} | {operators} |")
    ratio, no_worse = times[1] / times[0], mean(a.cost <= b.cost + 1e-6 for a, b in pairs)
    subject, start = like_the_papers(), process_time()
    generations = evolve(subject).best.generations or 1
    generation = 1000 * (process_time() - start) / generations
    print()
    print_table(
        [
            ("genetic time over fast time", f"{ratio:.0f}", "at least 200", ratio >= 200),
            (
                "mean cost, fast minus genetic",
                f"{costs[0] - costs[1]:.2f}",
                "at most 0",
                costs[0] <= costs[1],
            ),
            ("fast no costlier", f"{no_worse:.0%}", "at least 95%", no_worse >= 0.95),
            (
                "all crossings, fast",
                str(crossings[0]),
                f"under dot's {crossings[2]}",
                crossings[0] < crossings[2],
            ),
            ("a genetic generation, 14 vertices", f"{generation:.2f} ms", "at most 3 ms", generation <= 3),
        ]
    )


def cold_start() -> None:
    """The whole command, with nothing compiled."""
    compile_bytecode()
    rows = []
    for query in FIRST_QUERIES:
        with TemporaryDirectory() as folder:
            environment = environment_of(CHECKOUT) | {"NUMBA_CACHE_DIR": folder}
            time = measure("route", query, "--jobs", 1, cwd=Path(folder), env=environment).cpu_seconds
        rows.append((f"cold first route of `{query}`", f"{time:.2f} s", "under 4 s", time < 4))
    print_table(rows)


def against_size(random: Random) -> None:
    by_size: dict[int, list[Topology]] = defaultdict(list)
    for term in terms_of("ccsdtqph78"):
        topology = term.topology
        vertices = sum(map(point_count, topology.operators)) + sum(topology.bra_lines)
        by_size[vertices // 5 * 5].append(topology)
    groups = {
        f"CC to rank 8, {size} to {size + 4}": random.sample(members, min(len(members), 20))
        for size, members in sorted(by_size.items())
    }
    groups |= {
        f"16 operators of rank {r}, {16 * r}": [tangle(r, random) for _ in range(2)] for r in (1, 2, 4, 8)
    }
    rows = []
    for name, members in groups.items():
        times = [seconds([timed(topology, "fast")]) for topology in members]
        rows.append(
            (
                f"{name} vertices",
                f"mean {mean(times):.3f} s, most {max(times):.3f} s",
                "under 2 s",
                max(times) < 2,
            )
        )
    print_table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=24)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    cold_start()
    print()
    warm_up("fast")
    warm_up("genetic")
    compare(sample(options.sample, Random(options.seed)), options.jobs)
    print()
    against_size(Random(options.seed))


if __name__ == "__main__":
    main()
