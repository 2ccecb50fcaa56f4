"""The records that kernels work on.

A *point* is a vertex, the cross of an F, or the free end of an external line. An operator's points are
consecutive, and the free ends come last. A *strand* is a longest run of lines in one direction of time.
Kernels that Python calls take arrays of records, even of one: numba is slow to accept a record alone.
"""

from __future__ import annotations

from typing import Any, TypeAlias

from autodiag.limits import MAX_OPERATORS, MAX_RANK
from autodiag.routing.kernels.compiler import Field, Record, kernel
from autodiag.routing.layout import MAX_HEIGHT
from autodiag.routing.weights import TERMS

CAPACITY = (MAX_OPERATORS + 4) * MAX_RANK
"""The most points, lines or segments: every operator at full rank, and free ends above and below."""
ROWS = MAX_HEIGHT + 1
NONE = -1

Problem: TypeAlias = Any
Gene: TypeAlias = Any
Workspace: TypeAlias = Any
Array: TypeAlias = Any

_WHOLE, _REAL = Field("i8"), Field("f8")
_WHOLES, _REALS = Field("i8", CAPACITY), Field("f8", CAPACITY)
_BY_OPERATOR, _BY_TERM = Field("i8", MAX_OPERATORS), Field("f8", len(TERMS))

PROBLEM = Record(
    ("points first_end lines operators levels parts", _WHOLE),
    ("most_loops fewest_crossings", _WHOLE),
    ("string", _WHOLE),  # the operator whose lines are the external ones of a density, or NONE
    ("columns top_row", _WHOLE),  # the grid that the genetic router scatters points on
    ("keeps_wiring", _WHOLE),  # a closed-shell diagram's lines cannot be exchanged
    ("keeps_bows", _WHOLE),  # a stored layout is costed with the curves that it has
    ("weight", _BY_TERM),
    # By point. A free end has the operator and level of the vertex that its line touches.
    ("operator_of level_of part_of", _WHOLES),
    ("direction", _WHOLES),  # +1 for a free end above its operator, -1 below, otherwise 0
    # By line.
    ("is_particle end_of", _WHOLES),
    ("first count outgoing incoming kind level has_cross", _BY_OPERATOR),
)
"""What a topology fixes."""

GENE = Record(
    ("cost", _REAL),
    ("x rise", _WHOLES),  # by point; `rise` is a free end's distance from its level
    ("height", _BY_OPERATOR),  # by level
    ("tail head", _WHOLES),  # by line
    ("sway", _WHOLES),  # by line: steps of bend to the right of its natural arc, to get round something
    # The line structure, which follows from the tails and heads.
    ("segments loops", _WHOLE),
    ("leaving entering segment_of", _WHOLES),  # by point
    ("passes", _WHOLES),  # by point: whether two particle lines or two hole lines meet there
    ("lower upper", _WHOLES),  # by line: its points
    ("above", _WHOLES),  # by line: the next one up its strand
    ("walk", _WHOLES),  # the lines, segment by segment, following the arrows
    ("start", Field("i8", CAPACITY + 1)),  # where each segment begins in `walk`; the loops come last
    ("turns", _WHOLES),  # how often each segment turns back in time
)
"""One candidate layout. Storing heights by level and free ends by rise builds in the hard constraints."""

WORKSPACE = Record(
    ("random", _WHOLE),
    ("amount", _BY_TERM),
    ("leftmost rightmost", _WHOLE),
    ("y", _WHOLES),  # by point
    ("bar_left bar_right", _BY_OPERATOR),
    # By line, from its lower point to its upper one. A positive `bow` bulges to the right.
    ("dx dy low high", _WHOLES),
    ("length bow natural_bow left right cosine lower_slope upper_slope", _REALS),
    ("xs", Field("f8", CAPACITY * ROWS)),  # each curve's x at each grid row from its lower point
    ("junctions", _WHOLE),  # the places where a line crosses another or an operator
    ("junction_x junction_y", _REALS),
    # A plan's rows one after the other, and where each begins.
    ("plan", Field("i8", CAPACITY * (MAX_OPERATORS + 1))),
    ("plan_start", Field("i8", MAX_OPERATORS + 1)),
    # For any kernel's temporary values.
    ("order picked", _WHOLES),
    ("key angle at sag", _REALS),
    ("contour", Field("f8", MAX_OPERATORS + 2)),
    ("last_vertex", Field("f8", MAX_OPERATORS)),
)
"""The geometry of the gene last costed, and the state of the random generator."""


@kernel
def copy_gene(problem: Problem, source: Gene, target: Gene) -> None:
    copy_places(problem, source, target)
    target.segments, target.loops = source.segments, source.loops
    for p in range(problem.points):
        target.leaving[p], target.entering[p] = source.leaving[p], source.entering[p]
        target.segment_of[p], target.passes[p] = source.segment_of[p], source.passes[p]
    for k in range(problem.lines):
        target.tail[k], target.head[k], target.walk[k] = source.tail[k], source.head[k], source.walk[k]
        target.lower[k], target.upper[k], target.above[k] = source.lower[k], source.upper[k], source.above[k]
    for s in range(source.segments + 1):
        target.start[s] = source.start[s]
    for s in range(source.segments):
        target.turns[s] = source.turns[s]


@kernel
def copy_places(problem: Problem, source: Gene, target: Gene) -> None:
    target.cost = source.cost
    for p in range(problem.points):
        target.x[p], target.rise[p] = source.x[p], source.rise[p]
    for k in range(problem.lines):
        target.sway[k] = source.sway[k]
    for level in range(problem.levels):
        target.height[level] = source.height[level]


@kernel
def insert_sorted(items: Array, place: int, item: int, keys: Array) -> None:
    """Insert `item` into `items[:place]`, which is sorted by `keys[item]`, after any with an equal key."""
    while place > 0 and keys[items[place - 1]] > keys[item]:
        items[place] = items[place - 1]
        place -= 1
    items[place] = item
