"""Tables, claims and findings of notebook 03."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from prostate_decisions import Grid, Run

PAPER_MEN = 1000
IN_TABLE_S4 = ("p_recurrence_early", "p_recurrence_late")


def centre(run: Run, grid: Grid) -> None:
    released = {name: row.value for name, row in run.study.inputs(run.paper).items()}
    inputs = run.inputs(released | grid.centre.to_dict()).set_index("parameter")
    run.table(
        "calibration_grid",
        inputs.loc[list(grid.centre.index)].reset_index(),
        "The centre of the grid",
        f"The grid multiplies each value by {', '.join(f'{m:g}' for m in grid.multipliers)} (assumed).",
    )


def warnings(run: Run, texts: Iterable[str]) -> None:
    """Only a misfit to a user's own inputs is a warning. The limits of our assumed grid go with Table S3."""
    for text in texts:
        if run.settings.calibration_method != "grid":
            run.say(f"{text} This study does so already.")
        elif run.as_released:
            run.say(text)
        else:
            run.warn(text)


def _edges(grid: Grid, best: pd.DataFrame, labels: Mapping[str, str]) -> str:
    """A sentence for each end of the grid at which most of the best sets lie."""
    return "".join(
        f" Of those sets, {count:,} have the grid's {end} value of {labels[name].lower()}, so a wider grid might"
        " fit better."
        for name in grid.sets
        for end, value in (("lowest", grid.sets[name].min()), ("highest", grid.sets[name].max()))
        if (count := (best[name] == value).sum()) > len(best) * max(0.5, 1.5 / len(grid.multipliers))
    )


def calibrated(
    run: Run, grid: Grid, best: pd.DataFrame, values: pd.Series, error: pd.Series, continuous: pd.DataFrame
) -> None:
    labels = run.study.labels(run.paper)
    columns = {
        "description": labels,
        "base": grid.centre,
        "calibrated": values,
        "monte_carlo_se": error,
        "sd_of_best_sets": best.std(),
        "continuous": continuous["value"],
        "table_s4": {name: run.printed(f"table_s4.{name}") for name in IN_TABLE_S4},
    }
    table = pd.DataFrame(columns, pd.Index(grid.centre.index, name="parameter"))
    of_grid, of_fit = (grid.distances(each.to_frame().T).iloc[0] for each in (values, continuous["value"]))
    stopped = "; ".join(labels[name].lower() for name in continuous.index[continuous["at_limit"]])
    run.table(
        "table_s3_calibrated_parameters",
        table.reset_index(),
        "Table S3: calibrated parameters",
        f"Probabilities are monthly. The calibrated values are means of the best {grid.keep:,} sets, and give curves"
        f" at a distance of {of_grid:.3f} from the trial's.{_edges(grid, best, labels)} The continuous fit needs no"
        f" grid, leaves out cancer death, and reaches {of_fit:.3f}."
        + (
            stopped
            and f" That fit stops at a limit of its search, and not by the data alone, for: {stopped}."
        ),
        headings={
            "base": "Base value",
            "calibrated": "Calibrated on the grid",
            "monte_carlo_se": "Its Monte Carlo error",
            "sd_of_best_sets": "SD among the best sets",
            "continuous": "Continuous fit",
            "table_s4": "Printed in Table S4",
        },
    )
    for name in IN_TABLE_S4:
        _claim(run, table.loc[name], np.unique(grid.sets[name]))


def _claim(run: Run, row: pd.Series, points: np.ndarray) -> None:
    printed = row["table_s4"]
    reach = (
        f"its lowest value, {points[0]:.4g}, is above the printed one, so no average of its sets can reach that"
        if printed < points[0]
        else f"its nearest value is {points[np.abs(points - printed).argmin()]:.4g}"
    )
    run.claim(
        f"table_s4.{row.name}",
        row["calibrated"],
        row["monte_carlo_se"] * np.sqrt(run.settings.calibration_men / PAPER_MEN),
        note="That Table S4 prints the calibrated value is our reading.",
        cause=f"The miss is ours. The authors' grid is not printed, so we assume one, and {reach}. With no grid,"
        f" the fit to the same trial gives {row['continuous']:.4g}, which is within"
        f" {np.ceil(100 * abs(row['continuous'] / printed - 1)):.0f}% of the printed value.",
        because="our_input",
    )


def finding_on_cancer_death(run: Run, profiles: Mapping[str, pd.Series]) -> None:
    rise = {name: np.ptp(profile) for name, profile in profiles.items()}
    run.finding(
        "The calibration cannot tell the probability of dying of the cancer, since the trial's curves stop"
        " counting a man at recurrence. Over that probability's whole range the best distance from the trial"
        f" changes by {rise['p_cancer_death']:.3f}, against {rise['p_recurrence_early']:.3f} for early recurrence."
        " Its calibrated value is only the average of the values tried, plus noise."
    )
