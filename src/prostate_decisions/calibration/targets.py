"""A trial's curves or a cohort's published figures, as one table of targets with one likelihood.

Each target ends an interval of a survival curve. The events in it are binomial among the men at risk in it, and
the intervals are independent, though the points of one curve are not. Only a man with metastasis can die of the cancer,
so where a cohort reports both, those men are the ones at risk of it. Otherwise each such death would count twice.
"""

from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import listed, unknown_name
from ..methods.arrays import Floats
from ..methods.survival import Arm
from ..models.radiotherapy import STRATEGIES
from ..readers.tables import PER_CENT, Row, Table, key, read_columns
from ..readers.trials.read import MOST_YEARS, to_calibrate
from .grid import effective_men, exposed

INCIDENCES = ("overall_mortality", "cancer_mortality", "metastasis", "treated", "irradiated")
_COLUMNS = {
    name: f"{name}(percent)?" for name in ("strategy", "endpoint", "years", "value", "low", "high", "age")
}
_PRECEDED_BY = {"cancer_mortality": "metastasis", "cancer_survival": "metastasis_free"}
_MOST_FIGURES = 200
_Z = 1.959964


def is_trial(targets: pd.DataFrame) -> bool:
    """A trial's men are the model's cohort. Every published figure comes with its men's age."""
    return "age" not in targets


def is_cancer_outcome(targets: pd.DataFrame) -> pd.Series:
    """Which targets count recurrence, metastasis or death from the cancer."""
    return targets["endpoint"].str.contains("recurrence|event|metastasis|cancer")


def has_cancer_outcome(targets: pd.DataFrame, strategy: str) -> bool:
    """Whether a target counts one among men of this strategy, alone or with the other's."""
    return bool(targets["strategy"][is_cancer_outcome(targets)].isin((strategy, "both")).any())


def wilson(share: Floats | float, men: Floats | float) -> Floats:
    """The two ends of Wilson's 95% interval for a share of so many men."""
    middle, half = share * men + _Z**2 / 2, _Z * np.sqrt(men * share * (1 - share) + _Z**2 / 4)
    return np.array([middle - half, middle + half]) / (men + _Z**2)


def of_trial(arms: Iterable[Arm], years: float) -> pd.DataFrame:
    """The targets of the adjuvant and the salvage arm up to `years`, with Wilson's intervals."""
    parts = []
    for strategy, whole in zip(STRATEGIES, arms, strict=True):
        arm = to_calibrate(whole, years, f"{years:g} years")
        free, men, unit = arm.survival[1:], effective_men(arm), 100 if arm.percent else 1
        low, high = unit * wilson(free, men)
        shown = {
            "strategy": strategy,
            "endpoint": "recurrence_free_survival",
            "years": arm.time[1:],
            "observed": unit * free,
        }
        curve = {
            "unit": unit,
            "free": free,
            "men": men,
            "at_risk": exposed(arm),
            "first": np.arange(len(free)) == 0,
        }
        parts.append(pd.DataFrame({**shown, "low": low, "high": high, **curve}))
    return pd.concat(parts, ignore_index=True)


