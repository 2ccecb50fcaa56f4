"""`autodiag analyse`: conduct the studies, and write a plot and a table for each."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from autodiag.analysis.study import conduct, like_the_papers, named_by, seeded_sample
from autodiag.errors import AutoDiagError
from autodiag.resources import extra
from autodiag.routing.executors import executor_for
from autodiag.routing.weights import weights_named


def analyse(
    query: str | None = None,
    *,
    out: Path | str = Path("analysis"),
    seed: int = 0,
    seeds: int = 5,
    sample: int = 30,
    weights: str = "paper",
    jobs: int | None = None,
) -> list[Path]:
    """Repeat the paper's studies of the genetic router, and return the PNG and CSV files written to `out`.

    The subject is the one diagram that `query` matches, by default one like the paper's. It is routed
    from `seeds` seeds, counting up from `seed`. The timing study draws `sample` diagrams from the
    paper's methods. Needs the `plots` extra.
    """
    for name, count in ("seeds", seeds), ("sample", sample):
        if count < 1:
            raise AutoDiagError(f"--{name} must be at least 1, not {count}")
    weights_named(weights)
    executor = executor_for(jobs)
    subject = like_the_papers() if query is None else named_by(query)
    # The plots load matplotlib, which bad input should not have to wait for.
    with extra("plots"):
        from autodiag.analysis import plots, tables
    folder = Path(out)
    # The runs take minutes, so find out first whether their results can be kept.
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    study = conduct(subject, range(seed, seed + seeds), seeded_sample(sample, seed), weights, executor)

    written = []
    for name, plot, table in (
        ("costs", plots.costs, tables.costs),
        ("improvements", plots.improvements, tables.improvements),
        ("children", plots.children, tables.children),
        ("timings", plots.timings, tables.timings),
        ("seeds", plots.seeds, tables.seeds),
    ):
        picture, numbers = folder / f"{name}.png", folder / f"{name}.csv"
        with _writing(folder), numbers.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(table(study))
            picture.write_bytes(plots.png(plot, study))
        written += [picture, numbers]
    return written


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise AutoDiagError(f"cannot write to the folder {folder}: {error.strerror or error}") from error
