"""A declaration as pools of men and the flows between them, which is what both solvers take.

The men in one pool are alike in all that matters from now on. So a state is split by what its men have been through,
and cut wherever a chance or a phase changes with the time spent in it. Death from other causes is left out: it does
not depend on the disease, and the solvers bring it in afterwards.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np

from ..methods.arrays import Floats
from ..methods.utilities import Rule, combine
from .checks import phases_from
from .declaration import Declaration
from .parts import Move, Value, at_cycle, is_among, is_zero, state_of, varies_in_time


class Entry(NamedTuple):
    """A way into a state."""

    place: str  # "state" or "state:group"
    events: frozenset[str] = frozenset()  # that its men have had
    side_effects: frozenset[str] = frozenset()  # whose course has begun
    beginning: frozenset[str] = frozenset()  # those of them that begin here
    at_start: bool = False
    owes: str = ""  # the state that the strategy started with, if that gets back half of the first cycle here


@dataclass
class Pool:
    """The men who came by one `entry`, from `stay` cycles after it. After `length` more they pass to the next pool."""

    entry: Entry
    stay: int
    length: int  # 0 for no limit
    alive: bool
    shown: dict[str, float]  # the share of a cycle here that the trace gives to each state
    valued: dict[str, float]  # the share that counts as each state for QALYs and costs
    remains: Value = 1.0  # the chance per cycle of making no move
    flows: list[tuple[Entry, Value]] = field(default_factory=list)  # the chance per cycle of each move


class Network:
    """The `pools` that a strategy's men can reach. `entrance` gives the first pool of each entry."""

    def __init__(self, m: Declaration) -> None:
        self.m, self.pools, self.entrance = m, list[Pool](), dict[Entry, int]()
        self.starts = [
            (self._entry(Entry(""), place)._replace(at_start=True), at_cycle(share, 0))
            for place, share in m.starts.items()
        ]
        entries = [entry for entry, _ in self.starts]
        self.from_start = {
            name
            for name, effect in m.side_effects.items()
            if not effect.on or all(name in e.beginning for e in entries)
        }
        for entry in entries:
            if entry not in self.entrance:
                self.entrance[entry] = len(self.pools)
                for pool in self._pools(entry):
                    self.pools.append(pool)
                    entries += [target for target, _ in pool.flows]

    def shares(self, kind: str) -> Floats:
        """(state, pool): the pools' `shown` or `valued` shares."""
        return np.array(
            [[getattr(pool, kind).get(name, 0.0) for pool in self.pools] for name in self.m.states]
        )

    def living_shares(self) -> Floats:
        """The `valued` shares, with none for the dead."""
        return self.shares("valued") * [pool.alive for pool in self.pools]

    def rewards(self, rule: Rule) -> tuple[Floats, Floats]:
        """Utilities and annual costs by (combination of side effects, pool, draw)."""
        by_state, rows = (
            np.array(rewards(self.m, rule)),
            {name: row for row, name in enumerate(self.m.states)},
        )
        by_pool = np.zeros((*by_state.shape[:2], len(self.pools), self.m.draws))
        for number, pool in enumerate(self.pools):
            for name, share in pool.valued.items() if pool.alive else ():
                by_pool[:, :, number] += share * by_state[:, :, rows[name]]
        return by_pool[0], by_pool[1]

    def having_had(self, event: str) -> Floats:
        """1 for each pool whose men have had the event."""
        return np.array([event in pool.entry.events for pool in self.pools], float)

    def entry_costs(self) -> list[Value]:
        """By pool."""
        return [
            0.0 if pool.stay else self.m.states[state_of(pool.entry.place)].entry_cost for pool in self.pools
        ]

    def _entry(self, source: Entry, target: str) -> Entry:
        m = self.m
        groups = m.states[target].groups if target in m.states else ()
        place = f"{target}:{groups[0]}" if groups else target
        names = {place, state_of(place)}
        events = source.events | {
            name for name, event in m.events.items() if names.intersection(event.states)
        }
        if not m.states[state_of(place)].alive:
            return Entry(place, events)
        begun = {name for name, effect in m.side_effects.items() if names.intersection(effect.on)}
        return Entry(place, events, source.side_effects | begun, frozenset(begun - source.side_effects))

    def _pools(self, entry: Entry) -> Iterator[Pool]:
        m, state = self.m, self.m.states[state_of(entry.place)]
        phases = _phase_ends(m, entry)
        names = {*phases, *map(state_of, phases)}
        moves = [move for move in m.moves if not names.isdisjoint(move.sources)]
        repays = entry.at_start and state.whole_cycle
        cuts = {0, int(bool(entry.owes) or repays)}
        cuts |= {edge(end) for end in phases.values() if end < m.points for edge in (floor, ceil)}
        for move in moves:
            cuts |= {move.stays.start, move.stays.stop}
            if move.by_stay and varies_in_time(move.chance):
                cuts |= set((np.flatnonzero(np.diff(move.chance, axis=0).any(axis=1)) + 1).tolist())

        for stay, end in pairwise([*sorted(cut for cut in cuts if cut < m.points), 0]):
            shares = _phase_shares(phases, stay)
            shown = valued = {state_of(phase): share for phase, share in shares.items()}
            if entry.owes and stay == 0:
                valued = {name: share / 2 for name, share in shown.items()}
                valued[entry.owes] = valued.get(entry.owes, 0.0) + 0.5
            pool = Pool(entry, stay, max(end - stay, 0), state.alive, shown, valued)
            for move in (move for move in moves if stay in move.stays):
                exposed = 1.0
                if len(phases) > 1:
                    exposed = min(
                        sum(share for phase, share in shares.items() if is_among(phase, move.sources)), 1.0
                    )
                # Men who began here have stayed as long as the model has run.
                chance = exposed * chance_of(
                    move, m, stay, stay if entry.at_start and pool.length == 1 else None
                )
                for target, share in move.targets.items():
                    if not is_zero(flow := pool.remains * chance * share):
                        onward = self._entry(entry, target)
                        if repays and stay == 0 and m.states[state_of(target)].alive:
                            onward = onward._replace(owes=state_of(entry.place))
                        pool.flows.append((onward, flow))
                pool.remains = pool.remains * (1 - chance)
            if emptied := is_zero(pool.remains):
                pool.length = 0
            yield pool
            if emptied:
                return


