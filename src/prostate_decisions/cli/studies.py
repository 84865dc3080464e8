"""The commands that describe and compare studies, with no run of the pipeline."""

from typing import Annotated

import typer

from .options import Health, Json, app, examples


@app.command(
    epilog=examples("compare", "compare study", "compare study other_study --age 60", "compare Anxious")
)
def compare(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[A B ...]",
            help="Study folders, scenarios of the study that you are in, or FOLDER:SCENARIO. One alone is set"
            " against the released inputs, and a folder alone brings its scenarios. Default: the study you are in.",
            show_default=False,
        ),
    ] = None,
    age: Annotated[
        float | None, typer.Option(help="The man's age. Default: 65, and the whole cohort for radiotherapy.")
    ] = None,
    health: Health = "average",
    as_json: Json = False,
) -> None:
    """Set studies or scenarios side by side, solved exactly."""
    from .comparisons import print_comparison

    print_comparison(names or [], age, health.strip().lower(), as_json)


@app.command(
    epilog=examples("parameters surveillance", "parameters radiotherapy --json", "parameters lorent")
)
def parameters(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="surveillance, radiotherapy, lorent or elliott.")
    ],
    as_json: Json = False,
) -> None:
    """List a model's parameters, each with its value, unit, range and source."""
    from .parameters import print_parameters

    print_parameters(model, as_json)
