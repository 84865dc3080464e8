"""The parts of a declared model, as the solvers receive them."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .cohort import Spell

# A float, or an array by (cycle, draw) in which either axis may have length 1.
Value: TypeAlias = Any
OTHER_DEATH = "dead_other"


class State(NamedTuple):
    utility: Value = 0.0
    cost: Value = 0.0  # a year
    entry_cost: Value = 0.0
    alive: bool = True
    groups: tuple[str, ...] = ()
    lasts: float = np.inf  # cycles
    then: str = ""
    whole_cycle: bool = False
    label: str = ""  # of the passage to `then`


class Move(NamedTuple):
    sources: tuple[str, ...]
    targets: dict[str, Value]  # each one's share of the men who move
    chance: Value
    by_stay: bool  # the rows of `chance` are cycles in the state, not cycles since the start
    stays: range  # the cycles in the state in which the move is open
    period: range  # the cycles since the start in which it is open
    label: str


class SideEffect(NamedTuple):
    utility: Value
    cost: Value
    on: tuple[str, ...]  # its spell begins on first entering one of these; with none, at the start
    spell: Spell


class Companion(NamedTuple):
    """A side effect that every man has while he is in one of `states`."""

    utility: Value
    cost: Value
    states: tuple[str, ...]


class Event(NamedTuple):
    states: tuple[str, ...]
    outcome: str


class VariesByDraw(Exception):
    """A value that shapes the model differs between draws, which must therefore be solved apart."""

    def __init__(self, values: Any) -> None:
        self.values = values


def single(value: Any) -> float:
    """The one number that every draw has."""
    if not isinstance(value, np.ndarray):
        return float(value)
    if value.min() != value.max():
        raise VariesByDraw(value.ravel())
    return float(value.flat[0])


def varies_in_time(value: Value) -> bool:
    return isinstance(value, np.ndarray) and len(value) > 1


def at_cycle(value: Value, cycle: int) -> Value:
    return value[min(cycle, len(value) - 1), None] if varies_in_time(value) else value


def is_zero(value: Value) -> bool:
    return not (value.any() if isinstance(value, np.ndarray) else value)


def state_of(place: str) -> str:
    """The state in "state" or "state:group"."""
    return place.partition(":")[0]


def is_among(place: str, names: tuple[str, ...]) -> bool:
    """Whether `names` has this place, or the whole state that it is a group of."""
    return place in names or state_of(place) in names
