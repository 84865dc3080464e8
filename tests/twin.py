"""Random models as plain data, and a slow, obvious solver of them that shares no code with the engine.

It keeps a dictionary of every history that matters, and steps each through every cycle.
"""

from collections import Counter
from itertools import product
from math import prod
from types import SimpleNamespace as Bag

import numpy as np
from scipy import stats

CYCLE = 0.25
LIVING = ("a", "b", "c:x", "c:y", "first", "second", "quick")  # "first" turns into "second" by the clock
SOURCES = (*LIVING, "c")
TARGETS = (*SOURCES, "dead_cancer", "dead_other")


def random_model(seed):
    rng = np.random.default_rng(seed)

    def some(names, most):
        return [str(name) for name in rng.choice(names, rng.integers(1, most + 1), replace=False)]

    def shares(names):
        return dict(zip(names, rng.dirichlet(np.ones(len(names))).tolist(), strict=True))

    def window():
        return tuple(sorted(rng.integers(0, 12, 2) * CYCLE)) if rng.random() < 0.3 else (0, np.inf)

    moves = [
        Bag(
            sources=some(SOURCES, 3),
            targets=shares(some(TARGETS, 2)),
            chance=rng.choice([0.3 * rng.random(), rng.random(), 1.0], p=[0.6, 0.3, 0.1]),
            clock=rng.choice(["none", "years", "age", "stay"]),
            stays=window(),
            period=window(),
        )
        for _ in range(rng.integers(5, 12))
    ]
    effects = {}
    for name in ("itch", "ache", "limp")[: rng.integers(0, 4)]:
        on, risk = some(["a", "b", "c", "c:y", "quick"], 2) * (rng.random() < 0.7), rng.choice([0.2, "p_own"])
        risk, course = 0.2 if risk != "p_own" else "p_own", rng.integers(3 if on else 4)
        ends, starts = risk if course & 1 else None, risk if course & 2 else None
        effects[name] = Bag(
            on=on, chance=rng.random(), ends=ends, starts=starts, u=rng.random(), c=99 * rng.random()
        )
    return Bag(
        states={
            name: Bag(u=rng.random(), c=99 * rng.random(), once=999 * rng.random() * (name != "second"))
            for name in ("a", "b", "c", "first", "second", "quick", "dead_cancer")
        },
        lasts=rng.choice([0, 0.05, 0.25, 0.6, 1.0, 9]),
        starts=shares(some(SOURCES, 3)),
        moves=moves,
        effects=effects,
        event=some(["a", "b", "c:y", "quick"], 2),
        values={
            "age": rng.uniform(60, 90),
            "horizon_years": 3,
            "discount_rate": 0.1 * rng.random(),
            "cost_discount_rate": 0.1 * rng.random(),
            "hr_other_death": rng.uniform(0.5, 3),
            "age_adjusted": int(rng.integers(2)),
        },
    )


def waning(years):
    return 1 / (1 + years)


def declared(decision, model):
    """The decision with this model as its structure."""

    def structure(m, p, strategy):
        extras = {
            "c": {"groups": ["x", "y"]},
            "first": {"lasts": model.lasts, "then": "second"},
            "quick": {"whole_cycle": True},
        }
        for name, state in model.states.items():
            if name == "dead_cancer":
                m.death(name, state.once, outcome="cancer_mortality")
            else:
                m.state(name, state.u, state.c, entry_cost=state.once, **extras.get(name, {}))
        m.start(model.starts)
        for move in model.moves:
            most = move.chance * p.p_scale
            chance = {
                "none": most,
                "years": most * waning(m.years),
                "age": most * m.age / 100,
                "stay": lambda years, most=most: most * waning(years),
            }[move.clock]
            m.move(
                move.sources,
                move.targets,
                chance,
                after=move.stays[0],
                until=move.stays[1],
                period=move.period,
            )
        own = m.each_man("p_own")
        for name, each in model.effects.items():
            ends, starts = (own if risk == "p_own" else risk for risk in (each.ends, each.starts))
            m.side_effect(name, each.u, each.c, on=each.on, chance=each.chance, ends=ends, starts=starts)
        m.side_effect("drug", 0.8, 7, during=["b", "second"])
        m.event("seen", model.event, outcome="seen")

    mine = decision.with_structure(structure, ["only"], p_own=0.25, p_scale=1.0, **model.values)
    return mine.with_distributions(p_own={"kind": "beta", "sd": 0.25})  # its shapes are 1/2 and 3/2


def _among(place, names):
    return place in names or place.split(":")[0] in names


