"""Read a trial's survival and numbers at risk."""

from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..methods.survival import Arm
from .tables import Row, Table, is_number, key, read_columns

_PER_YEAR = {"mo": 12.0, "week": 365.25 / 7, "wk": 365.25 / 7, "day": 365.25}
_COLUMNS = {
    "arm": r"(trial|treatment)?(arm|group)|treatment|strategy",
    "time": r"(time|t)(in)?(years?|yrs?|y|months?|mos?|weeks?|wks?|days?)?|years?|months?|weeks?|days?",
    "survival": r"(survival|surv|st|s)(probability|percent)?",
    "at_risk": r"(n|no|numbers?)?atrisk|nar|nrisk",
}


MOST_YEARS = 50
UNIT_HINT = "If the times are not years, head the column 'time (months)' or 'time (days)'"


class _Point(NamedTuple):
    time: float
    survival: float
    at_risk: float
    row: Row


def read_trial(path: str | Path, sheet: str | None = None, option: str = "--sheet") -> list[Arm]:
    """The arms in a table with columns arm, time, survival and at_risk.

    Time is in years unless its heading says otherwise.
    """
    table, columns = read_columns(Path(path), sheet, _COLUMNS, option)
    unit = key(table.header.text(columns["time"]))
    per_year = next((count for name, count in _PER_YEAR.items() if name in unit), 1.0)
    arms: dict[str, tuple[str, list[_Point]]] = {}
    name = ""
    for row in table.rows:
        if not any(is_number(row.text(columns[column])) for column in ("time", "survival", "at_risk")):
            continue  # a footnote
        name = row.text(columns["arm"]) or name  # a merged or once-written label covers the rows below it
        if not name:
            raise table.error(row, "the arm has no name")
        arms.setdefault(name.casefold(), (name, []))[1].append(_point(table, columns, row, per_year))
    if not arms:
        raise table.error(table.header, "there are no numbers under this header")
    return [_arm(table, name, points) for name, points in arms.values()]


def _point(table: Table, columns: dict[str, int], row: Row, per_year: float) -> _Point:
    time = table.number(row, columns["time"])
    survival = (
        1.0
        if time == 0 and not row.text(columns["survival"])
        else table.probability(row, columns["survival"])
    )
    at_risk = table.number(row, columns["at_risk"], counts_men=True)
    if time < 0:
        raise table.error(row, f"the time {time:g} is negative")
    if at_risk < 0 or at_risk % 1:
        raise table.error(row, f"the number at risk is {at_risk:g}, which is not a count of men")
    return _Point(time / per_year, survival, at_risk, row)


def _arm(table: Table, name: str, points: list[_Point]) -> Arm:
    points = sorted(points, key=lambda point: point.time)
    first = points[0]
    if first.time != 0 or first.at_risk == 0:
        raise table.error(
            first.row, f"arm '{name}' must start at time 0, with the number of men who entered it"
        )
    if first.survival != 1:
        raise table.error(first.row, f"arm '{name}' must start with survival 1, not {first.survival:g}")
    for before, point in pairwise(points):
        if point.time == before.time:
            raise table.error(point.row, f"arm '{name}' already has this time in row {before.row.number}")
        if point.survival > before.survival:
            raise table.error(
                point.row, f"survival in arm '{name}' rises from {before.survival:g} to {point.survival:g}"
            )
        if point.at_risk > before.at_risk:
            raise table.error(
                point.row,
                f"the number at risk in arm '{name}' rises from {before.at_risk:g} to {point.at_risk:g}",
            )
    return Arm(name, *np.array([point[:3] for point in points]).T)
