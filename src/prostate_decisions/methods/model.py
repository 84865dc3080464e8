"""What both decision models are made of: values, their distributions and a life table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .arrays import Floats
from .chunks import generator
from .distributions import FIXED, Distribution
from .life_table import LifeTable
from .validated import CostDiscountRate, Validated, optional


class ModelParameters(Validated):
    """What the parameters of both models share."""

    cost_discount_rate: CostDiscountRate = optional(
        None, "Discount rate for costs, if not that for QALYs", "rate per year"
    )


P = TypeVar("P", bound=ModelParameters)
Records = NDArray[np.void]
Draws = Mapping[str, Floats]


@dataclass(frozen=True)
class BaseModel(Generic[P]):
    parameters: P
    distributions: Mapping[str, Distribution]
    life_table: LifeTable
    joint: Draws = field(default_factory=dict, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.life_table, LifeTable):
            raise InputError(
                f"the life table is {self.life_table!r:.80}, not a LifeTable; read a file with read_life_table"
            )

    @classmethod
    def require(cls, model: object) -> None:
        """Refuse anything but this decision's model."""
        if not isinstance(model, cls):
            given = _name(type(model)) if isinstance(model, BaseModel) else f"{model!r:.60}"
            raise InputError(f"this needs {_name(cls)}, but was given {given}")

    @property
    def has_costs(self) -> bool:
        return any(value for name, value in vars(self.parameters).items() if name.startswith("c_"))

    def distribution(self, name: str) -> Distribution:
        return self.distributions.get(name, FIXED)

    def with_values(self, /, **values: Any) -> Self:
        """A copy with other parameter values. Their distributions follow (see `Distribution.moved`)."""
        old, new = self.parameters, self.parameters.replace(**values)
        moved = {
            name: spread.moved(getattr(old, name), getattr(new, name)) if name in values else spread
            for name, spread in self.distributions.items()
        }
        return replace(self, parameters=new, distributions=moved, joint=self._joint_without(values))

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
            if value is None:
                raise InputError(f"{name} needs a value before it can have a distribution")
            if not isinstance(value, float):
                raise InputError(f"{name} cannot have a distribution")
            if spread.kind == "gamma" and name.startswith(("p_", "u_")):
                raise InputError(f"{name} lies between 0 and 1, and a gamma distribution does not")
            if cause := spread.misfit(value) or spread.overflow(value, self.parameters.limits(name)):
                raise InputError(f"{name}: {cause}")
        joined = {**model.distributions, **distributions}
        return replace(model, distributions=joined, joint=self._joint_without(distributions))

    def with_joint_draws(self, draws: Draws) -> Self:
        """A copy whose `sample` takes these parameters together, a row at a time, as from a posterior.

        Their values stay. Giving one of them a value or a distribution afterwards takes it out of the set.
        """
        records = self.records(draws)
        return replace(self, joint={name: records[name].copy() for name in draws})

    def _joint_without(self, names: Iterable[str]) -> Draws:
        return {name: values for name, values in self.joint.items() if name not in names}

    def _sample(self, names: list[str], size: int, seed: int) -> dict[str, Floats]:
        # One stream per parameter: changing one distribution leaves the others' draws as they were.
        draws = {}
        for name in names:
            distribution, value = self.distribution(name), getattr(self.parameters, name)
            if distribution.kind != "fixed" and name not in self.joint:
                limits = self.parameters.limits(name)
                if cause := distribution.overflow(value, limits):
                    raise InputError(f"{name}: {cause}")
                draws[name] = distribution.sample(value, generator(seed, name), size, limits)
        for name, values in self.joint.items():
            draws[name] = values[generator(seed, "joint draws").integers(len(values), size=size)]
        return draws

    @cached_property
    def _record(self) -> Records:
        layout = _layout(type(self.parameters))
        return np.array([tuple(map(self.parameters.__dict__.get, layout.names or ()))], dtype=layout)

    def records(self, draws: Draws | None = None) -> Records:
        """The numeric parameters as a record array for kernels: one row, or one per draw."""
        columns = {} if draws is None else self._checked(draws)
        records = self._record.repeat(max(map(len, columns.values()), default=1))
        for name, values in columns.items():
            records[name] = values
        if self.parameters.cost_discount_rate is None and "cost_discount_rate" not in columns:
            records["cost_discount_rate"] = records["discount_rate"]
        return records

    def _checked(self, draws: Draws) -> dict[str, Floats]:
        try:
            columns = {name: np.asarray(values, dtype=float) for name, values in draws.items()}
        except (AttributeError, TypeError, ValueError):
            raise InputError("draws must map each parameter's name to its numbers") from None
        shapes = {values.shape for values in columns.values()}
        if len(shapes) > 1 or any(len(shape) != 1 or shape == (0,) for shape in shapes):
            raise InputError("every parameter needs one list of draws, all of the same length and not empty")
        for extreme in (np.min, np.max):
            self.parameters.replace(**{name: float(extreme(values)) for name, values in columns.items()})
        for name, values in columns.items():
            if isinstance(getattr(self.parameters, name), int) and (values % 1).any():
                raise InputError(f"{name} is a whole number, but some of its draws are not")
        return columns


def _name(model: type) -> str:
    return f"the {model.__module__.split('.')[-2]} model"


@cache
def _layout(parameters: type[Validated]) -> np.dtype[np.void]:
    # As np.record, a row has attributes in Python as it does in a kernel.
    return np.dtype(
        (np.record, [(name, np.float64) for name in parameters.model_fields if name != "reading"])
    )
