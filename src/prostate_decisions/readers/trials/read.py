"""Read a trial: find its columns, its unit of time and its arms, in one file or as a curve and a risk table."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ...errors import InputError, listed, prefix_errors, unknown_name
from ...methods.arrays import Floats
from ...methods.survival import Arm
from ..directions import (
    Columns,
    Where,
    columns_called,
    conditions,
    filled_down,
    named_columns,
    rows_where,
    the_columns,
)
from ..files import Sheet, readings
from ..tables import Row, Table, columns_matching, is_number, key, tables_in, write_rows
from .curves import Points, from_counts, from_curve, from_outcomes

MOST_YEARS = 50
UNIT_HINT = "If the times are not years, head the column 'time (months)' or 'time (days)'"
PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
_UNITS = {
    "years": "years?|yrs?|jahren?|ans|années|años",
    "months": "months?|mos?|mths?|monaten?|mois|meses",
    "weeks": "weeks?|wks?|wochen|semaines",
    "days": "days?|tagen?|jours|días",
}
_UNIT = "|".join(_UNITS.values())
# For each role, the headings that surely mean it, and then those that may.
_HEADINGS = {
    "arm": (
        r"(trial|treatment|study)?(arm|group)|treatment|strategy",
        r"strata|rx|trt(01)?[pa]?|treat|curve|series",
    ),
    "time": (
        rf"(time|t)(in)?({_UNIT}|y)?|{_UNIT}",
        r".*time.*|t(risk|k)|followup.*|(?!age).*(years|months|weeks|days).*|aval|x",
    ),
    "survival": (
        r"(survival|surv|st|s)(probability|percent)?",
        r".*surv(ival|iving)?(prob.*|rate|percent|pct|estimate)?|estimate|km|sk|y|b?[pdre]fs|os|proportion|probability",
    ),
    "at_risk": (r"(n|no|numbers?)?atrisk|nar|nrisk", r".*atrisk.*"),
    "event": (r"n?events?", r"status|eventstatus|observed|fustat"),
    "censored": (r"ncensor(ed)?|censored|cnsr", r"censoredasrecorded"),
}
_YES = dict.fromkeys(("1", "true", "yes"), 1) | dict.fromkeys(("0", "false", "no"), 0)
_OUTCOMES = dict.fromkeys(("event", "dead", "died", "death", "recurrence"), 1) | {"censored": 0, "alive": 0}
_ONLY_ARM, _RECORDED = "All men", "censored as recorded"
_LONGEST_UNSTATED, _LONGEST_USUAL = 25, 15  # years of follow-up
_MOST_ARMS = 100
_TOTALS = ("total", "totals", "sum", "all")


@dataclass
class _Part:
    """The rows of one arm in one table, and the column of each role."""

    name: str
    table: Table
    columns: dict[str, int]
    rows: list[Row]
    per_year: float = 1.0
    notes: tuple[str, ...] = ()

    def numbers(self, role: str) -> Floats:
        """NaN where a curve's or a risk table's cell is blank."""
        column, counts = self.columns[role], role not in ("time", "survival")
        blank = ("", "-", "–", ".", "NA", "NaN") if role in ("survival", "at_risk") else ()
        rows = self.rows
        if role == "at_risk":  # journals add the number censored, as in 80 (10)
            rows = [Row(n, [re.sub(r"(?<=\d) ?\(\d+\)$", "", cell) for cell in cells]) for n, cells in rows]
        values = np.array(
            [
                np.nan if row.text(column) in blank else self.table.as_written(row, column, counts)
                for row in rows
            ]
        )
        for place in np.flatnonzero((values < 0) | (values % 1 > 0)) if counts else ():
            what = "the number at risk" if role == "at_risk" else self.table.header.text(column)
            raise self.table.error(
                self.rows[place], f"{what} is {values[place]:g}, which is not a count of men"
            )
        return values

    @cached_property
    def time(self) -> Floats:
        return self.numbers("time")

    @cached_property
    def survival(self) -> tuple[Floats, Floats]:
        """As written, and what to divide each value by."""
        values, column = self.numbers("survival"), self.columns["survival"]
        signed = np.array([row.text(column).endswith("%") for row in self.rows])
        bare = values[~signed & (values > 0)]
        return values, np.where(signed | (len(bare) > 0 and np.median(bare) > 1.5), 100.0, 1.0)

    def points(self, role: str) -> Points:
        values = np.divide(*self.survival) if role == "survival" else self.numbers(role)
        if not len(given := np.flatnonzero(~np.isnan(values))):
            raise self.table.error(self.rows[0], f"arm '{self.name}' has no {role}")
        return Points(self.table, self.rows, self.time / self.per_year, values).taken(given)

    def described(self) -> str:
        names = {role: self.table.header.text(column) for role, column in self.columns.items()}
        return listed(
            f"{role} from column {self.columns[role] + 1}"
            + (f" ('{name}')" if key(name) not in ("", key(role)) else "")
            for role, name in sorted(names.items(), key=lambda item: self.columns[item[0]])
        )


def read_trial(
    path: str | Path,
    sheet: str | None = None,
    option: str = "--sheet",
    *,
    at_risk: str | Path | None = None,
    unit: str | None = None,
    columns: Columns = None,
    where: Where = None,
    save: str | Path | None = None,
) -> list[Arm]:
    """Read a trial's arms from a curve with numbers at risk, R's summary of `survfit`, or a row for each man.

    Parameters
    ----------
    path : str or Path
        A text file or a workbook. docs/files.md gives the layouts.
    sheet : str, optional
        Which sheet of a workbook.
    option : str, default "--sheet"
        What an error calls `sheet` when it asks for one.
    at_risk : str or Path, optional
        The file of a risk table that is kept apart from its curve.
    unit : {"years", "months", "weeks", "days"}, optional
        The unit of the file's times. The default is what its headings say, or else years.
    columns : mapping or str, optional
        A heading, or a number from 1, for `arm`, `time`, `survival`, `at_risk`, `event` or `censored`.
    where : mapping or list of str, optional
        For each column named, the value of the rows to keep.
    save : str or Path, optional
        A new file for the tidy table, which then needs no options.

    Returns
    -------
    list of Arm
        Each has its `name`, `time` in years, `survival` from 0 to 1, men `at_risk`, and `notes` on any repairs.
        Pass the list to `fit_censoring` or `calibrate`.

    Examples
    --------
    >>> [len(arm.time) for arm in read_trial("data/wallis2017/trial.csv")]
    [8, 8]
    """
    named, wanted = named_columns(columns, _HEADINGS), conditions(where)
    if unit is not None and not _unit_in(str(unit)):
        raise InputError(f"--unit: {unknown_name(unit, PER_YEAR, 'unit')}")
    curves = _parts(Path(path), sheet, option, "survival" if at_risk else "", named, wanted)
    risks = _parts(Path(at_risk), None, "a file of its own", "at_risk", {}, {}) if at_risk else []
    about_time, doubts = _set_unit(curves, risks, unit and _unit_in(unit))
    arms = []
    for curve in curves:
        risk = _risk_table_of(curve, curves, risks) if risks else curve
        arm = _arm(curve, risk)
        source = curve.described() + (f"; from {at_risk}, {risk.described()}" if risks else "")
        percent = "survival" in curve.columns and bool((curve.survival[1] == 100).any())
        source += "; survival in per cent" * percent + f"; {about_time}"
        name = risk.name if curve.name == _ONLY_ARM else curve.name
        arms.append(
            replace(arm, name=name, notes=(*doubts, *curve.notes, *arm.notes), percent=percent, source=source)
        )
    if save is not None:
        save_trial(arms, Path(save))
    return arms


def _parts(
    path: Path, sheet: str | None, option: str, only: str, named: dict[str, str], wanted: dict[str, str]
) -> list[_Part]:
    """Each arm's rows. `only` is survival or at_risk where the file holds nothing else, and so needs no header."""
    tables = _tables(path, sheet, only, named)
    parts: dict[str, _Part] = {}
    if len(sheets := dict.fromkeys(f"'{table.sheet.name}'" for table in tables)) > 1:
        raise InputError(
            f"{path}: several sheets hold such a table: {listed(sheets)}. Choose one with {option}"
        )
    for table in tables:
        for columns, title in _layouts(table, only, named):
            numeric = [column for role, column in columns.items() if role != "arm"]
            rows = [row for row in table.rows if any(is_number(row.text(column)) for column in numeric)]
            rows = _without_totals(rows, columns["time"])
            filled_down(rows, [columns["arm"]] if "arm" in columns else [])
            with prefix_errors(table.sheet.place):
                rows = rows_where(rows, _headings(table), wanted)
            if len(tables) > 1 and not title and table.above:
                title = " ".join(filter(None, table.above[-1].cells))
            own: dict[str, _Part] = {}
            for row in rows:
                name = table.text(row, columns["arm"]) if "arm" in columns else title or _ONLY_ARM
                if not (name := re.sub(r"^\w+=(?=[^=]+$)", "", name)):  # R writes arm=A
                    raise table.error(row, "the arm has no name")
                if name.casefold() not in own:
                    if name.casefold() in parts or (parts and "arm" in columns):
                        raise table.error(
                            table.header, "a second table starts here; keep one table to a file or sheet"
                        )
                    own[name.casefold()] = _Part(name, table, columns, [])
                own[name.casefold()].rows.append(row)
            parts |= own
    if not parts:
        raise tables[0].error(tables[0].header, "there are no numbers under this header")
    if len(parts) > _MOST_ARMS:
        raise InputError(f"{path}: it has {len(parts):,} arms, but the limit is {_MOST_ARMS}")
    return list(parts.values())


