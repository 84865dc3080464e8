"""Run a model's function, for one set of values or for many draws at once.

Under draws, a parameter is an array, so that the function's ordinary arithmetic serves them all. A function that
cannot take arrays, or gives other numbers with them, is run for one draw at a time instead.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, prefix_errors, unknown_name
from ..methods.arrays import Draws, Integers
from ..methods.distributions import FIXED, Distribution
from ..methods.life_table import LifeTable, hazard_factor
from .checks import require_sound
from .cohort import Risk, cohort_of, one_age_each
from .declaration import Declaration
from .parts import OTHER_DEATH, State, Value, VariesByDraw, single

Structure = Callable[[Declaration, Any, str], None]


class _UnknownParameter(InputError, AttributeError):
    """Being an AttributeError too, it lets `getattr(p, name, default)` work."""


class Values:
    """The `p` of a model's function: each parameter as an attribute."""

    def __init__(self, values: Mapping[str, Any], used: set[str]) -> None:
        self._values, self._used = values, used

    def __getattr__(self, name: str) -> Any:
        if name not in self._values:
            raise _UnknownParameter(
                f"{unknown_name(name, self._values, 'parameter')}. A new one needs a value in with_structure"
            )
        self._used.add(name)
        return self._values[name]


class Settings(NamedTuple):
    """What every model has, whatever it declares. Rates are per year."""

    other_deaths: Value  # the factor on the life table's hazard
    discount_rate: Value
    cost_discount_rate: Value
    age_adjusted: bool


class Declared(NamedTuple):
    """Each strategy's declaration, with the parameters that they `used`, and those drawn for `each_man`."""

    strategies: dict[str, Declaration]
    settings: Settings
    used: set[str]
    each_man: set[str]


@dataclass(frozen=True)
class Problem:
    """A structure, with all that it takes to solve it.

    `values` must hold `age`, `horizon_years` (None for life), `hr_other_death`, `discount_rate`,
    `cost_discount_rate` (None for the same) and `age_adjusted`. `life_share` is the share of the life table's life
    expectancy that the men's health leaves them. `cycles`, if given, takes the place of the horizon. `takes_arrays`
    says that the function is known to be right with arrays, and need not be checked. `ages_together` lets draws of
    `age`, each for men of just that age, be solved side by side; a simulation cannot take that.
    """

    structure: Structure
    strategies: tuple[str, ...]
    values: Mapping[str, Any]
    distributions: Mapping[str, Distribution]
    life_table: LifeTable
    per_year: int
    life_share: float = 1.0
    cycles: int | None = None
    takes_arrays: bool = False
    ages_together: bool = False

    def declare(self, changes: Mapping[str, Any] | None = None, draws: int = 1) -> Declared:
        """Run the function for each strategy. Each of `changes` is a number, or an array of so many `draws`."""
        values, used, each_man = {**self.values, **(changes or {})}, set[str](), {"age"}
        p = Values(values, used)

        def risk_of(name: str) -> Risk:
            each_man.add(name)
            mean, spread = single(getattr(p, name)), self.distributions.get(name, FIXED)
            return Risk(mean, spread.moved(self.values[name], mean) if mean != self.values[name] else spread)

        cycles, table = self.cycles, self.life_table
        if cycles is None and p.horizon_years is not None:
            cycles = round(single(p.horizon_years) * self.per_year)
        if self.ages_together and np.ndim(p.age):
            cohort = one_age_each(table, p.age, self.per_year, cycles)
            health: Value = np.array(
                [hazard_factor(table, age, self.life_share, self.per_year) for age in p.age]
            )
        else:
            age, ages, _ = risk_of("age")
            cohort = cohort_of(table, age, ages, self.per_year, cycles)
            health = hazard_factor(table, age, self.life_share, self.per_year)
        settings = Settings(
            p.hr_other_death * health,
            p.discount_rate,
            p.discount_rate if p.cost_discount_rate is None else p.cost_discount_rate,
            bool(single(p.age_adjusted)),
        )
        declarations = {}
        for strategy in self.strategies:
            declarations[strategy] = m = Declaration(cohort, risk_of, draws)
            with prefix_errors(f"strategy '{strategy}'"):
                self.structure(m, p, strategy)
                m.states[OTHER_DEATH] = State(alive=False)
                require_sound(m)
        return Declared(declarations, settings, used, each_man)

    def blocks(self, draws: Draws, size: int) -> Iterator[tuple[Integers, Declared]]:
        """The declarations under every draw, at most `size` at a time, each with the rows that it is for."""
        rows = np.arange(count_of(draws))
        pending = [rows[first : first + size] for first in range(0, len(rows), size)][::-1]
        checked: list[set[str]] = [set()]  # parameters that are known to be safe as arrays together
        while pending:
            rows = pending.pop()
            columns = {name: values[rows] for name, values in draws.items()}
            varying = {name for name, values in columns.items() if values.min() < values.max()}
            fixed = {name: float(values[0]) for name, values in columns.items() if name not in varying}
            try:
                declared = self.declare(columns | fixed, len(rows))
                together = self.takes_arrays or varying in checked or self._keeps_draws_apart(columns | fixed)
            except VariesByDraw as cause:
                if together := len(cause.values) == len(rows):
                    pending += [rows[cause.values == value] for value in np.unique(cause.values)]
                    continue
            except (
                Exception
            ):  # such as from an `if` on an array; a true fault is raised again by its own draw
                if len(rows) == 1:
                    raise
                together = False
            if together:
                checked += [varying] * (varying not in checked)
                yield rows, declared
            else:
                pending += list(rows[::-1, None])

    def _keeps_draws_apart(self, draws: Mapping[str, Any]) -> bool:
        """Whether the lowest values and the highest give the same numbers together as alone.

        `np.max([p.a, p.b])`, for one, raises nothing on arrays, but mixes the draws.
        """
        ends = [
            {name: float(extreme(values)) for name, values in draws.items()} for extreme in (np.min, np.max)
        ]
        both = {
            name: np.array([end[name] for end in ends]) for name, values in draws.items() if np.ndim(values)
        }
        together = self.declare(ends[0] | both, 2).strategies
        alone = replace(self, cycles=together[self.strategies[0]].cohort.cycles)
        return all(
            len(m.numbers) == len(together[strategy].numbers)
            and all(map(partial(_same, place), together[strategy].numbers, m.numbers))
            for place, end in enumerate(ends)
            for strategy, m in alone.declare(end).strategies.items()
        )


def _same(place: int, together: Value, alone: Value) -> bool:
    if isinstance(together, np.ndarray):
        return bool((abs(together[:, -place, None] - alone) <= 1e-12 * alone).all())
    return bool(np.all(together == alone))


def count_of(draws: Draws) -> int:
    """With no draws, the values themselves are the one set."""
    return max(map(len, draws.values()), default=1)
