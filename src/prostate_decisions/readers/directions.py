"""What a user says about a file, and how a refusal asks for it: which columns to read, and which rows to keep."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from ..errors import InputError, listed, unknown_name
from .cells import is_number, key, plain
from .files import Row
from .tables import Table

Columns = str | Mapping[str, int | str] | None
Pairs = Mapping[str, str]  # the column of each role, or the wanted value of each column
Where = str | Iterable[str] | Mapping[str, object] | None


def _pairs(given: Where, option: str, form: str) -> dict[str, str]:
    if isinstance(given, Mapping):
        given = [f"{name}={value}" for name, value in given.items()]
    elif isinstance(given, str) or not isinstance(given, Iterable | None):
        given = [given]
    pairs = {}
    for item in given or ():
        name, equals, value = (" ".join(part.split()) for part in str(item).partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} takes {form}, not '{item}'")
        if name.casefold() in pairs:
            raise InputError(f"{option} gives {name} twice")
        pairs[name.casefold()] = value
    return pairs


def named_columns(given: Columns, roles: Collection[str]) -> dict[str, str]:
    """Each role's heading or number. A comma inside a heading, as in Q(x, x+1), does not end it."""
    items = re.split(r",(?=\s*\w+\s*=)", given) if isinstance(given, str) else given
    named = _pairs(items, "--columns", "NAME=COLUMN,NAME=COLUMN")
    for role in named:
        if role not in roles:
            raise InputError(f"--columns: {unknown_name(role, roles)}")
    return named


def conditions(given: Where) -> dict[str, str]:
    return _pairs(given, "--where", "COLUMN=VALUE")


def columns_called(name: str, headings: Sequence[Sequence[str]]) -> list[int]:
    """The column with this number from 1, or else those with this heading in any row of their header."""
    if name.isdecimal() and 0 < int(name[:9]) <= len(headings):
        return [int(name) - 1]
    for form in (str, str.casefold, key):  # lx and Lx differ only by case
        if found := [n for n, cells in enumerate(headings) if form(name) in filter(None, map(form, cells))]:
            return found
    return []


def values_in(rows: Iterable[Row], column: int) -> list[str]:
    """The column's different values, in the order that they come."""
    return list(dict.fromkeys(row.text(column) for row in rows))


def rows_where(table: Table, rows: list[Row], wanted: Mapping[str, str]) -> list[Row]:
    """The rows that meet every condition."""
    for name, value in wanted.items():
        if not (found := columns_called(name, table.headings)):
            raise table.columns_error(f"--where names no column '{name}'", "Give its heading or number")
        values = values_in(rows, found[0])
        if not (same := {each for each in values if plain(each) == plain(value)}):
            there = listed(map(repr, values))
            raise table.header_error(f"no row has {name} '{value}', only {there}. Choose one with --where")
        rows = [row for row in rows if row.text(found[0]) in same]
    return rows


def splitting_column(rows: list[Row], alike: list[Row], unused: Iterable[int]) -> int | None:
    """The unused column that puts `rows` into groups, if any does.

    `alike` are rows that one group could not hold together, such as those of one age. The column tells them apart,
    and has few other values. Words are preferred to codes.
    """
    for column in sorted(unused, key=lambda column: is_number(rows[0].text(column))):
        groups = len(values_in(alike, column))
        if groups > 1 and len(values_in(rows, column)) <= min(1.5 * groups, len(rows) / 2):
            return column
    return None


def where_option(table: Table, column: int, value: str) -> str:
    """The option that keeps this value's rows. A heading that could mean another column gives way to its number."""
    name = table.header.text(column)
    is_clear = columns_called(name.casefold(), table.headings) == [column] and "=" not in name
    return f'--where "{name if is_clear else column + 1}={value}"'


def choice_of_group(table: Table, rows: list[Row], column: int) -> str:
    """For a refusal: the column's values, and how to keep one of them."""
    name, values = table.name_of(column), [value for value in values_in(rows, column) if value]
    example = where_option(table, column, values[0])
    return f"{name} takes the values {listed(values)}. Choose one, as in {example}"


def fill_down(rows: Iterable[Row], columns: Iterable[int]) -> None:
    """A merged or once-written label covers the rows below it."""
    labels = dict.fromkeys(columns, "")
    for row in rows:
        for column, label in labels.items():
            if row.text(column):
                labels[column] = row.cells[column]
            elif column < len(row.cells):
                row.cells[column] = label
