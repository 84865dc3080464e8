"""The commands that show how a user's file is read."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import prefix_errors
from .options import AtRisk, File, Json, LifeColumns, Sheet, TrialColumns, Unit, Where, Year, app, examples
from .text import aligned

Save = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write what was read to a new CSV file, for params.yaml to name."),
]
_MOST_ROWS_SHOWN = 60


@app.command(
    "life-table",
    epilog=examples(
        "life-table Table02.xlsx --age 65",
        "life-table mltper_1x1.txt --year 2019 --json",
        "life-table sterfte.csv --columns age=1,qx=Mannen --where regio=Noord --save men.csv",
    ),
)
def life_table(
    file: File,
    age: Annotated[float, typer.Option(help="The age to give life expectancy at.")] = 65,
    year: Year = None,
    sheet: Sheet = None,
    columns: LifeColumns = None,
    where: Where = None,
    per: Annotated[
        float | None, typer.Option(help="The number of people that qx or mx is per. 1 takes it as it is.")
    ] = None,
    save: Save = None,
    as_json: Json = False,
) -> None:
    """Say what is read from a life table, and the life expectancy that it gives."""
    from ..readers.life_tables.read import read_life_table, save_life_table

    read = read_life_table(file, year, sheet, columns=columns, where=where, per=per)
    table, expectancy = read.table, read.table.life_expectancy(age)
    if save:
        save_life_table(read, save)
    for warning in read.warnings:
        print(f"Warning: {file}: {warning}", file=sys.stderr)
    if as_json:
        ages = {"age": age, "first_age": table.first_age, "last_age": table.last_age}
        print(json.dumps({"life_expectancy": expectancy, **ages, "read": read.notes}, indent=2))
        return
    print(f"Read {file}:", *(f"  {note}" for note in read.notes if note not in read.warnings), sep="\n")
    print(f"Life expectancy at {age:g}: {expectancy:.2f} years")
    if save:
        print(f"Saved as {save}")


@app.command(
    epilog=examples(
        "censoring data/wallis2017/trial.csv",
        "censoring curve.csv --at-risk risk.csv --unit months --save trial.csv",
    )
)
def censoring(
    file: File,
    sheet: Sheet = None,
    at_risk: AtRisk = None,
    unit: Unit = None,
    columns: TrialColumns = None,
    where: Where = None,
    save: Save = None,
    as_json: Json = False,
) -> None:
    """Say what is read from a trial's curves, counts or patients, and give its censoring table and gamma fit."""
    from ..methods.survival import censoring_by_arm
    from ..readers.trials.read import read_trial, save_trial

    arms = read_trial(file, sheet, at_risk=at_risk, unit=unit, columns=columns, where=where)
    with prefix_errors(file):
        fits, warnings = censoring_by_arm(arms)
    if save:
        save_trial(arms, save)
    lines = [f"Read {file}:", *(f"  {source}" for source in dict.fromkeys(arm.source for arm in arms))]
    lines += [
        f"  {arm.name}: {arm.at_risk[0]:g} men; survival {arm.survival[-1]:.1%} at {arm.time[-1]:.3g} years"
        for arm in arms
    ]
    if save:
        lines.append(f"Saved as {save}")
    print(*lines, "", sep="\n", file=sys.stderr if as_json else sys.stdout)
    for warning in warnings:
        print(f"Warning: {file}: {warning}", file=sys.stderr)
    if as_json:
        fields = ("mean", "sd", "shape", "rate")
        print(
            json.dumps({name: {each: getattr(fit, each) for each in fields} for name, fit in fits}, indent=2)
        )
        return
    for name, fit in fits:
        rows = [[f"{value:.6g}" for value in row] for row in zip(*fit.table.values(), strict=True)]
        if len(rows) > _MOST_ROWS_SHOWN:
            rows[_MOST_ROWS_SHOWN // 2 : -_MOST_ROWS_SHOWN // 2] = [["..."] * len(fit.table)]
        print(name, aligned([list(fit.table), *rows]), sep="\n")
        print(
            f"Censoring time: mean {fit.mean:.3f} years, SD {fit.sd:.3f}; gamma shape {fit.shape:.4f}, rate"
            f" {fit.rate:.4f} a year\n"
        )
