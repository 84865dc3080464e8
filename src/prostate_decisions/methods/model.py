"""What both decision models are made of: values, their distributions and a life table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .arrays import Floats
from .chunks import generator
from .distributions import FIXED, Distribution
from .life_table import LifeTable
from .validated import Validated

P = TypeVar("P", bound=Validated)
Records = NDArray[np.void]
Draws = Mapping[str, Floats]


@dataclass(frozen=True)
class BaseModel(Generic[P]):
    parameters: P
    distributions: Mapping[str, Distribution]
    life_table: LifeTable

    def distribution(self, name: str) -> Distribution:
        return self.distributions.get(name, FIXED)

    def with_values(self, /, **values: Any) -> Self:
        """A copy with other parameter values. Their distributions follow (see `Distribution.moved`)."""
        old, new = self.parameters, self.parameters.replace(**values)
        moved = {
            name: spread.moved(getattr(old, name), getattr(new, name)) if name in values else spread
            for name, spread in self.distributions.items()
        }
        return replace(self, parameters=new, distributions=moved)

    def with_distributions(self, distributions: Mapping[str, Distribution]) -> Self:
        """A copy with other distributions. A uniform one also sets the value, to its midpoint."""
        model = self
        for name, spread in distributions.items():
            if spread.low is not None and spread.high is not None:
                for end in (spread.low, spread.high):
                    self.parameters.replace(**{name: end})
                if spread.kind == "uniform":
                    model = model.with_values(**{name: (spread.low + spread.high) / 2})
            model.parameters.replace(**{name: getattr(model.parameters, name, None)})
            value = getattr(model.parameters, name)
            if not isinstance(value, float):
                raise InputError(f"{name} cannot have a distribution")
            if spread.kind == "gamma" and name.startswith(("p_", "u_")):
                raise InputError(f"{name} lies between 0 and 1, and a gamma distribution does not")
            if cause := spread.misfit(value):
                raise InputError(f"{name}: {cause}")
        return replace(model, distributions={**model.distributions, **distributions})

    def _sample(self, names: list[str], size: int, seed: int) -> dict[str, Floats]:
        # One stream per parameter: changing one distribution leaves the others' draws as they were.
        return {
            name: self.distribution(name).sample(getattr(self.parameters, name), generator(seed, name), size)
            for name in names
            if self.distribution(name).kind != "fixed"
        }

    def records(self, draws: Draws | None = None) -> Records:
        """The numeric parameters as a record array for kernels: one row, or one per draw."""
        layout = _layout(type(self.parameters))
        records = np.array([tuple(map(self.parameters.__dict__.get, layout.names or ()))], dtype=layout)
        if draws:
            records = records.repeat(len(next(iter(draws.values()))))
            for name, values in draws.items():
                for extreme in (np.min(values), np.max(values)):
                    self.parameters.replace(**{name: float(extreme)})
                records[name] = values
        return records


@cache
def _layout(parameters: type[Validated]) -> np.dtype[np.void]:
    fields = parameters.model_fields.items()
    return np.dtype([(name, np.float64) for name, field in fields if field.annotation in (float, int)])
