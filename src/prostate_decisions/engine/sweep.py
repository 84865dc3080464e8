"""Step a network's pools through the cycles, for many draws side by side.

No tunnel states are needed. The men due to pass from a pool to the next are those who arrived in it `length` cycles
ago, times the chance of having remained since.

Side effects that begin in a state do not multiply the pools either. The chance of being free of one, k cycles after
its course began, is a sum of terms `weight * gate * fade ** k`. One sweep follows one such term: it multiplies the
men who enter by the gate, and all who have entered by the fade in each cycle.
"""

from functools import lru_cache
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..errors import InputError
from ..methods.arrays import Floats, Integers
from ..methods.compiled import inner, kernel
from .cohort import Risk, Spell
from .network import Network, Table
from .parts import Value, varies_in_time

_PLACE = [("row", np.int64), ("step", np.int64)]  # in the table
_POOL = np.dtype([*_PLACE, ("length", np.int64), ("through_row", np.int64), ("through_step", np.int64)])
_FLOW = np.dtype([*_PLACE, ("source", np.int64), ("target", np.int64)])
_GATE = np.dtype([*_PLACE, ("fade", np.float64)])
_NO_GATE = np.array((-1, 0, 1.0), _GATE)
_ERROR_WANTED, _ERROR_ALLOWED, _MOST_KINDS = 2e-11, 1e-5, 30


class _Term(NamedTuple):
    weight: float
    gate: Value
    fade: float


class Sweeps:
    """Follow the men of a network who are free of each of some sets of side effects."""

    def __init__(self, network: Network, free_of: list[tuple[str, ...]], draws: int = 1) -> None:
        table, pools, entrance = Table(), network.pools, network.entrance
        self._points = network.m.points
        self._pools = np.array(
            [
                (*table.add(pool.remains), pool.length, *table.add(_through(pool.remains, pool.length)))
                for pool in pools
            ],
            _POOL,
        )
        self._flows = np.array(
            [
                (*table.add(chance), source, entrance[target])
                for source, pool in enumerate(pools)
                for target, chance in pool.flows
            ],
            _FLOW,
        )
        self._starts = np.array(
            [(*table.add(share), 0, entrance[entry]) for entry, share in network.starts], _FLOW
        )
        self._terms = {names: _sweeps_for(network, names, table) for names in free_of}
        # Draws that differ only in utilities and costs leave the table one column, and so share one solution.
        self.draws = max(table.draws, draws)
        self._table = table.array(self.draws)

    def totals(
        self, free_of: tuple[str, ...], weights: Floats, rows: list[int], on_entry: int = -1
    ) -> Floats:
        """(row, pool, draw): sums over the cycles of the men in each pool, times these rows of `weights`.

        `weights` is by (row, cycle, draw or 1). Its row `on_entry` counts only the men who have just arrived,
        and is for an empty `free_of`.
        """
        totals = np.zeros((len(rows), len(self._pools), self.draws))
        self._run(free_of, weights, np.array(rows), on_entry, totals, np.empty((0, 0, 0)))
        return totals

    def trace(self, free_of: tuple[str, ...] = ()) -> Floats:
        """(pool, cycle, draw): the men in each pool."""
        trace, nothing = np.zeros((len(self._pools), self._points, self.draws)), np.empty((0, 0, 0))
        self._run(free_of, nothing, np.empty(0, int), -1, nothing, trace)
        return np.maximum(trace, 0, out=trace)

    def _run(self, free_of: tuple[str, ...], *wanted: Any) -> None:
        shares, gates = self._terms[free_of]
        men, arrivals = np.zeros((2, *shares.shape, self.draws))
        waiting = np.zeros((len(shares), self._pools["length"].sum(), self.draws))
        network = self._table, self._pools, self._flows, self._starts
        _sweep(self._points, network, (shares, gates), (men, arrivals, waiting), np.empty(self.draws), wanted)


def _through(remains: Value, length: int) -> Value:
    """The chance of having remained for the `length` cycles up to each."""
    if length == 0:
        return 0.0
    if length == 1 or not varies_in_time(remains):
        return remains**length
    logs = np.log(np.maximum(remains, 1e-20)).cumsum(axis=0)
    logs[length:] -= logs[:-length].copy()
    return np.exp(logs)


def _sweeps_for(network: Network, names: tuple[str, ...], table: Table) -> tuple[Floats, Any]:
    """By (product of the side effects' terms, pool): what its men count for, and its gate and fade."""
    pools, sweeps, placed = network.pools, [], {}
    terms = [_terms(network.m.side_effects[name].spell, network.m.points) for name in names]
    begun = np.array([[name in pool.entry.side_effects for pool in pools] for name in names])
    opening = [
        [n for n, name in enumerate(names) if name in pool.entry.beginning and not pool.stay]
        for pool in pools
    ]
    for chosen in product(*map(enumerate, terms)):
        # The dead have no side effects, so only the sweep of all the men follows them.
        shares, gates = (
            np.array([pool.alive or not names for pool in pools], float),
            np.full(len(pools), _NO_GATE),
        )
        for within, (number, term) in zip(begun, chosen, strict=True):
            # A man whose side effect has not begun is simply free of it, and is counted once.
            shares *= np.where(within, term.weight, number == 0)
            gates["fade"][within] *= term.fade
        for pool, which in enumerate(opening):
            if which:
                factors = [chosen[n][1].gate for n in which]
                if (key := tuple(map(id, factors))) not in placed:
                    placed[key] = table.add(prod(factors[1:], start=factors[0]))
                gates["row"][pool], gates["step"][pool] = placed[key]
        sweeps.append((shares, gates))
    return np.array([shares for shares, _ in sweeps]), np.array([gates for _, gates in sweeps])


