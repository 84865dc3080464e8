"""Utilities of joint health states."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, Literal

import numpy as np
import scipy  # loads scipy.optimize only when it is used, which most commands never do

from ..errors import InputError, unknown_name
from .arrays import Floats

Rule = Literal["minimum", "multiplicative", "additive"]
RULES: tuple[Rule, ...] = ("minimum", "multiplicative", "additive")


def combine(utilities: Sequence[Any], rule: Rule, floor: float = 0.0) -> Any:
    """Utility of having several conditions at once; numbers or arrays that broadcast.

    The additive rule adds disutilities, and stops at `floor` (death, by default).
    """
    if rule not in RULES:
        raise InputError(unknown_name(rule, RULES, "rule"))
    joint: Any = 1.0
    for utility in utilities:
        if rule == "minimum":
            joint = np.minimum(joint, utility)
        else:
            joint = joint * utility if rule == "multiplicative" else joint - (1 - utility)
    return np.maximum(joint, floor)


def joint_states(probabilities: Mapping[str, float]) -> dict[tuple[str, ...], float]:
    """Probability of every combination of independent conditions, fewest conditions first."""
    states = {}
    for present in product([True, False], repeat=len(probabilities)):
        flags = dict(zip(probabilities, present, strict=True))
        chance = np.prod([p if flags[name] else 1 - p for name, p in probabilities.items()])
        states[tuple(name for name in flags if flags[name])] = float(chance)
    return dict(sorted(states.items(), key=lambda state: len(state[0])))


def best_blend(imputed: Floats, known: Floats) -> Floats:
    """Weights (non-negative, summing to 1) of the columns of `imputed` with the least summed absolute error."""
    states, rules = imputed.shape
    # Variables: the weights, then a bound on each state's error.
    errors = np.eye(states)
    fit = scipy.optimize.linprog(
        np.append(np.zeros(rules), np.ones(states)),
        A_ub=np.block([[imputed, -errors], [-imputed, -errors]]),
        b_ub=np.append(known, -known),
        A_eq=[np.append(np.ones(rules), np.zeros(states))],
        b_eq=[1],
    )
    return np.abs(fit.x[:rules])


def population_utility(age: Floats) -> Floats:
    """The mean EQ-5D utility of men of this age in the general population (Ara and Brazier, 2010)."""
    return np.maximum(0.9508566 + 0.0212126 - 0.0002587 * age - 0.0000332 * age**2, 0)
