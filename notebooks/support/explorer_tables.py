"""The tables that reports/explore.html is built from."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from prostate_decisions import Decision, InputError, Run, plots

Readings = dict[str, Decision]

_HEALTH = ("poor", "average", "excellent")
_OUTCOMES = ("life_years", "cancer_mortality", "metastasis", "side_effect_years", "treated")
_RECOVERY_MONTHS = 12
_MEANINGS = {
    "as_written": "Delay worsens the outlook after surgery only for men whose biopsy grade has risen.",
    "unweighted": (
        "Every man whose surgery is delayed has the outlook of intermediate-risk cancer. This departs from the"
        " paper's text. We chose it because it comes nearer to the printed results."
    ),
    "all_transitions": "As the text describes it, but delay also makes a recurrence spread sooner.",
    "grid": "Recurrence is fitted to the trial on a grid of values. The method is the paper's; the values are not.",
    "likelihood": "Recurrence is fitted to the trial by likelihood, which weighs each time by its men at risk.",
    "continuous": "Recurrence is fitted to the trial with no grid, by the paper's measure of fit.",
    "table_s4": "The two probabilities of first recurrence are those that the paper prints.",
    "updated": "Fitted to the studies reported since the paper. For surveillance, an untreated cancer can progress.",
    "recovery": f"The utility after radiotherapy lasts for {_RECOVERY_MONTHS} months, and then the later one applies.",
}
_LABELS = {"updated": "With the later evidence", "recovery": "Recovery a year after radiotherapy"}


def readings(run: Run) -> dict[str, Readings]:
    """Each decision under each reading, with the study's own first."""
    surveillance, radiotherapy = run.study.decision("surveillance"), run.study.decision("radiotherapy")
    delays = dict.fromkeys([surveillance.values["reading"], "as_written", "unweighted", "all_transitions"])
    fits = {name: replace(radiotherapy, model=model) for name, model in run.study.calibrations().items()}
    is_updated = run.settings.evidence == "updated"
    own = {"updated" if is_updated else run.settings.calibration_method: radiotherapy}
    liu = run.study.decision("surveillance", evidence="paper")
    return {
        "surveillance": ({"updated": surveillance} if is_updated else {})
        | {name: liu.with_values(reading=name) for name in delays},
        "radiotherapy": own
        | {"recovery": radiotherapy.with_values(after_radiotherapy_months=_RECOVERY_MONTHS)}
        | {name: fit for name, fit in fits.items() if name not in own},
    }


def store_readings(run: Run, readings: dict[str, Readings]) -> None:
    rows = [
        (decision, name, _LABELS.get(name) or plots.words(name, capital=True), _MEANINGS[name])
        for decision, versions in readings.items()
        for name in versions
    ]
    run.table(
        "explorer_readings",
        pd.DataFrame(rows, columns=["decision", "code", "label", "meaning"]),
        "The versions of each model that the page offers",
        "The first of each decision is this study's own.",
        headings={"code": "In the page's address", "label": "Version"},
    )
    run.leave_out("explorer_readings")


def store_years(run: Run, name: str, versions: Readings, ages: Iterable[int]) -> None:
    in_full_health = {
        reading: decision.with_values(**{name: 1 for name in decision.values if name.startswith("u_")})
        for reading, decision in versions.items()
    }
    table = pd.concat(
        _solved(decision, ages, health).assign(reading=reading)
        for health, (reading, decision) in product(_HEALTH, in_full_health.items())
    )
    table = table.sort_values("age", kind="stable").fillna(0).round(5)
    table = table.set_index(["reading", "age", "health", "strategy"]).reset_index()
    table = table[sorted(table, key=lambda column: column == "in:surveillance")]  # the released order
    unvisited = [column for column in table if column.startswith("in:") and not table[column].any()]
    run.table(
        f"explorer_{name}",
        table.drop(columns=unvisited),
        f"Discounted years in each state: the {name} decision",
        "A row for each reading, age, health status and strategy, with the outcomes. A column that starts"
        " with “in:” holds the years in one state with one set of side effects. If utilities are adjusted for"
        " age, the years carry that factor.",
        rows=0,
    )
    run.leave_out(f"explorer_{name}")


def _can_be_described(decision: Decision, age: int, health: str) -> bool:
    try:
        decision.with_values(age=age, health=health)
    except InputError:  # the life table is too short for this man
        return False
    return True


def _solved(decision: Decision, ages: Iterable[int], health: str) -> pd.DataFrame:
    """A row for each age and strategy."""
    ages, keys = [age for age in ages if _can_be_described(decision, age, health)], ["age", "strategy"]
    if not ages:
        return pd.DataFrame()
    outcomes = decision.by_age(ages, health).rename(columns={"irradiated": "treated"}).set_index(keys)
    time = decision.with_values(age=ages[0], health=health).time_in_states(ages=ages)
    time["column"] = ("in:" + time["state"] + "+" + time["side_effects"]).str.removesuffix("+none")
    time["years"] *= time["utility"]  # 1, unless adjusted for age
    years = time.pivot(index=keys, columns="column", values="years").reindex(outcomes.index)
    assert np.allclose(years.sum(axis=1), outcomes["qalys"], rtol=0, atol=1e-9)
    return outcomes.filter(["health", *_OUTCOMES]).join(years[time["column"].unique()]).reset_index()


def store_starting_values(run: Run, readings: dict[str, Readings]) -> None:
    tables = [
        next(iter(versions.values())).parameters().assign(decision=name)
        for name, versions in readings.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    used = table["parameter"].str.fullmatch("u_.*|age|discount_rate|horizon_years")
    stand_ins = (table["status"] == "assumed") & (table["decision"] == "radiotherapy")
    used |= stand_ins & table["parameter"].isin(run.study.inputs("wallis2017"))
    used |= (table["status"] == "changed") & ~table["parameter"].str.match("c_|cost_")
    run.table(
        "explorer_starting_values",
        table.loc[
            used & table["value"].notna(), ["decision", "parameter", "description", "value", "unit", "status"]
        ].astype({"value": float}),
        "Where the page's sliders start",
        "The utilities, the age at which the page starts, and the inputs that are not the paper's.",
    )
    run.leave_out("explorer_starting_values")
