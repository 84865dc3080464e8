"""The standard plots, and the house style's parts for figures of your own.

Each plot takes a result's DataFrame, draws on `ax` or else on a new pyplot figure, and returns the axes.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ..errors import InputError, listed
from ..words import words
from . import parts as _parts
from .parts import dot_rows, state_diagram
from .style import GREY, LIGHT, STYLE, WIDTH, colour, legend, line, panels, points, wrapped

__all__ = [  # noqa: RUF022
    "trace", "curves", "tornado", "two_way", "distribution", "information", "scenarios", "plane", "acceptability",
    "panels", "legend", "colour", "line", "points", "dot_rows", "state_diagram", "sides", "wrapped", "words",
    "GREY", "LIGHT",
]  # fmt: skip

_Plot = TypeVar("_Plot", bound=Callable[..., Axes])
_STATE_COLOURS = ("#A6CEE3", "#FDBF6F", "#B2DF8A", "#CAB2D6", "#8A62B0", "#4B2570", "#000000", "#DDDDDD")
_STRATEGIES = ("surgery", "surveillance", "adjuvant", "salvage")


def _styled(plot: _Plot) -> _Plot:
    @wraps(plot)
    def in_house_style(*arguments: Any, **options: Any) -> Axes:
        with mpl.rc_context(STYLE):
            return plot(*arguments, **options)

    return cast(_Plot, in_house_style)


def _axes(ax: Axes | None, frame: Any, columns: Sequence[str] = (), height: float = 3.2) -> Axes:
    if missing := [name for name in columns if name not in getattr(frame, "columns", ())]:
        raise InputError(f"this plot takes a DataFrame with the columns {listed(missing)}")
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(WIDTH, height), layout="constrained")[1]


def _series(name: str, number: int) -> dict[str, Any]:
    return line(name if name in _STRATEGIES else number + 2) | {"label": words(name, capital=True)}


def _colours(compared: Sequence[str]) -> dict[str, str]:
    """A strategy of the user's own has no colour elsewhere, so takes one by its place."""
    return {name: _series(name, number)["color"] for number, name in enumerate(compared)}


def sides(ax: Axes, compared: Sequence[str], along: str = "x", named: bool = True) -> None:
    """Shade each side of zero in the colour of the strategy that it favours.

    Parameters
    ----------
    ax : Axes
        A plot of a difference between two strategies.
    compared : pair of str
        The strategy that a positive difference favours, then the other, as in `Decision.compared`.
    along : {"x", "y"}, default "x"
        The axis that holds the difference.
    named : bool, default True
        Whether to write each strategy's name on its side.

    Examples
    --------
    >>> figure, ax = plots.panels()
    >>> plots.sides(ax, ("surgery", "surveillance"))
    """
    low, high = ax.get_xlim() if along == "x" else ax.get_ylim()
    low, high = min(low, -0.08 * (high - low)), max(high, 0.08 * (high - low))
    colours = _colours(compared)
    for strategy, end, corner in zip(compared, (high, low), (0.99, 0.01), strict=True):
        (ax.axvspan if along == "x" else ax.axhspan)(
            0, end, color=colours[strategy], alpha=0.07, lw=0, zorder=0
        )
        x, y = (corner, 0.01) if along == "x" else (0.99, corner)
        place: dict[str, Any] = {"ha": "right" if x > 0.5 else "left", "va": "top" if y > 0.5 else "bottom"}
        label = f"{strategy.capitalize()} wins" if named else ""
        ax.text(x, y, label, transform=ax.transAxes, color=colours[strategy], size=7, style="italic", **place)
    ax.set(**{f"{along}lim": (low, high)})