def chance_of(move: Move, m: Declaration, stay: int, cycle: int | None = None) -> Value:
    """A move's chance after `stay` cycles in the state: in one `cycle` since the start, or in each."""
    chance = at_cycle(move.chance, stay) if move.by_stay else move.chance
    if cycle is not None:
        return at_cycle(chance, cycle) * (cycle in move.period)
    if len(move.period) == m.points or is_zero(chance):
        return chance
    cycles = np.arange(m.points)[:, None]
    return chance * ((cycles >= move.period.start) & (cycles < move.period.stop))


def _phase_ends(m: Declaration, entry: Entry) -> dict[str, float]:
    """The cycles after entry at which each phase ends."""
    ends, end = {}, 0.0
    for phase in phases_from(m, entry.place):
        end += m.states[state_of(phase)].lasts
        # The first cycle counts half, so a phase that begins with it must cover more to last as long.
        ends[phase] = round(end + min(end, 0.5) * entry.at_start, 12)
    return ends


def _phase_shares(ends: dict[str, float], stay: int) -> dict[str, float]:
    reached = [0.0, *(min(max(end - stay, 0.0), 1.0) for end in ends.values())]
    return {
        phase: high - low for phase, (low, high) in zip(ends, pairwise(reached), strict=True) if high > low
    }


def rewards(m: Declaration, rule: Rule) -> tuple[Floats, Floats]:
    """Utilities and annual costs by (combination of side effects, state, draw). The first is the lowest bit."""
    utilities, costs = np.zeros((2, 1, len(m.states), m.draws))
    for row, (name, state) in enumerate(m.states.items()):
        parts: list[Any] = [state, *(each for each in m.companions.values() if name in each.states)]
        utilities[:, row] = combine([each.utility for each in parts], rule) if parts[1:] else state.utility
        costs[:, row] = sum(each.cost for each in parts)
    for effect in m.side_effects.values():
        utilities = np.concatenate([utilities, combine([utilities, effect.utility], rule)])
        costs = np.concatenate([costs, costs + effect.cost])
    return utilities, costs


def has_costs(m: Declaration) -> bool:
    priced: list[Any] = [*m.states.values(), *m.side_effects.values(), *m.companions.values()]
    return not all(is_zero(each.cost) and is_zero(getattr(each, "entry_cost", 0.0)) for each in priced)


class Table:
    """Values laid out for a compiled loop, which finds one in `row + step * cycle` of the finished array."""

    def __init__(self) -> None:
        self._values: list[tuple[int, Value]] = []
        self._rows, self.draws = 0, 1

    def add(self, value: Value) -> tuple[int, int]:
        """Its `row` and `step`."""
        rows, draws = value.shape if isinstance(value, np.ndarray) else (1, 1)
        self._values.append((self._rows, value))
        self._rows, self.draws = self._rows + rows, max(self.draws, draws)
        return self._values[-1][0], int(rows > 1)

    def array(self, draws: int) -> Floats:
        """(row, draw)."""
        array = np.empty((self._rows, draws))
        for row, value in self._values:
            array[row : row + (len(value) if isinstance(value, np.ndarray) else 1)] = value
        return array