def _without_totals(rows: list[Row], time: int) -> list[Row]:
    """A total has no time, or is the last row and the only one so named. Otherwise it is an arm of both groups."""
    named = [row for row in rows if any(cell.casefold().rstrip(":") in _TOTALS for cell in row.cells)]
    totals = {row.number for row in named if not is_number(row.text(time)) or named == rows[-1:]}
    return [row for row in rows if row.number not in totals]


def _headings(table: Table) -> list[list[str]]:
    width = max(len(row.cells) for row in (table.header, *table.rows[:5]))
    return [[table.header.text(column)] for column in range(width)]


def _found(headings: list[str], role: str, taken: Iterable[int] = ()) -> list[int]:
    for pattern in _HEADINGS[role]:
        if found := [column for column in columns_matching(headings, pattern) if column not in taken]:
            return found
    return []


def _tables(path: Path, sheet: str | None, only: str, named: Mapping[str, str]) -> list[Table]:
    """The tables under headings that we know; failing those, each sheet's first run of numbers."""

    def is_header(cells: list[str]) -> bool:
        known = [
            columns_called(name, [[cell] for cell in cells])
            for name in named.values()
            if not name.isdecimal()
        ]
        others = (
            column for role in ("survival", "at_risk", "event", "censored") for column in _found(cells, role)
        )
        time = _found(cells, "time")
        named_both = bool(time) and any(column not in time[:1] for column in others)
        return all(known) and named_both and not cells[0].startswith("Call:")  # R's first line

    unheaded: list[Table] = []
    for sheets in readings(path, sheet):
        if tables := [table for each in sheets for table in tables_in(each, is_header)]:
            return tables
        unheaded = unheaded or [table for each in sheets for table in _first_numbers(each, only)]
        del sheets
    if not unheaded:
        raise InputError(f"{path}: no row is a header with the columns arm, time, survival, at_risk")
    return unheaded


