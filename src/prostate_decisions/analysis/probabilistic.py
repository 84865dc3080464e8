"""The result of a probabilistic analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, unknown_name
from ..methods.arrays import Floats
from .drawn import disagreement, drawn


@dataclass(frozen=True, repr=False)
class Probabilistic:
    """Each strategy's mean outcomes per man under each row of `inputs`, the parameters' draws for `decision`.

    `standard_errors` is each draw's Monte Carlo error in incremental QALYs, where the same men run both strategies.
    `checkpoints` has the QALYs of each draw's first men, by their number.
    """

    strategies: tuple[str, ...]
    compared: tuple[str, ...]
    _outcomes: Mapping[str, Floats]
    standard_errors: Floats | None = None
    inputs: pd.DataFrame = None
    decision: Any = None
    checkpoints: Mapping[int, "Probabilistic"] = field(default_factory=dict)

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

    def drawn(self) -> pd.DataFrame:
        """List what was drawn, and from what.

        Returns
        -------
        DataFrame
            A row for each `parameter` drawn: its `description` and `unit`, its `value` in the base case, the
            distribution that it was `drawn_from`, and the `mean` of its draws with their 95% interval, `low` to `high`.

        Examples
        --------
        >>> drawn = Study.open().decision("surveillance").probabilistic(100).drawn()
        >>> drawn.set_index("parameter").loc["p_recurrence", "drawn_from"]
        'PERT, 0.006 to 0.049'
        """
        return drawn(self.decision, self.inputs)

    def disagreement(self, threshold: float | None = None) -> str:
        """Say whether the mean of the draws favours another strategy than the base case does, and why.

        Inputs are held at their base values, the one that harms the base case's choice most first, until the two agree.

        Parameters
        ----------
        threshold : float, optional
            The willingness to pay for a QALY. With it the choice is by net monetary benefit, and otherwise by QALYs.

        Returns
        -------
        str
            Sentences that name both strategies and the inputs responsible; empty if the two agree.

        Examples
        --------
        >>> print(Study.open().decision("surveillance").probabilistic(500).disagreement())
        By QALYs, the base case favours surveillance, but the mean of the draws favours surgery. That comes from ...
        """
        return disagreement(self.decision, self, threshold)

    def _values(self, name: str) -> Floats:
        if name not in self._outcomes:
            raise InputError(unknown_name(name, self._outcomes, "outcome"))
        return self._outcomes[name]
