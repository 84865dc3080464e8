"""Find the mistakes in a finished declaration, and name the state and the cause."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..errors import InputError, listed, unknown_name
from .declaration import Declaration
from .parts import OTHER_DEATH, is_among, is_zero, state_of


def require_sound(m: Declaration) -> None:
    """Refuse a declaration that cannot be solved as it was meant."""
    if not m.starts:
        raise InputError("it has no start; say where its men begin, with m.start")
    places = {*m.states, *(f"{name}:{group}" for name, state in m.states.items() for group in state.groups)}
    for name, use in _uses(m):
        if name not in places:
            raise InputError(f"{use}: {unknown_name(name, sorted(places), 'state')}")
    for source in (source for move in m.moves for source in move.sources):
        if not m.states[state_of(source)].alive:
            raise InputError(f"no move can leave '{source}', as the men in it are dead")
    for name, state in m.states.items():
        if not state.then:
            continue
        later, phase = state_of(state.then), m.states[state_of(state.then)]
        watched = [
            *(each.states for each in m.events.values()),
            *(each.on for each in m.side_effects.values()),
        ]
        unseen = any(later in states and name not in states for states in watched)
        if not phase.alive or phase.groups or unseen or not is_zero(phase.entry_cost):
            raise InputError(
                f"'{later}' follows '{name}' by the clock alone, so it cannot be a death, have groups or an entry"
                " cost, or begin an event or a side effect; use a move with after= instead"
            )
        phases_from(m, name)


def phases_from(m: Declaration, place: str) -> list[str]:
    """The state that a man enters, and those that follow it by the clock."""
    phases = [place]
    while then := m.states[state_of(phases[-1])].then:
        if then in phases:
            raise InputError(
                f"the states {listed(phases)} follow each other in a circle; use a move to go back"
            )
        phases.append(then)
    return phases


def doubts(declarations: Mapping[str, Declaration]) -> list[str]:
    """Sentences on what was declared but can have no effect."""
    visited = {name for m in declarations.values() for name in reached(m)}
    found = []
    for m in declarations.values():
        found += [
            f"No strategy reaches the state '{name}', so it has no effect."
            for name in m.states
            if name not in visited and name != OTHER_DEATH
        ]
        emptied: list[str] = []
        for move in m.moves:
            if all(is_among(source, tuple(emptied)) for source in move.sources):
                found.append(
                    f"The move from '{listed(move.sources)}' to '{listed(move.targets)}' never happens: moves are"
                    " tried in the order declared, and an earlier one takes every man. Declare it first."
                )
            if np.all(move.chance == 1) and move.stays == move.period == range(m.points):
                emptied += move.sources
    return list(dict.fromkeys(found))


def reached(m: Declaration) -> list[str]:
    """The states that the men can reach, whatever the chances, as those may be 0 only at today's values."""
    found = [state_of(place) for place in m.starts]
    for name in found:
        onward = [
            target for move in m.moves if name in map(state_of, move.sources) for target in move.targets
        ]
        found += {state_of(each) for each in (*onward, m.states[name].then) if each} - {*found}
    return found


def _uses(m: Declaration) -> Iterator[tuple[str, str]]:
    """Each name that must be a state's, and where it was used."""
    yield from ((name, "the start") for name in m.starts)
    for move in m.moves:
        for name in (*move.sources, *move.targets):
            yield name, f"the move from '{', '.join(move.sources)}' to '{', '.join(move.targets)}'"
    yield from ((state.then, f"what follows '{name}'") for name, state in m.states.items() if state.then)
    for name, effect in m.side_effects.items():
        yield from ((each, f"side effect '{name}'") for each in effect.on)
    for name, companion in m.companions.items():
        yield from ((each, f"side effect '{name}'") for each in companion.states)
    for name, event in m.events.items():
        yield from ((each, f"event '{name}'") for each in event.states)