def _first_numbers(sheet: Sheet, only: str) -> list[Table]:
    for place, (number, cells) in enumerate(sheet.rows):
        if sum(map(is_number, cells)) > 1:
            above, rows = (
                [Row(*row) for row in part] for part in (sheet.rows[:place][-20:], sheet.rows[place:])
            )
            counts = [row for row in rows[: _MOST_ARMS + 1] if sum(map(is_number, row.cells)) > 2]
            if only == "at_risk" and len(counts) > 1 and re.fullmatch("0", next(filter(is_number, cells))):
                times = [cell for cell in cells if is_number(cell)]
                if all(map(str.isdecimal, times)) and [*map(int, times)] == sorted({*map(int, times)}):
                    # As printed under a figure: the times across, and a row for each arm.
                    across = [Row(number, [row.text(n) for row in counts]) for n in range(len(cells))]
                    header = across.pop(0) if not is_number(cells[0]) else Row(number, [""] * len(counts))
                    return [Table(replace(sheet, aligned_by_count=False), above, header, across)]
            headed = above and sum(map(bool, above[-1].cells)) > 1
            return [Table(sheet, above, above.pop() if headed else Row(number, [""] * len(cells)), rows)]
    return []


def _layouts(table: Table, only: str, named: Mapping[str, str]) -> list[tuple[dict[str, int], str]]:
    """The column of each role: once, or with its name for each of several arms side by side."""
    cells, headings = table.header.cells, _headings(table)

    def refusal(cause: str) -> InputError:
        example = "time=1,survival=2" + ("" if only else ",at_risk=3")
        hint = (
            "Head them time and at_risk"
            if only == "at_risk"
            else f"Name them with --columns, as in {example}"
        )
        apart = (
            ""
            if only
            else " (for a row to a man, time=1,event=2), or give a separate risk table with --at-risk"
        )
        return table.error(table.header, f"{cause}. {the_columns(headings)}. {hint}{apart}")

    found = {role: columns_called(name, headings) for role, name in named.items()}
    for role in (role for role in found if not found[role]):
        raise refusal(f"no column is called '{named[role]}'")
    for role in ("at_risk", "time", "survival", "arm", "event", "censored"):
        if role not in found and (more := _found(cells, role, [n for each in found.values() for n in each])):
            found[role] = more
    taken = [column for columns in found.values() for column in columns]
    if len(set(taken)) < len(taken):
        raise refusal("--columns gives one column two roles")
    if only:
        found = {role: found[role] for role in ("arm", "time", only) if role in found}
        spare = [
            n for n in range(len(headings)) if n not in taken and any(r.text(n) for r in table.rows[:50])
        ]
        numeric = [n for n in spare if any(is_number(row.text(n)) for row in table.rows[:50])]
        if not any(cells) and len(spare) == len(numeric) + 1:
            found.setdefault("arm", [n for n in spare if n not in numeric])
        if "time" not in found and numeric:
            found["time"] = [numeric.pop(0)]
        if only not in found and numeric and (len(numeric) == 1 or (all(cells) and "arm" not in found)):
            found[only] = numeric
    elif "at_risk" in found:  # here 'status' is a remark, and counts of events come with R's headings
        for role in ("event", "censored"):
            found[role] = [
                n for n in found.get(role, []) if role in named or re.match("n|censoredas", key(cells[n]))
            ]
        found = {role: columns for role, columns in found.items() if columns}
    elif "survival" not in found and "event" in found and "censored" in found:
        del found["event" if "censored" in named else "censored"]
    outcomes = not only and not {"survival", "at_risk"} & set(found) and {"event", "censored"} & set(found)
    counts = not only and {"at_risk", "event"} <= set(found)
    for role in ("time", *([only] if only else [] if outcomes or counts else ["survival", "at_risk"])):
        if role not in found:
            raise refusal(f"no column is headed {role}")
    arms = max(len(columns) for columns in found.values())
    if arms == 1:
        return [({role: columns[0] for role, columns in found.items()}, "")]
    value = found.get(only or "survival", [])
    labels = [cell for cell in table.above[-1].cells if cell] if table.above else []
    if len(labels) != arms:
        labels = [cells[column] for column in value] if only and not _found(cells, only) else []
    if (
        "arm" in found
        or len(set(labels)) != arms
        or any(len(found[role]) != arms for role in found if role != "time")
    ):
        same = max(found.values(), key=len)
        raise refusal(f"the columns {listed(repr(cells[column]) for column in same)} mean the same")
    return [
        ({role: each[n % len(each)] for role, each in found.items()}, label) for n, label in enumerate(labels)
    ]


