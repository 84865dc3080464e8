"""Choose, among all the series in a file, those of one population of men. Ask where nothing settles it."""

import math
import re
from pathlib import Path

from ...errors import InputError, listed
from ..cells import is_number
from ..directions import Pairs, columns_called, rows_where, values_in, where_option
from ..files import parses
from ..tables import require_one_sheet, tables_of_numbers
from .blocks import blocks_in
from .columns import column_of
from .labels import period_in
from .series import SOURCES, Series, label_columns, series_in
from .sexes import sex_of_cell, sexes_named

_MOST_SERIES = 10**5
_NO_HEADER = (
    "no row is a header with an age column and a death probability (qx), a death rate (mx), survivors (lx), or"
    " deaths with population; life expectancy alone is not enough"
)
_NAME_THEM = "If it has them, name them by heading or number with --columns age=COLUMN,qx=COLUMN, or mx or lx"


def all_series(path: Path, sheet: str | None, named: Pairs, wanted: Pairs) -> list[Series]:
    """Every series in the first parse of the file that shows mortality."""
    first_table = unmet = None  # for a refusal
    measures, wanted = {role: name for role, name in named.items() if role != "age"}, dict(wanted)
    number = wanted.pop("table") if wanted.get("table", "").isdecimal() else None
    for sheets in parses(path, sheet):
        found: list[Series] = []
        for block in (block for each in sheets for block in blocks_in(each, named.get("age"))):
            first_table = first_table or block.table
            if number not in (None, str(block.number)):
                continue
            labels = label_columns(block)
            try:
                rows = rows_where(block.table, block.rows, wanted)
            except InputError as error:
                unmet = unmet or error
                continue
            own = series_in(block, rows, labels, measures, path.stem)
            if sources := [each for each in own if each.is_source]:
                _require_known_sexes(sources, labels.get("sex"), wanted, bool(measures))
                found += own
            if len(found) > _MOST_SERIES:
                raise InputError(f"{path}: it holds more than the limit of {_MOST_SERIES:,} series")
        if found:
            return found
        del sheets
    if unmet:
        raise unmet
    names = listed(f"{role}={name}" for role, name in named.items())
    cause = f"no table has {names}, with ages and numbers" if names else _NO_HEADER
    if table := first_table or next(iter(tables_of_numbers(path, sheet)), None):
        raise table.columns_error(cause, _NAME_THEM)
    raise InputError(f"{path}: {cause}")


def _require_known_sexes(own: list[Series], column: int | None, wanted: Pairs, named: bool) -> None:
    """Refuse a table that sets sexes apart, by `column` or in its header, without showing which are the men."""
    block, table = own[0].block, own[0].table
    unknown, has_men = [each for each in own if not each.sex], any(each.sex == "males" for each in own)
    is_chosen = any(column in columns_called(name, table.headings) for name in wanted)
    if not unknown or is_chosen:
        return
    if column is not None and not (has_men and unknown[0].rows[0].text(column)):
        row, values = unknown[0].rows[0], listed(map(repr, values_in(block.rows, column)))
        hint = f"Choose the men among {values} with {where_option(table, column, 'VALUE')}"
        raise table.error(row, f"the sex '{row.text(column)}' is not understood. {hint}")
    if not (named or has_men) and any("females" in sexes_named(" ".join(row.cells)) for row in block.header):
        cause = "its header names females, and nothing says which column is the men's"
        raise table.columns_error(cause, f"Name it with --columns {unknown[0].measure.lower()}=COLUMN")


def _best(series: list[Series]) -> list[Series]:
    """The series of the best measure that mortality can be read from."""
    sources = [each for each in series if each.is_source]
    measure = min((each.measure for each in sources), key=SOURCES.index)
    return [each for each in sources if each.measure == measure]


def of_men(everyone: list[Series], named: Pairs, wanted: Pairs) -> list[Series]:
    """Failing men, those not labelled as women. Women are read only if the user's options ask for them."""
    sexes = {each.sex for each in everyone if each.is_source}
    if "males" in sexes:
        return [each for each in everyone if each.sex == "males"]
    if sexes != {"females"}:
        return [each for each in everyone if each.sex != "females"]
    if set(named) - {"age"} or "females" in map(sex_of_cell, wanted.values()):
        return everyone
    first = _best(everyone)[0]
    cause = "this table is of females only; the models need males"
    raise first.table.header_error(f"{cause}. If its label is wrong, give {first.option()}")


