"""A grid as a picture: one parameter across, and a curve for each combination of the others."""

from __future__ import annotations

import json
import math
import textwrap
from collections.abc import Sequence
from contextlib import closing
from typing import TYPE_CHECKING, BinaryIO, NamedTuple, TypeAlias

from exactq.catalog.names import ALIASES
from exactq.core.arithmetic import working_precision
from exactq.core.enclosure import decimal_bounds
from exactq.core.errors import InputError
from exactq.core.exact import ball
from exactq.core.reading import Scope
from exactq.core.version import VERSION
from exactq.grids.points import Grid
from exactq.grids.request import CERTIFIED, Point, Result
from exactq.grids.scheduling import blocks
from exactq.grids.workers import Workers
from exactq.grids.writing import Tally

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_FORMATS = ("png", "svg", "pdf")
MAX_PLOT_VALUES = 200_000
MAX_CURVES = 40  # ten colours in four dashes
POSITION_BITS = 64  # a little more than a double holds

_COLOURS = 10
_DASHES = ("-", "--", "-.", ":")
_MOST_MARKED_POINTS = 41
_LONGEST_INNER_LEGEND = 8
_LEGEND_ROWS = 20
_TITLE_WIDTH, _TITLE_LINES, _LABEL_WIDTH = 70, 3, 45  # the characters that fit the figure
_LARGEST_DRAWN = 1e300  # past this, matplotlib's own arithmetic overflows
_WIDEST_LOG_AXIS = 200  # decades either side of 1; doubles end soon after


Traces: TypeAlias = dict[str, list[tuple[float, str | None]]]
"""The points of each label. A y is a decimal, since it may be far outside the range of doubles."""


class Style(NamedTuple):
    title: str | None = None
    log_x: bool = False
    log_y: bool = False


def across(grid: Grid) -> str:
    """The parameter of the horizontal axis: the last range, or else the last list."""
    if not grid.axes:
        raise InputError("give a range to draw over, such as t=0:10")
    ranges = [name for name, axis in grid.axes.items() if axis.is_range()]
    return (ranges or list(grid.axes))[-1]


def check_drawable(grid: Grid) -> None:
    """Refuse what cannot be drawn, before any work is done for it."""
    values = len(grid) * len(grid.request.quantities)
    curves = values // len(grid.axes[across(grid)])
    if curves > MAX_CURVES:
        raise InputError(f"a plot of {curves:,} curves is past the limit of {MAX_CURVES}")
    if values > MAX_PLOT_VALUES:
        raise InputError(f"a plot of {values:,} values is past the limit of {MAX_PLOT_VALUES:,}")
    try:
        _position(grid, next(grid.points()))
    except InputError:
        raise InputError(f"{across(grid)} is not a number; give a range to draw over") from None
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("plot needs matplotlib: pip install 'exactq[plot]'") from None


def trace(grid: Grid, workers: Workers, tally: Tally) -> Traces:
    """The curves, each in order of x. A value that is not certified is None."""
    with closing(blocks(grid, _heights, workers)) as computed:
        rows = [json.loads(line) for b in computed for line in tally.add(b).text.splitlines()]
    quantities, x_name = grid.request.quantities, across(grid)
    curves: Traces = {}
    for point, heights in zip(grid.points(), rows, strict=True):
        x = _position(grid, point)
        others = [f"{n} = {text}" for n, text in zip(grid.axes, point, strict=True) if n != x_name]
        for quantity, y in zip(quantities, heights, strict=True):
            label = ", ".join([quantity, *others] if len(quantities) > 1 else others)
            curves.setdefault(label, []).append((x, y))
    return {label: sorted(pairs, key=lambda pair: pair[0]) for label, pairs in curves.items()}