def _unit_in(text: str, before: str = "", after: str = "") -> str | None:
    """The one unit of time that `text` names."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).casefold()
    named = [
        name
        for name, words in _UNITS.items()
        if re.search(rf"{before}(\b|time|in)({words})\b{after}", spaced)
    ]
    return named[0] if len(named) == 1 else None


def _stated_unit(part: _Part) -> tuple[str, str] | None:
    """The unit of time, and where the file says so."""
    table = part.table
    if unit := _unit_in(table.header.text(part.columns["time"])):
        return unit, "its heading"
    cells = {
        row.text(column) for column in table.columns("(time)?units?|avalu") for row in table.rows[: 10**4]
    }
    units = {_unit_in(cell) for cell in cells} - {None}
    # 'Five years of follow-up' and '36 months' give a length, not the unit.
    notes = [
        *table.above,
        *(row for row in table.rows[:3] + table.rows[-10:] if not any(map(is_number, row.cells))),
    ]
    for cell in (cell for row in notes for cell in row.cells):
        units |= {
            _unit_in(cell, r"(^|\b(in|en|are|is|by) |[(\[]|[:=,.] ?|time )", r"(?! of age| old)"),
            _unit_in(cell, r"(?<!\d )(?<!\d-)", r" (since|from) "),
        } - {None}
    if len(units) > 1:
        raise InputError(
            f"{table.sheet.place}: it names both {' and '.join(sorted(map(str, units)))}. Choose with --unit"
        )
    return (str(units.pop()), "the file") if units else None


def _set_unit(curves: list[_Part], risks: list[_Part], given: str | None) -> tuple[str, list[str]]:
    """Put the parts' times in years. Gives the unit in words, and any doubt about it."""
    doubts, place = [], curves[0].table.sheet.place
    headed = _unit_in(curves[0].table.header.text(curves[0].columns["time"]))
    of_risks = _unit_in(risks[0].table.header.text(risks[0].columns["time"])) if risks else None
    stated = None if given else _stated_unit(curves[0]) or (_stated_unit(risks[0]) if risks else None)
    unit, origin = (given, "--unit") if given else stated or ("years", "")
    if given and headed not in (None, given):
        doubts.append(f"the heading says {headed}, but the times are read as {given}, as --unit says")
    for part in curves:
        part.per_year = PER_YEAR[given or _unit_in(part.table.header.text(part.columns["time"])) or unit]
    for part in risks:
        part.per_year = PER_YEAR[of_risks if of_risks not in (None, headed) and of_risks else unit]
    longest = max(part.time.max() / part.per_year for part in curves)
    titles = (cell for row in curves[0].table.above for cell in row.cells)
    hinted = any(_unit_in(cell) not in (None, "years") for cell in titles)  # as in 'every 12 months'
    if not origin and longest > (_LONGEST_USUAL if hinted else _LONGEST_UNSTATED):
        raise InputError(
            f"{place}: nothing clearly names the unit of time, and the times run to {longest:g} years. Give it"
            " with --unit months, days or years, or in the heading, as in 'time (months)'"
        )
    if longest > (MOST_YEARS if origin else _LONGEST_USUAL) or longest < 0.5:
        doubts.append(f"the times run to {longest:.3g} years. If they are not {unit}, say so with --unit")
    return (
        f"time in {unit}, as {origin} says" if origin else "time taken as years, as no unit is named",
        doubts,
    )


