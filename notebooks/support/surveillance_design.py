"""The design of Liu's analyses, which notebooks 06 to 09 share."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run, plots

READINGS = ("as_written", "unweighted", "all_transitions")
CHECKED_READINGS = ("as_written", "unweighted")  # each printed result is judged under both
COMPARED = {"as_written": "As the text describes it", "unweighted": "Our closest match"}
CHOSEN_FOR_FIT = (
    "Our closest match gives every delayed operation the full hazard ratio, and was chosen for its fit."
)
SYMPTOM_FREE = ["u_surveillance", "u_no_disease", "u_biochemical"]
HEALTH = {"poor": 0.5, "average": 1.0, "excellent": 1.5}  # share of the life table's life expectancy
AGES = range(50, 76)
CASES = [(age, health) for age in (50, 65, 75) for health in HEALTH]
OUTCOMES = ["life_years", "qalys", "cancer_mortality", "metastasis", "treated", "side_effect_years"]
PAPER_MEN = 200_000  # behind each printed result, so it sets their Monte Carlo error
DIFFERENCE = "Surgery minus surveillance (QALYs)"


def under_each_reading(decision: Decision) -> dict[str, Decision]:
    return {reading: decision.with_values(reading=reading) for reading in READINGS}


def claimed_men(run: Run) -> list[tuple[int, str]]:
    """The youngest man of whom the abstract makes its claim, in each state of health."""
    return [(int(run.printed(f"abstract.age_95.{each}.as_written", "liu2012")) + 1, each) for each in HEALTH]


def listed(values: Iterable[float], form: str = "{:.0f}") -> str:
    """Such as "54, 67 and 74"."""
    *first, last = ("none" if np.isnan(value) else form.format(value) for value in values)
    return f"{', '.join(first)} and {last}" if first else last


def named(reading: str) -> str:
    """A reading, for use inside a sentence."""
    return f"the reading “{plots.words(reading)}”"


def label(reading: str) -> str:
    """A reading, for a legend."""
    return COMPARED.get(reading) or plots.words(reading, capital=True)


def horizon(decision: Decision) -> str:
    years = decision.values["horizon_years"]
    return f"{years:g} years" if years else "a lifetime"


def printed_caveat(run: Run) -> str:
    """For the end of a caption that sets printed values beside this run's."""
    return (
        "" if run.as_released else " The printed values are for the paper's inputs, which are not this run's."
    )


def share_error(share: float) -> float:
    """Monte Carlo standard error of a share of the paper's simulated men."""
    return float(np.sqrt(share * (1 - share) / PAPER_MEN))


def to_per_cent(studies: pd.DataFrame) -> pd.Series:
    """The factor from a modelled share to each study's per cent. Cancer outcomes are adjusted for overdiagnosis."""
    return 100 / studies["clinical_share"].where(studies["endpoint"] != "overall_mortality", 1)


def crossing_age(gain: pd.Series) -> float:
    """The age at which `gain` turns negative for good, by interpolation. NaN if it always is, or ends otherwise."""
    ahead = np.flatnonzero(gain >= 0)
    if len(ahead) == 0 or ahead[-1] == len(gain) - 1:
        return np.nan
    (age, before), (next_age, after) = gain.iloc[ahead[-1] : ahead[-1] + 2].items()
    return float(age + (next_age - age) * before / (before - after))


def in_words(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy to look at, with words in place of the names in its labels."""

    def say(label: object) -> object:
        return plots.words(label, capital=True) if isinstance(label, str) else label

    return frame.rename(index=say, columns=say).rename_axis(
        index=lambda name: name and say(name), columns=None
    )
