"""Places along the lines of a drawing, and how far anything put there is from each stroke."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, hypot
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from autodiag.render.primitives import Point
from autodiag.render.style import LINE

Array = NDArray[np.floating[Any]]

_HALF_LINE = LINE.width / 2
_RUN = 6
"""Each line is sampled in runs of this many points, so that the nearest of a run is found for all at once."""
_IN_RUN = np.arange(_RUN, dtype=np.float32)[:, None]


class Obstacle(NamedTuple):
    """An upright box with a border: a horizontal stroke, a cross or a dot."""

    x: float
    y: float
    half_width: float
    half_height: float
    border: float


class Ink:
    """The fixed ink of a drawing. Arrays run over its lines, then over `places`, then over x and y."""

    def __init__(
        self, lines: Sequence[Sequence[Point]], obstacles: Sequence[Obstacle], places: Array, spacing: float
    ) -> None:
        """Each line is given by its knots from its lower end, and sampled at least every `spacing` px."""
        self.places = places
        self._obstacles = np.array(obstacles, np.float32).T.copy()[..., None]
        # A curve is start + velocity t + turn t².
        curves = [_polynomial(knots) for knots in lines]
        lengths = [hypot(vx + tx, vy + ty) + hypot(tx, ty) / 6 for _, _, vx, vy, tx, ty in curves]
        counts = [ceil((length / spacing + 1) / _RUN) for length in lengths]
        runs = np.array(
            [
                (_RUN * k, _RUN * count - 1, *curve)
                for curve, count in zip(curves, counts, strict=True)
                for k in range(count)
            ],
            np.float32,
        ).T.copy()[:, None]
        own = np.arange(len(lines))
        self._is_own = own.repeat(counts)[:, None] == own
        t = (runs[0] + _IN_RUN) / runs[1]
        self._samples = (runs[2:4] + (runs[4:6] + runs[6:] * t) * t)[..., None]

        start, velocity, turn = np.array(curves, np.float32).reshape(-1, 3, 1, 2).swapaxes(0, 1)
        bent = turn * places[:, None]
        tangents = velocity + 2 * bent
        self.points: Array = start + (velocity + bent) * places[:, None]
        self.tangents: Array = tangents / np.hypot(tangents[..., :1], tangents[..., 1:])
        """Of unit length, upward."""
        self.turns: Array = turn
        """Towards the inside of each line's bow."""
        self.to_end: Array = np.array(lengths, np.float32)[:, None] * np.minimum(places, 1 - places)
        self.middle = float(self._samples[0].min() + self._samples[0].max()) / 2

    def distances(self, centres: Array, half_sizes: Array | None = None) -> Array:
        """From each point, or the box around it: to its own line, to any other, and to any obstacle."""
        count, places, _ = centres.shape
        points = np.ascontiguousarray(centres.reshape(-1, 2).T)
        to_boxes = np.abs(points[:, None] - self._obstacles[:2]) - self._obstacles[2:4]
        # This is the only large array, so it is worked on in place.
        apart = self._samples - points[:, None, None]
        if half_sizes is not None:
            half = half_sizes.T.repeat(places, axis=1)[:, None]
            to_boxes -= half
            np.abs(apart, out=apart)
            np.maximum(apart, half[:, None], out=apart)
            apart -= half[:, None]
        apart *= apart
        squares = (apart[0] + apart[1]).min(axis=0)
        is_own = self._is_own.repeat(places, axis=1)
        to_boxes = np.maximum(to_boxes, 0) ** 2
        found = (
            np.sqrt(np.where(is_own, squares, np.inf).min(axis=0)) - _HALF_LINE,
            np.sqrt(np.where(is_own, np.inf, squares).min(axis=0)) - _HALF_LINE,
            (np.sqrt(to_boxes[0] + to_boxes[1]) - self._obstacles[4]).min(axis=0),
        )
        return np.array(found).reshape(3, count, places)


def _polynomial(knots: Sequence[Point]) -> tuple[float, float, float, float, float, float]:
    """The x and y of a line's start, velocity and turn."""
    (x, y), (end_x, end_y) = knots[0], knots[-1]
    across, along = end_x - x, end_y - y
    vx, vy = (2 * (knots[1][0] - x), 2 * (knots[1][1] - y)) if len(knots) == 3 else (across, along)
    return x, y, vx, vy, across - vx, along - vy