@_styled
def trace(trace: pd.DataFrame, strategy: str, ax: Axes | None = None) -> Axes:
    """Plot one strategy's share of men in each state, stacked.

    Parameters
    ----------
    trace : DataFrame
        What `Decision.trace` gives.
    strategy : str
        The strategy to show.
    ax : Axes, optional
        Where to draw. The default is a new pyplot figure.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> decision = Study.open().decision("surveillance", age=65)
    >>> ax = plots.trace(decision.trace(), "surgery")
    """
    ax = _axes(ax, trace, ["strategy", "years"])
    rows = trace[trace["strategy"] == strategy].drop(columns="strategy").set_index("years")
    if rows.empty:
        raise InputError(f"the trace has no strategy '{strategy}', only {listed(trace['strategy'].unique())}")
    labels = [words(state, capital=True) for state in rows]
    # The papers have six living states and two deaths. A structure's further states come between them.
    further = [mpl.colormaps["Dark2"](number % 8) for number in range(len(labels) - len(_STATE_COLOURS))]
    colours: Any = [
        *_STATE_COLOURS[: min(len(labels), len(_STATE_COLOURS)) - 2],
        *further,
        *_STATE_COLOURS[-2:],
    ]
    ax.stackplot(rows.index, 100 * rows.T.to_numpy(), labels=labels, colors=colours)
    ax.set(title=words(strategy, capital=True), xlabel="Years", ylabel="Men (%)", ylim=(0, 100))
    ax.set_xlim(0, min(rows.index[-1], 40))
    ax.legend(loc="upper right", fontsize=7)
    return ax


@_styled
def curves(curves: pd.DataFrame, curve: str, ax: Axes | None = None) -> Axes:
    """Plot one curve under each strategy.

    Parameters
    ----------
    curves : DataFrame
        What `Decision.curves` gives.
    curve : str
        One of its columns, such as "alive".
    ax : Axes, optional
        Where to draw. The default is a new pyplot figure.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> decision = Study.open().decision("surveillance", age=65)
    >>> ax = plots.curves(decision.curves(), "alive")
    """
    ax = _axes(ax, curves, ["strategy", "years", curve])
    for number, (strategy, rows) in enumerate(curves.groupby("strategy", sort=False)):
        ax.plot(rows["years"], 100 * rows[curve], **_series(strategy, number))
    ax.set(xlabel="Years", ylabel=f"{words(curve, capital=True)} (%)", ylim=0)
    ax.legend()
    return ax


@_styled
def tornado(one_way: pd.DataFrame, ax: Axes | None = None, sort: bool = True) -> Axes:
    """Plot a one-way sensitivity analysis as a tornado diagram.

    Parameters
    ----------
    one_way : DataFrame
        What `Decision.one_way` gives, in QALYs or in net benefit.
    ax : Axes, optional
        Where to draw. The default is a new pyplot figure.
    sort : bool, default True
        Whether the longest bar comes first.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> decision = Study.open().decision("surveillance", age=65)
    >>> ax = plots.tornado(decision.one_way())
    """
    ax = _axes(ax, one_way, ["description", "low", "high", "at_low", "at_high"], 1 + 0.2 * len(one_way))
    length = (one_way["at_high"] - one_way["at_low"]).abs().round(9)
    bars = one_way.iloc[np.argsort(-length.to_numpy(), kind="stable")] if sort else one_way
    labels = [f"{row.description}: {row.low:g} to {row.high:g}" for row in bars.itertuples()]
    _parts.tornado(ax, bars.assign(label=labels), bars["base"].iloc[0])
    ax.set_xlabel("Incremental QALYs")
    if (threshold := one_way.attrs.get("threshold")) is not None:
        ax.set_xlabel(f"Incremental net benefit at {threshold:,.0f} a QALY")
        ax.xaxis.set_major_formatter("{x:,.0f}")
        ax.locator_params(axis="x", nbins=4)
    ax.legend(loc="center right", fontsize=7)
    return ax


