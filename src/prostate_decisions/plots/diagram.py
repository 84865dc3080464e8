"""A state diagram, laid out from a table of transitions.

The states stand in one column, so that any model can be drawn without boxes that overlap. A move to the next box is a
straight arrow. Any other goes round by a lane on the left, and every move's label stands on the right of its source.
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from ..words import words
from .style import GREY, STYLE, WIDTH

_HALF_WIDTH, _HALF_HEIGHT, _LANE = 1.0, 0.29, 0.14
_ANY_STATE = "alive"  # the source of death from other causes


def diagram(
    moves: pd.DataFrame, states: Sequence[str], starts: Mapping[str, Sequence[str]], ax: Any = None
) -> Axes:
    """Draw the `moves` (from, to, when, probability) between `states`. `starts` gives each strategy's first states."""
    reached = [_ANY_STATE, *(state for each in starts.values() for state in each)]
    for name in reached:
        reached += set(moves["to"][moves["from"] == name]) - set(reached)
    moves = moves[moves["from"].isin(reached[1:])]
    # Say only when a move can happen.
    moves = moves.assign(when=moves["when"].where(moves["probability"] > 0, ""))
    pairs = moves.groupby(["from", "to"], sort=False)["when"].unique()
    order = _in_order([name for name in states if name in reached], list(pairs.index))
    row = {name: -number for number, name in enumerate(order)}
    with mpl.rc_context(STYLE):
        if ax is None:
            ax = pyplot.figure(figsize=(WIDTH, 0.52 * len(order) + 0.2), layout="constrained").subplots()
        for name in order:
            lines = [f"{words(each, True)} starts here." for each, its in starts.items() if name in its]
            for (source, target), labels in pairs.items():
                if source == name and (cases := [label for label in labels if label]):
                    separate = ", at separate risks" if cases[1:] else ""
                    lines.append(f"To “{words(target)}”{separate}: {'; '.join(cases)}.")
            if name == "dead_other":
                lines.append("Reached from every living state, as the life table says.")
            _box(ax, name, row[name], " ".join(lines), living=not name.startswith("dead"))
        lanes = _arrows(
            ax, [(row[source], row[target]) for source, target in pairs.index if source != target]
        )
        ax.set(xlim=(-_HALF_WIDTH - _LANE * (lanes + 1), 4.6), ylim=(0.5 - len(order), 0.5))
        ax.set_axis_off()
    return ax


def _in_order(states: list[str], arrows: list[tuple[str, str]]) -> list[str]:
    """As declared, but with each state before those that it leads to, where a circle does not forbid it."""
    order: list[str] = []
    while left := [name for name in states if name not in order]:
        ready = (
            name for name in left if not any(to == name != source and source in left for source, to in arrows)
        )
        living = [name for name in ready if not name.startswith("dead")]
        order.append((living or left)[0])
    return order


def _box(ax: Axes, name: str, y: float, note: str, living: bool) -> None:
    corner, fill = (-_HALF_WIDTH, y - _HALF_HEIGHT), "#DCECF6" if living else "#E6E6E6"
    shape = "round,pad=0,rounding_size=0.05"
    ax.add_patch(FancyBboxPatch(corner, 2 * _HALF_WIDTH, 2 * _HALF_HEIGHT, shape, fc=fill, ec=GREY))
    ax.text(0, y, textwrap.fill(words(name, True), 30), ha="center", va="center", size=8)
    ax.text(_HALF_WIDTH + 0.1, y, textwrap.fill(note, 78), va="center", size=6.5, style="italic")


def _arrows(ax: Axes, arrows: list[tuple[int, int]]) -> int:
    """Draw an arrow between each pair of rows, and count the lanes that they take."""
    lanes: list[set[int]] = []
    for start, end in sorted(arrows, key=lambda rows: abs(rows[0] - rows[1])):
        if end == start - 1:
            points = [(0.0, start - _HALF_HEIGHT), (0.0, end + _HALF_HEIGHT)]
        else:
            passed = set(range(min(start, end), max(start, end) + 1))
            lane = next((number for number, taken in enumerate(lanes) if not taken & passed), len(lanes))
            lanes += [set()] * (lane == len(lanes))
            lanes[lane] |= passed
            x, leaves, arrives = -_HALF_WIDTH - _LANE * (lane + 1), start - 0.12, end + 0.12
            points = [(-_HALF_WIDTH, leaves), (x, leaves), (x, arrives), (-_HALF_WIDTH, arrives)]
        ax.add_patch(
            FancyArrowPatch(path=Path(points), arrowstyle="-|>", mutation_scale=9, color=GREY, lw=0.9)
        )
    return len(lanes)
