"""Check a life table against human mortality, the file's own life expectancy, and the file's women."""

import math

import numpy as np

from ...errors import InputError
from ...methods.life_table import LifeTable
from ...methods.mortality import level_of, with_tail, years_left
from ..tables import first_true
from .choose import beside, options_for
from .risks import Mortality
from .series import Series

_POSSIBLE, _USUAL = (0.05, 8), (0.2, 3.5)  # as multiples of the usual hazard


def check_human(men: Mortality, table: LifeTable) -> None:
    hazards = table.hazards[: len(table.qx)]
    ages = table.first_age + np.arange(len(hazards))
    if (level := level_of(ages.astype(float) + 0.5, hazards)) is None:
        return
    adult = np.flatnonzero((ages >= 55) & (ages < 90))
    middle = adult[np.abs(ages[adult] - 65).argmin()]
    figure = f"a risk of {table.qx[middle]:.3g} in the year after age {ages[middle]}"
    ageing = np.polyfit(ages[adult], np.log(hazards[adult].clip(1e-4)), 1)[0] if len(adult) >= 10 else 0.09
    # Yearly risks quoted for bands, or at every fifth age, look like very low five-year risks.
    banded = men.measure == "qx" and men.widths.max() > 1 and not (men.beside("lx") or men.beside("ex"))
    is_possible = (0.3 if banded else _POSSIBLE[0]) <= level <= _POSSIBLE[1] and ageing >= -0.01
    if not is_possible and men.per != 1:
        problem = "falls with age" if ageing < -0.01 else f"is {level:.2g} times the usual level"
        cause = f"{men} gives {figure}, and mortality that {problem}, which is not human"
        hint = "Name another column with --columns, or its scale with --per; --per 1 takes it as it is"
        if banded and level < 0.3:
            hint = f"For a yearly figure in each band, give {men.main.series.option('mx')}. {hint}"
        raise men.main.error(0, f"{cause}. {hint}")
    if not _USUAL[0] <= level <= _USUAL[1]:
        men.warnings.append(f"mortality is {level:.2g} times the usual level, with {figure}")
    if not 0.03 <= ageing <= 0.2:
        men.warnings.append(f"mortality rises by {ageing:.0%} a year from 55 to 90; in people it is near 10%")
    for n in adult[(adult > 1) & (adult < len(ages) - 2)]:
        around = np.median(hazards[n - 2 : n + 3])
        if around > 0.005 and not around / 4 < hazards[n] < 4 * around:
            men.warnings.append(f"the risk at age {ages[n]}, {table.qx[n]:.3g}, is far from its neighbours'")
            break


def check_label(men: Mortality) -> None:
    """Warn if the user named a column that the file labels as something else."""
    series = men.main.series
    if series.stated not in (None, men.measure) and men.measure == series.measure:
        men.warnings.append(f"{men.main} is read as {men.measure}, although its label says otherwise")
    if series.sex == "females":
        men.warnings.append("what was chosen is labelled as females, although the models are of men")


def fit_to_expectancy(men: Mortality, table: LifeTable) -> tuple[LifeTable, str]:
    """Check the table by the file's life expectancy, which also sets its level after an early last age.

    Gives the table, and a sentence with both figures.
    """
    age, given = min(max(65, table.first_age), table.last_age), {}
    if stated := men.beside("ex"):
        pairs = zip(stated.ages.tolist(), stated.values.tolist(), strict=True)
        given = {at: years for at, years in pairs if table.first_age <= at <= table.last_age + 1}
    if stated and len(given) > 1:
        end = max(given)
        age = min((at for at in given if at < end), key=lambda at: abs(at - 65))
        hazards = table.hazards[age - table.first_age : end - table.first_age]
        own, slack = years_left(hazards, given[end]), 0.15 + stated.step + 0.03 * men.widths.max()
        curtate = own - (1 - math.exp(-hazards.sum())) / 2  # actuaries count whole years only
        if abs(own - given[age]) > slack and abs(curtate - given[age]) > 0.05:
            cause = f"life expectancy at {age} is {given[age]:.4g} in {stated}, but {men} gives {own:.2f}"
            men.dispute(stated, stated.error(first_true(stated.ages == age) or 0, cause))
        elif end == table.last_age + 1 and end < 100 and 1 < given[end] < 30:
            table = with_tail(table, given[end])
            men.notes.append(f"ages from {end} are extrapolated to meet the file's life expectancy there")
    by_file = f", and {given[age]:.4g} by the file" if age in given else ""
    return table, f"life expectancy at {age} is {table.life_expectancy(age):.2f} years{by_file}"


def check_against_women(men: Mortality, table: LifeTable, everyone: list[Series], is_named: bool) -> None:
    """Men die sooner than women in every national table, so the reverse means that the labels have slipped."""
    own = men.main.series
    wanted = ("females", own.measure, own.period, own.table.sheet.name)
    women = [s for s in everyone if (s.sex, s.measure, s.period, s.table.sheet.name) == wanted]
    if not women or own.sex == "females":
        return
    try:
        other = Mortality(beside(women[-1], everyone), men.per).life_table("")
    except (InputError, KeyError):  # their columns cannot be read, or their deaths lack a population
        return
    ages = range(max(50, table.first_age, other.first_age), min(85, table.last_age, other.last_age) + 1)
    male, female = (sum(each.qx[age - each.first_age] for age in ages) for each in (table, other))
    if male >= 0.98 * female:
        return
    cause = f"the men's mortality in {men.main} is below the women's, so the labels may be swapped"
    if not is_named:
        swapped = options_for(women[-1], [own, women[-1]], naming=True)
        raise own.table.header_error(f"{cause}. If so, give {swapped}; if not, {own.option()}")
    men.warnings.append(cause)
