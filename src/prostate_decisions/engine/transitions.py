"""A declaration's moves as a labelled table."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError
from ..methods.cycles import risk_in
from .checks import reached
from .declaration import Declaration
from .exact import spared
from .network import chance_of
from .parts import OTHER_DEATH, Move, at_cycle, is_among, single, state_of
from .problem import Settings

Transition = tuple[str, str, str, float]  # from, to, when, probability


def transitions(
    m: Declaration, settings: Settings, values: Mapping[str, Any], cycle: int
) -> list[Transition]:
    """Every move that the strategy's men can make, with its probability for a man who escapes other deaths.

    A probability allows for the moves that are tried before it. It is that of `cycle`, or of the nearest cycle in
    which the move is open.
    """
    other_death, states = risk_in(spared(m, settings)[:, 0], cycle), reached(m)
    rows: list[Transition] = []
    for name in (name for name in m.states if name in states):
        if (state := m.states[name]).then:
            rows.append(
                (
                    name,
                    state.then,
                    _filled(state.label, values) or f"after {_duration(state.lasts * m.cycle)}",
                    1.0,
                )
            )
        places = [f"{name}:{group}" for group in state.groups] or [name]
        own = sorted(row for place in places for row in _moves_from(m, place, cycle))
        for number, _, place, target, probability in own:
            move = m.moves[number]
            when = _filled(move.label, values) or _described(move, m, place, target)
            rows.append((name, state_of(target), when, probability))
    return [*dict.fromkeys(rows), ("alive", OTHER_DEATH, "", other_death)]


def _moves_from(m: Declaration, place: str, cycle: int) -> Iterator[tuple[int, int, str, str, float]]:
    moves = {number: move for number, move in enumerate(m.moves) if is_among(place, move.sources)}
    for number, move in moves.items():
        stay, when = move.stays.start, max(min(cycle, move.period.stop - 1), move.period.start)
        chance = single(chance_of(move._replace(period=range(when + 1)), m, stay, when))
        for earlier in (each for before, each in moves.items() if before < number and stay in each.stays):
            chance *= 1 - single(chance_of(earlier, m, stay, when))
        for order, (target, share) in enumerate(move.targets.items()):
            if part := single(at_cycle(share, when)):
                yield number, order, place, target, chance * part


def _filled(label: str, values: Mapping[str, Any]) -> str:
    try:
        return label.format(**values)
    except (KeyError, IndexError, ValueError):
        raise InputError(f"the label '{label}' has braces that name no parameter") from None


def _described(move: Move, m: Declaration, place: str, target: str) -> str:
    parts = [
        f"{side} {each.partition(':')[2]}" for side, each in (("if", place), ("to", target)) if ":" in each
    ]
    for cycles, since in ((move.stays, "in the state"), (move.period, "from the start")):
        parts += [f"after {_duration(cycles.start * m.cycle)} {since}"] * (cycles.start > 0)
        parts += [f"until {_duration(cycles.stop * m.cycle)} {since}"] * (cycles.stop < m.points)
    return ", ".join(parts + ["at first"] * move.by_stay)


def _duration(years: float) -> str:
    count, unit = (
        (52 * years, "week") if years < 0.25 else (12 * years, "month") if years < 2 else (years, "year")
    )
    return f"{count:.3g} {unit}{'' if f'{count:.3g}' == '1' else 's'}"
