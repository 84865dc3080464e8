"""The commands that answer a decision."""

from typing import Annotated

import typer

from .options import (
    Changes,
    Evidence,
    Health,
    Jobs,
    Json,
    LifeTableFile,
    Men,
    Seed,
    Sheet,
    Year,
    app,
    examples,
)


@app.command(
    epilog=examples(
        "surveillance --age 65 --health average",
        "surveillance --age 58 --set reading=as_written --set u_surveillance=0.95 --json",
        "surveillance --men 200000 --life-table mltper_1x1.txt --year 2019",
    )
)
def surveillance(
    age: Annotated[float, typer.Option(help="Age at diagnosis, 40 to 100.")] = 65,
    health: Health = "average",
    changes: Changes = None,
    life_table: LifeTableFile = None,
    year: Year = None,
    sheet: Sheet = None,
    men: Men = None,
    jobs: Jobs = None,
    seed: Seed = None,
    evidence: Evidence = None,
    as_json: Json = False,
) -> None:
    """Surgery against active surveillance, for one man with low-risk cancer."""
    from .answers import Request, answer_surveillance

    answer_surveillance(
        Request(changes or [], life_table, year, sheet, men, jobs, seed, as_json, evidence),
        age,
        health.strip().lower(),
    )


@app.command(epilog=examples("radiotherapy --age 60", "radiotherapy --set u_after_radiotherapy=0.95 --json"))
def radiotherapy(
    age: Annotated[
        float | None, typer.Option(help="Age at surgery, 40 to 100. Default: the cohort's mean, 65.")
    ] = None,
    health: Health = "average",
    changes: Changes = None,
    life_table: LifeTableFile = None,
    year: Year = None,
    sheet: Sheet = None,
    men: Men = None,
    jobs: Jobs = None,
    seed: Seed = None,
    evidence: Evidence = None,
    as_json: Json = False,
) -> None:
    """Adjuvant against salvage radiotherapy for one man, at the calibrated values."""
    from .answers import Request, answer_radiotherapy

    answer_radiotherapy(
        Request(changes or [], life_table, year, sheet, men, jobs, seed, as_json, evidence),
        age,
        health.strip().lower(),
    )
