"""Where each line's arrowhead and label go: clear of all other ink, and plainly beside their own line.

Every line offers the same few places along its length. Each place is priced against the fixed ink; the
marks take the cheapest, and then move one at a time for as long as another mark is in the way.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autodiag.render.drawing.clearance import Array, Ink, Obstacle
from autodiag.render.primitives import Point, Stroke
from autodiag.render.style import ARROWHEAD
from autodiag.render.text.labels import Lettering

_Choices = NDArray[np.intp]

_ARROW_REACH = 5.0
"""The radius of the disc that stands for an arrowhead."""
_ARROW_ROOM = 17.0
"""From this distance on, other ink does not crowd an arrowhead."""
_INK_GAP = 7.0
"""From a line to the ink of its label."""
_BOX_GAP = 4.6
"""From a line to the box of its label, at least: enough to pass the barb of an arrowhead."""
_TIGHT_GAP = 3.2
"""The same where room is short, away from the arrowhead."""
_TOUCH = 2.8
"""Ink nearer than this to the box of a label is priced as touching it."""
_LABEL_ROOM = 8.0
"""From this distance on, operators and other marks do not crowd a label."""
_RIVAL_ROOM = 9.0
"""How much farther from a label than its own line every other line should be."""
_CROWDED = 6.0
"""The price of a label past which tight places are tried too."""
_FORBIDDEN = np.float32(1000)
_MOVES_PER_LINE = 4
_USUAL, _OVERHANG = (5.0, 6.4), 0.75
"""Half the width and height of most letters, and by how much one may exceed them and stay clear."""
_TO_THE_RIGHT = np.array([-1, 1], np.float32)
_PLACES = np.array([0.5, 0.58, 0.42, 0.66, 0.34, 0.74, 0.26, 0.82, 0.18, 0.9, 0.1], np.float32)
"""Counted from a line's lower end, not its tail, so that a particle and its mirror-image hole fare alike."""


class _Search(NamedTuple):
    places: int
    spacing: float
    """Of the points that stand for a line."""
    gaps: tuple[float, ...]
    """From a line to the box of its label. A later one is offered only if a label is crowded."""


_QUICK = _Search(7, 10, ((_INK_GAP + _BOX_GAP) / 2,))
_THOROUGH = _Search(len(_PLACES), 6, (_BOX_GAP, _TIGHT_GAP))


class Marks(NamedTuple):
    """The corners of one line's arrowhead, and the centre of its label."""

    arrow: tuple[Point, ...]
    label: Point
    arrow_place: float
    label_place: float
    """Where each stands along the line, from 0 at its tail."""


class _Spot(NamedTuple):
    """Where the marks of one line go, whichever way it points and whatever its letter."""

    arrow: Point
    upward: Point
    foot: Point
    """The point of the line that the label stands beside."""
    normal: Point
    arrow_place: float
    label_place: float
    gap: float


class _Offers(NamedTuple):
    """For each line, a label to the right of each place and then to the left."""

    normals: Array
    centres: Array
    prices: Array


def place(
    lines: Sequence[Stroke], obstacles: Sequence[Obstacle], letterings: Sequence[Lettering]
) -> list[Marks]:
    """The marks of each line, which is labelled with the lettering in the same position.

    Many diagrams differ only in their arrows and letters, so room for any letter is sought first, once for
    them all. Only a crowded drawing is searched again, with the sizes of its own letters.
    """
    rises = [line.points[0][1] > line.points[-1][1] for line in lines]
    upward = [line.points if rise else line.points[::-1] for line, rise in zip(lines, rises, strict=True)]
    order = sorted(range(len(lines)), key=upward.__getitem__)
    curves, boxes = tuple([upward[k] for k in order]), tuple(sorted(obstacles))
    sizes = tuple([(letterings[k].half_width, letterings[k].half_height) for k in order])
    largest = map(max, zip(*sizes, strict=True))
    width, height = (
        usual if size < usual + _OVERHANG else ceil(size) for size, usual in zip(largest, _USUAL, strict=True)
    )
    spots, is_crowded = _spots(curves, boxes, ((width, height),) * len(lines), _QUICK)
    if is_crowded:
        spots, _ = _spots(curves, boxes, sizes, _THOROUGH)
    found = dict(zip(order, spots, strict=True))
    return [_marks(found[k], rise, letterings[k]) for k, rise in enumerate(rises)]


