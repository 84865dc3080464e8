"""The result of a calibration by likelihood."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.decision import Decision
from ..errors import InputError, listed
from ..methods.arrays import Floats
from .diagnostics import QUANTILES, checks_of, fitted_targets, parameters_of, passed, warnings_of
from .grid import standard_misses
from .likelihood import Likelihood
from .predict import predictor, to_event_free
from .sampler import Sample
from .targets import is_trial


@dataclass(frozen=True, repr=False)
class Calibration:
    """A posterior from `calibrate`, how well it fits, and what it means for the decision. Every interval is 95%.

    Attributes
    ----------
    draws : DataFrame
        1,000 equally weighted rows, and a column for each calibrated parameter.
    parameters : DataFrame
        Each one's `prior_median`, `prior_low` and `prior_high`, beside its `median`, `low` and `high`. `shift` and
        `width` are the posterior's mean and SD in SDs of the prior, and decide `moved`.
    targets : DataFrame
        `observed`, `low` and `high` beside `fitted`, `fitted_low` and `fitted_high`, in the input's unit, with the
        `miss` in standard errors.
    checks : DataFrame
        A row for each check of the sampler, of the fit and of its direction.
    fits : bool
        False if the model cannot reach the targets, or if worse outcomes under a strategy could improve its standing.
    warnings : tuple of str
        Why each failed check matters.
    decision : Decision
        At the posterior's medians. Its probabilistic analysis takes the draws together.
    """

    draws: pd.DataFrame
    parameters: pd.DataFrame
    targets: pd.DataFrame
    checks: pd.DataFrame
    fits: bool
    warnings: tuple[str, ...]
    decision: Decision
    _likelihood: Any = None

    def __repr__(self) -> str:
        verdict = "fit" if self.fits else "do not fit"
        counts = f"{self.draws.shape[1]} parameters {verdict} {len(self.targets)} targets."
        return " ".join([counts, *self.warnings])

    @property
    def carried(self) -> pd.DataFrame:
        """The draws that reach the decision. A cohort's other-cause mortality describes only its own men."""
        return self.draws[[name for name in self.draws if name in self.decision.model.joint]]

    @cached_property
    def incremental(self) -> pd.DataFrame:
        """Rows `qalys` and `life_months`: the difference between the strategies, with only this uncertainty."""
        gains = self.decision.probabilistic(self.carried).incremental()
        gains = pd.DataFrame({"qalys": gains["qalys"], "life_months": 12 * gains["life_years"]})
        ends = {end: gains.quantile(QUANTILES[end]) for end in ("low", "high")}
        return pd.DataFrame({"mean": gains.mean(), **ends, "share_above_zero": (gains > 0).mean()})

    def predict(self, figures: pd.DataFrame) -> pd.DataFrame:
        """Predict another study's figures under each draw of the posterior, for men in average health.

        Parameters
        ----------
        figures : DataFrame
            A row for each figure, with its `strategy`, `endpoint`, `years` of follow-up and the men's `age` in years.
            A crude share is averaged over a follow-up from `shortest` to `longest` years, if those are given.

        Returns
        -------
        DataFrame
            Per cents, with a row for each draw and a column for each row of `figures`.

        Examples
        --------
        >>> study = Study.open()
        >>> fit = calibrate(study.decision("radiotherapy"), study.arms)
        >>> wanted = {"strategy": ["salvage"], "endpoint": "overall_survival", "years": 10, "age": 65}
        >>> fit.predict(pd.DataFrame(wanted)).shape
        (1000, 1)
        """
        needed = ["strategy", "endpoint", "years", "age"]
        if not set(needed) <= set(getattr(figures, "columns", ())) or figures.empty:
            raise InputError(f"figures must be a DataFrame with some rows and the columns {listed(needed)}")
        predict = predictor(self.decision.model, figures)
        free = predict({name: values.to_numpy() for name, values in self.carried.items()})
        return pd.DataFrame(100 * to_event_free(figures, free), columns=figures.index)

    def what_if(self, observed: pd.DataFrame) -> pd.DataFrame:
        """The values that the decision would have taken, had some targets been observed otherwise.

        Each median moves as far as the posterior's most likely point does. The numbers of men stay as they were.

        Parameters
        ----------
        observed : DataFrame
            A row for each case, and a column for each row of `targets` to change, in that row's unit.

        Returns
        -------
        DataFrame
            A row for each case: each carried parameter's value, and the largest `miss` in standard errors.

        Examples
        --------
        >>> study = Study.open()
        >>> fit = calibrate(study.decision("radiotherapy"), study.arms)
        >>> worse = fit.what_if(pd.DataFrame({0: [0.95 * fit.targets["observed"][0]]}))
        >>> bool(worse["rr_adjuvant_early"][0] > fit.decision.values["rr_adjuvant_early"])
        True
        """
        likelihood, table = self._likelihood, self._likelihood.table
        if not isinstance(observed, pd.DataFrame) or not observed.columns.isin(table.index).all():
            raise InputError("observed must be a DataFrame whose columns are labels of the rows of targets")
        changed = table.loc[observed.columns]
        shares = observed.to_numpy(float) / changed["unit"].to_numpy()
        if not ((shares >= 0) & (shares <= 1)).all():
            raise InputError("observed must hold shares of the men, in the unit of targets")
        medians = likelihood.scores(self.draws.median())
        cases = np.tile(table["free"].to_numpy(), (len(observed) + 1, 1))  # the first is what was observed
        cases[1:, table.index.get_indexer(changed.index)] = to_event_free(changed, shares)
        points = likelihood.modes_given(cases, medians)
        values = pd.DataFrame(likelihood.values(medians + points[1:] - points[0]), observed.index)
        fitted = likelihood.predict(likelihood.values(points[1:]))
        miss = standard_misses(fitted, cases[1:], table["men"].to_numpy()).max(axis=1)
        return values[self.carried.columns].assign(miss=miss)


def summaries(
    likelihood: Likelihood, sample: Sample
) -> tuple[dict[str, Floats], pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The posterior's draws, then its tables of targets, parameters and checks."""
    table, draws = likelihood.table, likelihood.draws(sample.draws)
    free = likelihood.predict(draws)
    return (
        draws,
        fitted_targets(table, free),
        parameters_of(likelihood.priors, sample, draws),
        checks_of(table, free, sample),
    )


def calibration_from(decision: Decision, likelihood: Likelihood, sample: Sample) -> Calibration:
    """The result of a fit, with `decision` moved to its posterior."""
    draws, fitted, parameters, checks = summaries(likelihood, sample)
    named = (name.partition(" ") for name in draws)  # a study's own parameter has the study after its name
    parameters.insert(
        1, "description", [decision.inputs[name].description + "".join(of) for name, *of in named]
    )
    frame = pd.DataFrame(draws).rename_axis("draw")
    stays_behind = () if is_trial(likelihood.table) else ("hr_other_death",)
    carried = frame[[name for name in frame if name in decision.values and name not in stays_behind]]
    updated = decision.with_values(**carried.median().to_dict()).with_joint_draws(carried)
    warnings = tuple(warnings_of(fitted, parameters, checks))
    return Calibration(
        frame, parameters, fitted, checks, passed(checks, "fit"), warnings, updated, likelihood
    )
