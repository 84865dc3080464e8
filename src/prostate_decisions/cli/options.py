"""The application, and the options that its commands share."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(
    help=(
        "Rerun and check four decision analyses of prostate cancer treatment. Research software, not medical"
        " advice."
    ),
    epilog="Example: prostate-decisions reproduce study",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Folder = Annotated[
    Path | None,
    typer.Argument(
        metavar="[DIR]", help="The study's folder. Default: the one you are in.", show_default=False
    ),
]
File = Annotated[
    Path, typer.Argument(metavar="FILE", help="CSV, TSV, spaced text, xlsx or xls.", show_default=False)
]
Changes = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter. Repeatable.")
]
LifeTableFile = Annotated[
    Path | None, typer.Option("--life-table", metavar="FILE", help="Your own life table.")
]
Year = Annotated[str | None, typer.Option(help="The year to read, where the life table holds several.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet to read, where the workbook holds several.")]
LifeColumns = Annotated[
    str | None,
    typer.Option(
        metavar="NAME=COLUMN,...",
        help="The life table's columns, by heading or number from 1: age, and qx, mx, lx, or deaths and population.",
    ),
]
TrialColumns = Annotated[
    str | None,
    typer.Option(
        metavar="NAME=COLUMN,...",
        help="The trial's columns, by heading or number from 1: arm, time, survival, at_risk, event, censored.",
    ),
]
Where = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep the rows with this value. Repeatable.")
]
AtRisk = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The numbers at risk, where they are apart from the curve."),
]
Unit = Annotated[str | None, typer.Option(help="The trial's unit of time: years, months, weeks or days.")]
Men = Annotated[int | None, typer.Option(help="Simulate this many men instead of solving exactly.")]
Jobs = Annotated[
    int | None, typer.Option(help="Threads for --men. Default: every core. The result is the same.")
]
Seed = Annotated[int | None, typer.Option(help="The seed for --men. Default: the study's.")]
Health = Annotated[str, typer.Option(help="poor, average or excellent.")]
Evidence = Annotated[
    str | None,
    typer.Option(help="paper, or updated for the model fitted to later studies. Default: the study's."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]


def examples(*commands: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  prostate-decisions {command}" for command in commands)
