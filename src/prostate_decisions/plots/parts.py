"""Kinds of plot that more than one figure uses."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.ticker import MaxNLocator

from .style import GREY

_BOX = (0.72, 0.5)


def state_diagram(
    axes: Axes, states: Mapping[str, tuple[float, float]], moves: Sequence[tuple[str, str, str]]
) -> pd.DataFrame:
    """Draw states as boxes, joined by labelled arrows.

    Parameters
    ----------
    axes : Axes
        Where to draw.
    states : mapping
        Each state's (x, y) place on a grid whose steps are 1.
    moves : sequence of (str, str, str)
        Each arrow's first state, second state and label.

    Returns
    -------
    DataFrame
        A row for each arrow: `from`, `to` and `when`.

    Examples
    --------
    >>> figure, ax = plots.panels()
    >>> plots.state_diagram(ax, {"Well": (0, 0), "Dead": (1, 0)}, [("Well", "Dead", "yearly")])
       from    to    when
    0  Well  Dead  yearly
    """
    width, height = _BOX
    xs, ys = zip(*states.values(), strict=True)
    boxes = {}
    for name, (x, y) in states.items():
        fill = "#E6E6E6" if name.startswith(("Dead", "Death")) else "#DCECF6"
        boxes[name] = FancyBboxPatch(
            (x - width / 2, y - height / 2), width, height, "round,pad=0,rounding_size=0.05", fc=fill, ec=GREY
        )
        axes.add_patch(boxes[name])
        axes.text(x, y, name, ha="center", va="center", size=7.5)
    for start, end, label in moves:
        (x0, y0), (x1, y1) = states[start], states[end]
        ends: dict[str, Any] = {"patchA": boxes[start], "patchB": boxes[end], "shrinkA": 1, "shrinkB": 1}
        axes.add_patch(
            FancyArrowPatch((x0, y0), (x1, y1), arrowstyle="-|>", mutation_scale=10, color=GREY, **ends)
        )
        x, y = (x0 + x1) / 2, (y0 + y1) / 2
        if y0 != y1:
            place, anchor = (x + 0.04, y), ("left", "center")
        elif y == min(ys):  # a label on a level arrow goes on the diagram's outer side
            place, anchor = (x, y - height / 2 - 0.03), ("center", "top")
        else:
            place, anchor = (x, y + height / 2 + 0.03), ("center", "bottom")
        axes.text(*place, label, ha=anchor[0], va=anchor[1], size=6.5, style="italic")
    axes.set(xlim=(min(xs) - 0.45, max(xs) + 0.45), ylim=(min(ys) - 0.5, max(ys) + 0.45))
    axes.set_axis_off()
    return pd.DataFrame(
        [[" ".join(text.split()) for text in move] for move in moves], columns=["from", "to", "when"]
    )


def tornado(axes: Axes, bars: pd.DataFrame, base: float) -> None:
    """Bars from `base` to the columns at_low (blue) and at_high (red), named by the column label."""
    rows = dot_rows(axes, bars["label"])
    low: dict[str, Any] = {"color": "#6BAED6", "label": "Lowest value"}
    high: dict[str, Any] = {"color": "#CB181D", "label": "Highest value"}
    for column, look in (("at_low", low), ("at_high", high)):
        axes.barh(rows, bars[column] - base, 0.7, base, linewidth=0, **look)
    axes.axvline(base, color="black", linewidth=0.8, label="Base case")
    axes.axvline(0, color=GREY, linewidth=0.8, linestyle=":", label="No difference")
    axes.use_sticky_edges = False
    axes.update_datalim([(0, 0)])  # so that zero has a margin too
    axes.autoscale_view(scaley=False)


def dot_rows(axes: Axes, labels: Sequence[str]) -> np.ndarray:
    """Label the rows of a dot or bar chart from the top down.

    Parameters
    ----------
    axes : Axes
        The chart.
    labels : sequence of str
        A label for each row.

    Returns
    -------
    array
        Each row's place on the vertical axis.

    Examples
    --------
    >>> figure, ax = plots.panels()
    >>> plots.dot_rows(ax, ["Age", "Health"]).tolist()
    [0, 1]
    """
    rows = np.arange(len(labels))
    axes.set_yticks(rows, labels, size=7.5)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.grid(axis="x")
    return rows


def preference_map(
    axes: Axes, x: Any, y: Any, gain: np.ndarray, limit: float, colours: Any = "PuOr_r"
) -> Any:
    """Shade a difference in QALYs (y, x) from -`limit` to `limit`, with labelled contours and zero in bold."""
    levels = MaxNLocator(10, symmetric=True).tick_values(-limit, limit)
    shading = axes.contourf(x, y, gain, levels, cmap=colours, alpha=0.75)
    lines = axes.contour(
        x, y, gain, levels, colors="black", linewidths=np.where(np.abs(levels) < 1e-9, 1.8, 0.4)
    )
    axes.clabel(lines, fontsize=6.5, fmt="%g")
    return shading