def draw(grid: Grid, curves: Traces, style: Style, stream: BinaryIO, format: str) -> int:
    """Write the picture. Returns how many certified values have no place on its axes."""
    import matplotlib
    from matplotlib.figure import Figure

    # Users' text is not TeX, and the same request gives the same bytes.
    with matplotlib.rc_context({"text.usetex": False, "svg.hashsalt": "exactq"}):
        figure = Figure(figsize=(7, 4.4), layout="constrained")
        axes = figure.add_subplot()
        log_x = style.log_x or grid.axes[across(grid)].is_geometric()
        left_out = _add_curves(axes, curves, style._replace(log_x=log_x))
        _add_words(axes, grid, style.title, len(curves))
        maker = f"exactq {VERSION}"
        metadata = {
            "png": {"Software": maker},
            "svg": {"Creator": maker, "Date": None},
            "pdf": {"Creator": maker, "CreationDate": None},
        }
        figure.savefig(stream, format=format, dpi=130, metadata=metadata[format])
    return left_out


def _heights(point: Point, results: Sequence[Result]) -> str:
    # An end of the enclosure has more digits than the rounded value, so a flat curve has no steps.
    certified = (each.enclosure if each.status == CERTIFIED else None for each in results)
    return json.dumps([each and decimal_bounds(each)[0] for each in certified]) + "\n"


def _position(grid: Grid, point: Point) -> float:
    value = Scope(grid.request.at(point), ALIASES).value(across(grid))
    with working_precision(POSITION_BITS):
        return float(ball(value))


def _log10(decimal: str) -> float:
    mantissa, _, exponent = decimal.partition("e")
    return math.log10(float(mantissa)) + float(exponent or 0) if float(mantissa) > 0 else math.nan


def _add_curves(axes: Axes, curves: Traces, style: Style) -> int:
    from matplotlib.ticker import MaxNLocator

    certified = [y for pairs in curves.values() for _, y in pairs if y is not None]
    decades = map(_log10, certified)
    by_decade = style.log_y and any(_WIDEST_LOG_AXIS < abs(each) < math.inf for each in decades)

    def height(x: float, decimal: str | None) -> float:
        if decimal is None:
            return math.nan
        y = _log10(decimal) if by_decade else float(decimal)
        hidden = (style.log_x and x <= 0) or (style.log_y and not by_decade and y <= 0)
        return math.nan if hidden or not max(abs(y), abs(x)) < _LARGEST_DRAWN else y

    drawn = 0
    for index, (label, pairs) in enumerate(curves.items()):
        xs, ys = [x for x, _ in pairs], [height(x, y) for x, y in pairs]
        drawn += sum(map(math.isfinite, ys))
        marker = "o" if len(ys) <= _MOST_MARKED_POINTS else ""
        dash = _DASHES[index // _COLOURS if len(curves) > len(_DASHES) else index]
        colour = f"C{index % _COLOURS}"
        axes.plot(xs, ys, marker + dash, color=colour, ms=3.5, label=label)
    if style.log_x and drawn:
        axes.set_xscale("log")
    elif all(x.is_integer() for x, _ in next(iter(curves.values()))):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    if by_decade:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(lambda decade, _: f"$10^{{{decade:.0f}}}$")
    elif style.log_y and drawn:
        axes.set_yscale("log")
    return len(certified) - drawn


def _add_words(axes: Axes, grid: Grid, title: str | None, curves: int) -> None:
    request = grid.request
    if title is None:
        fixed = [f"{n}={text}" for n, text in request.parameters.items() if n not in grid.axes]
        words = ", ".join([request.model, *fixed])
        title = textwrap.shorten(words, _TITLE_LINES * _TITLE_WIDTH, placeholder=" …")
        title = textwrap.fill(title, _TITLE_WIDTH)
    axes.set_title(title, parse_math=False)
    axes.set_xlabel(across(grid))
    axes.set_ylabel(textwrap.fill(", ".join(request.quantities), _LABEL_WIDTH))
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    if curves > _LONGEST_INNER_LEGEND:
        columns = math.ceil(curves / _LEGEND_ROWS)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="x-small", ncols=columns)
    elif curves > 1:
        axes.legend(loc="best")
