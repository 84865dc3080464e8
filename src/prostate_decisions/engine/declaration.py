"""What a model may say. A model is a function `(m, p, strategy)`, and `m` is a `Declaration`."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError
from ..methods.arrays import Floats
from ..methods.distributions import FIXED
from .cohort import Cohort, Risk, Spell
from .parts import (
    OTHER_DEATH,
    Companion,
    Event,
    Move,
    SideEffect,
    State,
    Value,
    single,
    state_of,
    varies_in_time,
)

Names = str | Iterable[str]
_ROUNDING = 1e-9
_RESERVED = ("alive", "years", "strategy", "utility", "side_effects")  # the other columns of the curves


class Declaration:
    """A Markov model under construction, for one strategy. A structure's function receives it as `m`.

    In each cycle a man may first die of other causes, as the life table says. If he does not, the moves from his
    state are tried in the order declared, each for the men who escaped those before it. The methods'
    examples are lines of such a function, after a call of the surveillance decision's `structure`.

    Attributes
    ----------
    years : array
        The years since the start at the beginning of each cycle. Arithmetic on it gives a chance that changes.
    age : array
        The man's age at the beginning of each cycle.
    cycle : float
        The length of a cycle, in years.
    """

    def __init__(self, cohort: Cohort, risk_of: Callable[[str], Risk], draws: int) -> None:
        self.cohort, self.draws, self._risk_of = cohort, draws, risk_of
        self.points, self.cycle = cohort.cycles + 1, 1 / cohort.per_year
        self.years = np.arange(self.points)[:, None] / cohort.per_year
        self.states: dict[str, State] = {}
        self.moves: list[Move] = []
        self.starts: dict[str, Value] = {}
        self.side_effects: dict[str, SideEffect] = {}
        self.companions: dict[str, Companion] = {}
        self.events: dict[str, Event] = {}
        self.derived: dict[str, Value] = {}  # what a model works out and wants to be able to report
        self.numbers: list[Value] = []  # every number given, to compare with the same model at a single draw

    @property
    def age(self) -> Floats:
        """The man's age at the beginning of each cycle, in years."""
        if len(self.cohort.shares) > 1:
            raise InputError("a chance that depends on age needs men of one age; give the decision an age")
        return self.cohort.youngest + self.years

    def yearly(self, probability: Any, hazard_ratio: Any = 1.0) -> Any:
        """Turn a probability per year into one per cycle, through its rate.

        Parameters
        ----------
        probability : float
            Per year, from 0 to 1.
        hazard_ratio : float, default 1
            Multiplies the rate.

        Returns
        -------
        float or array
            The probability per cycle.

        Examples
        --------
        >>> round(m.yearly(0.1), 4)  # in cycles of a quarter
        0.026
        """
        if isinstance(probability, float) and not isinstance(hazard_ratio, np.ndarray) and probability < 1:
            return -math.expm1(math.log1p(-probability) * self.cycle * hazard_ratio)  # ten times as quick
        if np.asarray(probability).dtype.kind not in "fiub" or np.greater(probability, 1).any():
            return probability  # the move refuses it, and can name its state
        hazard_ratio = _without_steady_rows(hazard_ratio)
        with np.errstate(divide="ignore"):
            rate = -np.maximum(np.log1p(-np.asarray(probability, float)), -1e300)
        return -np.expm1(-rate * self.cycle * hazard_ratio)

    def by_age(self, values: Mapping[Any, Any]) -> Any:
        """Interpolate at the man's current age. Beyond the first and last age, their values hold.

        Parameters
        ----------
        values : mapping
            The value at each age in years.

        Returns
        -------
        array
            The value in each cycle.

        Examples
        --------
        >>> m.move("surveillance", "responsive", m.yearly(m.by_age({60: 0.002, 80: 0.01})))
        """
        ages, now = sorted(values), self.age
        weights = (np.interp(now, ages, alone) for alone in np.eye(len(ages)))
        return sum(weight * values[age] for weight, age in zip(weights, ages, strict=True))

    def each_man(self, name: str, cycles: float = 1) -> Risk:
        """A side effect's probability, which each man draws for himself from a parameter's distribution.

        Parameters
        ----------
        name : str
            The parameter. A probabilistic analysis then does not draw it again.
        cycles : float, default 1
            The number of cycles that the probability is for.

        Returns
        -------
        Risk
            For the `chance`, `ends` or `starts` of a side effect.

        Examples
        --------
        >>> m.side_effect("anxiety", 0.95, chance=0.3, ends=m.each_man("p_treatment", cycles=4))
        """
        return self._risk_of(name)._replace(cycles=single(cycles))

    def state(
        self,
        name: str,
        utility: Any = 1.0,
        cost: Any = 0.0,
        *,
        entry_cost: Any = 0.0,
        groups: Iterable[str] = (),
        lasts: Any = np.inf,
        then: str = "",
        whole_cycle: bool = False,
        label: str = "",
    ) -> None:
        """Declare a living state. Declaring it again replaces it, and keeps its moves.

        Parameters
        ----------
        name : str
            As the trace will show it.
        utility : float, default 1
            From 0 (as bad as death) to 1 (full health).
        cost, entry_cost : float, default 0
            Per year in the state, and once at each entry.
        groups : list of str, optional
            Kinds of men in the state who have different risks, named "state:group" in a move. A move from the
            state applies to all its groups, and a move to it enters the first.
        lasts, then : float and str, optional
            After so many years, which may be a part of a cycle, a man who is still here goes on to `then`.
        whole_cycle : bool, default False
            For a treatment that takes one cycle. If a strategy starts with it, it gets back from the next state
            the half cycle that the half-cycle correction takes from it.
        label : str, optional
            For the passage to `then`, as for a move.

        Examples
        --------
        >>> m.state("waiting", utility=0.98, cost=150)
        """
        if not isinstance(name, str) or name in _RESERVED or ":" in name:
            raise InputError(f"a state cannot be called {name!r}")
        if name.startswith("dead"):
            raise InputError(f"state '{name}': a man in it would count as alive; declare it with m.death")
        if bool(then) != (single(lasts) < np.inf):
            raise InputError(f"state '{name}': lasts and then go together")
        self.states[name] = State(
            self._steady(utility, f"the utility of '{name}'", 1),
            self._steady(cost, f"the cost of '{name}'"),
            self._steady(entry_cost, f"the entry cost of '{name}'"),
            True,
            _names(groups),
            single(self._steady(lasts, f"the length of '{name}'")) / self.cycle if then else np.inf,
            then,
            whole_cycle,
            label,
        )

    def death(self, name: str, entry_cost: Any = 0.0, outcome: str = "") -> None:
        """Declare a cause of death. There is always `dead_other`.

        Parameters
        ----------
        name : str
            As the trace will show it.
        entry_cost : float, default 0
            The cost of such a death.
        outcome : str, optional
            The outcome that gives the share of men who die of it.

        Examples
        --------
        >>> m.death("dead_biopsy", entry_cost=5000, outcome="biopsy_mortality")
        """
        if name == OTHER_DEATH:
            raise InputError(f"'{OTHER_DEATH}' comes from the life table, and cannot be declared again")
        self.states[name] = State(entry_cost=self._steady(entry_cost, f"the cost of '{name}'"), alive=False)
        self.event(name, name, outcome)

    def start(self, name: str | Mapping[str, Any]) -> None:
        """Say where this strategy's men begin. A later call replaces an earlier one.

        Parameters
        ----------
        name : str or mapping
            A state, or several with their shares of the men.

        Examples
        --------
        >>> m.start({"surgery": 0.3, "surveillance": 0.7})
        """
        self.starts = self._shares(name, "the start")

    def move(
        self,
        source: Names,
        target: str | Mapping[str, Any],
        chance: Any = 1.0,
        *,
        after: Any = 0.0,
        until: Any = np.inf,
        period: tuple[Any, Any] = (0.0, np.inf),
        label: str = "",
    ) -> None:
        """Declare a transition.

        Parameters
        ----------
        source : str or list of str
            The state or states that a man leaves.
        target : str or mapping
            The state that he enters, or several with their shares of the men who move. Use shares to split one
            risk: as moves are tried in order, two moves of `0.75 * risk` and `0.25 * risk` add up to less.
        chance : float or function, default 1
            Per cycle, for a man who escaped the moves declared before. It may be computed from `years` or `age`,
            or be a function of the years spent in the state.
        after, until : float, optional
            The move is open only between so many years in the state, rounded to whole cycles.
        period : (float, float), optional
            The move is open only between so many years since the start, rounded to whole cycles.
        label : str, optional
            For the diagram and the table of transitions. `{name}` stands for a parameter's value.

        Examples
        --------
        >>> m.move("surveillance", "responsive", m.yearly(0.005))
        >>> m.move("no_disease", {"responsive": 0.9, "unresponsive": 0.1}, lambda years: 0.002 * np.exp(-years))
        """
        sources = _names(source)
        what = f"the move from '{', '.join(sources)}' to '{', '.join(_names(target))}'"
        by_stay = callable(chance)
        chance = self._number(self._by_stay(chance, what) if by_stay else chance, f"the chance of {what}", 1)
        windows = self._cycles(after, until, what), self._cycles(*period, what)
        self.moves.append(Move(sources, self._shares(target, what), chance, by_stay, *windows, label))

    def remove(self, source: str, target: str = "") -> None:
        """Take away moves that were declared before, so as to leave them out or declare them otherwise.

        Parameters
        ----------
        source : str
            The state that they leave, with all its groups.
        target : str, optional
            Take only those that can lead to this state. The default takes all.

        Examples
        --------
        >>> m.remove("surgery", "dead_other")  # no operative deaths
        """
        kept = []
        for move in self.moves:
            others = tuple(name for name in move.sources if state_of(name) != source)
            if target and target not in map(state_of, move.targets):
                kept.append(move)
            elif others:
                kept.append(move._replace(sources=others))
        if [move.sources for move in kept] == [move.sources for move in self.moves]:
            raise InputError(f"there is no move from '{source}'{target and f' to {target!r}'} to remove")
        self.moves = kept

    def side_effect(
        self,
        name: str,
        utility: Any,
        cost: Any = 0.0,
        *,
        on: Names = (),
        chance: Any = 0.0,
        ends: Any = None,
        starts: Any = None,
        during: Names = (),
    ) -> None:
        """Declare a condition that a man can have besides his state. It changes no risk.

        Parameters
        ----------
        name : str
            As `time_in_states` will show it.
        utility : float
            From 0 to 1. It is joined with the state's, by multiplying unless another rule is asked for.
        cost : float, default 0
            Per year.
        on : str or list of str, optional
            Its course begins when a man first enters one of these states. With none, it begins at the start.
        chance : float, default 0
            That he has it when its course begins.
        ends : float, optional
            The chance per cycle that it then ends.
        starts : float or mapping, optional
            The chance per cycle that a man who is free of it gets it for good; or that from each age in years.
        during : str or list of str, optional
            In place of all those: every man has it while he is in these states.

        Examples
        --------
        >>> m.side_effect("pain", 0.9, on="surgery", chance=0.5, ends=0.4)
        """
        what = f"side effect '{name}'"
        worth = self._steady(utility, f"the utility of {what}", 1), self._steady(cost, f"the cost of {what}")
        if during:
            self.companions[name] = Companion(*worth, _names(during))
            return
        bands = {} if starts is None else starts if isinstance(starts, Mapping) else {0: starts}
        if on and (isinstance(starts, Mapping) or (bands and ends is not None)):
            raise InputError(f"{what} begins in a state, so it can end or start, but not both and not by age")
        chance = self._number(chance.mean if isinstance(chance, Risk) else chance, f"the chance of {what}", 1)
        spell = Spell(
            chance if on else single(np.atleast_2d(chance)[0]),
            None if ends is None else self._risk(ends, what),
            tuple(
                (age, self._risk(risk, what)) for age, risk in sorted(({0: 0.0} | {**bands}).items()) if bands
            ),
        )
        self.side_effects[name] = SideEffect(*worth, _names(on), spell)

    def event(self, name: str, states: Names, outcome: str = "") -> None:
        """Follow the share of men who have ever entered any of some states, as the curve `ever_NAME`.

        Parameters
        ----------
        name : str
            Such as "treated".
        states : str or list of str
            The states that count.
        outcome : str, optional
            The outcome that gives this share at the end.

        Examples
        --------
        >>> m.event("recurrent", "biochemical", outcome="recurrence")
        """
        self.events[name] = Event(_names(states), outcome)

    def _number(self, value: Any, what: str, most: float = np.inf) -> Value:
        if isinstance(value, float | int):
            low = high = value = float(value)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
            rows, columns = (value := np.atleast_2d(value.astype(float, copy=False))).shape[-2:]
            if value.ndim > 2 or rows not in (1, self.points) or columns not in (1, self.draws):
                raise InputError(
                    f"{what} is a list of {value.size} numbers; compute it from m.years or m.age"
                )
            low, high = value.min(), value.max()
            value = float(low) if low == high else _without_steady_rows(value)
        elif isinstance(value, Real | np.bool_):
            low = high = value = float(value)
        else:
            raise InputError(f"{what} is {value!r:.40}, which is not a number")
        if math.isnan(low):
            raise InputError(f"{what} is not a number (NaN)")
        if low < 0 or high > most or high == np.inf:
            limits = f"from 0 to {most:g}" if most < np.inf else "finite, and 0 or more"
            raise InputError(f"{what} is {low if low < 0 else high:g}, but must be {limits}")
        self.numbers.append(value)
        return value

    def _by_stay(self, chance: Callable[[Any], Any], what: str) -> Any:
        # One more row than `years` has, so that a function that mixes the two kinds of time cannot pass unseen.
        try:
            values = np.asarray(chance(np.arange(self.points + 1)[:, None] * self.cycle))
        except (TypeError, ValueError) as error:
            values, cause = None, f" ({error})"
        else:
            cause = ""
        if values is None or (values.ndim == 2 and len(values) == self.points):
            raise InputError(
                f"the chance of {what} must be a function of an array of years in the state alone{cause}. Use np.where"
                " for an if; and for a chance that also depends on m.years or m.age, moves with after= and until="
            )
        return values[: self.points] if values.ndim == 2 else values

    def _steady(self, value: Any, what: str, most: float = np.inf) -> Value:
        if varies_in_time(value := self._number(value, what, most)):
            raise InputError(
                f"{what} cannot change with time or age; use several states, with lasts and then"
            )
        return value

    def _shares(self, given: str | Mapping[str, Any], what: str) -> dict[str, Value]:
        if isinstance(given, str):
            return {given: 1.0}
        if not isinstance(given, Mapping):
            raise InputError(f"{what} needs a state's name, or a mapping from several to their shares")
        shares = {
            name: self._number(share, f"the share of '{name}' in {what}", 1) for name, share in given.items()
        }
        if np.abs((total := sum(shares.values())) - 1).max() > _ROUNDING:
            raise InputError(f"the shares of {what} add up to {np.max(total):g}, not 1")
        return shares

    def _cycles(self, first: Any, last: Any, what: str) -> range:
        if not (first := max(single(first), 0)) <= (last := max(single(last), 0)):
            raise InputError(f"{what} opens at {first:g} years, but closes at {last:g}")
        self.numbers += [first, last]
        return range(round(min(first / self.cycle, self.points)), round(min(last / self.cycle, self.points)))

    def _risk(self, given: Any, what: str) -> Risk:
        return (
            given
            if isinstance(given, Risk)
            else Risk(single(self._steady(given, f"a chance of {what}", 1)), FIXED)
        )


def _without_steady_rows(value: Any) -> Any:
    """One row for a value that is the same in every cycle, which is much quicker to solve."""
    steady = np.ndim(value) == 2 and (value[-1] == value[0]).all() and (value == value[0]).all()
    return value[:1] if steady else value


def _names(given: Any) -> tuple[str, ...]:
    return (str(given),) if isinstance(given, str) or not np.iterable(given) else tuple(map(str, given))