def _risk_table_of(curve: _Part, curves: list[_Part], risks: list[_Part]) -> _Part:
    same = [risk for risk in risks if key(risk.name) == key(curve.name)]
    if not same and len(curves) == len(risks) == 1 and _ONLY_ARM in (curve.name, risks[0].name):
        return risks[0]
    if len(same) != 1:
        raise InputError(
            f"{risks[0].table.sheet.place}: its arms are {listed(repr(risk.name) for risk in risks)}, but the curve's"
            f" are {listed(repr(each.name) for each in curves)}. Give both files a column arm, with the same names"
        )
    return same[0]


def _arm(part: _Part, risk: _Part) -> Arm:
    name, roles, time = part.name, part.columns, part.time / part.per_year
    if "at_risk" not in risk.columns:
        for place in np.flatnonzero(time < 0):
            raise part.table.error(part.rows[place], f"the time {part.time[place]:g} is negative")
        events = _had_event(part)
        return from_outcomes(name, time, events, 1 - events, len(time))
    if "event" in roles:
        men = Points(part.table, part.rows, time, part.numbers("at_risk"))
        survival = np.divide(*part.survival) if "survival" in roles else None
        censored = part.numbers("censored") if "censored" in roles else None
        if arm := from_counts(name, men, survival, part.numbers("event"), censored):
            return arm
        if survival is None or censored is not None:
            raise men.error(
                0, f"in arm '{name}', the events, censoring, survival and numbers at risk do not add up"
            )
    arm = from_curve(name, part.points("survival"), risk.points("at_risk"))
    if "censored" in roles and key(part.table.header.text(roles["censored"])) == key(_RECORDED):
        censored = part.numbers("censored")[np.argsort(time)]
        if len(censored) != len(arm.time) or (censored[1:] > -np.diff(arm.at_risk)).any():
            raise part.table.error(
                part.rows[0], f"in arm '{name}', more men are censored than leave the risk set"
            )
        arm = replace(arm, censored=censored)
    for column in part.table.columns("status") if part is risk else ():
        if seen := [t for t, row in zip(time, part.rows, strict=True) if row.text(column) == "observed"]:
            arm = replace(arm, curve_end=max(seen)) if part.rows[-1].text(column) == "extrapolated" else arm
    return arm


