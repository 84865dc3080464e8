"""The figures of notebook 08."""

import pandas as pd
from matplotlib.axes import Axes

from prostate_decisions import Run, plots

from .surveillance_design import DIFFERENCE, HEALTH, READINGS, named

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


def _who_wins(ax: Axes, named_here: bool) -> None:
    """Mark 95%, and shade each side of 50% in the colour of the strategy that wins most draws there."""
    ax.axhline(95, color=plots.GREY, linewidth=0.6, label="95% of draws")
    for strategy, edge, height in (("surgery", -4, 8), ("surveillance", 104, 58)):
        ax.axhspan(50, edge, color=plots.colour(strategy), alpha=0.07, linewidth=0, zorder=0)
        if named_here:
            look = {"color": plots.colour(strategy), "size": 7, "style": "italic", "ha": "right"}
            ax.text(
                0.98,
                height,
                f"{strategy.capitalize()}\nusually wins",
                transform=ax.get_yaxis_transform(),
                **look,
            )
    ax.set(yticks=[0, 50, 100], ylim=(-4, 104))


def printed_ages(run: Run, exact: pd.Series, noisy: pd.Series) -> None:
    """Each series is the share of draws that surveillance wins, by reading, health and age."""
    reading = run.settings.reading
    both = pd.DataFrame({"exact": exact, "with_noise": noisy}).xs(reading)
    figure, panels = plots.panels(1, 3, height=2.8, sharex=True, sharey=True)
    for ax, health in zip(panels, HEALTH, strict=True):
        shares = 100 * both.xs(health)
        ax.plot(shares["exact"], label="Solved exactly", linewidth=0.8, **plots.line(reading))
        ax.plot(shares["with_noise"], label="By the paper's method", linewidth=2.2, **plots.line(reading))
        _who_wins(ax, health == "poor")
        if run.as_released:
            age = run.printed(f"abstract.age_95.{health}.as_written")
            ax.plot(age, 95, label="Printed age", **plots.points("printed"))
            ax.annotate(f"{age:g}", (age, 95), (4, -11), textcoords="offset points", size=7.5)
        ax.set(title=f"{health.capitalize()} health", xlabel="Age at diagnosis")
    panels[0].set_ylabel("Draws that surveillance wins (%)")
    plots.legend(figure, panels[0])
    run.figure(
        "abstract_ages",
        figure,
        both.reset_index(),
        "How simulated cohorts move the 95% ages",
        f"Under {named(reading)}, with the symptom-free utilities fixed. The paper's method adds the noise of"
        f" {run.settings.psa_men:,} men per draw and strategy, which flattens each curve.",
        alt="The share of draws that surveillance wins against age at diagnosis, in poor, average and excellent"
        " health: solved exactly, and with the noise of simulated cohorts.",
    )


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
            _who_wins(ax, ax is panels[0, 0])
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
        f"From {method(run)}. The lines are three readings of how delay raises the risks. The rows differ in"
        " which utilities of the states without symptoms are drawn: none; surveillance and biochemical"
        " recurrence; or also no evidence of disease.",
        alt="Nine panels show the share of draws that surveillance wins against age at diagnosis, by state of"
        " health and by which utilities are varied.",
    )