@lru_cache(maxsize=1 << 14)
def _marks(spot: _Spot, rises: bool, letters: Lettering) -> Marks:
    (x, y), (across, along) = spot.foot, spot.normal
    offset = abs(across) * letters.half_width + abs(along) * letters.half_height
    if spot.gap in _THOROUGH.gaps:
        offset += spot.gap
    else:
        offset = max(offset + _BOX_GAP, _INK_GAP - min([across * u + along * v for u, v in letters.hull]))
    (ax, ay), (dx, dy) = spot.arrow, spot.upward if rises else (-spot.upward[0], -spot.upward[1])
    corners = tuple(
        (ax + ahead * dx - aside * dy, ay + ahead * dy + aside * dx) for ahead, aside in ARROWHEAD
    )
    places = (round(t if rises else 1 - t, 2) for t in (spot.arrow_place, spot.label_place))
    return Marks(corners, (x + offset * across, y + offset * along), *places)


@lru_cache(maxsize=4096)
def _spots(
    curves: tuple[tuple[Point, ...], ...],
    obstacles: tuple[Obstacle, ...],
    sizes: tuple[Point, ...],
    search: _Search,
) -> tuple[list[_Spot], bool]:
    """For labels of these half sizes, and whether a more thorough search might do better."""
    ink, own = Ink(curves, obstacles, _PLACES[: search.places], search.spacing), np.arange(len(curves))
    half = np.array(sizes, np.float32)[:, None]
    offers = _label_offers(ink, half, search.gaps[0])
    arrows, worst_arrow = _choose_arrows(ink, offers)
    labels, worst = _choose_labels(ink, offers, half, arrows)
    for gap in search.gaps[1:]:
        if worst > _CROWDED:
            tight = _label_offers(ink, half, gap)
            offers = _Offers(
                *map(np.hstack, zip(offers, tight._replace(prices=tight.prices + 1), strict=True))
            )
            labels, worst = _choose_labels(ink, offers, half, arrows)
    sides, beside = np.divmod(labels, search.places)
    points = [
        ink.points[own, arrows],
        ink.tangents[own, arrows],
        ink.points[own, beside],
        offers.normals[own, labels],
    ]
    columns = [map(tuple, column) for column in np.array(points).tolist()]
    along = ink.places[arrows].tolist(), ink.places[beside].tolist()
    gaps = [search.gaps[side // 2] for side in sides.tolist()]
    return list(map(_Spot, *columns, *along, gaps)), 2 * worst > _CROWDED or worst_arrow > _CROWDED


def _label_offers(ink: Ink, half: Array, gap: float) -> _Offers:
    """The prices, against the fixed ink, of labels whose boxes stand this far from their lines."""
    right = ink.tangents[..., ::-1] * _TO_THE_RIGHT
    normals, feet = np.concatenate([right, -right], 1), np.concatenate([ink.points, ink.points], 1)
    centres = feet + normals * (np.abs(normals) @ half.swapaxes(1, 2) + gap)

    to_own, to_rival, to_obstacle = ink.distances(centres, half[:, 0])
    prices = _crowding(to_obstacle)
    prices += _FORBIDDEN * (np.minimum(to_own + 1, to_rival) < _TOUCH)
    prices += np.maximum(to_own + _RIVAL_ROOM - to_rival, 0) ** 2 / 20 + 20 * (to_rival < to_own + 1)
    # Among clear places: outside a bow, then in open space, then away from the middle of the drawing.
    prices += 0.6 * ((normals * ink.turns).sum(axis=2) > 1)
    prices += 0.02 * np.maximum(30 - to_rival, 0)
    prices += 0.05 * (normals[..., 0] * (feet[..., 0] - ink.middle) < 0)
    return _Offers(normals, centres, prices)


def _choose_arrows(ink: Ink, offers: _Offers) -> tuple[_Choices, float]:
    """Near the middle of each line, clear of other ink, and where the label has room beside it."""
    _, to_rival, to_obstacle = ink.distances(ink.points)
    room = np.minimum(to_rival, to_obstacle)
    prices = 4 * np.abs(ink.places - 0.5) - ink.places / 16
    prices = prices + np.maximum(_ARROW_ROOM - room, 0) ** 2 / 16 + 20 * (room < _ARROW_REACH + 1)
    prices += np.maximum(2 * _ARROW_REACH - ink.to_end, 0) + _FORBIDDEN * (ink.to_end < _ARROW_REACH + 1)
    prices += np.minimum(offers.prices.reshape(len(room), 2, -1).min(axis=1), _CROWDED) * 0.7

    def clash(lines: _Choices, places: _Choices) -> Array:
        apart = ink.points - ink.points[lines, places, None, None]
        return _crowding(np.hypot(apart[..., 0], apart[..., 1]) - 1.5 * _ARROW_REACH)

    return _settle(prices, clash)


def _choose_labels(ink: Ink, offers: _Offers, half: Array, arrows: _Choices) -> tuple[_Choices, float]:
    """Beside their own arrowheads if they can be, and clear of the others and of each other."""
    own = np.arange(len(half))
    x, y = offers.centres[..., 0].copy(), offers.centres[..., 1].copy()
    half_width, half_height = half[..., 0], half[..., 1]

    def gaps(centres: Array) -> tuple[Array, Array]:
        """Across and along, from each of these points to the box of every offer."""
        return np.abs(x - centres[:, :1, None]) - half_width, np.abs(y - centres[:, 1:, None]) - half_height

    across, along = gaps(ink.points[own, arrows])
    to_arrows = np.hypot(np.maximum(across, 0), np.maximum(along, 0)) - _ARROW_REACH
    prices = offers.prices + 10 * np.abs(
        ink.places.take(range(x.shape[1]), mode="wrap") - ink.places[arrows, None]
    )
    # Only the tight offers, which come last, can reach the barbs of their own arrowhead.
    tight = slice(2 * len(ink.places), None)
    if x.shape[1] > tight.start:
        prices[:, tight] += _FORBIDDEN * (to_arrows[own, own, tight] < _TOUCH / 2)
    to_arrows[own, own] = np.inf
    prices += _crowding(to_arrows.min(axis=0) + 1)

    def clash(lines: _Choices, places: _Choices) -> Array:
        across, along = gaps(offers.centres[lines, places])
        return _crowding(np.maximum(across - half_width[lines, None], along - half_height[lines, None]))

    return _settle(prices, clash)


def _crowding(distance: Array) -> Array:
    """The price of ink at this distance from a mark: nothing far off, and prohibitive if it touches."""
    price: Array = np.maximum(_LABEL_ROOM - distance, 0) ** 2 / 4 + _FORBIDDEN * (distance < _TOUCH)
    return price


def _settle(prices: Array, clash: Callable[[_Choices, _Choices], Array]) -> tuple[_Choices, float]:
    """A place for each line that no single move makes cheaper, and the dearest price paid.

    `clash(lines, places)` is what each of those marks adds to the price of every place of every line.
    """
    # Rounding lets places that differ only by floating-point noise tie, so that the first one wins.
    prices = prices.round(2)
    lines, chosen = np.arange(len(prices)), prices.argmin(axis=1)
    added = clash(lines, chosen)
    for _ in range(_MOVES_PER_LINE * len(lines)):
        added[lines, lines] = 0
        total = prices + added.sum(axis=0)
        gains = total[lines, chosen] - total.min(axis=1)
        line = gains.argmax(keepdims=True)
        if gains[line] < 0.01:
            break
        chosen[line] = total[line].argmin()
        added[line] = clash(line, chosen[line])
    return chosen, float(total[lines, chosen].max())
