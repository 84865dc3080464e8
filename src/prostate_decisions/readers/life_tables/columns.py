"""Read one series as numbers, in order of age, with the width of each band of ages."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...methods.arrays import Floats, Integers
from ..cells import is_number
from ..directions import choice_of_group, splitting_column
from ..files import Row
from ..tables import Table, first_true
from .labels import Age, age_of, unflagged
from .series import Series

_MISSING = re.compile(r"[.:…–—*-]*|n/?a|nan|null|#n/a|#div/0!|x", re.I)
_WIDEST_BAND = 10


@dataclass
class Column:
    """A series in order of age, up to its last value. `widths` leaves out an open last group."""

    series: Series
    rows: list[Row]
    ages: Integers
    widths: Integers
    values: Floats

    def error(self, place: int, cause: str) -> InputError:
        return self.series.table.error(self.rows[place], cause)

    def __str__(self) -> str:
        return f"column {self.series.column + 1} ('{self.series.label[:60]}')"

    @cached_property
    def step(self) -> float:
        """The unit of the last digit."""
        return next((10.0**-n for n in range(12) if (np.round(self.values, n) == self.values).all()), 0.0)

    def at(self, ages: Integers, values: Floats | None = None) -> Floats:
        """Its values, or these figures for its first ages, at `ages`. NaN where it has none."""
        by_age = dict(zip(self.ages.tolist(), self.values if values is None else values, strict=False))
        return np.array([by_age.get(age, np.nan) for age in ages.tolist()])


def column_of(series: Series) -> Column:
    column, table, entries = series.column, series.table, _by_age(series)
    values = []
    for n, (age, row) in enumerate(entries):
        # At the top ages, agencies leave a mark, or a 0, where they saw too few men.
        if _MISSING.fullmatch(cell := unflagged(row.text(column))):
            is_last = not any(is_number(later.text(column)) for _, later in entries[n:])
            if age.start >= 95 or (age.start > 80 and is_last):
                break
        bare = Row(row.number, [*row.cells[:column], cell, *row.cells[column + 1 :]])
        value = table.as_written(bare, column, series.measure in ("lx", "Lx", "deaths", "population"))
        if value == 0 and age.start >= 95 and series.measure != "lx":
            break
        values.append(value / 100 if cell.endswith("%") else value)
    if len(values) < 2:
        raise table.header_error("the table under this header needs at least two ages")
    ages, rows = zip(*entries[: len(values)], strict=True)
    starts = np.array([age.start for age in ages])
    return Column(series, list(rows), starts, _widths(table, ages, rows, starts), np.array(values))


def _by_age(series: Series) -> list[tuple[Age, Row]]:
    """One row for each age. A row whose age is only words, such as 'infants', is left out."""
    block, table = series.block, series.table
    place = max((n for n in block.ages if n < series.column), default=block.ages[0])
    entries = []
    for row in series.rows:
        if age := age_of(cell := table.text(row, place)):
            entries.append((age, row))
        elif is_number(row.text(series.column)) and not cell[:1].isalpha() and not cell.startswith("<"):
            raise table.error(row, f"'{cell}' is not an age in whole years")
    closed = {age.start for age, _ in entries if not age.is_open}
    entries = [(age, row) for age, row in entries if not (age.is_open and age.start in closed)]  # a subtotal
    entries.sort(key=lambda entry: entry[0].start)
    for (before, earlier), (age, row) in pairwise(entries):
        if age.start == before.start:
            alike = [each for own, each in entries if own.start == age.start]
            unused = [n for n in range(len(table.headings)) if n not in (place, series.column)]
            column = splitting_column(series.rows, alike, unused)
            hint = "keep one population" if column is None else choice_of_group(table, series.rows, column)
            raise table.error(row, f"age {age.start} is already in row {earlier.number}; {hint}")
        if before.is_open:
            raise table.error(earlier, "only the last age can be an open group")
    return entries


def _widths(table: Table, ages: tuple[Age, ...], rows: tuple[Row, ...], starts: Integers) -> Integers:
    # Bare ages are the starts of bands only if they go 0, 1, 5, 10, ... or in even steps.
    gaps = np.diff(starts)
    adult = gaps[starts[:-1] >= 5]
    abridged = len(adult) > 2 and adult[0] in (5, 10) and (adult == adult[0]).all()
    for age, row, gap in zip(ages, rows[1:], gaps, strict=False):
        fits = gap == 1 or abridged if age.end is None else age.end - age.start in (gap - 1, gap)
        if not fits:
            raise table.error(row, f"ages are missing between {age.start} and {age.start + gap}, or overlap")
    # A range is written 60-64 or 60-65, as the one before it shows.
    last, inclusive = ages[-1], ages[-2].end != starts[-1]
    widths = np.append(gaps, gaps[-1] if last.end is None else max(last.end - last.start + inclusive, 1))
    if (place := first_true(widths > _WIDEST_BAND)) is not None:
        raise table.error(rows[place], f"this band of ages is wider than the limit of {_WIDEST_BAND} years")
    return widths[:-1] if last.is_open else widths


def risks_from_survivors(column: Column) -> tuple[Floats, Floats]:
    """The risk at each age but the last, and how much the survivors' last digit can move it."""
    alive = column.values
    if alive[0] <= 0:
        raise column.error(0, "lx must start above 0")
    if (place := first_true((np.diff(alive) > 0) | (alive[1:] < 0))) is not None:
        change = f"lx goes from {alive[place]:g} to {alive[place + 1]:g}"
        raise column.error(place + 1, f"{change}, but survivors cannot rise or be negative")
    before = alive[:-1][alive[:-1] > 0]
    return 1 - alive[1 : len(before) + 1] / before, column.step / before
