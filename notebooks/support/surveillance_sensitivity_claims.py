"""Notebook 07's results set against the captions of Figures 2 and 3, which speak of average health."""

from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

from . import surveillance_causes as causes
from .surveillance_design import CHECKED_READINGS, PAPER_MEN
from .surveillance_sensitivity_figures import DISPUTED, labels

_LEFT_OUT = (
    "We leave out the utility with no evidence of disease: Table 2 fixes it at 1 as the best"
    " state and gives it no range, and the paper's figures use Table 2's ranges."
)
_VAGUE: dict[str, Any] = {
    "cause": "Both the size of an effect and its rank could be meant; we compare sizes.",
    "because": "our_input",
}


def _switches(run: Run, bars: pd.DataFrame) -> str:
    """Which of one man's bars cross zero, and what the one that is left out would do."""
    names, crossing = labels(run), bars.set_index("parameter")["switches"]
    kept = crossing.drop(DISPUTED)
    listed = "; ".join(names[name].lower() for name in kept.index[kept]) or "nothing"
    also = "would switch the choice" if crossing[DISPUTED] else "would not switch the choice"
    return f"Switched by: {listed}. {_LEFT_OUT} Lowered to 0.8, as the text allows, it {also}."


def check_tornados(run: Run, readings: dict[str, Decision], bars: pd.DataFrame) -> None:
    average = bars.query("health == 'average'")
    at_50 = average.query("age == 50").groupby("reading")["base"].first()
    ahead = "each" if (at_50 > 0).all() else (at_50 > 0).sum()
    slip = {
        "cause": f"Surgery is ahead at 50 under {ahead} of our readings. The abstract has youth"
        " favouring surgery, and the next caption has the two level at 65, so this one seems to swap their names.",
        "because": "paper",
    }
    for name in CHECKED_READINGS:
        by_age = dict(list(average.loc[name].groupby("age")))
        base = {age: rows["base"].iloc[0] for age, rows in by_age.items()}
        switching = {
            age: set(rows.query("switches")["parameter"]) - {DISPUTED} for age, rows in by_age.items()
        }
        total, why = readings[name].solve()["surgery"]["qalys"], causes.delay(run, readings[name])
        for claim, holds, age in (
            ("figure_2a.surveillance_ahead", base[50] < 0, 50),
            ("figure_2b.virtually_zero", abs(base[65]) < 0.01 * total, 65),
            ("figure_2c.surveillance_ahead", base[75] < 0, 75),
        ):
            note = f"Surgery minus surveillance is {base[age]:+.3f} QALYs."
            run.claim(f"{claim}.{name}", holds, note=note, **(slip if age == 50 else why))
        for claim, holds, age in (
            ("figure_2a.no_switch", not switching[50], 50),
            ("figure_2b.several_switch", len(switching[65]) >= 3, 65),
            ("figure_2c.only_surveillance_utility", switching[75] == {"u_surveillance"}, 75),
        ):
            run.claim(f"{claim}.{name}", holds, note=_switches(run, by_age[age]), **why)
    run.finding(
        "The caption of Liu's Figure 2a has surveillance ahead at 50, which seems to be a slip of wording: his"
        " abstract has youth favouring surgery. We find surgery minus surveillance at 50 to be"
        f" {at_50['as_written']:+.2f} QALYs as the text describes the model, and {at_50['unweighted']:+.2f} under our"
        " closest match.",
        judges=True,
    )


def check_utilities(run: Run, change: pd.Series) -> None:
    for name in CHECKED_READINGS:
        effect = change[name, :, "average"].unstack().abs()
        waiting, side_effects = effect["u_surveillance"], effect["u_ed"] + effect["u_incontinence"]
        longer = ", ".join(str(age) for age in effect.index[effect[DISPUTED] > waiting])
        run.claim(
            f"figure_3.surveillance_strongest.{name}",
            (effect.drop(columns=DISPUTED).idxmax(axis=1) == "u_surveillance").all(),
            note=_LEFT_OUT + (f" Its bar would be the longer at these ages: {longer}." if longer else ""),
            **_VAGUE,
        )
        for claim, by_age, more, less in (
            ("biochemical_matters_when_young", effect["u_biochemical"], 50, 75),
            ("side_effects_matter_when_old", side_effects, 75, 50),
        ):
            run.claim(
                f"figure_3.{claim}.{name}",
                by_age[more] > by_age[less],
                note=f"The effect is {by_age[50]:.3f} QALYs at 50 and {by_age[75]:.3f} at 75.",
                **_VAGUE,
            )
        for claim, age in (("smallest", waiting.idxmin()), ("largest", waiting.idxmax())):
            # Discounted time on surveillance is near exponential, so its SD is at most its mean.
            run.claim(
                f"figure_3.{claim}_effect.{name}",
                waiting[age],
                waiting[age] / np.sqrt(PAPER_MEN),
                note=f"At age {age}.",
                cause="The cycle conventions are ours.",
                because="our_input",
            )
