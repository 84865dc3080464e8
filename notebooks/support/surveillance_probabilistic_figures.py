"""The figures of notebook 08."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from prostate_decisions import Run, plots

from .surveillance_design import CHOSEN_FOR_FIT, COMPARED, DIFFERENCE, HEALTH, READINGS

_VARIANTS = {"varied": "Inputs varied as in Liu's Table 2", "fixed": "Symptom-free utilities held fixed"}


def method(run: Run) -> str:
    settings = run.settings
    each = (
        f"with {settings.psa_men:,} simulated men"
        if settings.psa_solver == "simulation"
        else "solved exactly"
    )
    return f"{settings.psa_draws:,} draws, each {each}"


def pert(run: Run, sample: pd.Series, mode: float) -> None:
    _, ax = plots.panels(height=1.8)
    ax.hist(sample, 40, color=plots.LIGHT)
    ax.axvline(mode, color="black", label="Base value")
    ax.axvline(sample.mean(), color="black", linestyle=":", label="Mean of the draws")
    ax.set(xlabel="Annual probability of recurrence", ylabel="Draws")
    ax.legend()
    run.show(ax, "A histogram of draws from a PERT distribution, with its mode and its mean.")


def differences(run: Run, gains: pd.Series) -> None:
    _, ax = plots.panels(height=2)
    plots.distribution(gains, ax).set(xlabel=DIFFERENCE)
    ax.set_ylim(-0.12 * ax.get_ylim()[1])
    plots.sides(ax, ("surgery", "surveillance"))
    run.show(ax, "A histogram of the difference in QALYs over the draws.")


def _curves(run: Run, wins: pd.DataFrame, readings: Mapping[str, str], printed: bool) -> Figure:
    """`wins` has a row for each reading, health and age, and a column for each variant."""
    figure, panels = plots.panels(2, 3, height=4.4, sharex=True, sharey=True)
    for row, (variant, title) in zip(panels, _VARIANTS.items(), strict=True):
        for ax, health in zip(row, HEALTH, strict=True):
            for reading, label in readings.items():
                ax.plot(100 * wins[variant][reading, health], label=label, **plots.line(reading))
            ax.axhline(95, color=plots.GREY, linewidth=0.6, label="95% of draws")
            if printed:
                age = run.printed(f"abstract.age_95.{health}.as_written")
                ax.plot(age, 95, label="Printed age", **plots.points("printed"))
            ax.set(yticks=[0, 50, 100], ylim=(-4, 104))
        row[0].set_ylabel(plots.wrapped(title, 22), weight="bold", size=7.5)
    for ax, health in zip(panels[0], HEALTH, strict=True):
        ax.set_title(f"{health.capitalize()} health")
    figure.supylabel("Draws in which surveillance gives more QALYs (%)")
    panels[1, 1].set_xlabel("Age at diagnosis")
    plots.legend(figure, panels[0, 0], 3)
    return figure


def surveillance_wins(run: Run, wins: pd.DataFrame) -> None:
    run.figure(
        "surveillance_wins",
        _curves(run, wins, {name: plots.words(name, capital=True) for name in READINGS}, printed=False),
        wins.reset_index(),
        "How often surveillance wins",
        f"From {method(run)}. The lines are three readings of how delay raises the risks.",
        alt="The share of draws that surveillance wins against age at diagnosis, by state of health, with the"
        " symptom-free utilities varied and fixed.",
    )
    run.leave_out("surveillance_wins")


def printed_ages(run: Run, exact: pd.DataFrame, noisy: pd.DataFrame) -> None:
    numbers = pd.DataFrame(
        {
            "exact": exact["fixed"],
            "with_noise": noisy["fixed"],
            "exact_varied": exact["varied"],
            "with_noise_varied": noisy["varied"],
        }
    )
    run.figure(
        "abstract_ages",
        _curves(run, noisy.sort_index(), COMPARED, printed=run.as_released),
        numbers.reset_index(),
        "The probability that surveillance gives more QALYs than surgery",
        f"From {run.settings.psa_draws:,} draws, with the noise of {run.settings.psa_men:,} simulated men per draw and"
        " strategy. The top row follows the method that Liu's appendix states. The bottom row is our variant, in"
        f" which the utilities of surveillance and of biochemical recurrence do not vary. {CHOSEN_FOR_FIT}",
        alt="The share of draws that surveillance wins against age at diagnosis, in poor, average and excellent"
        " health. With all inputs varied it reaches 95% at later ages than with the symptom-free utilities fixed.",
    )
