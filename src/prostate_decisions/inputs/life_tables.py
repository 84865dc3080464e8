"""Read a life table as a statistical agency publishes it."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, listed
from ..methods.life_table import OLDEST_AGE, LifeTable
from .sexes import Sex, sex_of_cell, sex_of_column
from .tables import Row, Table, columns_matching, find_tables, is_number, key

_AGE = r"x|(exact)?ages?x?(group|interval)?((in)?(years?|yrs))?x?|âge|alter|edad"
_YEAR = r"(calendar|ref)?(year|period|date)"
_SEX = r"sex|gender"
_MEASURES = {
    "qx": r"n?qx|q|deathprobability.*|probabilityof(death|dying).*",
    "mx": r"n?mx|(central)?(death|mortality)rate",
    "lx": r"lx|(numberof)?survivors.*|numbersurviving.*",
}
_QUALIFIER = r"((fe)?males?|(wo)?men|both(sexes)?|total|[mf])?"
_AGE_CELL = re.compile(
    r"(?:age )?(\d+)(?:[.,]0+)?(?: ?(?:[-–—]|to) ?(\d+))? ?(?:years?|yrs?|y|ans?)? ?"
    r"(\+|(?:and|or) (?:over|older|above|more))? ?(?:years?)?",
    re.I | re.A,
)
_WANTED = (
    "an age column and a death probability (qx), a death rate (mx) or survivors (lx); life expectancy alone"
    " is not enough"
)


@dataclass(frozen=True)
class ReadLifeTable:
    """A life table, and in plain words what was picked from its file."""

    table: LifeTable
    notes: tuple[str, ...]


class _Choice(NamedTuple):
    """One column of one table that could serve."""

    table: Table
    measure: str
    column: int
    sex: Sex | None


class _Entry(NamedTuple):
    age: int
    is_open: bool
    row: Row


def read_life_table(
    path: str | Path, year: int | str | None = None, sheet: str | None = None, option_prefix: str = "--"
) -> ReadLifeTable:
    """Read males' mortality by single year of age. `year` and `sheet` choose within the file.

    Errors name the option that resolves an ambiguity as `option_prefix` followed by year or sheet.
    """
    path = Path(path)
    choice = _choose(path, find_tables(path, sheet, _is_header, _WANTED), year, option_prefix)
    table = choice.table
    age_columns = table.columns(_AGE)
    age_column = max((column for column in age_columns if column < choice.column), default=age_columns[0])
    rows = _data_rows(table, age_column, choice.column)
    rows, sex = _male_rows(table, rows, choice.sex)
    rows, period = _rows_of_year(table, rows, year, option_prefix)
    entries = _consecutive(table, rows, age_column)
    qx = _death_probabilities(choice, entries)
    life_table = LifeTable(entries[0].age, qx, path.name)
    notes = [
        *([f"sheet '{table.sheet.name}'"] if table.sheet.name else []),
        {
            None: "sex not stated, taken as males",
            "both sexes": "both sexes together, although the models are of men",
        }.get(sex, "males"),
        *([f"year {period}"] if period else []),
        f"{choice.measure} from column {choice.column + 1} ('{table.header.text(choice.column)}')",
        f"ages {life_table.first_age} to {life_table.last_age}",
    ]
    if qx[-1] == 1:
        notes.append(f"qx is 1 at {life_table.last_age}, so nobody lives past that age")
    elif life_table.last_age < OLDEST_AGE - 1:
        notes.append(
            f"after {life_table.last_age} the hazard keeps its recent growth, up to age {OLDEST_AGE}"
        )
    return ReadLifeTable(life_table, tuple(notes))


def _measure_columns(headings: list[str], measure: str) -> list[int]:
    pattern = f"{_QUALIFIER}({_MEASURES[measure]}){_QUALIFIER}(percent)?"
    columns = columns_matching(headings, pattern)
    if measure == "lx":  # Lx, person-years, differs only by case; in capitals it is the second of the two
        columns = [c for c in columns if "Lx" not in headings[c] and "L(x)" not in headings[c]] or columns[:1]
        columns = [
            c
            for c in columns
            if not any(
                0 < c - earlier <= 3
                and key(headings[c]) == key(headings[earlier])
                and key(headings[c - 1]) in ("dx", "qx", "px")
                for earlier in columns
            )
        ]
    return columns


def _is_header(cells: list[str]) -> bool:
    return bool(columns_matching(cells, _AGE)) and any(
        _measure_columns(cells, measure) for measure in _MEASURES
    )


def _choose(path: Path, tables: list[Table], year: int | str | None, option_prefix: str) -> _Choice:
    choices = []
    for table in (
        table for table in tables if any(is_number(cell) for row in table.rows for cell in row.cells)
    ):
        measure = next(name for name in _MEASURES if _measure_columns(table.header.cells, name))
        columns = _measure_columns(table.header.cells, measure)
        choices += [
            _Choice(table, measure, column, sex_of_column(table, column, path.stem)) for column in columns
        ]
    if not choices:
        raise tables[0].error(tables[0].header, "there are no numbers under this header")
    usable = [c for c in choices if c.sex == "males"] or [
        c for c in choices if c.sex != "females" or c.table.columns(_SEX)
    ]
    if not usable:
        raise choices[0].table.error(
            choices[0].table.header, "this table is of females only; the models need males"
        )
    if year is not None:
        usable = [c for c in usable if c.table.columns(_YEAR) or _names_year(c.table, year)] or usable
    first, *others = usable
    sheets = list(dict.fromkeys(f"'{choice.table.sheet.name}'" for choice in usable))
    if len(sheets) > 1:
        raise InputError(
            f"{path}: several sheets hold a life table: {listed(sheets)}. Choose one with"
            f" {option_prefix}sheet"
        )
    if others:
        raise others[0].table.error(
            others[0].table.header,
            f"column {others[0].column + 1} is a second {first.measure} column or table, and nothing says"
            " which to use; label the sexes, or keep one",
        )
    return first


def _names_year(table: Table, year: int | str) -> bool:
    titles = " ".join([table.sheet.name, *(cell for row in table.above for cell in row.cells)])
    return re.search(rf"(?<!\d){re.escape(str(year))}(?!\d)", titles) is not None


def _age_match(cell: str) -> re.Match[str] | None:
    if re.fullmatch(r"\d+(\.\d+)?e[+-]?\d+", cell, re.I | re.A):
        return _AGE_CELL.fullmatch(f"{float(cell):.15g}")
    return _AGE_CELL.fullmatch("0" if re.fullmatch(r"(<|under) ?1( year)?", cell, re.I) else cell.lstrip("'"))


def _data_rows(table: Table, age_column: int, value_column: int) -> list[Row]:
    """Rows with an age or a value. After the last whole row, a numbered footnote is told from an age by its number."""
    rows = [
        row for row in table.rows if _age_match(row.text(age_column)) or is_number(row.text(value_column))
    ]
    rows = [row for row in rows if key(row.text(age_column)) not in ("total", "sum")]
    valued = [place for place, row in enumerate(rows) if is_number(row.text(value_column))]
    if not valued:
        return rows
    last, *after = rows[valued[-1] :]
    ages = [_age_match(row.text(age_column)) for row in (last, *after[:1])]
    continues = len(ages) == 2 and ages[0] and ages[1] and int(ages[1][1]) == int(ages[0][1]) + 1
    return rows[: valued[-1] + (2 if continues else 1)]


def _male_rows(table: Table, rows: list[Row], sex: Sex | None) -> tuple[list[Row], Sex | None]:
    if not table.columns(_SEX) or not rows:
        return rows, sex
    column = table.column(_SEX)
    for row in rows:
        if sex_of_cell(row.text(column)) is None:
            raise table.error(row, f"the sex '{row.text(column)}' is not understood; write male or female")
    wanted: Sex
    for wanted in ("males", "both sexes"):
        if chosen := [row for row in rows if sex_of_cell(row.text(column)) == wanted]:
            return chosen, wanted
    raise table.error(rows[0], "this table is of females only; the models need males")


def _rows_of_year(
    table: Table, rows: list[Row], year: int | str | None, option_prefix: str
) -> tuple[list[Row], str]:
    wanted, place = None if year is None else str(year).strip(), table.sheet.place
    if not table.columns(_YEAR):
        if wanted is not None and not _names_year(table, wanted):
            raise InputError(f"{place}: year {wanted} was asked for, but no year column or title names it")
        return rows, wanted or ""
    column = table.columns(_YEAR)[0]
    by_year: dict[str, list[Row]] = {}
    for row in rows:
        if not row.text(column):
            raise table.error(row, f"{table.header.text(column)} is empty")
        by_year.setdefault(re.sub(r"[.,]0+$", "", row.text(column)), []).append(row)
    if wanted is None and len(by_year) <= 1:
        return rows, next(iter(by_year), "")
    if wanted is None or wanted not in by_year:
        problem = "it holds several years" if wanted is None else f"it has no year {wanted}, only"
        raise InputError(f"{place}: {problem}: {listed(by_year)}. Choose one with {option_prefix}year")
    return by_year[wanted], wanted


def _consecutive(table: Table, rows: list[Row], column: int) -> list[_Entry]:
    entries = []
    for row in rows:
        match = _age_match(row.text(column))
        if not match or int(match[1]) > 150:
            raise table.error(row, f"'{row.text(column)}' is not an age in whole years")
        if match[2] and int(match[2]) - int(match[1]) not in (0, 1):
            raise table.error(
                row, f"'{row.text(column)}' is an age band; the models need single years of age"
            )
        entries.append(_Entry(int(match[1]), bool(match[3]), row))
    if len(entries) < 2:
        raise table.error(table.header, "the table under this header needs at least two ages")
    entries.sort(key=lambda entry: entry.age)
    for before, entry in pairwise(entries):
        if entry.age == before.age:
            raise table.error(
                entry.row, f"age {entry.age} is already in row {before.row.number}; keep one population"
            )
        if entry.age > before.age + 1:
            raise table.error(
                entry.row,
                f"ages are missing between {before.age} and {entry.age}; the models need single years of age,"
                " not bands",
            )
        if before.is_open:
            raise table.error(before.row, "only the last age can be an open group")
    return entries


def _death_probabilities(choice: _Choice, entries: list[_Entry]) -> tuple[float, ...]:
    table, column = choice.table, choice.column
    if choice.measure == "lx":
        return _from_survivors(table, column, [entry.row for entry in entries])
    # An open group's qx of 1 is a convention, not a year's risk, so the closing rule takes over there.
    rows = [entry.row for entry in entries if not entry.is_open]
    if choice.measure == "qx":
        return tuple(table.probability(row, column) for row in rows)
    rates = [table.number(row, column) for row in rows]
    for entry, rate in zip(entries, rates, strict=False):
        if not 0 <= rate <= (1 if entry.age < 95 else 10):
            raise table.error(
                entry.row, f"mx is {rate:g}, which is not a death rate per person-year at age {entry.age}"
            )
    return tuple(-math.expm1(-rate) for rate in rates)


def _from_survivors(table: Table, column: int, rows: list[Row]) -> tuple[float, ...]:
    alive = [table.number(row, column, counts_men=True) for row in rows]
    if alive[0] <= 0:
        raise table.error(rows[0], "lx must start above 0")
    if re.fullmatch(r"L\(?x\)?", table.header.text(column)) and math.log10(alive[0]) % 1:
        raise table.error(
            table.header, "Lx usually means person-years; if these are survivors, head the column lx"
        )
    for row, (before, now) in zip(rows[1:], pairwise(alive), strict=True):
        if not 0 <= now <= before:
            raise table.error(
                row, f"lx goes from {before:g} to {now:g}, but survivors cannot rise or be negative"
            )
    return tuple(1 - now / before for before, now in pairwise(alive) if before > 0)
