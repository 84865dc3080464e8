"""The prostate-decisions command. Each command imports what it needs when it runs, to start quickly."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, RunError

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
    Path, typer.Argument(metavar="FILE", help="CSV, TSV, spaced text or xlsx.", show_default=False)
]
Changes = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter. Repeatable.")
]
LifeTableFile = Annotated[
    Path | None, typer.Option("--life-table", metavar="FILE", help="Your own life table.")
]
Year = Annotated[str | None, typer.Option(help="The year to read, where the life table holds several.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet to read, where the workbook holds several.")]
Men = Annotated[int | None, typer.Option(help="Simulate this many men instead of solving exactly.")]
Jobs = Annotated[
    int | None, typer.Option(help="Threads for --men. Default: every core. The result is the same.")
]
Seed = Annotated[int | None, typer.Option(help="The seed for --men. Default: the study's.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]


def _examples(*commands: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  prostate-decisions {command}" for command in commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"prostate-decisions {version('prostate-decisions')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def _study_folder(given: Path | None) -> Path:
    from ..inputs.project import enclosing_study

    if folder := given or enclosing_study():
        return folder
    raise InputError(
        f"{Path.cwd()}: this is not a study; name one, or make one with 'prostate-decisions reproduce study'"
    )


@app.command(epilog=_examples("reproduce study", "reproduce --quick", "reproduce study --resume"))
def reproduce(
    folder: Folder = None,
    quick: Annotated[bool, typer.Option("--quick", help="Run at small sizes, into DIR/quick.")] = False,
    resume: Annotated[
        bool,
        typer.Option("--resume", help="Run only the stages that are unfinished or whose inputs changed."),
    ] = False,
) -> None:
    """Recompute every figure, table and report. A new DIR first gets a copy of the compendium."""
    from ..pipeline.reproduce import reproduce

    reproduce(_study_folder(folder), quick, resume)


@app.command(epilog=_examples("verify", "verify study"))
def verify(folder: Folder = None) -> None:
    """Recompute everything elsewhere and compare it with the stored tables. Changes nothing."""
    from ..pipeline.verify import verify

    verify(_study_folder(folder))


@app.command(hidden=True)
def stage(name: str) -> None:
    """Run one stage of dvc.yaml, for DVC."""
    from ..pipeline.stage import run_stage

    run_stage(_study_folder(None), name)


@app.command(
    epilog=_examples(
        "surveillance --age 65 --health average",
        "surveillance --age 58 --set reading=as_written --set u_surveillance=0.95 --json",
        "surveillance --men 200000 --life-table mltper_1x1.txt --year 2019",
    )
)
def surveillance(
    age: Annotated[float, typer.Option(help="Age at diagnosis, 40 to 100.")] = 65,
    health: Annotated[str, typer.Option(help="poor, average or excellent.")] = "average",
    changes: Changes = None,
    life_table: LifeTableFile = None,
    year: Year = None,
    sheet: Sheet = None,
    men: Men = None,
    jobs: Jobs = None,
    seed: Seed = None,
    as_json: Json = False,
) -> None:
    """Surgery against active surveillance, for one man with low-risk cancer."""
    from .decisions import Request, answer_surveillance

    answer_surveillance(
        Request(changes or [], life_table, year, sheet, men, jobs, seed, as_json), age, health.strip().lower()
    )


@app.command(epilog=_examples("radiotherapy --age 60", "radiotherapy --set u_after_radiotherapy=0.95 --json"))
def radiotherapy(
    age: Annotated[
        float | None, typer.Option(help="Age at surgery, 40 to 100. Default: the cohort's mean, 65.")
    ] = None,
    changes: Changes = None,
    life_table: LifeTableFile = None,
    year: Year = None,
    sheet: Sheet = None,
    men: Men = None,
    jobs: Jobs = None,
    seed: Seed = None,
    as_json: Json = False,
) -> None:
    """Adjuvant against salvage radiotherapy for one man, at the calibrated values."""
    from .decisions import Request, answer_radiotherapy

    answer_radiotherapy(Request(changes or [], life_table, year, sheet, men, jobs, seed, as_json), age)


@app.command(
    "life-table",
    epilog=_examples("life-table Table02.xlsx --age 65", "life-table mltper_1x1.txt --year 2019 --json"),
)
def life_table(
    file: File,
    age: Annotated[float, typer.Option(help="The age to give life expectancy at.")] = 65,
    year: Year = None,
    sheet: Sheet = None,
    as_json: Json = False,
) -> None:
    """Say what is read from a life table, and the life expectancy that it gives."""
    from .readers import describe_life_table

    describe_life_table(file, age, year, sheet, as_json)


@app.command(
    epilog=_examples("censoring data/wallis2017/trial.csv", "censoring trial.xlsx --sheet Curves --json")
)
def censoring(file: File, sheet: Sheet = None, as_json: Json = False) -> None:
    """The censoring table and gamma fit of a trial with columns arm, time, survival and at_risk."""
    from .readers import describe_censoring

    describe_censoring(file, sheet, as_json)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a letter of an arm's name
    try:
        app(prog_name="prostate-decisions")
    except InputError as error:
        _fail(f"Error: {error}", 2)
    except RunError as error:
        _fail(str(error), error.status)
    except OSError as error:
        _fail(f"Error: {error.filename}: {error.strerror}" if error.filename else f"Error: {error}", 1)


def _fail(message: str, status: int) -> None:
    sys.stdout.flush()
    print(message, file=sys.stderr)
    sys.exit(status)
