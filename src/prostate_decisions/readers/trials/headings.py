"""Find a trial's tables in a file, and the role of each column."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from ...errors import InputError, listed
from ..cells import is_number, key
from ..directions import Pairs, columns_called
from ..files import Row
from ..tables import Table, columns_matching, find_tables, tables_of_numbers

UNIT_WORDS = {
    "years": "years?|yrs?|jahren?|ans|années|años",
    "months": "months?|mos?|mths?|monaten?|mois|meses",
    "weeks": "weeks?|wks?|wochen|semaines",
    "days": "days?|tagen?|jours|días",
}
_UNIT = "|".join(UNIT_WORDS.values())
# For each role, the headings that surely mean it, and then those that may. Earlier roles choose first.
ROLES = {
    "at_risk": (r"(n|no|numbers?)?atrisk|nar|nrisk", r".*atrisk.*"),
    "time": (
        rf"(time|t)(in)?({_UNIT}|y)?|{_UNIT}",
        r".*time.*|t(risk|k)|followup.*|(?!age).*(years|months|weeks|days).*|aval|x",
    ),
    "survival": (
        r"(survival|surv|st|s)(probability|percent)?",
        r".*surv(ival|iving)?(prob.*|rate|percent|pct|estimate)?|estimate|km|sk|y|b?[pdre]fs|os|proportion|probability",
    ),
    "arm": (
        r"(trial|treatment|study)?(arm|group)|treatment|strategy",
        r"strata|rx|trt(01)?[pa]?|treat|curve|series",
    ),
    "event": (r"n?events?", r"status|eventstatus|observed|fustat"),
    "censored": (r"ncensor(ed)?|censored|cnsr", r"censoredasrecorded|censor"),
}
MOST_ARMS = 100
_Found = dict[str, list[int]]  # each role's columns
NAME_THEM = {
    "": "Name them with --columns time=COLUMN,survival=COLUMN,at_risk=COLUMN, or, if a row is a man,"
    " --columns time=COLUMN,event=COLUMN. Give a separate risk table with --at-risk",
    "survival": "Name them with --columns time=COLUMN,survival=COLUMN",
    "at_risk": "Head them time and at_risk",
}


def _headed(headings: list[str], role: str, taken: Collection[int] = ()) -> list[int]:
    for pattern in ROLES[role]:
        if found := [column for column in columns_matching(headings, pattern) if column not in taken]:
            return found
    return []


def trial_tables(path: Path, sheet: str | None, only: str, named: Pairs) -> list[Table]:
    """The tables under headings that we know; failing those, each sheet's first run of numbers.

    `only` is survival or at_risk where the file holds nothing else against time, and otherwise empty.
    """

    def is_header(cells: list[str]) -> bool:
        time = _headed(cells, "time")[:1]
        has_values = any(_headed(cells, role, time) for role in ("survival", "at_risk", "event", "censored"))
        headings = [[cell] for cell in cells]
        has_named = all(name.isdecimal() or columns_called(name, headings) for name in named.values())
        return bool(time) and has_values and has_named and not cells[0].startswith("Call:")  # R's first line

    if tables := find_tables(path, sheet, is_header):
        return tables
    if tables := tables_of_numbers(path, sheet):
        return [_with_times_down(table) if only == "at_risk" else table for table in tables]
    raise InputError(f"{path}: no row is a header with the columns arm, time, survival, at_risk")


def _with_times_down(table: Table) -> Table:
    """A risk table, turned if it is as printed under a figure: the times across, and a row for each arm."""
    number, cells = table.rows[0]
    rows = [row for row in table.rows[: MOST_ARMS + 1] if sum(map(is_number, row.cells)) > 2]
    times = [int(cell) if cell.isdecimal() else -1 for cell in cells if is_number(cell)]
    if len(rows) < 2 or times[0] != 0 or times != sorted(set(times)):
        return table
    turned = [Row(number, [row.text(n) for row in rows]) for n in range(len(cells))]
    header = Row(number, [""] * len(rows)) if is_number(cells[0]) else turned.pop(0)
    return Table(replace(table.sheet, aligned_by_count=False), [*table.above, table.header], header, turned)


def layouts_of(table: Table, only: str, named: Pairs) -> dict[str, dict[str, int]]:
    """The column of each role, for each of several arms side by side, or else once under an empty name."""
    found = {role: columns_called(name, table.headings) for role, name in named.items()}
    taken = [column for columns in found.values() for column in columns]
    if lacking := [named[role] for role in found if not found[role]]:
        raise table.columns_error(f"no column is called '{lacking[0]}'", NAME_THEM[only])
    if len(set(taken)) < len(taken):
        raise table.columns_error("--columns gives one column two roles", NAME_THEM[only])
    for role in ROLES:
        if role not in found and (columns := _headed(table.header.cells, role, taken)):
            found[role] = columns
            taken += columns
    found = _by_position(table, only, found, taken) if only else _without_remarks(table, found, named)
    needed = [only] if only else [] if "event" in found or "censored" in found else ["survival", "at_risk"]
    if lacking := [role for role in ("time", *needed) if role not in found]:
        raise table.columns_error(f"no column is headed {lacking[0]}", NAME_THEM[only])
    names = _arms_side_by_side(table, only, found)
    return {name: {role: each[n % len(each)] for role, each in found.items()} for n, name in enumerate(names)}


def _by_position(table: Table, only: str, found: _Found, taken: list[int]) -> _Found:
    """In a file of one measure, columns with no known heading are the arm, the time, and then that measure."""
    found = {role: found[role] for role in ("arm", "time", only) if role in found}
    cells, top = table.header.cells, table.rows[:50]
    spare = [n for n in range(len(table.headings)) if n not in taken and any(row.text(n) for row in top)]
    numeric = [n for n in spare if any(is_number(row.text(n)) for row in top)]
    if not any(cells) and len(spare) == len(numeric) + 1:
        found.setdefault("arm", [n for n in spare if n not in numeric])
    if "time" not in found and numeric:
        found["time"] = [numeric.pop(0)]
    if only not in found and numeric and (len(numeric) == 1 or (all(cells) and "arm" not in found)):
        found[only] = numeric
    return found


def _without_remarks(table: Table, found: _Found, named: Collection[str]) -> _Found:
    """Leave out the columns that only seem to have a role, given the others."""
    if "at_risk" in found:  # here 'status' is a remark, and counts come with R's headings or our own
        for role in {"event", "censored"} & set(found) - set(named):
            found[role] = [n for n in found[role] if re.match("n|censoredas|censor$", key(table.name_of(n)))]
    else:  # a row is a man
        if "event" in found and "censored" in found:
            del found["event" if "censored" in named else "censored"]
        if {"event", "censored"} & set(named) and "survival" not in named:
            found["survival"] = table.columns(ROLES["survival"][0]) if "survival" in found else []
    return {role: columns for role, columns in found.items() if columns}


def _arms_side_by_side(table: Table, only: str, found: _Found) -> list[str]:
    """Where roles have several columns, the arms' names: from the row above, or from a lone measure's headings."""
    widest, cells = max(found.values(), key=len), table.header.cells
    if len(widest) == 1:
        return [""]
    names = table.above[-1].filled if table.above else []
    if len(names) != len(widest) and only and not _headed(cells, only):
        names = [table.header.text(column) for column in found[only]]
    counts = {len(names), len(set(names)), *(len(found[role]) for role in found if role != "time")}
    if "arm" in found or counts != {len(widest)}:
        same = listed(repr(table.name_of(column)) for column in widest)
        raise table.columns_error(f"the columns {same} mean the same", NAME_THEM[only])
    return names
