"""A declared model over time: its trace, and the endpoints that studies report."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ..errors import InputError
from ..methods.arrays import Draws, Floats
from ..methods.results import net_survival
from ..methods.utilities import Rule
from .declaration import Declaration
from .exact import DRAWS_AT_ONCE, combinations, exactly, spared, split
from .network import Network, rewards
from .parts import OTHER_DEATH
from .problem import Problem, Settings, count_of
from .sweep import Sweeps


class Endpoint(NamedTuple):
    """How a study measures a declared `event`; with none, death from any cause.

    `incidence` is the share who have had it. `alive_without` is the share alive who have not. `kaplan_meier` is
    survival free of it with other deaths censored.
    """

    measure: Literal["incidence", "alive_without", "kaplan_meier"]
    event: str = ""


class Course:
    """One strategy's men by (cycle, draw)."""

    def __init__(self, m: Declaration, settings: Settings, with_side_effects: bool = False) -> None:
        self.m, self.settings, self.network = m, settings, Network(m)
        later = split(self.network, list(m.side_effects))[1] if with_side_effects else ()
        self._sweeps = Sweeps(self.network, [each for each in combinations(m) if {*each} <= {*later}])
        self.pools = self._sweeps.trace()  # if nobody died of other causes
        self.spared = spared(m, settings)
        self._living = np.array([pool.alive for pool in self.network.pools], float)

    def in_pools(self, shares: Floats) -> Floats:
        """The men in these shares of the pools, if nobody died of other causes."""
        return np.tensordot(shares, self.pools, 1)

    def alive_without(self, event: str = "") -> Floats:
        return self.in_pools(self._living * (1 - self.network.having_had(event))) * self.spared

    def ever(self, event: str) -> Floats:
        # Other deaths come first in a cycle, so only the men who escape them move on.
        new = np.diff(self.in_pools(self.network.having_had(event)), axis=0, prepend=0.0)
        return np.cumsum(np.maximum(new, 0) * self.spared, axis=0)

    def measured(self, endpoint: Endpoint) -> Floats:
        measure, event = endpoint
        if event and event not in self.m.events:
            raise InputError(f"this endpoint needs the event '{event}'; declare it with m.event or m.death")
        if measure == "alive_without":
            return self.alive_without(event)
        if measure == "incidence":
            return self.ever(event) if event else 1 - self.alive_without()
        return net_survival(self.ever(event).T, self.alive_without(event).T).T

    def states(self) -> dict[str, Floats]:
        """The share of the men in each state."""
        shown = dict(zip(self.m.states, self.in_pools(self.network.shares("shown")), strict=True))
        trace = {
            name: shown[name] * self.spared if state.alive else self.ever(name)
            for name, state in self.m.states.items()
            if name != OTHER_DEATH
        }
        return trace | {OTHER_DEATH: np.maximum(1 - sum(trace.values()), 0)}

    def quality(self, rule: Rule) -> dict[str, Floats]:
        """The share of the men alive with `side_effects`, and the mean `utility`, with the dead at 0."""
        m, valued = self.m, self.network.living_shares()
        parts = [split(self.network, each) for each in combinations(m)]
        in_states = {
            later: np.tensordot(valued, self._sweeps.trace(later) if later else self.pools, 1)
            for later in {later for _, later in parts}
        }
        free = np.array([in_states[later] * spared(m, self.settings, first, True) for first, later in parts])
        unaffected = in_states[parts[-1][1]].sum(axis=0) * spared(m, self.settings, parts[-1][0])
        return {
            "side_effects": np.maximum(self.alive_without() - unaffected, 0),
            "utility": (exactly(free) * rewards(m, rule)[0][:, :, None]).sum(axis=(0, 1)),
        }


def curves(m: Declaration, settings: Settings, rule: Rule) -> dict[str, Floats]:
    """Every curve of one strategy at one set of values, by cycle."""
    course = Course(m, settings, with_side_effects=True)
    events = {f"ever_{name}": course.ever(name) for name in m.events if not _is_death(m, name)}
    found = {
        "years": m.years,
        **course.states(),
        "alive": course.alive_without(),
        **events,
        **course.quality(rule),
    }
    return {name: curve[:, 0] for name, curve in found.items()}


def _is_death(m: Declaration, name: str) -> bool:
    return name in m.states and not m.states[name].alive


def endpoints(
    problem: Problem, draws: Draws, wanted: Sequence[tuple[str, Endpoint]], cycles: Sequence[int]
) -> Floats:
    """(draw, wanted, cycle): each (strategy, endpoint) at these cycles, however short the horizon."""
    strategies = tuple(dict.fromkeys(strategy for strategy, _ in wanted))
    problem = replace(problem, strategies=strategies, cycles=max(*cycles, 1))
    found = np.empty((count_of(draws), len(wanted), len(cycles)))
    for rows, declared in problem.blocks(draws, 2 * DRAWS_AT_ONCE):
        courses = {strategy: Course(m, declared.settings) for strategy, m in declared.strategies.items()}
        for column, (strategy, endpoint) in enumerate(wanted):
            found[rows, column] = courses[strategy].measured(endpoint)[list(cycles)].T
    return found