@_styled
def two_way(
    two_way: pd.DataFrame, compared: Sequence[str], ax: Axes | None = None, limit: float | None = None
) -> Axes:
    """Plot which strategy wins where in a two-way sensitivity analysis, with contours of the difference.

    Parameters
    ----------
    two_way : DataFrame
        What `Decision.two_way` gives. If it was made with a threshold, the plot shows net benefit.
    compared : pair of str
        `Decision.compared`.
    ax : Axes, optional
        Where to draw. The default is a new pyplot figure.
    limit : float, optional
        The difference at which the colours are deepest. The default is the largest in the table.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> decision = Study.open().decision("surveillance", age=65)
    >>> ax = plots.two_way(decision.two_way(age=[55, 75], u_ed=[0.7, 1]), decision.compared)
    """
    ax = _axes(ax, two_way, ["incremental_qalys"], 3.6)
    across, up = two_way.columns[:2]
    gain = two_way.pivot(index=up, columns=across, values="incremental_qalys")
    first, second = _colours(compared).values()
    colours = LinearSegmentedColormap.from_list("", [second, "white", first])
    _parts.preference_map(
        ax, gain.columns, gain.index, gain.to_numpy(), limit or gain.abs().max(axis=None), colours
    )
    best = two_way.get("preferred", pd.Series(compared[0], two_way.index))
    beaten = ~best.isin([*compared, "neither"])  # by a third strategy
    for number, (strategy, rows) in enumerate(two_way[beaten].groupby(best[beaten])):
        marker = points(number)["marker"]
        ax.plot(
            rows[across], rows[up], "k", ls="", marker=marker, label=f"{words(strategy, True)} beats both"
        )
        ax.legend(loc="center", frameon=True)
    for strategy, sign in zip(compared, (1, -1), strict=True):
        lead = sign * gain.to_numpy()
        if lead.max() > 0:  # the name goes where its lead is widest
            row, column = np.unravel_index(lead.argmax(), lead.shape)
            x, y = (
                np.clip((values[place] - values[0]) / (np.ptp(values) or 1), 0.015, 0.985)
                for values, place in ((gain.columns.to_numpy(), column), (gain.index.to_numpy(), row))
            )
            ax.text(
                x,
                y,
                f"{strategy.capitalize()} {'is the better of the two' if beaten.any() else 'wins'}",
                transform=ax.transAxes,
                ha="left" if x < 0.2 else "right" if x > 0.8 else "center",
                va="top" if y > 0.5 else "bottom",
                size=7,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.5},
            )
    ax.set(xlabel=words(across, capital=True), ylabel=words(up, capital=True))
    if two_way.attrs.get("threshold") is not None:
        ax.set_title(f"Net benefit, {' minus '.join(compared)}")
    return ax


@_styled
def distribution(incremental: pd.Series, ax: Axes | None = None, bins: Any = 40) -> Axes:
    """Plot a histogram of the difference between two strategies over the draws.

    Parameters
    ----------
    incremental : Series
        One column of a probabilistic analysis's `incremental()`.
    ax : Axes, optional
        Where to draw. The default is a new pyplot figure.
    bins : int or sequence, default 40
        The number of bins, or their edges.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> decision = Study.open().decision("surveillance", age=65)
    >>> ax = plots.distribution(decision.probabilistic(200).incremental()["qalys"])
    """
    ax = _axes(ax, incremental)
    values = np.asarray(incremental, dtype=float).round(10)
    ax.hist(values, bins, weights=np.full(len(values), 100 / len(values)), color=LIGHT)
    ax.axvline(0, color="black", linestyle=":", linewidth=0.8)
    ax.set(xlabel=f"Incremental {words(getattr(incremental, 'name', None) or 'benefit')}", ylabel="Draws (%)")
    return ax