def _had_event(part: _Part) -> Floats:
    """1 for an event and 0 for a censored man. R's coding of 2 and 1 is known by its having no 0."""
    role = "event" if "event" in part.columns else "censored"
    column, table = part.columns[role], part.table
    word = {
        cell: re.sub(r"[.,]0+$", "", cell.casefold()) for cell in {row.text(column) for row in table.rows}
    }
    in_r = role == "event" and {cell for cell in word.values() if is_number(cell)} == {"1", "2"}
    codes = (
        {"1": 0, "2": 1}
        if in_r
        else _OUTCOMES | {text: yes ^ (role == "censored") for text, yes in _YES.items()}
    )
    for row in (row for row in part.rows if word[table.text(row, column)] not in codes):
        raise table.error(
            row,
            f"{table.header.text(column)} is '{row.text(column)}'; it takes {listed(sorted(word.values()), 8)}. Write 1"
            " for recurrence or death and 0 for a censored man",
        )
    if in_r:
        part.notes += (
            f"{table.header.text(column)} is read as in R: 1 for a censored man and 2 for an event",
        )
    return np.array([codes[word[row.text(column)]] for row in part.rows], float)


def to_calibrate(arm: Arm, years: float, limit: str) -> Arm:
    """The part of an arm that a calibration up to `years` uses. `limit` is how the user gave those years."""
    kept = arm.thinned(years)
    if arm.time[-1] > MOST_YEARS or kept.time[-1] < 1 / 12:
        raise InputError(
            f"arm '{arm.name}' needs times from a month to {limit}, and none beyond {MOST_YEARS} years. {UNIT_HINT}"
        )
    return kept


def save_trial(arms: list[Arm], path: Path) -> None:
    """Write the tidy table that needs no options."""
    recorded = all(arm.censored is not None for arm in arms)
    rows: list[list[object]] = [
        ["arm", "time (years)", "survival", "at_risk", "status", *[_RECORDED] * recorded]
    ]
    for arm in arms:
        for n, time in enumerate(arm.time):
            status = "observed" if time <= arm.curve_end else "extrapolated"
            censored = [int(arm.censored[n])] if recorded and arm.censored is not None else []
            rows.append(
                [arm.name, float(time), float(arm.survival[n]), int(arm.at_risk[n]), status, *censored]
            )
    write_rows(path, rows)
