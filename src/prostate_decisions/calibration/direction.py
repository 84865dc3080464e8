"""Whether a fit runs backwards, so that worse outcomes under a strategy would improve its standing.

That happens when the fit explains one strategy's outcomes by risks that weigh more on the other, or by less treatment.
"""

from dataclasses import replace

import pandas as pd

from .diagnostics import check_rows
from .predict import to_event_free
from .result import Calibration
from .targets import has_cancer_outcome, is_cancer_outcome

_NEGLIGIBLE = 0.01  # QALYs


def checked_for_direction(fit: Calibration, own: pd.DataFrame) -> Calibration:
    """`fit` with a check for each strategy that has cancer outcomes among the user's `own` targets."""
    decision, checks, warnings = fit.decision, [fit.checks], list(fit.warnings)
    for strategy, sign in zip(decision.compared, (1, -1), strict=True):
        rows = own[is_cancer_outcome(own) & (own["strategy"] == strategy)]
        if rows.empty:
            continue
        doubled = rows["unit"] * to_event_free(rows, rows["free"].to_numpy() ** 2)
        values = fit.what_if(doubled.to_frame().T).drop(columns="miss").iloc[0]
        gain = sign * (decision.with_values(**values).incremental() - decision.incremental())
        name = f"QALYs that {strategy} would gain from twice its cancer events"
        checks.append(check_rows(("direction", name, gain, _NEGLIGIBLE, "less")))
        if gain > _NEGLIGIBLE:
            warnings.append(
                f"The fit runs backwards: with twice the rate of cancer events under {strategy}, that strategy would"
                f" look {gain:.2f} QALYs better. These figures are too few to stop the model from explaining such"
                " events by changes that favour it. Do not rely on the decision or its interval. Add figures for the"
                " other strategy, or the share treated at more times."
            )
    passed = all(each["passed"].all() for each in checks[1:])
    return replace(
        fit, checks=pd.concat(checks, ignore_index=True), fits=fit.fits and passed, warnings=tuple(warnings)
    )


def is_surgery_alone(targets: pd.DataFrame) -> bool:
    """Whether all the cancer outcomes are of men operated on at once."""
    return has_cancer_outcome(targets, "surgery") and not has_cancer_outcome(targets, "surveillance")


def refused_as_surgery_alone(fit: Calibration) -> Calibration:
    """Liu's structure has such a fit run backwards over a wide range of results, even where the slope is right."""
    check = check_rows(("direction", "Cancer outcomes under surveillance", 0, 1, "more"))
    warning = (
        "No target counts metastases or cancer deaths under surveillance. The paper's structure takes those risks"
        " to be a multiple of surgery's, so worse results after surgery can favour surgery. Do not rely on the"
        " decision or its interval."
    )
    checks = pd.concat([fit.checks, check], ignore_index=True)
    return replace(fit, checks=checks, fits=False, warnings=(*fit.warnings, warning))
