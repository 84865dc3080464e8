"""A decision, with its one-way, two-way, threshold, scenario and probabilistic sensitivity analyses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd

from ..engine import exact, simulation
from ..errors import InputError, InputWarning, listed, prefix_errors
from ..methods.arrays import Draws, Floats
from ..methods.chunks import LOCAL, Compute
from ..methods.one_way import break_even, utility_lines
from .base_case import BaseCase, columns_of
from .costs import benefit, benefits
from .probabilistic import Probabilistic
from .scenarios import BASE_CASE, headline, named, side_by_side

Ranges = Mapping[str, Sequence[float]]


class Decision(BaseCase):
    """A Markov model, and the man whom it is about. Get one from `Study.decision`.

    A decision never changes: each `with_` method gives a copy. An incremental result has the paper's sign, which
    `comparison` says in words.

    Examples
    --------
    >>> Study.open().decision("surveillance", age=65)
    Surgery or surveillance for a man of 65 in average health
    """

    def one_way(self, ranges: Ranges | None = None, threshold: float | None = None) -> pd.DataFrame:
        """Move one parameter at a time to the ends of its range.

        Parameters
        ----------
        ranges : mapping, optional
            Each parameter's (low, high), in its unit. The default is the study's ranges.
        threshold : float, optional
            The willingness to pay for a QALY. With it the analysis is in net monetary benefit, and can vary a cost.

        Returns
        -------
        DataFrame
            A row for each `parameter`, with its `description`, `low` and `high`; the incremental QALYs, or net
            benefit, at the `base` case, `at_low` and `at_high`; and whether the choice between the compared strategies
            `switches`. `attrs["threshold"]` keeps the threshold, for the plot.

        Examples
        --------
        >>> Study.open().decision("surveillance").one_way({"u_surveillance": (0.9, 1)})["switches"].tolist()
        [True]
        """
        limits: dict[str, Any] = (
            {name: self._range(name) for name in self.ranges} if ranges is None else _checked(ranges)
        )
        limits = _able_to_matter(limits, threshold, named_by_caller=ranges is not None)
        cases = [{name: end} for name, ends in limits.items() for end in ends]
        base, gains = (
            self._gain(threshold),
            self._gains(self._cases(cases), threshold).reshape(-1, 2).tolist(),
        )
        rows = [
            (name, self._label(name), *limits[name], base, *ends, min(base * end for end in ends) < 0)
            for name, ends in zip(limits, gains, strict=True)
        ]
        columns = ["parameter", "description", "low", "high", "base", "at_low", "at_high", "switches"]
        table = pd.DataFrame(rows, columns=columns)
        table.attrs["threshold"] = threshold
        return table

    def two_way(self, /, *, threshold: float | None = None, **values: Iterable[Any]) -> pd.DataFrame:
        """Solve at every pair of values of two parameters.

        Parameters
        ----------
        threshold : float, optional
            The willingness to pay for a QALY. With it the analysis is in net monetary benefit, and can vary a cost.
        **values
            Two of what `with_values` takes, each with a list of values.

        Returns
        -------
        DataFrame
            A row for each pair: the two values, the `incremental_qalys`, and the strategy with the most QALYs of
            all, as `preferred`. With a threshold the columns keep their names, but both are by net benefit: the
            difference is money. `attrs["threshold"]` keeps the threshold, for the plot.

        Examples
        --------
        >>> Study.open().decision("surveillance").two_way(age=[65], u_surveillance=[0.9, 1])["preferred"].tolist()
        ['surgery', 'surveillance']
        """
        if len(values) != 2:
            raise InputError("two_way takes two parameters, as in two_way(age=[55, 65], u_ed=[0.7, 0.9])")
        if threshold is None and (costs := _costs_among(values)):
            raise InputError(_needs_threshold(costs))
        pairs = [dict(zip(values, pair, strict=True)) for pair in product(*values.values())]
        solved = self._cases(pairs)
        table = pd.DataFrame(pairs).assign(
            incremental_qalys=self._gains(solved, threshold),
            preferred=[self.best(benefits(case, threshold)) for case in solved],
        )
        table.attrs["threshold"] = threshold
        return table

    def break_even(self, ranges: Ranges | None = None, threshold: float | None = None) -> pd.DataFrame:
        """Find the value of each parameter at which the compared strategies give equal QALYs, or net benefit.

        Parameters
        ----------
        ranges : mapping, optional
            The parameters to search, each with its (low, high). The default is every utility, from 0 to 1.
        threshold : float, optional
            The willingness to pay for a QALY. With it the analysis is in net monetary benefit, and can vary a cost.

        Returns
        -------
        DataFrame
            A row for each `parameter`, with its `description` and `value`; `break_even`, which is NaN if one strategy
            wins at both limits; the strategy `preferred_above` it; and the `slope`, the mean change in incremental
            QALYs, or net benefit, per unit of the parameter.

        Examples
        --------
        >>> Study.open().decision("surveillance").break_even({"u_surveillance": (0.8, 1)})["break_even"].round(3)
        0    0.988
        Name: break_even, dtype: float64
        """
        found = {}
        searched = _able_to_matter(_checked(ranges or {}), threshold, named_by_caller=True)

        def differences(draws: Draws) -> Floats:
            solved = self._solved(draws)
            return benefit({name: solved.differences(name) for name in ("qalys", "costs")}, threshold)

        if ranges is None:
            lines = utility_lines(self.values, differences)
            found = {name: (line.break_even, line.slope) for name, line in lines.items()}
            if (
                self.model.own_structure
            ):  # the papers' QALYs are a line in each utility, but another's need not be
                searched = dict.fromkeys(lines, (0.0, 1.0))
        for name, (low, high) in searched.items():

            @cache  # the search and the slope both ask for the ends
            def gain(value: float, name: str = name) -> float:
                return self.with_values(**{name: value})._gain(threshold)

            found[name] = break_even(gain, low, high), (gain(high) - gain(low)) / (high - low)
        return pd.DataFrame(
            {
                "parameter": name,
                "description": self._label(name),
                "value": self.values[name],
                "break_even": value,
                "preferred_above": "" if np.isnan(value) else self.preferred(slope),
                "slope": slope,
            }
            for name, (value, slope) in found.items()
        )

    def scenarios(
        self, changes: Mapping[str, Mapping[str, Any]], threshold: float | None = None
    ) -> pd.DataFrame:
        """Set named sets of changes beside the base case.

        Parameters
        ----------
        changes : mapping
            For each scenario's name, what `with_values` takes.
        threshold : float, optional
            The willingness to pay for a QALY, in the currency of the costs.

        Returns
        -------
        DataFrame
            The base case, then a row for each `scenario`: the compared strategies' QALYs, the incremental outcomes,
            the `change` in incremental QALYs from the base case, and the strategy with the most QALYs of all, as
            `preferred`. Costs add the `icer`, and `threshold` the `incremental_net_benefit` and the strategy with the
            most net benefit of all, as `best_value`. `horizon_note` says if the time horizon leaves many men alive.

        Examples
        --------
        >>> Study.open().decision("surveillance").scenarios({"Anxious": {"u_surveillance": 0.9}})["preferred"].tolist()
        ['surveillance', 'surgery']
        """
        rows = []
        for name, values in {BASE_CASE: {}, **named(changes)}.items():
            with prefix_errors(f"scenario {name}"):
                rows.append({"scenario": name, **headline(self.with_values(**values), threshold)})
        return side_by_side(rows)

    def sample(self, draws: int, seed: int = 0) -> pd.DataFrame:
        """Draw the uncertain parameters.

        Parameters
        ----------
        draws : int
            How many, from 2.
        seed : int, default 0
            It fixes the draws.

        Returns
        -------
        DataFrame
            A row for each draw, and a column for each uncertain parameter: none if every one is fixed.

        Examples
        --------
        >>> len(Study.open().decision("surveillance").sample(500))
        500
        """
        if not isinstance(draws, int | np.integer) or draws < 2:
            raise InputError(f"draws is {draws!r:.40}, but must be a whole number from 2, or a DataFrame")
        return pd.DataFrame(self.model.sample(draws, seed), index=pd.RangeIndex(draws, name="draw"))

    def probabilistic(
        self,
        draws: int | pd.DataFrame = 1000,
        seed: int = 0,
        men: int | None = None,
        compute: Compute = LOCAL,
        checkpoints: Sequence[int] = (),
    ) -> Probabilistic:
        """Run a probabilistic sensitivity analysis.

        Parameters
        ----------
        draws : int or DataFrame, default 1000
            How many to `sample`; or your own, with a row for each and a column for each parameter.
        seed : int, default 0
            It fixes the draws and the men.
        men : int, optional
            Simulate this many men under each draw. The default is to solve each exactly.
        compute : Compute, optional
            Where a simulation runs. The default is every core of this machine.
        checkpoints : list of int, optional
            Numbers of men, up to `men`, at which to keep the QALYs so far, so as to see whether there are enough.

        Returns
        -------
        Probabilistic
            With `inputs`, `qalys`, `costs`, `outcome(name)`, `incremental()` and `summary()`. Its `checkpoints`
            gives such a result, of QALYs alone, for each of those numbers of men.

        Examples
        --------
        >>> list(Study.open().decision("radiotherapy").probabilistic(200, seed=1).qalys)
        ['adjuvant', 'salvage']
        """
        inputs = draws if isinstance(draws, pd.DataFrame) else self.sample(draws, seed)
        if len(inputs) == 0:
            raise InputError("draws has no rows")
        # With nothing uncertain, every draw is the base case.
        columns = columns_of(inputs) or {"u_ed": np.full(len(inputs), self.values["u_ed"])}
        solved = self._solved(columns, men, seed, compute, checkpoints)
        earlier = {count: replace(each, inputs=inputs) for count, each in solved.checkpoints.items()}
        return replace(solved, inputs=inputs, checkpoints=earlier)

    def _solved(
        self,
        draws: Draws,
        men: int | None = None,
        seed: int = 0,
        compute: Compute = LOCAL,
        checkpoints: Sequence[int] = (),
    ) -> Probabilistic:
        if "age" in draws and self.age is not None:
            raise InputError(f"age cannot be drawn, as this decision is about {self.whom}")
        for count in checkpoints:
            if not isinstance(count, int | np.integer) or not 2 <= count <= (men or 0):
                raise InputError(f"a checkpoint is {count!r}, but must be a whole number from 2 to men")
        draws = self.model.checked(draws)
        if men is None:
            return self._result(exact.solve(self._problem, draws))
        simulated = simulation.simulate(self._problem, draws, men, seed, compute, self._paired, checkpoints)
        results = {count: self._result(means, errors) for count, (means, _, errors) in simulated.items()}
        return replace(results[men], checkpoints={count: results[count] for count in sorted(checkpoints)})

    def _result(self, means: exact.Outcomes, errors: Floats | None = None) -> Probabilistic:
        each = list(self._reported(means).values())
        outcomes = {name: np.column_stack([strategy[name] for strategy in each]) for name in each[0]}
        return Probabilistic(
            self.strategies, self.compared if each[1:] else (), outcomes, errors, decision=self
        )

    def _gain(self, threshold: float | None) -> float:
        return float(self._gains([self._means()], threshold)[0])

    def _gains(self, solved: list[dict[str, dict[str, float]]], threshold: float | None = None) -> Floats:
        first, second = self.compared
        return np.array(
            [benefit(case[first], threshold) - benefit(case[second], threshold) for case in solved]
        )

    def _label(self, name: str) -> str:
        return self.inputs[name].description if name in self.inputs else name.capitalize()


def _checked(ranges: Ranges) -> dict[str, Any]:
    if not isinstance(ranges, Mapping):
        raise InputError("ranges must map each name to its limits, as in {'u_ed': (0.6, 1)}")
    for name, ends in ranges.items():
        with prefix_errors(name):
            if np.shape(ends) != (2,) or not ends[0] < ends[1]:
                raise InputError("the range must be (low, high), with low below high")
    return dict(ranges)


def _costs_among(names: Iterable[str]) -> list[str]:
    return [name for name in names if name.startswith("c_") or name == "cost_discount_rate"]


def _needs_threshold(costs: list[str]) -> str:
    return (
        f"varying {listed(costs)} changes costs and no QALY. To vary a cost, give the willingness to pay for a QALY, as"
        " in threshold=30000"
    )


def _able_to_matter(limits: dict[str, Any], threshold: float | None, named_by_caller: bool) -> dict[str, Any]:
    """Without a threshold a cost would show as a flat line, so it is left out with a warning."""
    if threshold is not None or not (costs := _costs_among(limits)):
        return limits
    if named_by_caller and len(costs) == len(limits):
        raise InputError(_needs_threshold(costs))
    warn(f"Left out of an analysis in QALYs: {_needs_threshold(costs)}.", InputWarning, stacklevel=3)
    return {name: ends for name, ends in limits.items() if name not in costs}
