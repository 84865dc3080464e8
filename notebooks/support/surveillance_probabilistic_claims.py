"""Notebook 08's results set against the printed ones."""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

from .surveillance_design import CHECKED_READINGS, HEALTH, listed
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


def _age_error(run: Run, share_won: pd.Series, sure_from: Callable[[pd.Series], float]) -> float:
    """How much the age varies between runs of the paper's method, which makes new draws at each age."""
    rng = np.random.default_rng(run.settings.seed)
    runs = rng.binomial(_PAPER_DRAWS, share_won.fillna(0), (_REPEATS, len(share_won))) / _PAPER_DRAWS
    return pd.Series([sure_from(pd.Series(shares, share_won.index)) for shares in runs]).std()


def _age_rounding(run: Run, man: Decision, limits: pd.Series) -> float:
    """Rounded inputs move the difference in QALYs. The slope of its 95th percentile turns that into years."""
    moved = run.rounding(lambda **changes: man.with_values(**changes).incremental(), man.values)
    per_year = abs(pd.Series(np.gradient(limits, limits.index), limits.index)[man.values["age"]])
    return moved / per_year if per_year else np.nan


def check_ages(
    run: Run,
    men: dict[Case, Decision],
    ages: pd.DataFrame,
    share_won: pd.Series,
    differences: pd.DataFrame,
    sure_from: Callable[[pd.Series], float],
) -> None:
    """`share_won` and the columns of `differences` are by reading, health and age, with every input varied."""
    limits = differences.quantile(0.95)
    for reading, health in product(CHECKED_READINGS, HEALTH):
        age, curve = ages.loc[(reading, health), "with_noise_varied"], share_won.xs(reading).xs(health)
        inside = age > curve.index[0]
        run.claim(
            f"abstract.age_95.{health}.{reading}",
            age,
            _age_error(run, curve, sure_from),
            _age_rounding(run, men[reading, health, age], limits.xs(reading).xs(health)) if inside else 0,
            "Every input varies as in Table 2, with the noise of the paper's simulated men.",
            cause="With the utilities of surveillance and of biochemical recurrence held fixed, the three ages are"
            f" {listed(ages.xs(reading)['with_noise'])}. The appendix says that all its parameters varied.",
        )
