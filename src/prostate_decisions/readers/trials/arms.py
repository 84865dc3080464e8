"""Sort a file's rows into arms, and read an arm's columns as numbers."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from ...errors import InputError, listed
from ...methods.arrays import Floats
from ..cells import is_number, key, plain
from ..directions import Pairs, columns_called, fill_down, rows_where
from ..files import Row
from ..tables import Table, first_true, require_one_sheet
from .curves import Points
from .headings import MOST_ARMS, layouts_of, trial_tables

ONLY_ARM = "All men"
_TOTALS = ("total", "totals", "sum", "all")
_BLANK = ("", "-", "–", ".", "NA", "NaN")


@dataclass
class ArmRows:
    """The rows of one arm in one table, and the column of each role. `per_year` is of the file's unit of time."""

    name: str
    table: Table
    columns: dict[str, int]
    rows: list[Row] = field(default_factory=list)
    per_year: float = 1.0

    def numbers(self, role: str) -> Floats:
        """NaN where a curve's or a risk table's cell is blank."""
        column, are_counts, rows = self.columns[role], role not in ("time", "survival"), self.rows
        if role == "at_risk":  # journals add the number censored, as in 80 (10)
            rows = [Row(n, [re.sub(r"(?<=\d) ?\(\d+\)$", "", cell) for cell in cells]) for n, cells in rows]
        values = np.full(len(rows), np.nan)
        for n, row in enumerate(rows):
            if role not in ("survival", "at_risk") or row.text(column) not in _BLANK:
                values[n] = self.table.as_written(row, column, are_counts)
        if are_counts and (place := first_true((values < 0) | (values % 1 > 0))) is not None:
            what = "the number at risk" if role == "at_risk" else self.table.name_of(column)
            raise self.table.error(rows[place], f"{what} is {values[place]:g}, which is not a count of men")
        return values

    @cached_property
    def time(self) -> Floats:
        """In the file's own unit."""
        return self.numbers("time")

    @property
    def years(self) -> Floats:
        return self.time / self.per_year

    @cached_property
    def in_per_cent(self) -> list[bool]:
        """For each row, whether its survival is."""
        if "survival" not in self.columns:
            return []
        signed = np.array([row.text(self.columns["survival"]).endswith("%") for row in self.rows])
        bare = self.numbers("survival")[~signed]
        return list(signed | ((bare > 0).any() and np.median(bare[bare > 0]) > 1.5))

    @cached_property
    def survival(self) -> Floats | None:
        """From 0 to 1, if the file gives it."""
        return self.numbers("survival") / np.where(self.in_per_cent, 100, 1) if self.in_per_cent else None

    def points(self, role: str) -> Points:
        values = self.survival if role == "survival" else self.numbers(role)
        if values is None or not len(given := np.flatnonzero(~np.isnan(values))):
            raise self.table.error(self.rows[0], f"arm '{self.name}' has no {role}")
        return Points(self.table, self.rows, self.years, values).taken(given)

    def described(self) -> str:
        parts = []
        for column, role in sorted((column, role) for role, column in self.columns.items()):
            name, place = self.table.header.text(column), f"{role} from column {column + 1}"
            parts.append(place if key(name) in ("", key(role)) else f"{place} ('{name}')")
        return listed(parts)


def arms_in(
    path: Path, sheet: str | None, option: str, only: str, named: Pairs, wanted: Pairs
) -> list[ArmRows]:
    """Each arm's rows. `only` is as for `trial_tables`.

    A risk table takes those of the curve's options that name a heading of its own: its arms and its conditions.
    """
    is_apart = only == "at_risk"
    tables = trial_tables(path, sheet, only, {} if is_apart else named)
    require_one_sheet(path, (table.sheet for table in tables), option)
    arms: dict[str, ArmRows] = {}
    for table in tables:
        if is_apart:
            named = {role: name for role, name in named.items() if role == "arm" and _heads(table, name)}
            wanted = {name: value for name, value in wanted.items() if _heads(table, name)}
        title = " ".join(table.above[-1].filled) if len(tables) > 1 and table.above else ONLY_ARM
        for label, columns in layouts_of(table, only, named).items():
            own = _by_arm(table, columns, label or title, wanted)
            if own and arms and ("arm" in columns or own.keys() & arms.keys()):
                raise table.header_error("a second table starts here; keep one table to a file or sheet")
            arms |= own
    if not arms:
        raise tables[0].header_error("there are no numbers under this header")
    if len(arms) > MOST_ARMS:
        raise InputError(f"{path}: it has {len(arms):,} arms, but the limit is {MOST_ARMS}")
    return list(arms.values())


def _heads(table: Table, name: str) -> bool:
    return not name.isdecimal() and bool(columns_called(name, table.headings))


def _by_arm(table: Table, columns: dict[str, int], title: str, wanted: Pairs) -> dict[str, ArmRows]:
    numeric = [column for role, column in columns.items() if role != "arm"]
    rows = [row for row in table.rows if any(is_number(row.text(column)) for column in numeric)]
    rows = _without_totals(rows, columns["time"])
    fill_down(rows, [columns["arm"]] if "arm" in columns else [])
    arms: dict[str, ArmRows] = {}
    for row in rows_where(table, rows, wanted):
        name = table.text(row, columns["arm"]) if "arm" in columns else title
        if not (name := re.sub(r"^\w+=(?=[^=]+$)", "", name)):  # R writes arm=A
            raise table.error(row, "the arm has no name")
        arms.setdefault(plain(name), ArmRows(name, table, columns)).rows.append(row)
    return arms


def _without_totals(rows: list[Row], time: int) -> list[Row]:
    """A total has no time, or is the last row and the only one so named. Otherwise it is an arm of both groups."""
    named = [row for row in rows if any(cell.casefold().rstrip(":") in _TOTALS for cell in row.cells)]
    totals = {row.number for row in named if not is_number(row.text(time)) or named == rows[-1:]}
    return [row for row in rows if row.number not in totals]
