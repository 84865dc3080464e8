"""A decision at one set of values: describe it, change it, solve it and look inside it."""

import inspect
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, Self
from warnings import warn

import numpy as np
import pandas as pd

from ..engine import exact, simulation
from ..engine.checks import doubts
from ..engine.curves import Course, curves
from ..engine.exact import Outcomes
from ..engine.problem import Declared, Problem, Structure
from ..engine.transitions import transitions
from ..errors import InputError, InputWarning, unknown_name
from ..methods.arrays import Floats
from ..methods.chunks import LOCAL, Compute
from ..methods.distributions import Distribution, as_mapping
from ..methods.life_table import LifeTable, hazard_factor
from ..methods.results import Result, named
from ..methods.utilities import Rule
from ..models.model import HEALTH
from ..readers.life_tables.read import as_life_table
from ..readers.parameter_files import Input

_NO_DIFFERENCE = 1e-12
_MANY_ALIVE = 0.05
_OF_EVERY_MODEL = ("qalys", "costs", "life_years", "discounted_life_years", "side_effect_years")


@dataclass(frozen=True, repr=False)
class BaseCase:
    """The part of a `Decision` that needs only one set of values."""

    model: Any
    age: float | None
    health: str
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    inputs: Mapping[str, Input] = field(default_factory=dict)
    origins: Mapping[str, str] = field(default_factory=dict)
    chosen: tuple[str, ...] = ()  # the strategies to compare, if not the paper's

    def __post_init__(self) -> None:
        if self.age is not None:
            self.model.life_table.require_age(self._problem.values["age"])
        _ = self.hazard_factor  # refuses a health status that the life table cannot give

    def __repr__(self) -> str:
        return f"{' or '.join(self.strategies).capitalize()} for {self.whom}"

    @cached_property
    def _problem(self) -> Problem:
        return self.model.problem(self.age, self.health)

    @cached_property
    def _declared(self) -> Declared:
        return self._problem.declare()

    @cached_property
    def _courses(self) -> list[Course]:
        return [Course(m, self._declared.settings) for m in self._declared.strategies.values()]

    @property
    def name(self) -> str:
        """The model: "surveillance" or "radiotherapy"."""
        return self.model.name

    @property
    def cycles_per_year(self) -> int:
        """4 in the surveillance model, and 12 in the radiotherapy model."""
        return self.model.cycles_per_year

    @property
    def strategies(self) -> tuple[str, ...]:
        """Their names. In the papers, treatment at once comes before treatment only if needed."""
        return self.model.strategies

    @property
    def compared(self) -> tuple[str, str]:
        """Two strategies. An incremental result is the first minus the second; `comparing` chooses others."""
        for pair in (self.chosen, self.model.paper_compared, self.strategies[:2]):
            if len(pair) == 2 and {*pair} <= {*self.strategies}:
                return pair[0], pair[1]
        raise InputError(f"there is only the strategy '{self.strategies[0]}', so nothing to compare it with")

    @property
    def comparison(self) -> str:
        """Such as "surgery minus surveillance"."""
        return " minus ".join(self.compared)

    @property
    def states(self) -> tuple[str, ...]:
        """The states of the trace: the living ones as declared, then the deaths."""
        declared = {
            name: state for m in self._declared.strategies.values() for name, state in m.states.items()
        }
        return tuple(sorted(declared, key=lambda name: (not declared[name].alive, name == "dead_other")))

    @property
    def structure(self) -> Structure:
        """The function `(m, p, strategy)` that declares the model. Call it from your own to build on it."""
        return self.model.structure

    @property
    def declaration(self) -> str:
        """The source code of `structure`, to read or to copy."""
        return textwrap.dedent(inspect.getsource(self.structure))

    @property
    def whom(self) -> str:
        """Such as "a man of 65 in average health"."""
        man = "the whole cohort" if self.age is None else f"a man of {self.age:g}"
        return f"{man} in {self.health} health"

    @property
    def values(self) -> dict[str, Any]:
        """Each parameter's value, and the man's age."""
        return vars(self.model.parameters) | ({} if self.age is None else {"age": self.age})

    @property
    def hazard_factor(self) -> float:
        """The factor on the life table's hazard that gives this health status's life expectancy."""
        problem = self._problem
        return hazard_factor(problem.life_table, problem.values["age"], problem.life_share, problem.per_year)

    @property
    def horizon_note(self) -> str:
        """A sentence if over 5% of the men are still alive when the time horizon ends; otherwise empty."""
        if not (years := self.values["horizon_years"]):
            return ""
        alive = max(course.alive_without()[-1, 0] for course in self._courses)
        if alive <= _MANY_ALIVE:
            return ""
        return (
            f"Up to {alive:.0%} of the men are still alive when the time horizon of {years:g} years ends, and their"
            " later years are not counted. To count them, raise horizon_years."
        )

    def preferred(self, incremental: float) -> str:
        """Name the one of the `compared` strategies that a difference favours.

        Parameters
        ----------
        incremental : float
            A difference in QALYs or in net benefit, with the sign of `comparison`.

        Returns
        -------
        str
            A strategy, or "neither" if the difference is 0.

        Examples
        --------
        >>> decision = Study.open().decision("surveillance")
        >>> decision.preferred(decision.incremental())
        'surveillance'
        """
        return self.best(dict(zip(self.compared, (incremental, 0.0), strict=True)))

    def best(self, benefits: Mapping[str, float]) -> str:
        """Name the strategy, of any number, with the most benefit.

        Parameters
        ----------
        benefits : mapping
            Each strategy's QALYs or net benefit.

        Returns
        -------
        str
            A strategy, or "neither" if the best two are level.

        Examples
        --------
        >>> Study.open().decision("surveillance").best({"surgery": 11.5, "surveillance": 11.6})
        'surveillance'
        """
        first, *others = sorted(benefits.keys(), key=benefits.__getitem__, reverse=True)
        return "neither" if others and benefits[first] - benefits[others[0]] < _NO_DIFFERENCE else first

    def comparing(self, first: str, second: str) -> Self:
        """Choose the two strategies that incremental results compare.

        Parameters
        ----------
        first, second : str
            Differences are then `first` minus `second`.

        Returns
        -------
        Decision
            A copy.

        Examples
        --------
        >>> Study.open().decision("surveillance").comparing("surveillance", "surgery").comparison
        'surveillance minus surgery'
        """
        for name in (first, second):
            if name not in self.strategies:
                raise InputError(unknown_name(name, self.strategies, "strategy"))
        if first == second:
            raise InputError(f"'{first}' cannot be compared with itself")
        return replace(self, chosen=(first, second))

    def with_values(self, /, **values: Any) -> Self:
        """Change parameters, or the man.

        Parameters
        ----------
        **values
            Any of `parameters`, in its unit; or `age` in years; or `health`: "poor", "average" or "excellent".

        Returns
        -------
        Decision
            A checked copy.

        Examples
        --------
        >>> decision = Study.open().decision("surveillance")
        >>> round(decision.with_values(age=55, u_surveillance=0.95).incremental(), 2)
        0.67
        """
        man = {name: values.pop(name) for name in ("age", "health") if name in values}
        model = self.model.with_values(**values) if values else self.model
        return replace(
            self, model=model, origins={**self.origins, **dict.fromkeys(values, "with_values")}, **man
        )

    def with_structure(
        self, function: Structure, strategies: Sequence[str] | None = None, **values: Any
    ) -> Self:
        """Change the model's states, moves or strategies.

        Parameters
        ----------
        function : function of (m, p, strategy)
            Declares one strategy's model on `m`, a `Declaration`, from the parameters `p`.
        strategies : list of str, optional
            Any number of names. The default is this decision's.
        **values
            New parameters, and anything that `with_values` takes. A name that begins `p_` or `u_` must lie from
            0 to 1, and one that begins `c_`, `hr_` or `rr_` must not be negative.

        Returns
        -------
        Decision
            A checked copy. It warns of a state that no strategy reaches.

        Examples
        --------
        >>> paper = Study.open().decision("surveillance")
        >>> def with_spread(m, p, strategy):
        ...     paper.structure(m, p, strategy)
        ...     m.move("surveillance", "responsive", m.yearly(p.p_spread))
        >>> round(paper.with_structure(with_spread, p_spread=0.005).incremental(), 2)
        0.17
        """
        man = {name: values.pop(name) for name in ("age", "health") if name in values}
        new = {name: value for name, value in values.items() if name not in self.values}
        added = {
            name: Input(name, name, "", "assumed", "Given to with_structure", value, 0.0, None, None)
            for name, value in new.items()
        }
        changed = replace(
            self,
            model=self.model.with_structure(function, strategies, **values),
            inputs={**self.inputs, **added},
            origins={**self.origins, **dict.fromkeys(values, "with_structure")},
            **man,
        )
        for name in (name for name in new if name not in changed._declared.used):
            raise InputError(
                f"the structure never uses p.{name}, and it is an {unknown_name(name, self.values, 'parameter')}"
            )
        for text in doubts(changed._declared.strategies):
            warn(text, InputWarning, stacklevel=2)
        return changed

    def with_recurrence_scaled(self, factor: float) -> Self:
        """Multiply the hazard of first recurrence.

        Parameters
        ----------
        factor : float
            A hazard ratio.

        Returns
        -------
        Decision
            A copy.

        Examples
        --------
        >>> round(Study.open().decision("surveillance").with_recurrence_scaled(2).values["p_recurrence"], 4)
        0.0416
        """
        names = ("p_recurrence", "p_recurrence_early", "p_recurrence_late")
        risks = {name: self.values[name] for name in names if name in self.values}
        return self.with_values(**{name: 1 - (1 - risk) ** factor for name, risk in risks.items()})

    def with_distributions(self, /, **distributions: Mapping[str, Any] | str) -> Self:
        """Change the distributions that a probabilistic analysis draws from.

        Parameters
        ----------
        **distributions
            For a parameter, its distribution as params.yaml would have it, or "fixed".

        Returns
        -------
        Decision
            A copy.

        Examples
        --------
        >>> decision = Study.open().decision("surveillance").with_distributions(u_ed={"kind": "beta", "sd": 0.05})
        >>> print(decision.sample(2000)["u_ed"].std().round(2))
        0.05
        """
        built = {name: Distribution.build(as_mapping(spec)) for name, spec in distributions.items()}
        return replace(self, model=self.model.with_distributions(built))

    def with_joint_draws(self, draws: pd.DataFrame) -> Self:
        """Have some parameters sampled together, a row at a time, as a posterior needs.

        Parameters
        ----------
        draws : DataFrame
            A row for each draw, and a column for each parameter.

        Returns
        -------
        Decision
            A copy. Its base case is unchanged.

        Examples
        --------
        >>> pairs = pd.DataFrame({"u_ed": [0.7, 0.9], "u_incontinence": [0.7, 0.9]})
        >>> drawn = Study.open().decision("surveillance").with_joint_draws(pairs).sample(20)
        >>> drawn["u_ed"].equals(drawn["u_incontinence"])
        True
        """
        return replace(self, model=self.model.with_joint_draws(columns_of(draws)))

    def with_life_table(self, table: LifeTable | str | Path) -> Self:
        """Take death from other causes from another life table.

        Parameters
        ----------
        table : path, or what `read_life_table` gives
            For men.

        Returns
        -------
        Decision
            A copy.

        Examples
        --------
        >>> decision = Study.open().decision("surveillance").with_life_table("data/life_tables/us_males_2006.csv")
        >>> decision.model.life_table.name
        'us_males_2006.csv'
        """
        return replace(self, model=replace(self.model, life_table=as_life_table(table)))

    def parameters(self) -> pd.DataFrame:
        """List the inputs.

        Returns
        -------
        DataFrame
            A row for each `parameter`: its `description`, `value`, `unit`, the `low` and `high` of one-way
            analysis, its `status`, `source` and `distribution`.

        Examples
        --------
        >>> Study.open().decision("surveillance").parameters().set_index("parameter").loc["p_recurrence", "unit"]
        'probability per year'
        """
        return pd.DataFrame(
            row.described(self.values[name], self._range(name), self.origins.get(name, "with_values"))
            | {
                "distribution": "joint draws"
                if name in self.model.joint
                else str(self.model.distribution(name))
            }
            for name, row in self.inputs.items()
        )

    def outcomes(self, rule: Rule = "multiplicative") -> pd.DataFrame:
        """Solve the model exactly.

        Parameters
        ----------
        rule : {"multiplicative", "additive", "minimum"}, default "multiplicative"
            How a state's utility is joined with those of the side effects.

        Returns
        -------
        DataFrame
            A row for each `strategy`, with means per man: `qalys` and `costs` (discounted), `life_years`, and the
            shares with `cancer_mortality` and `metastasis`. Surveillance adds the share `treated` and
            `side_effect_years`; radiotherapy the share `irradiated` and `discounted_life_years`.

        Examples
        --------
        >>> Study.open().decision("surveillance").outcomes()[["strategy", "qalys"]].round(2)
               strategy  qalys
        0       surgery  11.54
        1  surveillance  11.61
        """
        return pd.DataFrame({"strategy": strategy, **row} for strategy, row in self._means(rule).items())

    def by_age(self, ages: Iterable[float], health: Iterable[str] | str = tuple(HEALTH)) -> pd.DataFrame:
        """Solve the model for men of several ages and states of health.

        Parameters
        ----------
        ages : list of float
            In years.
        health : str or list of str, default all three
            "poor", "average" or "excellent".

        Returns
        -------
        DataFrame
            The columns `health` and `age`, then those of `outcomes`.

        Examples
        --------
        >>> Study.open().decision("surveillance").by_age([55, 75], "poor")["age"].tolist()
        [55, 55, 75, 75]
        """
        statuses = [health] if isinstance(health, str) else health
        men = [{"health": status, "age": age} for status, age in product(statuses, ages)]
        return pd.DataFrame(
            {**man, "strategy": strategy, **row}
            for man, solved in zip(men, self._cases(men), strict=True)
            for strategy, row in solved.items()
        )

    def incremental(self, outcome: str = "qalys", rule: Rule = "multiplicative") -> float:
        """Give the exact difference between the `compared` strategies.

        Parameters
        ----------
        outcome : str, default "qalys"
            A column of `outcomes`.
        rule : str, default "multiplicative"
            As for `outcomes`.

        Returns
        -------
        float
            In the outcome's unit, with the sign of `comparison`.

        Examples
        --------
        >>> round(Study.open().decision("surveillance").incremental(), 3)
        -0.07
        """
        first, second = map(self._means(rule).__getitem__, self.compared)
        return named(first, outcome, "outcome") - second[outcome]

    def solve(self, rule: Rule = "multiplicative") -> dict[str, Result]:
        """Solve the model exactly, with its curves, as plain numbers and arrays.

        Parameters
        ----------
        rule : str, default "multiplicative"
            As for `outcomes`.

        Returns
        -------
        dict
            Each strategy's result: `result["qalys"]` is an outcome, and `result.at("alive", 10)` a curve at ten years.

        Examples
        --------
        >>> round(Study.open().decision("surveillance").solve()["surgery"].at("alive", 10), 2)
        0.75
        """
        return {name: Result(means, self._curves(name, rule)) for name, means in self._means(rule).items()}

    def simulate(self, men: int, seed: int = 0, compute: Compute = LOCAL) -> pd.DataFrame:
        """Run a microsimulation.

        Parameters
        ----------
        men : int
            For each strategy.
        seed : int, default 0
            It fixes the result, whatever the number of cores or workers.
        compute : Compute, optional
            Where the work runs. The default is every core of this machine.

        Returns
        -------
        DataFrame
            A row for each `strategy` and `outcome`: its `mean` over the men, and its `standard_error`.

        Examples
        --------
        >>> means = Study.open().decision("surveillance").simulate(10**6, seed=1).query("outcome == 'qalys'")["mean"]
        >>> means.round(1).tolist()
        [11.5, 11.6]
        """
        return pd.DataFrame(
            {"strategy": strategy, "outcome": name, "mean": mean, "standard_error": result.errors[name]}
            for strategy, result in self._simulate(men, seed, compute).items()
            for name, mean in result.outcomes.items()
        )

    def curves(self) -> pd.DataFrame:
        """Follow the men over time.

        Returns
        -------
        DataFrame
            The columns of `trace`; the shares `alive`, alive with `side_effects`, and who have ever had each
            event, such as `ever_metastatic`; and the mean `utility`, with the dead at 0.

        Examples
        --------
        >>> curves = Study.open().decision("surveillance").curves().set_index(["strategy", "years"])
        >>> print(curves.loc[("surveillance", 10), "ever_treated"].round(2))
        0.59
        """
        frames = [pd.DataFrame({"strategy": name} | self._curves(name)) for name in self.strategies]
        return pd.concat(frames, ignore_index=True).fillna(0.0)

    def trace(self) -> pd.DataFrame:
        """Give the cohort trace.

        Returns
        -------
        DataFrame
            A row for each `strategy` and cycle: the `years` since the start, and the share of men in each of `states`.

        Examples
        --------
        >>> print(Study.open().decision("surveillance").trace().loc[0, "surgery"])
        1.0
        """
        return self.curves()[["strategy", "years", *self.states]]

    def endpoint(self, name: str, years: float) -> pd.Series:
        """Predict what a study would report. The time horizon does not limit it.

        Parameters
        ----------
        name : str
            One of the endpoints that docs/calibration.md lists, such as "overall_survival".
        years : float
            Since the start.

        Returns
        -------
        Series
            Each strategy's share of the men, from 0 to 1.

        Examples
        --------
        >>> Study.open().decision("surveillance").endpoint("untreated", 5).round(2).tolist()
        [0.0, 0.59]
        """
        endpoint, courses = named(self.model.endpoints, name, "endpoint"), self._courses
        times = courses[0].m.years.ravel()
        if 0 <= years <= times[-1]:
            shares = [np.interp(years, times, course.measured(endpoint).ravel()) for course in courses]
        else:
            wanted = [(strategy, name, years) for strategy in self.strategies]
            (shares,) = self.model.endpoints_at({}, wanted, self.age, self.health)
        return pd.Series(shares, pd.Index(self.strategies, name="strategy"), name=name)

    def transitions(self, cycle: int = 0) -> pd.DataFrame:
        """List the transition probabilities.

        Parameters
        ----------
        cycle : int, default 0
            Counted from 0. A move that is closed then is given as it is in the nearest cycle in which it is open.

        Returns
        -------
        DataFrame
            A row for each `strategy` and move: `from`, `to`, `when` it applies, and its `probability` per cycle.
            Death from other causes comes first, so the others are for a man who escapes it.

        Examples
        --------
        >>> Study.open().decision("surveillance").transitions().iloc[0].tolist()[:4]
        ['surgery', 'surgery', 'dead_other', 'operative death']
        """
        rows = [
            (strategy, *row)
            for strategy, m in self._declared.strategies.items()
            for row in transitions(m, self._declared.settings, self.values, cycle)
        ]
        return pd.DataFrame(rows, columns=["strategy", "from", "to", "when", "probability"])

    def diagram(self, strategy: str | None = None, ax: Any = None) -> Any:
        """Draw the state diagram from the declaration, without any phase that would begin beyond the time horizon.

        Parameters
        ----------
        strategy : str, optional
            The one whose states to draw. The default is all in one diagram.
        ax : matplotlib Axes, optional
            The default is a new pyplot figure.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> ax = Study.open().decision("surveillance").diagram("surgery")
        >>> "Surgery" in [text.get_text() for text in ax.texts]
        True
        """
        from ..plots.diagram import diagram  # Matplotlib would slow every command's start

        declared = self._declared.strategies
        if strategy is not None:
            declared = {strategy: named(declared, strategy, "strategy")}
        moves = self.transitions()
        for m in declared.values():
            for name, state in m.states.items():
                if state.then and state.lasts >= m.points:
                    moves = moves[(moves["from"] != name) | (moves["to"] != state.then)]
        starts = {name: [place.partition(":")[0] for place in m.starts] for name, m in declared.items()}
        return diagram(moves[moves["strategy"].isin(declared)], self.states, starts, ax)

    def time_in_states(self, discounted: bool = True, ages: Iterable[float] | None = None) -> pd.DataFrame:
        """Show where the QALYs come from: years times utility adds up to them.

        Parameters
        ----------
        discounted : bool, default True
            If not, the years add up to the life-years.
        ages : list of float, optional
            Solve for a man of each of these ages, in years, and put his `age` in a first column.

        Returns
        -------
        DataFrame
            A row for each `strategy`, `state` and combination of `side_effects`: the mean `years` in it, and its
            `utility`. With `age_adjusted`, that is the mean over those years.

        Examples
        --------
        >>> time = Study.open().decision("surveillance").time_in_states()
        >>> (time["years"] * time["utility"]).groupby(time["strategy"]).sum().round(2).tolist()
        [11.54, 11.61]
        """
        if ages is None:
            return _time_in_states(self._declared, discounted, [self.age]).drop(columns="age")
        men = [self.with_values(age=age) for age in ages]
        if not men:
            raise InputError("ages is empty")
        problem, given = replace(men[0]._problem, ages_together=True), np.array([man.age for man in men])
        blocks = problem.blocks({"age": given.astype(float)}, exact.DRAWS_AT_ONCE)
        tables = [_time_in_states(declared, discounted, given[rows]) for rows, declared in blocks]
        return pd.concat(tables, ignore_index=True)

    def _means(self, rule: Rule = "multiplicative") -> dict[str, dict[str, float]]:
        """Each strategy's exact outcomes."""
        return self._first_draw(exact.outcomes_of(self._declared, rule))

    def _cases(self, cases: Sequence[Mapping[str, Any]]) -> list[dict[str, dict[str, float]]]:
        """Each strategy's exact outcomes under each set of changes. Those that can be are solved side by side."""
        changed, alike = [self.with_values(**case) for case in cases], dict[Any, list[int]]()
        for number, each in enumerate(changed):
            shape = [
                (name, value)
                for name, value in each.values.items()
                if name != "age" and (name in self.model.per_man or type(value) is not float)
            ]
            alike.setdefault((each.age is None, each.health, *shape), []).append(number)
        found: dict[int, dict[str, dict[str, float]]] = {}
        for numbers in alike.values():
            values = [changed[number].values for number in numbers]
            names = [name for name in values[0] if any(each[name] != values[0][name] for each in values)]
            draws = {name: np.array([each[name] for each in values], float) for name in names}
            solved = self._reported(
                exact.solve(replace(changed[numbers[0]]._problem, ages_together=True), draws)
            )
            for row, number in enumerate(numbers):
                found[number] = {
                    strategy: {name: float(each[row if names else 0]) for name, each in outcomes.items()}
                    for strategy, outcomes in solved.items()
                }
        return [found[number] for number in range(len(cases))]

    def _curves(self, strategy: str, rule: Rule = "multiplicative") -> dict[str, Floats]:
        return curves(self._declared.strategies[strategy], self._declared.settings, rule)

    def _simulate(self, men: int, seed: int, compute: Compute) -> dict[str, Result]:
        found = simulation.simulate(self._problem, {}, men, seed, compute, self._paired)[men]
        means, errors = self._first_draw(found.means), self._first_draw(found.errors)
        return {name: Result(means[name], errors=errors[name]) for name in self.strategies}

    @property
    def _paired(self) -> tuple[str, ...]:
        return self.compared if self.model.same_men and len(self.strategies) > 1 else ()

    def _reported(self, outcomes: Outcomes) -> Outcomes:
        """The paper's outcomes in its order, then a structure's own. One that a strategy lacks is 0."""
        declared = dict.fromkeys(name for each in outcomes.values() for name in each)
        names = [name for name in self.model.outcomes if name in declared]
        names += [name for name in declared if name not in (*names, *_OF_EVERY_MODEL)]
        return {
            strategy: {name: each[name] if name in each else 0 * each["qalys"] for name in names}
            for strategy, each in outcomes.items()
        }

    def _first_draw(self, outcomes: Outcomes) -> dict[str, dict[str, float]]:
        return {
            strategy: {name: float(values[0]) for name, values in each.items()}
            for strategy, each in self._reported(outcomes).items()
        }

    def _range(self, name: str) -> tuple[float, float] | None:
        """The study's range, widened to hold the value."""
        if name not in self.ranges:
            return None
        ends = [end for end in (*self.ranges[name], self.values[name]) if end is not None]
        return min(ends), max(ends)


def _time_in_states(declared: Declared, discounted: bool, ages: Any) -> pd.DataFrame:
    """With a draw for each of `ages`."""
    found = [
        (
            strategy,
            state,
            "+".join(effects) or "none",
            np.resize(years, len(ages)),
            np.resize(utility, len(ages)),
        )
        for strategy, m in declared.strategies.items()
        for state, effects, years, utility in exact.time_in_states(m, declared.settings, discounted)
    ]
    rows = [
        (age, strategy, state, effects, years[draw], utility[draw])
        for draw, age in enumerate(ages)
        for strategy, state, effects, years, utility in found
    ]
    return pd.DataFrame(rows, columns=["age", "strategy", "state", "side_effects", "years", "utility"])


def columns_of(draws: pd.DataFrame) -> dict[str, Floats]:
    """Each parameter's draws as an array."""
    try:
        return dict(zip(map(str, draws.columns), np.ascontiguousarray(draws.to_numpy(float).T), strict=True))
    except (TypeError, ValueError):
        raise InputError("draws must hold numbers alone, with one column for each parameter") from None