def of_figures(
    path: Path, sheet: str | None, strategies: Collection[str], endpoints: Collection[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The targets in a table of per cents with 95% intervals, curve by curve, and any doubt about them.

    The index is the file's order.
    """
    table, columns = read_columns(path, sheet, _COLUMNS, "--sheet")
    rows, study = [], table.columns("study|cohort")
    for row in table.rows:
        texts = {name: row.text(column) for name, column in columns.items()}
        if not any(list(texts.values())[1:]):
            continue  # a footnote
        found: dict[str, str] = {}
        for name, valid in (("strategy", (*strategies, "both")), ("endpoint", endpoints)):
            found[name] = {key(each): each for each in valid}.get(key(texts[name]), "")
            if not found[name]:
                raise table.error(row, f"{unknown_name(texts[name], valid, name)} (of {listed(valid)})")
        years, value, low, high, age = (
            # The reader turns what is marked as a per cent into a share.
            round(
                table.number(row, columns[name]) * (100 if _is_marked(table, row, columns[name]) else 1), 10
            )
            for name in ("years", "value", "low", "high", "age")
        )
        if not (0 <= low <= value <= high <= 100 and low < high):
            raise table.error(
                row,
                f"{value:g} ({low:g} to {high:g}) is not a per cent inside its 95% interval, from low to high",
            )
        if not (0 < years <= MOST_YEARS and 40 <= age <= 100):
            raise table.error(
                row,
                f"years is {years:g} and age is {age:g}, but the limits are 0 to {MOST_YEARS} and 40 to 100",
            )
        numbers = {"years": years, "age": age, "observed": value, "low": low, "high": high}
        rows.append({"study": row.text(study[0]) if study else "", **found, **numbers, "row": row})
    if not 0 < len(rows) <= _MOST_FIGURES:
        raise table.error(
            table.header, f"{len(rows):,} figures follow this header; give 1 to {_MOST_FIGURES}"
        )
    curve = ["study", "strategy", "endpoint", "age"]
    targets = pd.DataFrame(rows).sort_values([*curve, "years"])
    share, low, high = (targets[name] / 100 for name in ("observed", "low", "high"))
    free, first = share.mask(targets["endpoint"].isin(INCIDENCES), 1 - share), ~targets.duplicated(curve)
    before = free.shift().mask(first, 1)
    for row in targets["row"][targets.duplicated([*curve, "years"])]:
        raise table.error(
            row, "an earlier row has the same figure; keep one, or name each in a column 'study'"
        )
    for row in targets["row"][free > before]:
        raise table.error(
            row, "it contradicts an earlier time of this endpoint, by which more men had the event"
        )
    deaths = targets[targets["endpoint"] == "cancer_mortality"]
    wider = targets[targets["endpoint"].isin(("overall_mortality", "metastasis"))]
    for pair in deaths.merge(wider, on=["study", "strategy", "age"], suffixes=("", "_wider")).itertuples():
        if pair.years <= pair.years_wider and pair.low > pair.high_wider:
            raise table.error(
                pair.row,
                f"it contradicts row {pair.row_wider.number}: {pair.endpoint_wider} includes every death from"
                " the cancer, so cannot be the rarer",
            )
    # On the arcsine scale, the width of a binomial interval depends on the number of men alone.
    men = (_Z / (np.arcsin(np.sqrt(high)) - np.arcsin(np.sqrt(low)))) ** 2
    # Greenwood's formula in reverse: the faster the variance grows, the fewer men were still followed.
    odds = 1 / free.clip(lower=1e-9) - 1
    growth, variance = (each - each.shift().mask(first, 0) for each in (odds, odds / men))
    followed = (growth / variance).where((growth > 0) & (variance > 0), men).clip(upper=men)
    doubts = []
    if targets["high"].max() <= 1:
        doubts.append("No figure is above 1, and all were read as per cents: 0.5 means 0.5%, not a half.")
    targets = targets.assign(unit=100, free=free, men=men, at_risk=followed * before, first=first)
    targets["to_metastasis"] = _rows_to_metastasis(targets)
    return targets.drop(columns=["row", *([] if study else ["study"])]), doubts


def _rows_to_metastasis(targets: pd.DataFrame) -> list[int]:
    """For a figure of cancer deaths, how many rows later the same men's next figure of metastasis is; or else 0."""
    cohorts, offsets = targets.groupby(["study", "strategy", "age"]).ngroup().to_numpy(), []
    for place, row in enumerate(targets.itertuples()):
        found = np.flatnonzero(
            (cohorts == cohorts[place])
            & (targets["endpoint"] == _PRECEDED_BY.get(row.endpoint))
            & (targets["years"] >= row.years)
            & (targets["men"] >= row.men / 2)  # a much vaguer figure is not of the same men
        )
        offsets.append(int(found[0]) - place if len(found) else 0)
    return offsets


def _is_marked(table: Table, row: Row, column: int) -> bool:
    return row.text(column).endswith("%") or bool(PER_CENT.search(table.header.text(column)))


def deviance(targets: pd.DataFrame, free: Floats) -> Floats:
    """Twice the log likelihood by which each row of `free` (draw, target) falls short of a perfect fit."""
    return (residuals(targets, free) ** 2).sum(axis=-1)


def residuals(targets: pd.DataFrame, free: Floats, observed: Floats | None = None) -> Floats:
    """(draw, target): the signed root of each interval's part of the deviance.

    `observed`, with the shape of `free`, takes the place of the targets' own shares.
    """
    observed = targets["free"].to_numpy() if observed is None else observed
    first = targets["first"].to_numpy()
    onward = np.asarray(targets.get("to_metastasis", 0))

    def escaping(curves: Floats) -> tuple[Floats, Floats]:
        """The chance of escaping each interval's event, and the share of its men who could have it."""
        before = np.maximum(np.where(first, 1, np.roll(curves, 1, axis=-1)), 1e-300)
        safe = np.where(onward, curves[..., np.arange(len(first)) + onward], 0)
        liable = np.maximum(before - safe, 1e-300)
        return np.clip((curves - safe) / liable, 1e-12, 1 - 1e-12), liable / before

    (seen, liable), (modelled, _) = escaping(observed), escaping(free)
    per_man = seen * np.log(seen / modelled) + (1 - seen) * np.log((1 - seen) / (1 - modelled))
    return np.sign(modelled - seen) * np.sqrt(2 * per_man.clip(0) * liable * targets["at_risk"].to_numpy())
