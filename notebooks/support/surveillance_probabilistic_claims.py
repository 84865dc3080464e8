"""Notebook 08's results set against the printed ones."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

from . import surveillance_causes as causes
from .surveillance_design import CHECKED_READINGS, HEALTH
from .surveillance_probabilistic_cases import Case

_PAPER_DRAWS = 500
_REPEATS = 100


def check_cloud(run: Run, intervals: pd.DataFrame) -> None:
    wider = intervals.eval("cloud_high - cloud_low > percentile_high - percentile_low")
    for reading in CHECKED_READINGS:
        share = wider[intervals["reading"] == reading].mean()
        run.claim(
            f"methods.cloud_is_wider.{reading}",
            share > 0.5,
            note=f"It is wider for {share:.0%} of them.",
            cause="The paper does not list the outcomes in its cloud, so we chose them.",
            because="our_input",
        )


def _listed(ages: pd.Series) -> str:
    *first, last = ("none" if np.isnan(age) else f"{age:.0f}" for age in ages)
    return f"{', '.join(first)} and {last}"


def finding(run: Run, ages: pd.DataFrame) -> None:
    ours = ages.xs("unweighted")
    run.finding(
        f"The paper is over 95% sure of surveillance from ages {_listed(ours['printed'])} in poor, average and"
        f" excellent health. By its method, under our default reading, we find {_listed(ours['with_noise'])}; without"
        f" its simulation noise, {_listed(ours['exact'])}. If men may mind living on surveillance, as its Table 2"
        f" allows, the ages are {_listed(ours['with_noise_varied'])}.",
        assumed="the paper held the utilities of the states without symptoms fixed",
        headline=2,
        judges=True,
    )


def _age_error(run: Run, share_won: pd.Series, sure_from: Callable[[pd.Series], float]) -> float:
    """How much the age varies between runs of the paper's method, which makes new draws at each age."""
    rng = np.random.default_rng(run.settings.seed)
    runs = rng.binomial(_PAPER_DRAWS, share_won.fillna(0), (_REPEATS, len(share_won))) / _PAPER_DRAWS
    return pd.Series([sure_from(pd.Series(shares, share_won.index)) for shares in runs]).std()


def _age_rounding(run: Run, man: Decision) -> float:
    """The rounding of the inputs moves the difference in QALYs; the slope with age turns that into years."""
    moved = run.rounding(lambda **changes: man.with_values(**changes).incremental(), man.values)
    per_year = abs(man.incremental() - man.with_values(age=man.values["age"] - 1).incremental())
    return moved / per_year if per_year else np.nan


def check_ages(
    run: Run,
    men: dict[Case, Decision],
    ages: pd.DataFrame,
    share_won: pd.Series,
    sure_from: Callable[[pd.Series], float],
) -> None:
    """`share_won` is by reading, health and age, with the paper's noise and the symptom-free utilities fixed."""
    for reading in CHECKED_READINGS:
        for health in HEALTH:
            row, curve = ages.loc[reading, health], share_won.xs(reading).xs(health)
            man = men[reading, health, 65]
            beyond_first = row["with_noise"] > curve.index[0]
            unexplained = {
                "cause": "No version that we tried gives all three printed ages. If delay also speeds metastasis they"
                f" are {_listed(ages.xs('all_transitions')['with_noise'])}, and with the symptom-free utilities varied"
                f" they are {_listed(ages.xs(reading)['with_noise_varied'])}."
            }
            run.claim(
                f"abstract.age_95.{health}.{reading}",
                row["with_noise"],
                _age_error(run, curve, sure_from),
                _age_rounding(run, men[reading, health, row["with_noise"]]) if beyond_first else 0,
                f"By the paper's method, with the noise of {run.settings.psa_men:,} men an arm; solved exactly, it is"
                f" {row['exact']:.0f}{' or younger' if row['exact'] == curve.index[0] else ''}. We hold the"
                " symptom-free utilities fixed, which we chose because it comes nearest the printed ages.",
                **(
                    causes.delay(run, man) | {"because": "our_input"}
                    if reading == "as_written"
                    else unexplained
                ),
            )
