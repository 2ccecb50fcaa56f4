"""`analyse` on small diagrams: its tables tell one consistent story, and its plots show something."""

import csv
import sys

import numpy as np
import pytest
from matplotlib.image import imread

import autodiag.analysis
from autodiag.analysis.run import analyse
from autodiag.analysis.study import OUTCOMES, named_by, shares
from autodiag.errors import AutoDiagError
from autodiag.routing.genetic import Evolution, History, evolve

SUBJECT = "<0| V T1 T1 (1-2:ph, 1-3:ph)"
SEED = 2
"""One whose sample starts with small diagrams, which keeps this quick."""
STUDIES = "costs", "improvements", "children", "timings", "seeds"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    out = tmp_path_factory.mktemp("analysis") / "new" / "folder"
    return {path.name: path for path in analyse(SUBJECT, out=out, seed=SEED, seeds=2, sample=2, jobs=2)}


def table(written, name):
    with written[f"{name}.csv"].open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def costs(written):
    return np.array([list(row.values())[2:] for row in table(written, "costs")], dtype=float)


@pytest.mark.parametrize("name", STUDIES)
def test_each_study_has_a_table_and_a_plot_in_colour(written, name):
    assert table(written, name)
    pixels = imread(written[f"{name}.png"])[..., :3]
    assert (np.ptp(pixels, axis=2) > 0.2).sum() > 100


def test_costs_holds_every_gene_of_every_generation_in_two_phases(written, costs):
    run = table(written, "seeds")[0]
    population = 40 * 4
    assert costs.shape == (int(run["generations"]) + 1, population)
    assert (np.diff(costs, axis=0) <= 0).all(), "the cheapest survive"
    assert costs[-1] == pytest.approx(float(run["cost"]), abs=1e-3)
    phases = [row["phase"] for row in table(written, "costs")]
    assert phases[: 5 * population] == ["I"] * min(5 * population, len(phases))
    assert set(phases[5 * population :]) <= {"II"}


def test_the_drawings_are_the_first_the_last_and_the_largest_gains(written, costs):
    rows = table(written, "improvements")
    for row in rows:
        assert float(row["cost"]) == pytest.approx(costs[int(row["generation"]), 0], abs=1e-3)
    assert sum(float(row["gain"]) for row in rows) == pytest.approx(costs[0, 0] - costs[-1, 0], abs=1e-3)
    assert rows[0]["drawn"] == rows[-1]["drawn"] == "1"
    early = sorted((row for row in rows[1:-1] if row["phase"] == "I"), key=lambda row: -float(row["gain"]))
    assert "".join(row["drawn"] for row in early) == "111"[: len(early)].ljust(len(early), "0")


def test_every_child_has_one_outcome(written, costs):
    rows = table(written, "children")
    assert [int(row["generation"]) for row in rows] == list(range(1, len(costs)))
    assert [sum(float(row[key]) for key in OUTCOMES) for row in rows] == pytest.approx(
        [1] * len(rows), abs=1e-5
    )


def test_outcomes_are_read_by_crossover_then_by_mutation():
    history = History(improved=[np.array([[4, 3], [2, 1]])])
    evolution = Evolution(None, 1, 20, 1, True, 1, history)
    assert dict(zip(OUTCOMES, shares(evolution)[0], strict=True)) == {
        "neither": 0.4,
        "mutation": 0.3,
        "crossover": 0.2,
        "both": 0.1,
    }


def test_each_row_is_the_run_that_its_seed_gives(written):
    repeats, timings = table(written, "seeds"), table(written, "timings")
    assert [int(row["seed"]) - SEED for row in repeats + timings] == [0, 1] * 3
    for row in repeats[1], timings[-1]:
        best = evolve(named_by(row["pattern"]), int(row["seed"])).best
        assert (float(row["cost"]), int(row["generations"])) == (best.cost, best.generations)
        milliseconds = float(row["cpu_ms_per_generation"]) * best.generations
        assert milliseconds == pytest.approx(1000 * float(row["cpu_seconds"]), rel=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seeds": 0}, "--seeds must be at least 1"),
        ({"sample": -1}, "--sample must be at least 1"),
        ({"weights": "heavy"}, "unknown weights"),
        ({"query": "ffffffff"}, "no diagram matches"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(AutoDiagError, match=message):
        analyse(out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_file_in_the_way_is_reported_and_kept(tmp_path):
    (tmp_path / "out").write_text("notes")
    with pytest.raises(AutoDiagError, match="cannot write to the folder"):
        analyse(out=tmp_path / "out")
    assert (tmp_path / "out").read_text() == "notes"


def test_without_matplotlib_the_install_command_is_given(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "autodiag.analysis.plots", raising=False)
    monkeypatch.delattr(autodiag.analysis, "plots", raising=False)
    with pytest.raises(AutoDiagError, match=r'pip install "\.\[plots\]"'):
        analyse(out=tmp_path)