def _terms(spell: Spell, points: int) -> list[_Term]:
    if spell.ends:
        return [
            _Term(1.0, 1.0, 1.0),
            *(_Term(-share, spell.chance, fade) for share, fade in _kinds(spell.ends, points)),
        ]
    spared = 1 - spell.chance
    kinds = _kinds(spell.starts[0][1], points) if spell.starts else [(1.0, 1.0)]
    return [_Term(share, spared, fade) for share, fade in kinds]


@lru_cache(maxsize=64)
def _kinds(risk: Risk, points: int) -> list[tuple[float, float]]:
    """A few kinds of men, as (share, chance of escaping a cycle), who together escape just as the whole spread does.

    This fits a sum of geometric curves by the matrix pencil method, which needs half the terms of a Gauss rule.
    """
    if risk.spread.kind == "fixed":
        return [(1.0, (1 - risk.mean) ** (1 / risk.cycles))]
    escape = risk.escape(max(points, 2 * _MOST_KINDS + 2))
    shapes = np.linalg.svd(sliding_window_view(escape, len(escape) // 2), full_matrices=False)[0]
    fits = []
    for count in range(1, _MOST_KINDS):
        step = np.linalg.lstsq(shapes[:-1, :count], shapes[1:, :count])[0]
        fades = np.linalg.eigvals(step).real.clip(0, 1)
        curves = fades ** np.arange(len(escape))[:, None]
        shares = np.linalg.lstsq(curves, escape)[0]
        fits.append(
            (np.abs(curves @ shares - escape).max(), list(zip(shares.tolist(), fades.tolist(), strict=True)))
        )
        if fits[-1][0] < _ERROR_WANTED:
            return fits[-1][1]
    # The curve of a very narrow spread has rounding errors of its own, which no more terms can fit.
    least = min(error for error, _ in fits)
    if least > _ERROR_ALLOWED:
        raise InputError(f"a side effect's risk ({risk.spread}) cannot be solved exactly; try kind: fixed")
    return next(kinds for error, kinds in fits if error <= 3 * least)


@kernel
def _sweep(points: int, network: Any, terms: Any, work: Any, room: Floats, wanted: Any) -> None:
    (shares, gates), (men, arrivals, waiting) = terms, work
    for cycle in range(points):
        for term in range(len(shares)):
            _move(cycle, network, gates[term], (men[term], arrivals[term], waiting[term]))
        _count(cycle, shares, work, room, wanted)


@inner
def _move(cycle: int, network: Any, gates: Any, work: Any) -> None:
    """Bring the pools from the time before `cycle` to `cycle`."""
    (table, pools, flows, starts), (men, arrivals, waiting) = network, work
    draws, before, first_waiting = range(table.shape[1]), max(cycle - 1, 0), 0
    for pool in range(len(pools)):
        new = arrivals[pool]
        for draw in draws:
            new[draw] = 0.0
    if cycle == 0:
        for start in starts:
            _add(arrivals[start.target], table[start.row], 1.0)
    for flow in flows:
        chance = table[flow.row + flow.step * before]
        _add_product(arrivals[flow.target], men[flow.source], chance, gates[flow.source].fade)
    for number in range(len(pools)):
        pool, gate, present, new = pools[number], gates[number], men[number], arrivals[number]
        if gate.row >= 0:
            passing = table[gate.row + gate.step * cycle]
            for draw in draws:
                new[draw] *= passing[draw]
        remains, fade = table[pool.row + pool.step * before], gate.fade
        for draw in draws:
            present[draw] = present[draw] * remains[draw] * fade + new[draw]
        if pool.length:
            due, onward = waiting[first_waiting + cycle % pool.length], arrivals[number + 1]
            through, faded = table[pool.through_row + pool.through_step * before], fade**pool.length
            for draw in draws:
                leaving = due[draw] * through[draw] * faded
                present[draw], onward[draw], due[draw] = (
                    present[draw] - leaving,
                    onward[draw] + leaving,
                    new[draw],
                )
            first_waiting += pool.length


@inner
def _count(
    cycle: int,
    shares: Floats,
    work: Any,
    room: Floats,
    wanted: tuple[Floats, Integers, int, Floats, Floats],
) -> None:
    """Add this cycle's men to the sums and the trace. `room` is for adding up a pool's terms."""
    (men, arrivals, _), (weights, rows, on_entry, totals, trace) = work, wanted
    for pool in range(shares.shape[1]):
        present, share = men[0, pool], shares[0, pool]
        if len(shares) > 1:
            for draw in range(len(room)):
                room[draw] = present[draw] * share
            for term in range(1, len(shares)):
                _add(room, men[term, pool], shares[term, pool])
            present, share = room, 1.0
        if share == 0:
            continue
        for number in range(len(rows)):
            counted = arrivals[0, pool] if rows[number] == on_entry else present
            weight = weights[rows[number], cycle]
            if len(weight) == 1:
                _add(totals[number, pool], counted, weight[0] * share)
            else:
                _add_product(totals[number, pool], counted, weight, share)
        if len(trace):
            _add(trace[pool, cycle], present, share)


@inner
def _add(total: Floats, values: Floats, factor: float) -> None:
    for draw in range(len(total)):
        total[draw] += values[draw] * factor


@inner
def _add_product(total: Floats, first: Floats, second: Floats, factor: float) -> None:
    for draw in range(len(total)):
        total[draw] += first[draw] * (second[draw] * factor)  # in the order that `_add` gives
