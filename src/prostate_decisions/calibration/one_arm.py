"""What a study of one strategy can say about the choice between two."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from ..analysis.decision import Decision
from ..errors import listed
from .likelihood import Likelihood
from .targets import has_cancer_outcome

_DELAY = "hr_intermediate_risk"


def borne_by_surgery(decision: Decision, likelihood: Likelihood) -> list[str]:
    """With no cancer outcome of men operated on at once, the calibrated parameters that change such men's QALYs.

    Fitting those would blame surgery for the cohort's metastases, so that a worse cohort favoured surveillance.
    """
    if "surgery" not in decision.compared or has_cancer_outcome(likelihood.table, "surgery"):
        return []
    count = len(likelihood.priors)
    each_raised = pd.DataFrame(likelihood.values(np.eye(count + 1, count)))  # and none, in the last row
    *raised, base = decision.probabilistic(each_raised).qalys["surgery"]
    changed = [
        name for name, qalys in zip(likelihood.priors, raised, strict=True) if abs(qalys - base) > 1e-9
    ]
    risks = [name for name in changed if name != "hr_other_death"]
    # Unless a target counts all deaths, more of them could explain away the metastases that those risks imply.
    return changed if risks and not likelihood.table["endpoint"].str.startswith("overall").any() else risks


def one_arm_warnings(
    decision: Decision, likelihood: Likelihood, kept: list[str], own_priors: Collection[str]
) -> Iterator[str]:
    """Say what the decision's interval rests on, if one strategy has no targets."""
    if kept:
        text = (
            "No target counts metastases or cancer deaths in men who had surgery at once, so their risks keep"
            f" their priors: {listed(kept)}."
        )
        if _DELAY in likelihood.priors and _DELAY not in own_priors:
            text += " Without such men, the harm of delay cannot be told from the risk of recurrence."
        yield f"{text} The decision's interval is therefore wide, and more men will not narrow it."
    seen = {"surgery", *likelihood.table["strategy"]}
    if "both" not in seen and (unseen := [name for name in decision.compared if name not in seen]):
        yield (
            f"No target is of men under {listed(unseen)}, whose risks follow from the others' by assumption alone."
            " These targets cannot say which strategy is better, so do not rely on the decision or its interval."
        )
