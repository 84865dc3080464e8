"""Read a life table as a statistical agency publishes it: choose the men of one period among its series."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from pathlib import Path

import numpy as np

from ...errors import InputError, listed, prefix_errors
from ...methods.life_table import OLDEST_AGE, LifeTable
from ..directions import Columns, Where, columns_called, conditions, named_columns, rows_where, the_columns
from ..files import Sheet, readings
from ..tables import is_number, write_rows
from .labels import period_in
from .layouts import Block, Series, ages_down, blocks_in, label_columns, series_in
from .sexes import sex_of_cell, sexes_named
from .values import SAVE_HINT, Mortality, column_of

_SOURCES = ("qx", "mx", "lx", "deaths")
_ROLES = ("age", *_SOURCES, "population", "ex")
_MOST_SERIES = 10**5
_WANTED = (
    "an age column and a death probability (qx), a death rate (mx), survivors (lx), or deaths with population; life"
    " expectancy alone is not enough"
)


@dataclass(frozen=True)
class ReadLifeTable:
    """What `read_life_table` gives. Pass it wherever a `life_table` is asked for.

    Attributes
    ----------
    table : LifeTable
        Yearly death probabilities `qx` from `first_age`, with `life_expectancy(age)` in years.
    notes : tuple of str
        What was picked from the file, in plain words.
    warnings : tuple of str
        Those notes that are reasons for doubt.
    """

    table: LifeTable
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def read_life_table(
    path: str | Path,
    year: int | str | None = None,
    sheet: str | None = None,
    option_prefix: str = "--",
    *,
    columns: Columns = None,
    where: Where = None,
    per: float | None = None,
    save: str | Path | None = None,
) -> ReadLifeTable:
    """Read men's mortality by single year of age, from a life table as an agency publishes it.

    Parameters
    ----------
    path : str or Path
        A text file or a workbook. docs/files.md gives the layouts.
    year : int or str, optional
        Which period, if the file has several.
    sheet : str, optional
        Which sheet of a workbook.
    option_prefix : str, default "--"
        What an error puts before "year" or "sheet" when it asks for one.
    columns : mapping or str, optional
        A heading, or a number from 1, for `age`, and for `qx`, `mx`, `lx`, or `deaths` and `population`.
    where : mapping or list of str, optional
        For each column named, the value of the rows to keep.
    per : float, optional
        The number of people that `qx` or `mx` is per, such as 1000.
    save : str or Path, optional
        A new file for the tidy table, which then needs no options.

    Returns
    -------
    ReadLifeTable
        Its `table`, the `notes` on what was picked, and `warnings`. Pass it as any `life_table`.

    Examples
    --------
    >>> read = read_life_table("data/life_tables/us_males_2005.csv")
    >>> round(read.table.life_expectancy(65), 1)
    16.7
    """
    path, named, wanted = Path(path), named_columns(columns, _ROLES), conditions(where)
    age = named.pop("age", None)
    if ("deaths" in named) != ("population" in named) or set(named) == {"ex"}:
        raise InputError("--columns needs qx, mx, lx, or both deaths and population")
    if per is not None and not (isinstance(per, Real) and 1 <= per <= 10**6):
        raise InputError(f"--per is {per!r:.40}, but must be from 1 to 1,000,000")
    everyone = _series(path, sheet, age, named, wanted)
    chosen = _one_population(
        path, _of_year(_of_men(everyone, named, wanted), year, option_prefix), option_prefix
    )
    mortality = Mortality(chosen, per)
    table, main = mortality.life_table(path.name), mortality.main.series
    if per not in (None, 1) and main.measure not in ("qx", "mx"):
        raise InputError(f"{path}: --per applies to qx or mx, but {main.measure} is read")
    warnings = [*mortality.warnings, *_against_women(mortality, everyone, bool(named))]
    whom = {
        None: "sex not stated, taken as males",
        "both sexes": "both sexes together, although the models are of men",
    }
    if main.sex == "females":
        warnings.append("what was chosen is labelled as females, although the models are of men")
    notes = [
        *([f"sheet '{main.block.sheet.name}'"] if main.block.sheet.name else []),
        whom.get(main.sex, str(main.sex)),
        *([f"year {main.period}"] if main.period else []),
        *(f"{name} {value}" for name, value in wanted.items()),
        *mortality.notes[:-1],
        f"ages {table.first_age} to {table.last_age}",
    ]
    if table.qx[-1] == 1:
        notes.append(f"qx is 1 at {table.last_age}, so nobody lives past that age")
    elif table.last_age < OLDEST_AGE - 1:
        notes.append(f"after {table.last_age} the hazard keeps its recent growth, up to age {OLDEST_AGE}")
    read = ReadLifeTable(table, (*notes, mortality.notes[-1], *warnings), tuple(warnings))
    if save is not None:
        save_life_table(read, Path(save))
    return read


def save_life_table(read: ReadLifeTable, path: Path) -> None:
    """Write the tidy table that needs no options. If it drew a warning, its heading says that it is meant."""
    title = [
        note.partition(",")[0] for note in read.notes if note.startswith(("males", "both sexes", "year "))
    ]
    header = ["age", "qx (per 1)" if read.warnings else "qx"]
    write_rows(
        path, [[" ".join(["Life table:", *title])], header, *enumerate(read.table.qx, read.table.first_age)]
    )


def _series(
    path: Path, sheet: str | None, age: str | None, named: Mapping[str, str], wanted: Mapping[str, str]
) -> list[Series]:
    """Every series under the first way of reading the file that shows mortality."""
    headed = unheaded = unmet = None  # for a refusal: the first table, or else the first row of numbers
    wanted = dict(wanted)
    number = wanted.pop("table") if wanted.get("table", "").isdecimal() else None
    for sheets in readings(path, sheet):
        found: list[Series] = []
        for block in (block for each in sheets for block in blocks_in(ages_down(each), age)):
            headed = headed or (f"{block.sheet.place}, row {block.table.header.number}", block.headings)
            if number not in (None, str(block.number)):
                continue
            labels = label_columns(block)
            try:
                with prefix_errors(block.sheet.place):
                    rows = rows_where(block.rows, block.headings, wanted)
            except InputError as error:
                unmet = unmet or error
                continue
            own = series_in(block, rows, labels, named, path.stem)
            if any(map(_is_source, own)):
                _require_known_sexes(block, own, labels, wanted)
                found += own
            if len(found) > _MOST_SERIES:
                raise InputError(
                    f"{path}: it holds more than the limit of {_MOST_SERIES:,} series of figures"
                )
        if any(map(_is_source, found)):
            return found
        unheaded = unheaded or next(filter(None, map(_first_row, sheets)), None)
        del sheets
    if unmet:
        raise unmet
    names = listed(f"{role}={name}" for role, name in {"age": age, **named}.items() if name)
    problem = (
        f"no table has {names}, with ages and numbers" if names else f"no row is a header with {_WANTED}"
    )
    if not (seen := headed or unheaded):
        raise InputError(f"{path}: {problem}")
    place, headings = seen
    raise InputError(
        f"{place}: {problem}. {the_columns(headings)}. Name them as in --columns age=1,qx=2. {SAVE_HINT}"
    )


def _first_row(sheet: Sheet) -> tuple[str, list[list[str]]] | None:
    """The place of the first row of numbers, and the headings over it."""
    for place, (number, cells) in enumerate(sheet.rows[:200]):
        if sum(map(is_number, cells)) > 1:
            rows = [row for _, row in sheet.rows[max(place - 2, 0) : place] if sum(map(bool, row)) > 1] or [
                cells
            ]
            headings = [[row[n] for row in rows if n < len(row)] for n in range(len(cells))]
            return f"{sheet.place}, row {number}", headings
    return None


def _is_source(series: Series) -> bool:
    return series.measure in (*_SOURCES, "Lx")


def _require_known_sexes(
    block: Block, own: list[Series], labels: Mapping[str, int], wanted: Mapping[str, str]
) -> None:
    if "sex" not in labels or any(labels["sex"] in columns_called(name, block.headings) for name in wanted):
        return
    column = labels["sex"]
    unknown = [each for each in own if not sex_of_cell(each.rows[0].text(column))]
    if unknown and (not any(each.sex == "males" for each in own) or not unknown[0].rows[0].text(column)):
        values = listed(dict.fromkeys(f"'{row.text(column)}'" for row in block.rows))
        raise block.table.error(
            unknown[0].rows[0],
            f"the sex '{unknown[0].rows[0].text(column)}' is not understood. Choose the men among {values} with"
            f" --where {block.table.header.text(column)}=VALUE. {SAVE_HINT}",
        )


def _of_men(everyone: list[Series], named: Mapping[str, str], wanted: Mapping[str, str]) -> list[Series]:
    sexes = {each.sex for each in everyone if _is_source(each)}
    if "males" in sexes:
        return [each for each in everyone if each.sex == "males"]
    if sexes != {"females"}:
        others = [each for each in everyone if each.sex != "females"]
        for each in () if named else filter(_is_source, others):
            if not each.sex and any(
                "females" in sexes_named(" ".join(row.cells)) for row in each.block.header
            ):
                raise each.block.table.error(
                    each.block.table.header,
                    f"its header names females, and nothing says which column is the men's."
                    f" {the_columns(each.block.headings)}. Name it as in --columns {each.measure}=2. {SAVE_HINT}",
                )
        return others
    if named or "females" in map(sex_of_cell, wanted.values()):
        return everyone
    first = next(filter(_is_source, everyone))
    raise first.block.table.error(
        first.block.table.header,
        "this table is of females only; the models need males. If its label is wrong, give --columns"
        f" {first.measure}={first.column + 1}",
    )


def _of_year(men: list[Series], year: int | str | None, option_prefix: str) -> list[Series]:
    sources = list(filter(_is_source, men))
    periods, place = (
        list(dict.fromkeys(each.period for each in sources if each.period)),
        sources[0].block.sheet.place,
    )
    if year is None:
        if len(periods) > 1 and len({each.block.sheet.name for each in sources}) == 1:
            raise InputError(
                f"{place}: it holds several years: {listed(periods)}. Choose one with {option_prefix}year"
            )
        return men
    wanted = str(year).strip()
    wanted = (period_in(wanted) if re.fullmatch(r"[\d\s/–to-]+", wanted) else None) or wanted
    within = [
        each for each in periods if "-" in each and len(wanted) == 4 and each[:4] <= wanted <= each[-4:]
    ]
    if wanted in periods or len(within) == 1:
        return [each for each in men if each.period == (wanted if wanted in periods else within[0])]
    if not periods:
        raise InputError(f"{place}: year {wanted} was asked for, but no year column or title names it")
    raise InputError(
        f"{place}: it has no year {wanted}, only: {listed(periods)}. Choose one with {option_prefix}year"
    )


def _one_population(path: Path, men: list[Series], option_prefix: str) -> dict[str, Series]:
    """One series of each measure, all from one table."""
    best = [each for each in men if each.measure in ("qx", "mx", "lx")] or list(filter(_is_source, men))
    if len(sheets := dict.fromkeys(f"'{each.block.sheet.name}'" for each in best)) > 1:
        raise InputError(
            f"{path}: several sheets hold a life table: {listed(sheets)}. Choose one with {option_prefix}sheet"
        )
    first = min(best, key=lambda each: (*_SOURCES, "Lx").index(each.measure))
    table, rivals = first.block.table, [each for each in best if each.measure == first.measure]
    if len(blocks := {each.block.number: each.block for each in rivals}) > 1:
        titles = listed(f"{number} '{' '.join(block.titles[-1:])[:50]}'" for number, block in blocks.items())
        raise InputError(
            f"{table.sheet.place}: it holds several tables: {titles}. Choose one, as in --where"
            f" table={first.block.number}. {SAVE_HINT}"
        )
    if len(rivals) > 1:
        if first.column == rivals[1].column:
            kinds = listed(dict.fromkeys(f"'{each.label}' ({each.sex or 'no sex'})" for each in rivals))
            raise table.error(table.header, f"its rows hold {kinds}. Choose one with --where. {SAVE_HINT}")
        raise table.error(
            table.header,
            f"column {rivals[1].column + 1} is a second {first.measure} column, and nothing says which to use."
            f" {the_columns(first.block.headings)}. Choose as in --columns {first.measure}={first.column + 1}."
            f" {SAVE_HINT}",
        )
    same = [
        each
        for each in men
        if each.block is first.block and (each.sex, each.period) == (first.sex, first.period)
    ]
    measures = [each.measure for each in same]
    chosen = {each.measure: each for each in same if measures.count(each.measure) == 1}
    if first.measure == "deaths" and "population" not in chosen:
        raise table.error(
            table.header, f"deaths need one population column. {the_columns(first.block.headings)}"
        )
    if first.measure == "Lx":
        start = column_of(first).values[0]
        if start <= 0 or math.log10(start) % 1:
            raise table.error(
                table.header, "Lx usually means person-years; if these are survivors, head the column lx"
            )
        chosen["lx"] = first._replace(measure="lx")
    return chosen


def _against_women(men: Mortality, everyone: list[Series], directed: bool) -> list[str]:
    """Men die sooner than women in every national table, so the reverse means that the labels have slipped."""
    own = men.main.series
    women = {
        each.measure: each
        for each in everyone
        if each.sex == "females" != own.sex
        and each.period == own.period
        and each.block.sheet is own.block.sheet
    }
    if own.measure not in women or (own.measure == "deaths" and "population" not in women):
        return []
    tables = []
    with suppress(InputError):
        tables = [Mortality(each, men.per).life_table("") for each in (men.series, women)]
    if not tables:
        return []
    ages = range(
        max(50, *(each.first_age for each in tables)), min(85, *(each.last_age for each in tables)) + 1
    )
    male, female = (np.sum([each.qx[age - each.first_age] for age in ages]) for each in tables)
    if male >= 0.98 * female:
        return []
    problem = f"the men's mortality in {men.main} is below the women's, so the labels may be swapped"
    if directed:
        return [problem]
    raise own.block.table.error(
        own.block.table.header,
        f"{problem}. {the_columns(own.block.headings)}. Name the men's, as in --columns"
        f" {own.measure}={own.column + 1}. {SAVE_HINT}",
    )


AnyLifeTable = LifeTable | ReadLifeTable | str | PathLike[str]


def as_life_table(table: AnyLifeTable) -> LifeTable:
    if isinstance(table, str | PathLike):
        table = read_life_table(Path(table))
    if not isinstance(table, LifeTable | ReadLifeTable):
        raise InputError(
            f"life_table is {table!r:.40}, but must be a file's path or what read_life_table gives"
        )
    return table.table if isinstance(table, ReadLifeTable) else table
