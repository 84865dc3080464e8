"""How a paper's distributions follow the values that a user sets."""

from dataclasses import replace
from typing import Any, TypeVar

from ..methods.distributions import RelativeDistribution, UntilChosen
from ..models.model import BaseModel

M = TypeVar("M", bound=BaseModel[Any])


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
