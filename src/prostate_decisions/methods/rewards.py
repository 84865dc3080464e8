"""QALYs and costs as sums over the time in each state and combination of side effects, plus events."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from .arrays import Floats
from .model import Records
from .utilities import Rule, combine

JointState = tuple[str, tuple[str, ...]]
TimeInStates = dict[str, dict[JointState, float]]
Transition = tuple[str, str, str, str, float]  # strategy, from, to, condition, probability


class JointStates:
    """Every living state with every combination of side effects. The first effect is a combination's lowest bit.

    A state or effect NAME has the utility `u_NAME` and costs `c_NAME` a year, where the model has them.
    `events` cost `c_NAME` each time instead. `always` gives the effects that come with a state.
    """

    def __init__(
        self,
        states: Sequence[str],
        effects: Sequence[str],
        events: Sequence[str],
        always: Mapping[str, tuple[str, ...]] | None = None,
    ) -> None:
        combinations = [
            tuple(effect for bit, effect in enumerate(effects) if number >> bit & 1)
            for number in range(2 ** len(effects))
        ]
        self.events = events
        self.keys = [
            (state, present + (always or {}).get(state, ()))
            for state, present in product(states, combinations)
        ]
        parts = [(state, *present) for state, present in self.keys]
        width = max(map(len, parts))
        self._names, places = np.unique(
            [part + ("",) * (width - len(part)) for part in parts], return_inverse=True
        )
        self._places = places.reshape(-1, width).T

    def _by_part(
        self, records: Records, prefix: str, default: float, skip: Sequence[str] = ()
    ) -> list[Floats]:
        values, known = np.full((len(self._names), len(records)), default), set(records.dtype.names or ())
        for row, name in enumerate(self._names.tolist()):
            if prefix + name in known and name not in skip:
                values[row] = records[prefix + name]
        return [values[places] for places in self._places]

    def utilities(self, records: Records, rule: Rule = "multiplicative") -> Floats:
        """(draw, joint state)."""
        return np.ascontiguousarray(combine(self._by_part(records, "u_", 1.0), rule).T)

    def annual_costs(self, records: Records) -> Floats:
        """(draw, joint state). The costs of a state and of its side effects add."""
        return np.ascontiguousarray(np.sum(self._by_part(records, "c_", 0.0, self.events), axis=0).T)

    def costs(self, records: Records, years: Floats, events: Floats) -> Floats:
        """One strategy's costs by draw, from discounted `years` (draw, joint state) and `events` (draw, event)."""
        prices = np.column_stack([records[f"c_{event}"] for event in self.events])
        return np.asarray((years * self.annual_costs(records)).sum(axis=1) + (events * prices).sum(axis=1))

    def labelled(self, strategies: Sequence[str], years: Floats) -> TimeInStates:
        """`years` (strategy, joint state) by name."""
        return {
            strategy: dict(zip(self.keys, row, strict=True))
            for strategy, row in zip(strategies, years.tolist(), strict=True)
        }