def _free(effect, onset, cycle):
    """The chance of being free of a side effect whose course began at `onset`."""
    if onset is None:
        return 1.0

    def escapes(risk, cycles):
        return 1.0 if risk is None else _OWN_ESCAPES[cycles] if risk == "p_own" else (1 - risk) ** cycles

    since = cycle - onset
    freed = [1 - effect.chance]
    freed += [
        effect.chance * (escapes(effect.ends, k - 1) - escapes(effect.ends, k)) for k in range(1, since + 1)
    ]
    return sum(share * escapes(effect.starts, since - k) for k, share in enumerate(freed))


_OWN_ESCAPES = [stats.beta(1.5, 0.5).moment(cycles) for cycles in range(13)]


def solve(model, life_table, rule="multiplicative"):
    """The outcomes, and the trace as a list of {state: share}."""
    v, last, totals, trace = Bag(**model.values), 12, Counter(), []
    alive = life_table.survival(v.age, 4, v.hr_other_death)

    def arrive(men, share, place, cycle, onsets, seen, owed=None):
        place = "c:x" if place == "c" else place
        onsets = tuple(
            cycle if onset is None and (not each.on or _among(place, each.on)) else onset
            for onset, each in zip(onsets, model.effects.values(), strict=True)
        )
        if _among(place, model.event) and not seen:
            totals["seen"] += share
        if place != "dead_other":
            totals["costs"] += (
                share * model.states[place.split(":")[0]].once / (1 + v.cost_discount_rate) ** (cycle / 4)
            )
        totals["cancer_mortality"] += share * (place == "dead_cancer")
        if place.startswith("dead"):
            dead[place] += share
        else:
            men[place, cycle, onsets, seen or _among(place, model.event), owed] += share

    men, dead = Counter(), Counter()
    for place, share in model.starts.items():
        arrive(men, share, place, 0, (None,) * len(model.effects), False)
    for cycle in range(last + 1):
        years, age, following = cycle * CYCLE, v.age + cycle * CYCLE, Counter()
        length = CYCLE / 2 if cycle in (0, last) else CYCLE
        baseline = 0.9508566 + 0.0212126 - 0.0002587 * age - 0.0000332 * age**2 if v.age_adjusted else 1
        trace.append(Counter(dead))
        for (place, entered, onsets, seen, owed), share in men.items():
            stay, phases = cycle - entered, {place: 1.0}
            if place == "first":
                cycles = model.lasts / CYCLE
                part = np.clip(cycles + (entered == 0) * min(cycles, 0.5) - stay, 0, 1)
                phases = {"first": part, "second": 1 - part}
            valued = [(name.split(":")[0], part) for name, part in phases.items()]
            trace[-1].update({name: share * part for name, part in valued})
            if owed and cycle == 1:
                valued = [(name, part / 2) for name, part in valued] + [(owed, 0.5)]
            free = [_free(*each, cycle) for each in zip(model.effects.values(), onsets, strict=True)]
            totals["life_years"] += share * length
            totals["side_effect_years"] += share * length * (1 - prod(free))
            for (name, part), has in product(valued, product((False, True), repeat=len(free))):
                time = share * length * part * prod(1 - f if h else f for f, h in zip(free, has, strict=True))
                parts = [
                    model.states[name],
                    *(e for e, h in zip(model.effects.values(), has, strict=True) if h),
                ]
                parts += [Bag(u=0.8, c=7)] * (name in ("b", "second"))
                us = [each.u for each in parts]
                u = {
                    "multiplicative": prod(us),
                    "minimum": min(us),
                    "additive": max(1 + sum(us) - len(us), 0),
                }[rule]
                totals["qalys"] += time * u * baseline / (1 + v.discount_rate) ** years
                totals["costs"] += time * sum(each.c for each in parts) / (1 + v.cost_discount_rate) ** years
            if cycle == last:
                continue

            left = share * alive[cycle + 1] / alive[cycle]
            dead["dead_other"] += share - left
            for move in model.moves:
                if move.stays[0] <= stay * CYCLE < move.stays[1] and move.period[0] <= years < move.period[1]:
                    factor = {
                        "none": 1,
                        "years": waning(years),
                        "age": age / 100,
                        "stay": waning(stay * CYCLE),
                    }
                    exposed = sum(part for name, part in phases.items() if _among(name, move.sources))
                    moving = left * exposed * move.chance * factor[move.clock]
                    for target, part in move.targets.items():
                        owes = "quick" if place == "quick" and cycle == 0 else None
                        arrive(following, moving * part, target, cycle + 1, onsets, seen, owes)
                    left -= moving
            following[place, entered, onsets, seen, None] += left
        men = Counter({key: share for key, share in following.items() if share > 1e-17})
    return totals, trace
