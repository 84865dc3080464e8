"""The result of a probabilistic analysis."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError, unknown_name
from ..methods.arrays import Floats


@dataclass(frozen=True, repr=False)
class Probabilistic:
    """Each strategy's mean outcomes per man under each row of `inputs`, the parameters' draws.

    `standard_errors` is each draw's Monte Carlo error in incremental QALYs, where the same men run both strategies.
    """

    strategies: tuple[str, ...]
    compared: tuple[str, ...]
    _outcomes: Mapping[str, Floats]
    standard_errors: Floats | None = None
    inputs: pd.DataFrame = None

    def __repr__(self) -> str:
        if not self.uncertain:
            return "Nothing is uncertain: every distribution is fixed, so each draw is the base case."
        return f"{len(self.inputs):,} draws of {self.inputs.shape[1]} uncertain parameters"

    @property
    def uncertain(self) -> bool:
        """False if no parameter varies between the draws."""
        return bool(self.inputs.nunique().gt(1).any())

    @property
    def qalys(self) -> pd.DataFrame:
        return self.outcome("qalys")

    @property
    def costs(self) -> pd.DataFrame:
        return self.outcome("costs")

    def outcome(self, name: str) -> pd.DataFrame:
        """A row for each draw and a column for each strategy, as `evpi`, BCEA and `voi` take them."""
        return pd.DataFrame(self._values(name), self.inputs.index, self.strategies)

    def differences(self, name: str = "qalys") -> Floats:
        """One column of `incremental`, as an array."""
        if not self.compared:
            raise InputError("there is only one strategy, so nothing to compare it with")
        first, second = (self._values(name)[:, self.strategies.index(each)] for each in self.compared)
        return first - second

    def incremental(self) -> pd.DataFrame:
        """A row for each draw and a column for each outcome: the difference between the strategies."""
        return pd.DataFrame({name: self.differences(name) for name in self._outcomes}, self.inputs.index)

    def summary(self) -> pd.DataFrame:
        """A row for each outcome: each strategy's mean, then the difference's mean, SD and 95% interval."""
        gains = self.incremental()
        table = pd.DataFrame(
            {name: both.mean(axis=0) for name, both in self._outcomes.items()}, self.strategies
        )
        return table.T.assign(
            incremental=gains.mean(),
            sd=gains.std() if len(gains) > 1 else np.zeros(gains.shape[1]),
            low=gains.quantile(0.025),
            high=gains.quantile(0.975),
            share_above_zero=(gains > 0).mean(),
        ).reset_index(names="outcome")

    def _values(self, name: str) -> Floats:
        if name not in self._outcomes:
            raise InputError(unknown_name(name, self._outcomes, "outcome"))
        return self._outcomes[name]