def of_year(men: list[Series], year: int | str | None, option: str) -> list[Series]:
    """A single year also chooses the one period that holds it."""
    sources = [each for each in men if each.is_source]
    periods = list(dict.fromkeys(each.period for each in sources if each.period))
    place, choice = sources[0].table.sheet.place, f"{listed(periods)}. Choose one with {option}"
    if year is None:
        if len(periods) > 1 and len({each.table.sheet.name for each in sources}) == 1:
            raise InputError(f"{place}: it holds several years: {choice}")
        return men
    wanted = str(year).strip()
    wanted = (period_in(wanted) if re.fullmatch(r"[\d\s/–to-]+", wanted) else None) or wanted
    matching = [each for each in periods if each == wanted.casefold()]
    if not matching and len(wanted) == 4:
        matching = [each for each in periods if "-" in each and each[:4] <= wanted <= each[-4:]]
    if len(matching) == 1:
        return [each for each in men if each.period == matching[0]]
    if not periods:
        raise InputError(f"{place}: year {wanted} was asked for, but no year column or title names it")
    raise InputError(f"{place}: it has no year {wanted}, only: {choice}")


def one_population(path: Path, men: list[Series], sheet_option: str) -> dict[str, Series]:
    """One series of each measure, all from one table. The first is the one to read mortality from."""
    rivals = _best(men)
    first, table = rivals[0], rivals[0].table
    others = [each for each in men if each.is_source and each.measure in ("qx", "mx", "lx")]
    require_one_sheet(path, (each.table.sheet for each in (*rivals, *others)), sheet_option)
    if len(rivals) > 1:
        choices = [f"{options_for(each, rivals)} for '{_described(each)}'" for each in rivals[:12]]
        cause = f"it holds {len(rivals)} sets of {first.measure}, and nothing says which to use"
        raise table.header_error(f"{cause}. Choose with {listed(choices)}")
    chosen = beside(first, men)
    if first.measure == "deaths" and "population" not in chosen:
        hint = f"Name it with {first.option()},population=COLUMN"
        raise table.columns_error("deaths need one population column", hint)
    if first.measure == "Lx":  # survivors start at a power of 10
        if (start := column_of(first).values[0]) <= 0 or math.log10(start) % 1:
            hint = f"if these are survivors, give {first.option()}"
            raise table.header_error(f"Lx usually means person-years; {hint}")
        return beside(first._replace(measure="lx", stated="lx"), men)
    return chosen


def beside(first: Series, everyone: list[Series]) -> dict[str, Series]:
    """`first`, then each measure that its table has once for the same people, or that the user named."""
    people = (first.sex, first.period)
    same = [each for each in everyone if each.block is first.block and (each.sex, each.period) == people]
    chosen = {first.measure: first}
    for measure in {each.measure for each in same} - {first.measure}:
        own = [each for each in same if each.measure == measure]
        if len(own := [each for each in own if not each.only_checks] or own) == 1:
            chosen[measure] = own[0]
    return chosen


def options_for(series: Series, rivals: list[Series], naming: bool = False) -> str:
    """The options that choose a series among its rivals. They name its column if that differs, or if `naming`."""
    block, row = series.block, series.rows[0]
    near = [each for each in rivals if each.block is block]
    options = [f"--where table={block.number}"] if len(near) < len(rivals) else []
    for column in label_columns(block).values():
        if len({each.rows[0].text(column) for each in near}) > 1:
            options.append(where_option(block.table, column, row.text(column)))
    if naming or any(each.column != series.column for each in near):
        options.append(series.option())
    return " ".join(options)


def _described(series: Series) -> str:
    labels = [cell for cell in series.rows[0].filled if not is_number(cell)]
    words = [*series.block.titles[-1:], *series.table.headings[series.column], *labels]
    return " ".join(word[:40] for word in words if word)
