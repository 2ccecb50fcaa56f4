"""Each study as a matplotlib figure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from io import BytesIO
from itertools import groupby
from math import ceil
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import imread

from autodiag.analysis.study import OUTCOMES, PAPER_METHODS, Study, milestones, phase, shares
from autodiag.diagram.term import Term
from autodiag.render.exports import export
from autodiag.render.scene import draw
from autodiag.render.style import COLOUR
from autodiag.routing.genetic import Evolution

_BLUE, _RED, _INK, _GREY = (COLOUR[ink] for ink in ("p", "h", "ink", "cut"))
_SERIES = (_BLUE, _RED, "#2e8b57", "#c98a00", "#7a4fa3", _INK)
_MARKERS = "osD^v*"
_STYLE: dict[Any, Any] = {
    "figure.constrained_layout.use": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
}
_DPI = 150
_COLUMNS = 4
_OPENING = 0.01
"""The share of a run, at its start, whose costs are so high that they would flatten all the rest."""


def png(plot: Callable[[Study], Figure], study: Study) -> bytes:
    buffer = BytesIO()
    with rc_context(_STYLE):
        plot(study).savefig(buffer, format="png", dpi=_DPI)
    return buffer.getvalue()


def costs(study: Study) -> Figure:
    evolution = study.subject
    table = np.array(evolution.history.costs)
    generations = np.arange(len(table))
    figure, (top, bottom) = _panels(2, 1, (8, 6), heights=(3, 1))
    # A dot is about one generation wide, so that each gene's life shows as a line.
    dots = {"markersize": np.clip(500 / len(table), 0.5, 3), "markeredgewidth": 0, "alpha": 0.3}
    top.plot(generations.repeat(evolution.population), table.ravel(), "s", color=_BLUE, **dots)
    top.plot(generations, table[:, 0], color=_RED, label="best gene")
    top.plot([], [], "s", color=_BLUE, label=f"all {evolution.population} genes")
    _limit(top, table.min(), table[int(_OPENING * len(table))].max())
    top.set(ylabel="cost", title="Costs in each generation")
    figure.legend(loc="outside lower center", ncols=2)
    bottom.plot(generations, table[:, -1] - table[:, 0], color=_INK)
    bottom.set_yscale("symlog", linthresh=0.01, linscale=0.5)
    bottom.set(ylabel="worst − best", ylim=(0, None), yticks=[0, 0.01, 1, 100])
    _phases(evolution, top, bottom)
    return figure


def improvements(study: Study) -> Figure:
    """The drawings at one scale."""
    evolution, chosen = study.subject, milestones(study.subject)
    leaders = [evolution.history.leaders[generation] for generation in chosen]
    scenes = [draw(Term(best.topology), best.layout, labels=False) for best in leaders]
    width, height = max(scene.width for scene in scenes), max(scene.height for scene in scenes)
    columns = min(_COLUMNS, len(chosen))
    rows = ceil(len(chosen) / columns)
    figure, panels = _panels(rows, columns, (3 * columns, rows * (3 * min(height / width, 1.5) + 0.8)))
    for axes in panels:
        axes.set_axis_off()
    for axes, generation, best, scene in zip(panels, chosen, leaders, scenes, strict=False):
        axes.imshow(imread(BytesIO(export(scene, "png"))), extent=(0, scene.width, 0, scene.height))
        axes.set(xlim=((scene.width - width) / 2, (scene.width + width) / 2), ylim=(0, height))
        title = f"generation {generation}, phase {phase(evolution, generation)}\ncost {best.cost:.2f}"
        axes.set_title(title.replace("-", "−"), loc="center", fontsize=10)
    return figure


def children(study: Study) -> Figure:
    percent = 100 * shares(study.subject)
    window = max(1, len(percent) // 100)
    figure, (top, bottom) = _panels(2, 1, (8, 6), heights=(3, 1))
    starts = np.arange(0, len(percent), window)
    lengths = np.diff(starts, append=len(percent))
    for outcome, column, colour in zip(OUTCOMES, percent.T, (*_SERIES[:3], _INK), strict=True):
        label = outcome if outcome in ("both", "neither") else f"{outcome} alone"
        means = np.add.reduceat(column, starts) / lengths
        axes = bottom if outcome == "neither" else top
        axes.plot(starts + (lengths + 1) / 2, means, color=colour, label=label)
    top.set(ylabel="% of children", title=f"What improved a child, as means of {window} generations")
    top.set_ylim(0, 1.1 * top.get_ylim()[1])
    bottom.set(ylabel="% of children", ylim=(None, 100))
    figure.legend(loc="outside lower center", ncols=len(OUTCOMES))
    _phases(study.subject, top, bottom)
    return figure


def timings(study: Study) -> Figure:
    figure, (left, right) = _panels(1, 2, (10, 4.6))
    for method, colour, marker in zip(PAPER_METHODS, _SERIES, _MARKERS, strict=True):
        if runs := [run for run in study.sample if run.task.method == method]:
            sizes = [float(run.evolution.search_space) for run in runs]
            look = {"color": colour, "marker": marker, "linestyle": "", "markersize": 5, "alpha": 0.8}
            left.loglog(sizes, [run.cpu_seconds for run in runs], label=method, **look)
            right.loglog(sizes, [run.ms_per_generation for run in runs], **look)
    left.set(xlabel="size of the search space", ylabel="CPU time / s", title="Time of a run")
    right.set(xlabel="size of the search space", ylabel="CPU time / ms", title="Time per generation")
    for axes in left, right:
        axes.yaxis.set_major_formatter("{x:g}")
    _mark(left, 100, "the paper's longest")
    _mark(right, 10, "the paper's slowest")
    figure.legend(loc="outside lower center", ncols=len(PAPER_METHODS), handletextpad=0.1, columnspacing=1)
    return figure


def seeds(study: Study) -> Figure:
    figure, (left, right) = _panels(1, 2, (10, 4.6))
    curves = [np.array([row[0] for row in run.evolution.history.costs]) for run in study.repeats]
    for k, (run, curve) in enumerate(zip(study.repeats, curves, strict=True)):
        label = f"seed {run.task.seed}: {run.evolution.best.cost:.2f}".replace("-", "−")
        left.plot(curve, color=_SERIES[k % len(_SERIES)], label=label if k < len(_SERIES) else None)
    fast = study.repeats[0].fast_cost
    left.axhline(fast, color=_GREY, linestyle=":", label=f"fast router: {fast:.2f}".replace("-", "−"))
    lowest = min(fast, *(curve[-1] for curve in curves))
    _limit(left, lowest, max(curve[int(_OPENING * len(curve))] for curve in curves))
    left.set(xlabel="generation", ylabel="best cost", title="The subject, from each seed")
    left.legend(loc="upper right")

    groups = [list(runs) for _, runs in groupby(study.sample, lambda run: run.task.topology)]
    spreads = [np.ptp([run.evolution.best.cost for run in runs]) for runs in groups]
    right.plot(
        [float(runs[0].evolution.search_space) for runs in groups], spreads, "o", color=_BLUE, alpha=0.7
    )
    right.set(xscale="log", xlabel="size of the search space", ylabel="difference in final cost")
    right.set_title("The sample, from two seeds")
    _mark(right, 5, "the cost of one crossing")
    return figure


def _panels(
    rows: int, columns: int, inches: tuple[float, float], heights: Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    """Panels with `heights` are stacked over one axis of generations."""
    figure = Figure(inches)
    grid = figure.subplots(rows, columns, squeeze=False, sharex=bool(heights), height_ratios=heights)
    return figure, list(grid.flat)


def _limit(axes: Axes, lowest: float, highest: float) -> None:
    margin = 0.05 * max(highest - lowest, 1)
    axes.set_ylim(lowest - margin, highest + 2 * margin)


def _phases(evolution: Evolution, top: Axes, bottom: Axes) -> None:
    last = max(evolution.best.generations or 0, 1)
    bottom.set(xlabel="generation", xlim=(-0.01 * last, 1.01 * last))
    spans = {"phase I": (0, min(evolution.second_phase, last))}
    if evolution.second_phase < last:
        spans["phase II"] = evolution.second_phase, last
        for axes in top, bottom:
            axes.axvspan(*spans["phase II"], color=_GREY, alpha=0.12, linewidth=0)
    for name, span in spans.items():
        top.text(sum(span) / 2, 0.99, name, transform=top.get_xaxis_transform(), ha="center", va="top")


def _mark(axes: Axes, value: float, label: str) -> None:
    axes.axhline(value, color=_GREY, linestyle=":")
    place = axes.get_yaxis_transform()
    axes.annotate(label, (0.01, value), (0, -3), place, "offset points", color=_GREY, va="top")
