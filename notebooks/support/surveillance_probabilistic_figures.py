"""The figures of notebook 08."""

import pandas as pd

from prostate_decisions import Run, plots

from .surveillance_design import DIFFERENCE, HEALTH, READINGS

_VARIANTS = {
    "fixed": "Symptom-free utilities fixed",
    "varied": "Varied as in Table 2",
    "varied_per_text": "Varied as in the text",
}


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


def surveillance_wins(run: Run, wins: pd.DataFrame) -> None:
    """`wins` has a row for each reading, health and age, and a column for each variant."""
    figure, panels = plots.panels(3, 3, height=6, sharex=True, sharey=True)
    for row, (variant, title) in zip(panels, _VARIANTS.items(), strict=True):
        for ax, health in zip(row, HEALTH, strict=True):
            for reading in READINGS:
                ax.plot(
                    100 * wins[variant][reading, health],
                    label=plots.words(reading, capital=True),
                    **plots.line(reading),
                )
            ax.axhline(95, color=plots.GREY, linewidth=0.6, label="95% of draws")
            ax.set(yticks=[0, 50, 100], ylim=(-4, 104))
            ax.locator_params(axis="x", nbins=3, steps=[1, 2, 10])
        row[0].set_ylabel(title, weight="bold", size=7.5)
    for ax, health in zip(panels[0], HEALTH, strict=True):
        ax.set_title(f"{health.capitalize()} health")
    figure.supylabel("Draws in which surveillance gives more QALYs (%)")
    panels[2, 1].set_xlabel("Age at diagnosis")
    plots.legend(figure, panels[0, 0], 2)
    run.figure(
        "surveillance_wins",
        figure,
        wins.reset_index(),
        "How often surveillance wins",
        f"From {method(run)}. Surveillance usually wins where a line is above 50%, and surgery where it is below."
        " The lines are three readings of how delay raises the risks. The rows differ in which utilities of the"
        " states without symptoms are drawn: none; surveillance and biochemical recurrence; or also no evidence of"
        " disease.",
        alt="Nine panels show the share of draws that surveillance wins against age at diagnosis, by state of"
        " health and by which utilities are varied.",
    )
