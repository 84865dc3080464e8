"""The commands that show how a user's file is read."""

import json
import sys
from typing import Annotated

import typer

from ..errors import InputError
from .options import File, Json, Sheet, Year, app, examples
from .text import aligned


@app.command(
    "life-table",
    epilog=examples("life-table Table02.xlsx --age 65", "life-table mltper_1x1.txt --year 2019 --json"),
)
def life_table(
    file: File,
    age: Annotated[float, typer.Option(help="The age to give life expectancy at.")] = 65,
    year: Year = None,
    sheet: Sheet = None,
    as_json: Json = False,
) -> None:
    """Say what is read from a life table, and the life expectancy that it gives."""
    from ..inputs.life_tables import read_life_table

    read = read_life_table(file, year, sheet)
    table, expectancy = read.table, read.table.life_expectancy(age)
    if as_json:
        facts = {
            "life_expectancy": expectancy,
            "age": age,
            "first_age": table.first_age,
            "last_age": table.last_age,
        }
        print(json.dumps({**facts, "read": read.notes}, indent=2))
    else:
        print(f"Read {file}:", *(f"  {note}" for note in read.notes), sep="\n")
        print(f"Life expectancy at {age:g}: {expectancy:.2f} years")


@app.command(
    epilog=examples("censoring data/wallis2017/trial.csv", "censoring trial.xlsx --sheet Curves --json")
)
def censoring(file: File, sheet: Sheet = None, as_json: Json = False) -> None:
    """The censoring table and gamma fit of a trial with columns arm, time, survival and at_risk."""
    from ..inputs.trials import MOST_YEARS, UNIT_HINT, read_trial
    from ..methods.survival import implied_censoring

    arms = read_trial(file, sheet)
    try:
        fits = {arm.name: implied_censoring(arm) for arm in arms}
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    warnings = [warning for fit in fits.values() for warning in fit.warnings]
    if (longest := max(arm.time[-1] for arm in arms)) > MOST_YEARS:
        warnings.append(f"the times run to {longest:g} years. {UNIT_HINT}")
    for warning in warnings:
        print(f"Warning: {file}: {warning}", file=sys.stderr)
    if as_json:
        fields = ("mean", "sd", "shape", "rate")
        print(
            json.dumps(
                {name: {field: getattr(fit, field) for field in fields} for name, fit in fits.items()},
                indent=2,
            )
        )
        return
    for name, fit in fits.items():
        rows = [[f"{value:.6g}" for value in row] for row in zip(*fit.table.values(), strict=True)]
        print(name, aligned([list(fit.table), *rows]), sep="\n")
        print(
            f"Censoring time: mean {fit.mean:.3f} years, SD {fit.sd:.3f}; gamma shape {fit.shape:.4f}, rate"
            f" {fit.rate:.4f} a year\n"
        )
