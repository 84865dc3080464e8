"""Cost-effectiveness, for any number of strategies. Money is in the currency of the costs."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods.economics import frontier
from ..methods.information import evpi


def _checked(threshold: float) -> float:
    if not isinstance(threshold, Real) or not 0 <= threshold < math.inf:
        raise InputError(f"threshold is {threshold!r:.40}, but must be an amount of 0 or more for a QALY")
    return threshold


def _require_numbers(table: pd.DataFrame, what: str = "") -> None:
    """Text would be sorted or joined as text. `what` is that which every column holds, if they do not say."""
    for name, column in table.items():
        if column.dtype.kind in "iuf" and np.isfinite(column.to_numpy(float, na_value=np.nan)).all():
            continue
        for row, value in column.items():
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                place = f"{what} of '{name}' in row {row}" if what else f"{name} of '{row}'"
                hint = (
                    "; pandas.read_csv takes thousands=',' and decimal=','" if isinstance(value, str) else ""
                )
                raise InputError(f"{place} is {value!r:.40}, which is not a number{hint}")


def icers(outcomes: pd.DataFrame, threshold: float | None = None) -> pd.DataFrame:
    """Incremental cost-effectiveness ratios, with dominated strategies set aside.

    Parameters
    ----------
    outcomes : DataFrame
        A row for each of two or more strategies, with the columns `strategy`, `qalys` and `costs`.
    threshold : float, optional
        The willingness to pay for a QALY, in the currency of the costs. It adds the column `net_benefit`.

    Returns
    -------
    DataFrame
        A row for each `strategy`, from the cheapest up, with its `qalys` and `costs`. `incremental_qalys`,
        `incremental_costs` and `icer` are `against` the strategy named. A dominated strategy has a `status` that
        says so, and no ratio.

    Examples
    --------
    >>> outcomes = pd.DataFrame({"strategy": ["wait", "treat"], "qalys": [8, 8.5], "costs": [2000, 12000]})
    >>> icers(outcomes)["icer"].tolist()
    [nan, 20000.0]
    """
    if not {"strategy", "qalys", "costs"} <= set(getattr(outcomes, "columns", ())):
        raise InputError("icers takes a DataFrame with the columns strategy, qalys and costs")
    table = outcomes.set_index("strategy")[["qalys", "costs"]]
    if len(table) < 2 or not table.index.is_unique:
        raise InputError("icers takes two or more strategies, each in one row with its QALYs and costs")
    _require_numbers(table)
    standings = frontier(table["qalys"].to_dict(), table["costs"].to_dict())
    table = pd.DataFrame(standings.values(), pd.Index(standings, name="strategy")).join(table)
    for name in ("qalys", "costs"):
        table[f"incremental_{name}"] = table[name] - table["against"].map(table[name])
    table = table[["qalys", "costs", "status", "against", "incremental_qalys", "incremental_costs", "icer"]]
    if threshold is not None:
        table = table.assign(net_benefit=benefit(table, threshold))
    return table.reset_index()


def net_benefit(qalys: pd.DataFrame, costs: pd.DataFrame, threshold: float) -> pd.DataFrame:
    """Net monetary benefit: QALYs times the threshold, less costs.

    Parameters
    ----------
    qalys, costs : DataFrame
        A row for each draw and a column for each strategy, as a probabilistic analysis gives them.
    threshold : float
        The willingness to pay for a QALY, in the currency of the costs.

    Returns
    -------
    DataFrame
        Money per man, in the rows and columns of `qalys`.

    Examples
    --------
    >>> qalys = pd.DataFrame({"wait": [8.0], "treat": [8.5]})
    >>> costs = pd.DataFrame({"wait": [2000], "treat": [12000]})
    >>> net_benefit(qalys, costs, 30000)
           wait     treat
    0  238000.0  243000.0
    """
    if not (isinstance(qalys, pd.DataFrame) and isinstance(costs, pd.DataFrame)):
        raise InputError("qalys and costs must be DataFrames, with a column for each strategy")
    if set(qalys) != set(costs) or not qalys.index.equals(costs.index):
        raise InputError("qalys and costs must have the same strategies and the same draws")
    if qalys.empty:
        raise InputError("qalys and costs must have a number for every draw and strategy")
    _require_numbers(qalys, "qalys")
    _require_numbers(costs, "costs")
    return _checked(threshold) * qalys - costs[qalys.columns]


def acceptability(qalys: pd.DataFrame, costs: pd.DataFrame, thresholds: Iterable[float]) -> pd.DataFrame:
    """Cost-effectiveness acceptability curves, for any number of strategies.

    Parameters
    ----------
    qalys, costs : DataFrame
        A row for each draw and a column for each strategy, as a probabilistic analysis gives them.
    thresholds : iterable of float
        Amounts that might be paid for a QALY, in the currency of the costs.

    Returns
    -------
    DataFrame
        A row for each `threshold` and `strategy`: the `probability`, from 0 to 1, that it has the highest net
        benefit. `best_on_average` marks the strategy to choose, and `evpi` is the value of perfect information, in
        money per man.

    Examples
    --------
    >>> qalys = pd.DataFrame({"wait": [8.0, 8.0], "treat": [8.2, 9.0]})
    >>> costs = pd.DataFrame({"wait": [0, 0], "treat": [10000, 10000]})
    >>> acceptability(qalys, costs, [30000])["probability"].tolist()
    [0.5, 0.5]
    """
    rows = []
    for threshold in list(thresholds) if isinstance(thresholds, Iterable) else [thresholds]:
        benefit = net_benefit(qalys, costs, threshold).to_numpy()
        wins = benefit == benefit.max(axis=1, keepdims=True)
        shares = (wins / wins.sum(axis=1, keepdims=True)).mean(axis=0)  # a tie is shared
        best, value = np.argmax(benefit.mean(axis=0)), evpi(benefit)
        rows += [(threshold, name, shares[n], n == best, value) for n, name in enumerate(qalys)]
    return pd.DataFrame(rows, columns=["threshold", "strategy", "probability", "best_on_average", "evpi"])


def benefit(outcomes: Mapping[str, Any], threshold: float | None = None) -> Any:
    """What a choice rests on: net monetary benefit if there is a threshold, and otherwise QALYs."""
    if threshold is None:
        return outcomes["qalys"]
    return _checked(threshold) * outcomes["qalys"] - outcomes["costs"]


def benefits(
    strategies: Mapping[str, Mapping[str, float]], threshold: float | None = None
) -> dict[str, float]:
    """Each strategy's `benefit`."""
    return {name: benefit(outcomes, threshold) for name, outcomes in strategies.items()}
