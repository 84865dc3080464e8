"""What is uncertain in a study, and how that follows the values that a user sets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ..analysis.decision import Decision
from ..methods.arrays import Floats
from ..methods.distributions import RelativeDistribution, UntilChosen
from ..models.model import BaseModel

M = TypeVar("M", bound=BaseModel[Any])
_STAND_INS = ("p_metastasis", "p_cancer_death")  # these have a range, but no distribution in the paper


def following_new_values(model: M) -> M:
    """The model, with distributions that move with any value set from now on.

    Those that say how men differ are no doubt about a value, and keep their SD.
    """
    distributions = dict(model.distributions)
    for name, spread in model.distributions.items():
        if name.endswith("discount_rate"):
            distributions[name] = UntilChosen(**vars(spread))
        elif name not in model.per_man:
            distributions[name] = RelativeDistribution(
                **vars(spread), valid_range=model.parameters.limits(name)
            )
    return replace(model, distributions=distributions)


def with_our_doubts(
    decision: Decision, posterior: Mapping[str, Floats], own_ranges: Mapping[str, tuple[float, float]]
) -> Decision:
    """The radiotherapy decision, with the uncertainty that its paper leaves out: in the calibration and our stand-ins.

    Whatever a user has given a value or a distribution is left out of the posterior.
    """
    model, added = decision.model, {}

    def set_by_user(name: str) -> bool:
        return decision.origins.get(name) in ("params.yaml", "with_values", "with_structure")

    def has_own_distribution(name: str) -> bool:
        return name in model.distributions and not isinstance(model.distributions[name], RelativeDistribution)

    for name in _STAND_INS:
        row, value = decision.inputs[name], decision.values[name]
        if name in model.distributions or not (stated := own_ranges.get(name, row.range)):
            continue
        mode = row.value if set_by_user(name) and name not in own_ranges else value
        ends = {"low": min(stated[0], mode), "high": max(stated[1], mode)}
        added[name] = RelativeDistribution(kind="pert", valid_range=(0, 1), **ends).moved(mode, value)
    joint = model.joint or {
        name: draws
        for name, draws in posterior.items()
        if not set_by_user(name) and not has_own_distribution(name)
    }
    return replace(
        decision, model=replace(model, distributions={**model.distributions, **added}, joint=joint)
    )
