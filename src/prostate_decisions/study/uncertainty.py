"""How a paper's distributions follow the values that a user sets."""

from dataclasses import replace
from typing import Any, TypeVar

from ..methods.distributions import RelativeDistribution, UntilChosen
from ..methods.model import BaseModel
from ..models.radiotherapy.model import PER_MAN

M = TypeVar("M", bound=BaseModel[Any])


def following_new_values(model: M, decision: str) -> M:
    """The model, with distributions that move with any value set from now on.

    Those that say how men differ are no doubt about a value, and keep their SD.
    """
    distributions = dict(model.distributions)
    for name, spread in model.distributions.items():
        if name.endswith("discount_rate"):
            distributions[name] = UntilChosen(**vars(spread))
        elif decision != "radiotherapy" or name not in PER_MAN:
            distributions[name] = RelativeDistribution(
                **vars(spread), valid_range=model.parameters.limits(name)
            )
    return replace(model, distributions=distributions)
