"""Utilities of several conditions at once."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods import utilities as method
from ..methods.utilities import RULES, Rule, best_blend, combine


def _shares(values: Any, what: str) -> Any:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if not ((numbers > -1e-12) & (numbers < 1 + 1e-12)).all():
        raise InputError(f"{what} is {values!r:.40}, but must be from 0 to 1")
    return values if isinstance(values, pd.Series) else numbers


def joint_utility(utilities: Sequence[Any], rule: Rule = "multiplicative", floor: float = 0.0) -> Any:
    """The utility of having several conditions at once.

    Parameters
    ----------
    utilities : list
        Each condition's utility, from 0 (death) to 1: a number, an array or a Series.
    rule : {"multiplicative", "minimum", "additive"}, default "multiplicative"
        How they are joined. The additive rule adds their disutilities.
    floor : float, default 0
        The lowest utility that the additive rule gives.

    Returns
    -------
    float, array or Series
        The joint utility, in the shape of those given.

    Examples
    --------
    >>> print(round(joint_utility([0.9, 0.8], "additive"), 2))
    0.7
    """
    if not np.iterable(utilities) or isinstance(utilities, str | Mapping):
        raise InputError("utilities must be a list, as in joint_utility([0.89, 0.83])")
    return combine([_shares(utility, "a utility") for utility in utilities], rule, floor)


def joint_states(probabilities: Mapping[str, float]) -> pd.DataFrame:
    """The probability of each combination of independent conditions.

    Parameters
    ----------
    probabilities : mapping
        Each condition's probability, from 0 to 1.

    Returns
    -------
    DataFrame
        A row for each combination: its `state`, such as "ED+UI", its `conditions` and its `probability`.

    Examples
    --------
    >>> states = joint_states({"ED": 0.5, "UI": 0.2}).set_index("state")
    >>> print(states.loc["ED+UI", "probability"])
    0.1
    """
    if not isinstance(probabilities, Mapping | pd.Series):
        raise InputError("probabilities must map each condition to its probability, as in {'ED': 0.88}")
    states = method.joint_states(
        {str(name): _shares(p, f"the probability of {name}") for name, p in probabilities.items()}
    )
    return pd.DataFrame(
        {"state": "+".join(state) or "none", "conditions": state, "probability": chance}
        for state, chance in states.items()
    )


def compare_rules(measured: Mapping[Any, Any]) -> pd.DataFrame:
    """How well each rule, and each blend of them, gives measured joint utilities from the single ones.

    Parameters
    ----------
    measured : mapping
        `Study.utilities`, or each state's utility from 0 to 1, with joint states named as in "ED+UI".

    Returns
    -------
    DataFrame
        A row for each `rule`, with its three weights and its `summed_error` (absolute) over the joint states. Only
        the best blend is fitted to them, so only its `left_out_error` differs: each state is then predicted by the
        blend that fits the others.

    Examples
    --------
    >>> errors = compare_rules({"ED": 0.9, "UI": 0.8, "ED+UI": 0.75}).set_index("rule")["summed_error"]
    >>> print(errors["multiplicative"])
    0.03
    """
    if not isinstance(measured, Mapping):
        raise InputError("measured must map each state to its utility, as in {'ED': 0.89, 'ED+UI': 0.78}")
    utility = {}
    for name, value in measured.items():
        parts = name if isinstance(name, tuple) else tuple(map(str.strip, str(name).split("+")))
        utility[parts] = _shares(getattr(value, "utility", value), f"the utility of {'+'.join(parts)}")
    joint = [state for state in utility if len(state) > 1]
    if not joint:
        raise InputError("measured needs at least one joint state, such as 'ED+UI'")
    if missing := [part for state in joint for part in state if (part,) not in utility]:
        raise InputError(f"measured has no utility for {missing[0]} alone")
    known = np.array([utility[state] for state in joint])
    imputed = np.array([[combine([utility[part,] for part in state], r) for r in RULES] for state in joint])

    weights: dict[str, Any] = dict(zip(RULES, np.eye(3), strict=True))
    weights |= {f"half {a}, half {b}": (weights[a] + weights[b]) / 2 for a in RULES for b in RULES if a < b}
    weights |= {"a third of each": np.full(3, 1 / 3), "best blend": best_blend(imputed, known)}
    table = pd.DataFrame(
        [
            (rule, *weight, round(np.abs(imputed @ weight - known).sum(), 10))
            for rule, weight in weights.items()
        ],
        columns=["rule", *(f"weight_{rule}" for rule in RULES), "summed_error"],
    )
    others = ~np.eye(len(joint), dtype=bool)
    left_out = sum(
        abs(imputed[n] @ best_blend(imputed[rest], known[rest]) - known[n]) if rest.any() else np.nan
        for n, rest in enumerate(others)
    )
    return table.assign(left_out_error=[*table["summed_error"][:-1], round(left_out, 10)])
