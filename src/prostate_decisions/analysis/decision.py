"""One interface to both decisions."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from ..errors import InputError, prefix_errors, unknown_name
from ..methods.arrays import Floats
from ..methods.chunks import LOCAL, Compute
from ..methods.distributions import Distribution, as_mapping
from ..methods.life_table import LifeTable, hazard_factor
from ..methods.model import Draws
from ..methods.results import Result
from ..methods.sensitivity import break_even, utility_lines
from ..methods.utilities import Rule
from ..models.surveillance.model import HEALTH
from ..readers.life_tables.read import as_life_table
from ..readers.parameter_files import Input
from .probabilistic import Probabilistic
from .scenarios import BASE_CASE, headline, named, side_by_side

Ranges = Mapping[str, Sequence[float]]
_NO_DIFFERENCE = 1e-12


@dataclass(frozen=True, repr=False)
class Decision(ABC):
    """A model, and the man whom it is about. Get one from `Study.decision`; it never changes.

    An incremental result has the paper's sign: the first of `compared` minus the second.
    """

    model: Any
    age: float | None
    health: str
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    inputs: Mapping[str, Input] = field(default_factory=dict)
    origins: Mapping[str, str] = field(default_factory=dict)

    name: ClassVar[str]
    strategies: ClassVar[tuple[str, ...]]  # treatment at once, then treatment only if needed
    compared: ClassVar[tuple[str, str]]
    states: ClassVar[tuple[str, ...]]
    cycles_per_year: ClassVar[int]

    def __post_init__(self) -> None:
        if not isinstance(self.health, str) or self.health not in HEALTH:
            raise InputError(unknown_name(self.health, HEALTH, "health status"))

    def __repr__(self) -> str:
        return f"{' or '.join(self.strategies).capitalize()} for {self.whom}"

    @property
    def whom(self) -> str:
        man = "the whole cohort" if self.age is None else f"a man of {self.age:g}"
        return f"{man} in {self.health} health"

    @property
    def comparison(self) -> str:
        """Such as "surgery minus surveillance"."""
        return " minus ".join(self.compared)

    @property
    def values(self) -> dict[str, Any]:
        """Each parameter's value, and the man's age."""
        return vars(self.model.parameters) | ({} if self.age is None else {"age": self.age})

    @property
    def hazard_factor(self) -> float:
        """The factor on the life table's hazard that gives this health status's life expectancy."""
        share = HEALTH[self.health]
        return hazard_factor(self.model.life_table, self.values["age"], share, self.cycles_per_year)

    def preferred(self, incremental: float) -> str:
        """The strategy that an incremental benefit favours."""
        return "neither" if abs(incremental) < _NO_DIFFERENCE else self.compared[bool(incremental < 0)]

    def with_values(self, /, **values: Any) -> Self:
        """A checked copy with other parameter values, or for a man of another `age` or `health`."""
        man = {name: values.pop(name) for name in ("age", "health") if name in values}
        model = self.model.with_values(**values) if values else self.model
        return replace(
            self, model=model, origins={**self.origins, **dict.fromkeys(values, "with_values")}, **man
        )

    def with_recurrence_scaled(self, factor: float) -> Self:
        """A copy with the hazard of first recurrence multiplied by `factor`."""
        names = ("p_recurrence", "p_recurrence_early", "p_recurrence_late")
        risks = {name: self.values[name] for name in names if name in self.values}
        return self.with_values(**{name: 1 - (1 - risk) ** factor for name, risk in risks.items()})

    def with_distributions(self, /, **distributions: Mapping[str, Any] | str) -> Self:
        """A copy with other distributions, written as in params.yaml: `u_ed={"kind": "beta", "sd": 0.05}`."""
        built = {name: Distribution.build(as_mapping(spec)) for name, spec in distributions.items()}
        return replace(self, model=self.model.with_distributions(built))

    def with_joint_draws(self, draws: pd.DataFrame) -> Self:
        """A copy that samples the columns of `draws` together, row by row, as a posterior needs."""
        return replace(self, model=self.model.with_joint_draws(_columns(draws)))

    def with_life_table(self, table: LifeTable | str | Path) -> Self:
        return replace(self, model=replace(self.model, life_table=as_life_table(table)))

    def parameters(self) -> pd.DataFrame:
        """A row for each parameter: description, value, unit, one-way range, distribution, status, source."""
        return pd.DataFrame(
            row.described(self.values[name], self._range(name), self.origins.get(name, "with_values"))
            | {"distribution": str(self.model.distribution(name))}
            for name, row in self.inputs.items()
        )

    def outcomes(self, rule: Rule = "multiplicative") -> pd.DataFrame:
        """A row for each strategy, with the exact mean per man of each outcome.

        `qalys`, `costs` and `discounted_life_years` are discounted. Mortality, metastasis and treatment are
        lifetime shares from 0 to 1. `rule` joins a state's utility with those of the side effects.
        """
        return pd.DataFrame(self._rows(rule))

    def by_age(self, ages: Iterable[float], health: Iterable[str] | str = tuple(HEALTH)) -> pd.DataFrame:
        """`outcomes` for each health status and age, in years."""
        cases = product([health] if isinstance(health, str) else health, ages)
        return pd.DataFrame(
            {"health": status, "age": age, **row}
            for status, age in cases
            for row in self.with_values(age=age, health=status)._rows()
        )

    def incremental(self, outcome: str = "qalys", rule: Rule = "multiplicative") -> float:
        """The exact difference between the strategies, in the outcome's unit."""
        first, second = map(self.solve(rule).__getitem__, self.compared)
        return first[outcome] - second[outcome]

    def simulate(self, men: int, seed: int = 0, compute: Compute = LOCAL) -> pd.DataFrame:
        """A row for each strategy and outcome: its `mean` over simulated men, and its `standard_error`."""
        return pd.DataFrame(
            {"strategy": strategy, "outcome": name, "mean": mean, "standard_error": result.errors[name]}
            for strategy, result in self._simulate(men, seed, compute).items()
            for name, mean in result.outcomes.items()
        )

    def curves(self) -> pd.DataFrame:
        """A row for each strategy and cycle: `years` since the start, and every curve as a share of the men."""
        frames = (
            pd.DataFrame({"strategy": strategy, "years": result.curves["years"]} | result.curves)
            for strategy, result in self.solve().items()
        )
        return pd.concat(frames, ignore_index=True)

    def trace(self) -> pd.DataFrame:
        """A row for each strategy and cycle: `years` since the start, and the share of men in each state."""
        return self.curves()[["strategy", "years", *self.states]]

    def endpoint(self, name: str, years: float) -> pd.Series:
        """A study's endpoint, such as `overall_survival`, under each strategy, as a share from 0 to 1."""
        shares = {strategy: self._endpoint(result, name, years) for strategy, result in self.solve().items()}
        return pd.Series(shares, name=name).rename_axis("strategy")

    def transitions(self, cycle: int = 0) -> pd.DataFrame:
        """A row for each move between states, with its `probability` in that cycle.

        Death from other causes comes first, so the other probabilities are for a man who escapes it.
        """
        return pd.DataFrame(
            self._transitions(cycle), columns=["strategy", "from", "to", "when", "probability"]
        )

    def time_in_states(self, discounted: bool = True) -> pd.DataFrame:
        """A row for each strategy, state and combination of `side_effects`: mean `years` in it, and its `utility`.

        Years times utility adds up to the QALYs.
        """
        values = self.values
        return pd.DataFrame(
            {
                "strategy": strategy,
                "state": state,
                "side_effects": "+".join(effects) or "none",
                "years": years,
                "utility": np.prod([values.get(f"u_{name}", 1.0) for name in (state, *effects)]),
            }
            for strategy, times in self._time_in_states(discounted).items()
            for (state, effects), years in times.items()
        )

    def one_way(self, ranges: Ranges | None = None) -> pd.DataFrame:
        """Incremental QALYs `at_low` and `at_high`, with one parameter at a time at the ends of its range.

        `ranges` maps a name to (low, high); the default is the study's. `switches` marks a change of choice.
        """
        base, rows = self.incremental(), []
        for name, (low, high) in self._checked(self.ranges if ranges is None else ranges, ranges).items():
            ends = [self.with_values(**{name: end}).incremental() for end in (low, high)]
            rows.append(
                (name, self._label(name), low, high, base, *ends, min(base * end for end in ends) < 0)
            )
        columns = ["parameter", "description", "low", "high", "base", "at_low", "at_high", "switches"]
        return pd.DataFrame(rows, columns=columns)

    def two_way(self, /, **values: Iterable[Any]) -> pd.DataFrame:
        """`incremental_qalys` and the `preferred` strategy at every pair of values of two parameters."""
        if len(values) != 2:
            raise InputError("two_way takes two parameters, as in two_way(age=[55, 65], u_ed=[0.7, 0.9])")
        pairs = [dict(zip(values, pair, strict=True)) for pair in product(*values.values())]
        gains = [self.with_values(**pair).incremental() for pair in pairs]
        return pd.DataFrame(pairs).assign(incremental_qalys=gains, preferred=list(map(self.preferred, gains)))

    def break_even(self, ranges: Ranges | None = None) -> pd.DataFrame:
        """The value of each parameter at which the strategies give equal QALYs, and who is preferred above it.

        By default every utility is searched from 0 to 1; `ranges` names other parameters and their limits.
        `break_even` is NaN if one strategy wins at both limits. `slope` is the mean change in incremental QALYs
        per unit of the parameter, which for a utility is the same at every value.
        """
        found = {}
        if ranges is None:
            lines = utility_lines(self.values, lambda draws: self._solved(draws).differences())
            found = {name: (line.break_even, line.slope) for name, line in lines.items()}
        for name, (low, high) in self._checked(ranges or {}, ranges).items():

            def gain(value: float, name: str = name) -> float:
                return self.with_values(**{name: value}).incremental()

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
        """The base case, then a row for each scenario, which maps to what `with_values` takes.

        Columns give each strategy's QALYs, the incremental outcomes, the `change` in incremental QALYs from the
        base case and the `preferred` strategy. Costs add the `icer`, and `threshold` the net benefit.
        """
        rows = []
        for name, values in {BASE_CASE: {}, **named(changes)}.items():
            with prefix_errors(f"scenario {name}"):
                rows.append({"scenario": name, **headline(self.with_values(**values), threshold)})
        return side_by_side(rows)

    def sample(self, draws: int, seed: int = 0) -> pd.DataFrame:
        """A row for each draw, and a column for each uncertain parameter: none if every one is fixed."""
        if not isinstance(draws, int | np.integer) or draws < 2:
            raise InputError(f"draws is {draws!r:.40}, but must be a whole number from 2, or a DataFrame")
        return pd.DataFrame(self.model.sample(draws, seed), index=pd.RangeIndex(draws, name="draw"))

    def probabilistic(
        self,
        draws: int | pd.DataFrame = 1000,
        seed: int = 0,
        men: int | None = None,
        compute: Compute = LOCAL,
    ) -> Probabilistic:
        """Solve under each of a number of draws, or each row of your own: exactly, or with `men` men a draw."""
        inputs = draws if isinstance(draws, pd.DataFrame) else self.sample(draws, seed)
        if len(inputs) == 0:
            raise InputError("draws has no rows")
        # With nothing uncertain, every draw is the base case.
        columns = _columns(inputs) or {"u_ed": np.full(len(inputs), self.values["u_ed"])}
        return replace(self._solved(columns, men, seed, compute), inputs=inputs)

    def _solved(
        self, draws: Draws, men: int | None = None, seed: int = 0, compute: Compute = LOCAL
    ) -> Probabilistic:
        outcomes, errors = self._outcomes_of(draws, men, seed, compute)
        return Probabilistic(self.strategies, self.compared, outcomes, errors)

    def _rows(self, rule: Rule = "multiplicative") -> list[dict[str, Any]]:
        return [{"strategy": strategy, **result.outcomes} for strategy, result in self.solve(rule).items()]

    def _label(self, name: str) -> str:
        return self.inputs[name].description if name in self.inputs else name.capitalize()

    def _range(self, name: str) -> tuple[float, float] | None:
        if name not in self.ranges:
            return None
        (low, high), value = self.ranges[name], self.values[name]
        return min(low, value), max(high, value)

    def _checked(self, ranges: Ranges, given: Ranges | None) -> dict[str, Any]:
        """A caller's ranges as they are; the study's, widened to hold each value."""
        if given is None:
            return {name: self._range(name) for name in ranges}
        if not isinstance(ranges, Mapping):
            raise InputError("ranges must map each name to its limits, as in {'u_ed': (0.6, 1)}")
        for name, ends in ranges.items():
            with prefix_errors(name):
                if np.shape(ends) != (2,) or not ends[0] < ends[1]:
                    raise InputError("the range must be (low, high), with low below high")
        return dict(ranges)

    @abstractmethod
    def solve(self, rule: Rule = "multiplicative") -> dict[str, Result]:
        """Each strategy's exact `Result`."""

    @abstractmethod
    def _simulate(self, men: int, seed: int, compute: Compute) -> dict[str, Result]: ...

    @abstractmethod
    def _outcomes_of(
        self, draws: Draws, men: int | None, seed: int, compute: Compute
    ) -> tuple[dict[str, Floats], Floats | None]:
        """Each outcome by (draw, strategy); and each draw's standard error of incremental QALYs, if known."""

    @abstractmethod
    def _endpoint(self, result: Result, name: str, years: float) -> float: ...

    @abstractmethod
    def _transitions(self, cycle: int) -> list[tuple[str, str, str, str, float]]: ...

    @abstractmethod
    def _time_in_states(self, discounted: bool) -> dict[str, dict[tuple[str, tuple[str, ...]], float]]: ...


def _columns(draws: pd.DataFrame) -> dict[str, Floats]:
    try:
        return dict(zip(map(str, draws.columns), np.ascontiguousarray(draws.to_numpy(float).T), strict=True))
    except (TypeError, ValueError):
        raise InputError("draws must hold numbers alone, with one column for each parameter") from None
