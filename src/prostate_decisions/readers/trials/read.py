"""Read a trial's arms, from one file or from a curve and a risk table."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError, listed, unknown_name
from ...methods.survival import Arm
from ..cells import key
from ..directions import Columns, Where, conditions, named_columns
from ..tables import write_rows
from .arms import ONLY_ARM, ArmRows, arms_in
from .curves import Points, from_counts, from_curve, noted
from .groups import require_one_curve
from .headings import NAME_THEM, ROLES
from .men import from_men
from .units import MOST_YEARS, PER_YEAR, set_unit, unit_in

_RECORDED = "censored as recorded"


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
    named, wanted = named_columns(columns, ROLES), conditions(where)
    if unit is not None and not unit_in(str(unit)):
        raise InputError(f"--unit: {unknown_name(unit, PER_YEAR, 'unit')}")
    curves = arms_in(Path(path), sheet, option, "survival" if at_risk else "", named, wanted)
    risks = arms_in(Path(at_risk), None, "a file of its own", "at_risk", named, wanted) if at_risk else []
    about_time, doubts = set_unit(curves, risks, unit and unit_in(unit))
    arms = []
    for curve in curves:
        risk = _risk_table_of(curve, curves, risks) if risks else curve
        arm, percent = _arm(curve, risk), any(curve.in_per_cent)
        source = curve.described() + (f"; from {at_risk}, {risk.described()}" if risks else "")
        source += f"; survival in per cent; {about_time}" if percent else f"; {about_time}"
        name = risk.name if curve.name == ONLY_ARM else curve.name
        arms.append(replace(arm, name=name, notes=(*doubts, *arm.notes), percent=percent, source=source))
    if save is not None:
        save_trial(arms, Path(save))
    return arms


def _risk_table_of(curve: ArmRows, curves: list[ArmRows], risks: list[ArmRows]) -> ArmRows:
    if len(curves) == len(risks) == 1 and ONLY_ARM in (curve.name, risks[0].name):
        return risks[0]
    if len(same := [risk for risk in risks if key(risk.name) == key(curve.name)]) != 1:
        own, theirs = (listed(repr(arm.name) for arm in arms) for arms in (risks, curves))
        cause = f"its arms are {own}, but the curve's are {theirs}"
        raise risks[0].table.header_error(f"{cause}. Give both files a column arm, with the same names")
    return same[0]


def _arm(curve: ArmRows, risk: ArmRows) -> Arm:
    """From the surest form that the columns allow: men, then counts, then a curve with numbers at risk."""
    roles = curve.columns
    if ("event" in roles) != ("censored" in roles) and (arm := from_men(curve)):
        return arm
    require_one_curve(curve)
    require_one_curve(risk)
    if "at_risk" not in risk.columns:
        cause = "no column is headed at_risk, and its rows do not give its survival if each is one man"
        raise curve.table.columns_error(cause, NAME_THEM[""])
    if "event" in roles:
        men = Points(curve.table, curve.rows, curve.years, curve.numbers("at_risk"))
        censored = curve.numbers("censored") if "censored" in roles else None
        if arm := from_counts(curve.name, men, curve.survival, curve.numbers("event"), censored):
            return arm
        if curve.survival is None or censored is not None:
            cause = "the events, censoring, survival and numbers at risk do not add up"
            raise men.error(0, f"in arm '{curve.name}', {cause}")
    arm = from_curve(curve.name, curve.points("survival"), risk.points("at_risk"))
    return _with_saved_columns(arm, curve) if curve is risk else arm


def _with_saved_columns(arm: Arm, curve: ArmRows) -> Arm:
    """Take back what `save_trial` adds to a curve: recorded censoring, and where extrapolation begins."""
    table, rows = curve.table, curve.rows
    for role in {"event", "censored"} & set(curve.columns):
        name = table.name_of(curve.columns[role])
        if key(name) != key(_RECORDED):
            arm = noted(arm, [f"{name} is not used, as a row is not one man; censoring is implied instead"])
            continue
        censored = curve.numbers("censored")[np.argsort(curve.time)]
        if len(censored) != len(arm.time) or (censored[1:] > -np.diff(arm.at_risk)).any():
            raise table.error(rows[0], f"in arm '{arm.name}', more men are censored than leave the risk set")
        arm = replace(arm, censored=censored)
    for column in table.columns("status"):
        observed = curve.years[[row.text(column) == "observed" for row in rows]]
        if len(observed) and rows[-1].text(column) == "extrapolated":
            arm = replace(arm, curve_end=observed.max())
    return arm


def to_calibrate(arm: Arm, years: float, limit: str) -> Arm:
    """The part of an arm that a calibration up to `years` uses. `limit` is how the user gave those years."""
    kept = arm.thinned(years)
    if arm.time[-1] > MOST_YEARS or kept.time[-1] < 1 / 12:
        raise InputError(
            f"arm '{arm.name}' needs times from a month to {limit}, and none beyond {MOST_YEARS} years."
            " If the times are not years, head the column 'time (months)' or 'time (days)'"
        )
    return kept


def save_trial(arms: list[Arm], path: Path) -> None:
    """Write the tidy table that needs no options."""
    rows: list[list[object]] = [["arm", "time (years)", "survival", "at_risk", "status", _RECORDED]]
    for arm in arms:
        for n, (time, survival) in enumerate(zip(arm.time.tolist(), arm.survival.tolist(), strict=True)):
            status = "observed" if time <= arm.curve_end else "extrapolated"
            censored = None if arm.censored is None else int(arm.censored[n])
            rows.append([arm.name, time, survival, int(arm.at_risk[n]), status, censored])
    write_rows(path, rows if all(arm.censored is not None for arm in arms) else [row[:-1] for row in rows])
