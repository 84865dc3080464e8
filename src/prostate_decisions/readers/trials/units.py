"""Work out a trial's unit of time."""

import re

from ...errors import InputError
from ..cells import is_number
from ..directions import values_in
from .arms import ArmRows
from .headings import UNIT_WORDS

MOST_YEARS = 50
PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
_LONGEST_UNSTATED, _LONGEST_USUAL = 25, 15  # years of follow-up


def unit_in(text: str, before: str = "", after: str = "") -> str | None:
    """The one unit of time that `text` names, between the patterns `before` and `after`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).casefold()
    patterns = {name: rf"{before}(\b|time|in)({words})\b{after}" for name, words in UNIT_WORDS.items()}
    named = [name for name, pattern in patterns.items() if re.search(pattern, spaced)]
    return named[0] if len(named) == 1 else None


def _headed_unit(arm: ArmRows) -> str | None:
    return unit_in(arm.table.header.text(arm.columns["time"]))


def _stated_unit(arms: list[ArmRows]) -> tuple[str, str] | None:
    """The unit of time, and where the file says so."""
    if unit := _headed_unit(arms[0]):
        return unit, "its heading"
    table, rows = arms[0].table, [row for arm in arms for row in arm.rows]
    units = {unit_in(cell) for n in table.columns("(time)?units?|avalu") for cell in values_in(rows, n)}
    notes = [row for row in table.rows[:3] + table.rows[-10:] if not any(map(is_number, row.cells))]
    for cell in (cell for row in (*table.above, *notes) for cell in row.cells):
        # 'Five years of follow-up' and '36 months' give a length, not the unit.
        units.add(unit_in(cell, r"(^|\b(in|en|are|is|by) |[(\[]|[:=,.] ?|time )", r"(?! of age| old)"))
        units.add(unit_in(cell, r"(?<!\d )(?<!\d-)", r" (since|from) "))
    if len(named := sorted(filter(None, units))) > 1:
        raise InputError(f"{table.sheet.place}: it names both {' and '.join(named)}. Choose with --unit")
    return (named[0], "the file") if named else None


def set_unit(curves: list[ArmRows], risks: list[ArmRows], given: str | None) -> tuple[str, list[str]]:
    """Set each arm's `per_year`. Gives the unit in words, and any doubt about it."""
    doubts, table, headed = [], curves[0].table, _headed_unit(curves[0])
    stated = (given, "--unit") if given else _stated_unit(curves) or (_stated_unit(risks) if risks else None)
    unit, origin = stated or ("years", "")
    if given and headed not in (None, given):
        doubts.append(f"the heading says {headed}, but the times are read as {given}, as --unit says")
    for arm in curves:
        arm.per_year = PER_YEAR[given or _headed_unit(arm) or unit]
    for arm in risks:  # a heading like the curve's is overruled with it
        own = _headed_unit(arm)
        arm.per_year = PER_YEAR[own if own and own != headed else unit]
    longest = max(arm.years.max() for arm in curves)
    mentions_another = any(unit_in(cell) not in (None, "years") for row in table.above for cell in row.cells)
    if not origin and longest > (_LONGEST_USUAL if mentions_another else _LONGEST_UNSTATED):
        raise InputError(
            f"{table.sheet.place}: nothing clearly names the unit of time, and the times run to {longest:g} years."
            " Give it with --unit months, days or years, or in the heading, as in 'time (months)'"
        )
    if longest > (MOST_YEARS if origin else _LONGEST_USUAL) or longest < 0.5:
        doubts.append(f"the times run to {longest:.3g} years. If they are not {unit}, say so with --unit")
    words = f"time in {unit}, as {origin} says" if origin else "time taken as years, as no unit is named"
    return words, doubts
