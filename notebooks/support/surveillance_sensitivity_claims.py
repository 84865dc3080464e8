"""Notebook 07's results set against the captions of Figures 2 and 3, which speak of average health."""

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

from .surveillance_design import CHECKED_READINGS, PAPER_MEN
from .surveillance_sensitivity_figures import DISPUTED


def check_tornados(run: Run, readings: dict[str, Decision], bars: pd.DataFrame) -> None:
    average = bars.query("health == 'average' and parameter != @DISPUTED")
    at_50 = average.query("age == 50").groupby("reading")["base"].first()
    for name in CHECKED_READINGS:
        by_age = average.loc[name].groupby("age")
        base = by_age["base"].first()
        switching = {age: list(rows.loc[rows["switches"], "parameter"]) for age, rows in by_age}
        slip = (
            f"Surgery is ahead at 50 under {(at_50 > 0).sum()} of the three readings. The paper itself has the"
            " strategies level at 65 and surveillance ahead at 75, so the caption may have them swapped."
        )
        total = readings[name].solve()["surgery"]["qalys"]
        size = "The base difference depends on how much delay raises the risks, which the text leaves open."
        statements = {
            "figure_2a.surveillance_ahead": (base[50] < 0, 50, slip),
            "figure_2a.no_switch": (base[50] < 0 and not switching[50], 50, slip),
            "figure_2b.virtually_zero": (abs(base[65]) < 0.01 * total, 65, size),
            "figure_2b.several_switch": (len(switching[65]) >= 3, 65, size),
            "figure_2c.surveillance_ahead": (base[75] < 0, 75, size),
            "figure_2c.only_surveillance_utility": (switching[75] == ["u_surveillance"], 75, size),
        }
        for claim, (holds, age, cause) in statements.items():
            note = f"Surgery minus surveillance is {base[age]:+.3f} QALYs."
            note += f" Switched by: {', '.join(switching[age]) or 'none'}."
            run.claim(f"{claim}.{name}", holds, note=note, cause=cause)
    run.finding(
        "The caption of Figure 2a has surveillance ahead at 50. In average health, surgery minus surveillance at"
        f" 50 is {at_50['as_written']:+.2f} QALYs as the text describes the model, and"
        f" {at_50['unweighted']:+.2f} with the full hazard ratio for all:"
        f" {'surgery is ahead' if (at_50 > 0).all() else 'the readings do not all favour surgery'}.",
        headline=4,
        judges=True,
    )


def check_utilities(run: Run, change: pd.Series) -> None:
    for name in CHECKED_READINGS:
        effect = change[name, :, "average"].unstack().drop(columns=DISPUTED).abs()
        side_effects = effect["u_ed"] + effect["u_incontinence"]
        run.claim(
            f"figure_3.surveillance_strongest.{name}", (effect.idxmax(axis=1) == "u_surveillance").all()
        )
        for claim, by_age, more, less in (
            ("biochemical_matters_when_young", effect["u_biochemical"], 50, 75),
            ("side_effects_matter_when_old", side_effects, 75, 50),
        ):
            run.claim(
                f"figure_3.{claim}.{name}",
                by_age[more] > by_age[less],
                note=f"The effect is {by_age[50]:.3f} QALYs at 50 and {by_age[75]:.3f} at 75.",
                cause="Both the size of an effect and its rank could be meant; this compares sizes.",
            )
        waiting = effect["u_surveillance"]
        for claim, age in (("smallest", waiting.idxmin()), ("largest", waiting.idxmax())):
            # Discounted time on surveillance is near exponential, so its SD is at most its mean.
            run.claim(
                f"figure_3.{claim}_effect.{name}",
                waiting[age],
                waiting[age] / np.sqrt(PAPER_MEN),
                note=f"At age {age}.",
                cause="The cycle conventions are assumed.",
            )