@_styled
def information(evppi: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Plot the value of information on each parameter, ranked, with 95% intervals.

    Parameters
    ----------
    evppi : DataFrame
        What `evppi` gives. A row that is below the noise says so, and has no bar.
    ax : Axes, optional
        Where to draw. The default is a new pyplot figure.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> draws = Study.open().decision("surveillance").probabilistic(200)
    >>> ax = plots.information(evppi(draws.qalys, draws.inputs, ["u_ed"]))
    """
    ax = _axes(ax, evppi, ["parameter", "evppi", "standard_error"], 1 + 0.22 * len(evppi))
    ranked = evppi.sort_values("evppi", ascending=False, kind="stable")
    rows = dot_rows(ax, ranked.get("description", ranked["parameter"]))
    clear = ~np.asarray(ranked.get("below_noise", np.zeros(len(rows))), dtype=bool)
    ax.barh(rows[clear], ranked["evppi"][clear], xerr=1.96 * ranked["standard_error"][clear], color=LIGHT)
    for row in rows[~clear]:
        ax.text(0, row, " below the noise", va="center", size=7, style="italic")
    ax.set(xlabel="Value of perfect information, per man", xlim=0)
    return ax


@_styled
def scenarios(scenarios: pd.DataFrame, ax: Axes | None = None, net_benefit: bool = False) -> Axes:
    """Plot the difference between two strategies under each scenario.

    Parameters
    ----------
    scenarios : DataFrame
        What `Decision.scenarios` gives, or one decision's rows of `Study.scenarios`.
    ax : Axes, optional
        Where to draw. The default is a new pyplot figure.
    net_benefit : bool, default False
        Whether to show net benefit in place of QALYs. The table must have been made with costs and a threshold.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> decision = Study.open().decision("surveillance", age=65)
    >>> ax = plots.scenarios(decision.scenarios({"Younger": {"age": 55}}))
    """
    ax = _axes(ax, scenarios, ["scenario", "comparison", "incremental_qalys"], 1.2 + 0.3 * len(scenarios))
    if scenarios["comparison"].nunique() != 1:
        raise InputError("this plot takes the rows of one decision; select them by the column decision")
    column, unit, form = "incremental_qalys", "QALYs", "{:+.2f}"
    if net_benefit:
        column, unit, form = "incremental_net_benefit", "net benefit", "{:+,.0f}"
        if column not in scenarios or scenarios[column].isna().any():
            raise InputError("net benefit needs costs and a threshold in every scenario")
        ax.xaxis.set_major_formatter("{x:,.0f}")
    comparison, gains = scenarios["comparison"].iloc[0], scenarios[column]
    compared = comparison.split(" minus ")
    rows = dot_rows(ax, [wrapped(str(name), 28) for name in scenarios["scenario"]])
    bars = ax.barh(rows, gains, 0.55, color=[_colours(compared)[compared[gain < 0]] for gain in gains])
    ax.bar_label(bars, fmt=form, padding=3, size=7.5)
    reach = (1.6 if net_benefit else 1.3) * max(gains.abs().max(), 0.01)  # room for the longest label
    ax.set(xlabel=f"{comparison.capitalize()} ({unit})", xlim=(-reach, reach), ylim=(len(rows) - 0.1, -0.5))
    ax.axvline(0, color="black", linewidth=0.8)
    ax.locator_params(axis="x", nbins=3 if net_benefit else 5)
    sides(ax, compared)
    return ax


@_styled
def plane(incremental: pd.DataFrame, threshold: float | None = None, ax: Axes | None = None) -> Axes:
    """Plot the draws on the cost-effectiveness plane.

    Parameters
    ----------
    incremental : DataFrame
        A probabilistic analysis's `incremental()`.
    threshold : float, optional
        The willingness to pay for a QALY, drawn as a line.
    ax : Axes, optional
        Where to draw. The default is a new pyplot figure.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> decision = Study.open().decision("surveillance").with_values(c_surgery=15000)
    >>> ax = plots.plane(decision.probabilistic(200).incremental(), threshold=30000)
    """
    ax = _axes(ax, incremental, ["qalys", "costs"])
    ax.plot(
        incremental["qalys"], incremental["costs"], ".", color=LIGHT, ms=2, rasterized=True, label="Draws"
    )
    ax.plot(incremental["qalys"].mean(), incremental["costs"].mean(), "ko", label="Mean")
    ax.axhline(0, color=GREY, linewidth=0.6)
    ax.axvline(0, color=GREY, linewidth=0.6)
    if threshold:
        ax.axline(
            (0, 0), slope=threshold, color="black", linestyle="--", lw=0.9, label=f"{threshold:,.0f} a QALY"
        )
    ax.set(xlabel="Incremental QALYs", ylabel="Incremental costs")
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.legend(fontsize=7, frameon=True, framealpha=0.9, edgecolor="none", loc="upper right")
    return ax


@_styled
def acceptability(acceptability: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Plot cost-effectiveness acceptability curves.

    Parameters
    ----------
    acceptability : DataFrame
        What `prostate_decisions.acceptability` gives.
    ax : Axes, optional
        Where to draw. The default is a new pyplot figure.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> draws = Study.open().decision("surveillance").with_values(c_surgery=15000).probabilistic(200)
    >>> ax = plots.acceptability(acceptability(draws.qalys, draws.costs, [0, 25000, 50000]))
    """
    ax = _axes(ax, acceptability, ["threshold", "strategy", "probability"])
    for number, (strategy, rows) in enumerate(acceptability.groupby("strategy", sort=False)):
        ax.plot(rows["threshold"], 100 * rows["probability"], **_series(strategy, number))
    ax.set(
        xlabel="Willingness to pay for a QALY",
        ylabel="Draws with the highest\nnet benefit (%)",
        ylim=(-2, 102),
    )
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.locator_params(axis="x", nbins=3)
    ax.legend(fontsize=7)
    return ax
