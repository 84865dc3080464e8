"""What a user says about a file: which columns to read, and which rows to keep."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from ..errors import InputError, listed, unknown_name
from .tables import Row, key

Columns = str | Mapping[str, int | str] | None
Where = str | Iterable[str] | Mapping[str, object] | None


def _pairs(given: Where, option: str, form: str) -> dict[str, str]:
    if isinstance(given, Mapping):
        items = [f"{name}={value}" for name, value in given.items()]
    elif isinstance(given, Iterable | None):
        items = [given] if isinstance(given, str) else [str(item) for item in given or ()]
    else:
        items = [str(given)]
    pairs = {}
    for item in items:
        name, equals, value = (" ".join(part.split()) for part in item.partition("="))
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


def the_columns(headings: Sequence[Sequence[str]]) -> str:
    """For a refusal: each column's number and heading."""
    texts = (" ".join(dict.fromkeys(filter(None, cells))) for cells in headings)
    return "Its columns are " + listed(f"{n} '{text[:50]}'" for n, text in enumerate(texts, 1))


def rows_where(rows: list[Row], headings: Sequence[Sequence[str]], wanted: Mapping[str, str]) -> list[Row]:
    """The rows that meet every condition."""
    for name, value in wanted.items():
        if not (found := columns_called(name, headings)):
            raise InputError(f"--where names no column '{name}'. {the_columns(headings)}")
        values = dict.fromkeys(row.text(found[0]) for row in rows)
        if not (same := {each for each in values if _plain(each) == _plain(value)}):
            there = listed(f"'{each}'" for each in values)
            raise InputError(f"no row has {name} '{value}', only {there}. Choose one with --where")
        rows = [row for row in rows if row.text(found[0]) in same]
    return rows


def _plain(value: str) -> str:
    return re.sub(r"(?<=\d)[.,]0+$", "", value.casefold())


def filled_down(rows: Iterable[Row], columns: Iterable[int]) -> None:
    """A merged or once-written label covers the rows below it."""
    labels = dict.fromkeys(columns, "")
    for row in rows:
        for column, label in labels.items():
            if row.text(column):
                labels[column] = row.cells[column]
            elif column < len(row.cells):
                row.cells[column] = label
