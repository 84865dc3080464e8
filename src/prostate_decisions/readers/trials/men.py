"""Make an arm from a row for each man: his time, and whether it ended in the event."""

import numpy as np

from ...errors import listed
from ...methods.survival import Arm
from ..cells import is_number, key, plain
from ..directions import values_in
from ..tables import first_true
from .arms import ArmRows
from .curves import follows, from_outcomes, noted
from .groups import pooled_over, require_one_row_a_man

_YES = dict.fromkeys(("1", "true", "yes"), 1) | dict.fromkeys(("0", "false", "no"), 0)
_OUTCOMES = dict.fromkeys(("event", "dead", "died", "death", "recurrence"), 1) | {"censored": 0, "alive": 0}
_RECODE = "Write 1 for recurrence or death, and 0 for a censored man"


def from_men(men: ArmRows) -> Arm | None:
    """None if the rows also give survival or numbers at risk, and those show that a row is not one man."""
    role = "event" if "event" in men.columns else "censored"
    column, time, survival = men.columns[role], men.years, men.survival
    at_risk = men.numbers("at_risk") if "at_risk" in men.columns else None
    # A listing of men with their curve may begin with its origin, which is no man.
    start = int(time[0] == 0 and (at_risk is not None if survival is None else survival[0] == 1))
    if at_risk is not None and not (at_risk[-1] <= 1 and (np.diff(at_risk[start:]) == -1).all()):
        return None
    codes, notes = _codes(men, role)
    cells = [men.table.text(row, column) for row in men.rows[start:]]
    if (place := first_true(plain(cell) not in codes for cell in cells)) is not None:
        if survival is not None or at_risk is not None:
            return None
        values = sorted({plain(cell) for cell in values_in(men.rows, column) if cell})
        cause = f"{men.table.name_of(column)} is '{cells[place]}'; it takes {listed(values, 8)}"
        if len(values) > 2:
            cause += ", which may be competing causes, and is not a yes or no"
        raise men.table.error(men.rows[place], f"{cause}. {_RECODE}")
    if (place := first_true(time < 0)) is not None:
        raise men.table.error(men.rows[place], f"the time {men.time[place]:g} is negative")
    events = np.array([codes[plain(cell)] for cell in cells], float)
    arm = from_outcomes(men.name, time[start:], events, 1 - events, len(events))
    if not follows(arm, time, survival):
        return None
    require_one_row_a_man(men)
    return noted(arm, [*notes, *pooled_over(men, column)])


def _codes(men: ArmRows, role: str) -> tuple[dict[str, int], list[str]]:
    """For each code, 1 if it is the event and 0 if the man was censored; and a note of any guess."""
    name = men.table.name_of(column := men.columns[role])
    values = set(map(plain, values_in(men.table.rows, column)))
    if role == "event" and set(filter(is_number, values)) == {"1", "2"}:
        guess = f"{name} is read as in R: 1 for a censored man and 2 for an event"
        return {"1": 0, "2": 1}, [f"{guess}. If these are competing causes, recode them. {_RECODE}"]
    if key(name) == "cnsr":  # CDISC gives each reason for censoring its own number
        return {value: int(value == "0") for value in values if value.isdecimal()} | _OUTCOMES, []
    events = sorted(value for value in values if _OUTCOMES.get(value))
    notes = [f"{' and '.join(events)} all count as the event"] if len(events) > 1 else []
    return _OUTCOMES | {text: yes if role == "event" else 1 - yes for text, yes in _YES.items()}, notes
