"""What every model is made of: a structure, values, their distributions and a life table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar, cast

import numpy as np
from pydantic import Field, create_model

from ..engine import curves
from ..engine.curves import Endpoint
from ..engine.problem import Problem, Structure
from ..errors import InputError, listed, unknown_name
from ..methods.arrays import Draws, Floats
from ..methods.chunks import generator
from ..methods.distributions import FIXED, Distribution
from ..methods.life_table import LifeTable
from ..methods.results import named
from ..methods.validated import Age, Cost, CostDiscountRate, Count, Number, Share, Validated, optional

HEALTH = {
    "poor": 0.5,
    "average": 1.0,
    "excellent": 1.5,
}  # share of the life table's life expectancy (Liu, note 3)
# A new parameter's valid range follows from how its name begins.
_KINDS: dict[str, Any] = {"p": Share, "u": Share, "c": Cost, "hr": Cost, "rr": Cost}
_ANY_NUMBER = Annotated[Number, Field(ge=-1e12, le=1e12)]


class ModelParameters(Validated):
    """What the parameters of both models share."""

    cost_discount_rate: CostDiscountRate = optional(
        None, "Discount rate for costs, if not that for QALYs", "rate per year"
    )
    age_adjusted: Annotated[Count, Field(ge=0, le=1)] = optional(
        0, "1 multiplies every utility by the population's at the man's current age", "(1 for yes, 0 for no)"
    )


class _Man(Validated):
    age: Age


P = TypeVar("P", bound=ModelParameters)


@dataclass(frozen=True)
class BaseModel(Generic[P]):
    """Parameter values, their distributions and a life table; and a structure, if it is not the paper's."""

    parameters: P
    distributions: Mapping[str, Distribution]
    life_table: LifeTable
    joint: Draws = field(default_factory=dict, repr=False, compare=False)
    own_structure: Structure | None = None
    own_strategies: tuple[str, ...] = ()
    takes_arrays: bool = (
        True  # our own structures are tested with arrays of draws; a user's is checked each time
    )

    name: ClassVar[str]
    cycles_per_year: ClassVar[int]
    paper_structure: ClassVar[Structure]
    paper_strategies: ClassVar[tuple[str, str]]  # treatment at once, then treatment only if needed
    paper_compared: ClassVar[tuple[str, str]]  # the paper's differences are the first minus the second
    outcomes: ClassVar[tuple[str, ...]]
    endpoints: ClassVar[Mapping[str, Endpoint]]
    same_men: ClassVar[bool]  # whether a simulation puts each man through every strategy

    def __post_init__(self) -> None:
        if not isinstance(self.life_table, LifeTable):
            raise InputError(
                f"the life table is {self.life_table!r:.80}, not a LifeTable; read a file with read_life_table"
            )

    @classmethod
    def require(cls, model: object) -> None:
        """Refuse anything but this decision's model."""
        if not isinstance(model, cls):
            given = f"the {model.name} model" if isinstance(model, BaseModel) else f"{model!r:.60}"
            raise InputError(f"this needs the {cls.name} model, but was given {given}")

    @property
    def structure(self) -> Structure:
        return self.own_structure or type(self).paper_structure

    @property
    def strategies(self) -> tuple[str, ...]:
        return self.own_strategies or self.paper_strategies

    @cached_property
    def per_man(self) -> set[str]:
        """The parameters that each man draws for himself. Any other is drawn once for a whole group of men."""
        any_man = replace(self.problem(65), life_table=LifeTable(0, (0.0,) * 120), distributions={}, cycles=1)
        return any_man.declare().each_man

    def problem(self, age: float | None = None, health: str = "average") -> Problem:
        """This model as the engine takes it: for men of one `age`, or else for the model's own cohort."""
        if not isinstance(health, str) or health not in HEALTH:
            raise InputError(f"{unknown_name(health, HEALTH, 'health status')} (of {listed(HEALTH)})")
        values, spreads = vars(self.parameters), self.distributions
        if age is not None or "age" not in values:
            values, spreads = values | {"age": _Man.build({"age": age}).age}, {**spreads, "age": FIXED}
        return Problem(
            self.structure,
            self.strategies,
            values,
            spreads,
            self.life_table,
            self.cycles_per_year,
            HEALTH[health],
            takes_arrays=self.takes_arrays,
        )

    def endpoints_at(
        self,
        draws: Draws,
        wanted: Sequence[tuple[str, str, float]],
        age: float | None = None,
        health: str = "average",
    ) -> Floats:
        """(draw, wanted): each (strategy, endpoint, years) as a share of the men, however short the horizon."""
        times = self.cycles_per_year * np.array([years for *_, years in wanted], dtype=float)
        if not ((times >= 0) & (times <= 200 * self.cycles_per_year)).all():
            raise InputError("an endpoint's years must be 0 or more, and at most 200")
        pairs = list(dict.fromkeys((strategy, name) for strategy, name, _ in wanted))
        cycles, (before, after) = np.unique([np.floor(times), np.ceil(times)], return_inverse=True)
        found = self.endpoint_curves(draws, pairs, cycles.astype(int).tolist(), age, health)
        columns = [pairs.index((strategy, name)) for strategy, name, _ in wanted]
        return found[:, columns, before] + times % 1 * (found[:, columns, after] - found[:, columns, before])

    def endpoint_curves(
        self,
        draws: Draws,
        wanted: Sequence[tuple[str, str]],
        cycles: Sequence[int],
        age: float | None = None,
        health: str = "average",
    ) -> Floats:
        """(draw, wanted, cycle): each (strategy, endpoint) at these cycles."""
        strategies = {name: name for name in self.strategies}
        pairs = [
            (named(strategies, arm, "strategy"), named(self.endpoints, name, "endpoint"))
            for arm, name in wanted
        ]
        return curves.endpoints(self.problem(age, health), self.checked(draws), pairs, cycles)

    def with_structure(
        self, function: Structure, strategies: Sequence[str] | None = None, /, **values: Any
    ) -> Self:
        """A copy with another structure, and with any parameters that are new."""
        if not callable(function):
            raise InputError(f"the structure is {function!r:.40}, but must be a function of (m, p, strategy)")
        names = self.strategies if strategies is None else strategies
        names = tuple(names) if isinstance(names, Iterable) and not isinstance(names, str) else ()
        if (
            not names
            or not all(isinstance(name, str) and name for name in names)
            or len({*names}) < len(names)
        ):
            raise InputError(f"strategies is {strategies!r:.60}, but must be a list of different names")
        schema: Any = type(self.parameters)
        new = {name: value for name, value in values.items() if name not in schema.model_fields}
        for name in new:
            if name.startswith("_") or hasattr(schema, name):
                raise InputError(f"a parameter cannot be called {name}")
        if new:
            fields: dict[str, Any] = {name: (_kind(name, value), ...) for name, value in new.items()}
            schema = cast(Any, create_model)(schema.__name__, __base__=schema, **fields)
        parameters = schema.build(vars(self.parameters) | new)
        model = replace(
            self, parameters=parameters, own_structure=function, own_strategies=names, takes_arrays=False
        )
        return model.with_values(**{name: value for name, value in values.items() if name not in new})

    def with_structure_of(self, other: Self) -> Self:
        """A copy with `other`'s structure, and with the parameters that only it has."""
        if not other.own_structure:
            return self
        new = {
            name: value for name, value in vars(other.parameters).items() if name not in vars(self.parameters)
        }
        return replace(
            self.with_structure(other.structure, other.strategies, **new), takes_arrays=other.takes_arrays
        )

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
            kinds = ("fixed", "gamma", "uniform") if name == "age" else ("fixed", "beta", "uniform")
            if spread.kind not in kinds and name in self.per_man:
                raise InputError(f"{name} is drawn for each man, so its kind is one of {listed(kinds)}")
            if cause := spread.misfit(value) or spread.overflow(value, self.parameters.limits(name)):
                raise InputError(f"{name}: {cause}")
        joined = {**model.distributions, **distributions}
        return replace(model, distributions=joined, joint=self._joint_without(distributions))

    def with_joint_draws(self, draws: Draws) -> Self:
        """A copy whose `sample` takes these parameters together, a row at a time, as from a posterior.

        Their values stay. Giving one of them a value or a distribution afterwards takes it out of the set.
        """
        return replace(self, joint={name: values.copy() for name, values in self.checked(draws).items()})

    def _joint_without(self, names: Iterable[str]) -> Draws:
        return {name: values for name, values in self.joint.items() if name not in names}

    def sample(self, size: int, seed: int) -> dict[str, Floats]:
        """Draws of every parameter that has a distribution, but for those that each man draws for himself."""
        # One stream per parameter: changing one distribution leaves the others' draws as they were.
        draws = {}
        for name in (name for name in self.distributions if name not in self.per_man):
            distribution, value = self.distribution(name), getattr(self.parameters, name)
            if distribution.kind != "fixed" and name not in self.joint:
                limits = self.parameters.limits(name)
                if cause := distribution.overflow(value, limits):
                    raise InputError(f"{name}: {cause}")
                draws[name] = distribution.sample(value, generator(seed, name), size, limits)
        for name, values in self.joint.items():
            draws[name] = values[generator(seed, "joint draws").integers(len(values), size=size)]
        return draws

    def records(self, draws: Draws | None = None) -> Any:
        """The numeric parameters as a record array: one row, or one for each draw. Version 0.1.0's notebooks use it."""
        values = vars(self.parameters) | self.checked(draws or {})
        if values["cost_discount_rate"] is None:
            values["cost_discount_rate"] = values["discount_rate"]
        numbers = {
            name: np.array(each, float, ndmin=1) for name, each in values.items() if not isinstance(each, str)
        }
        return np.rec.fromarrays(np.broadcast_arrays(*numbers.values()), [(name, float) for name in numbers])

    def checked(self, draws: Draws) -> dict[str, Floats]:
        """`draws` as arrays, if each is a valid value of a parameter."""
        try:
            columns = {name: np.asarray(values, dtype=float) for name, values in draws.items()}
        except (AttributeError, TypeError, ValueError):
            raise InputError("draws must map each parameter's name to its numbers") from None
        shapes = {values.shape for values in columns.values()}
        if len(shapes) > 1 or any(len(shape) != 1 or shape == (0,) for shape in shapes):
            raise InputError("every parameter needs one list of draws, all of the same length and not empty")
        for extreme in (np.min, np.max) if columns else ():
            extremes = self.parameters.replace(
                **{name: float(extreme(values)) for name, values in columns.items()}
            )
        for name, values in columns.items():
            if isinstance(getattr(extremes, name), int) and (values % 1).any():
                raise InputError(f"{name} is a whole number, but some of its draws are not")
        return columns


def _kind(name: str, value: Any) -> Any:
    prefix = name.partition("_")[0]
    if prefix in _KINDS:
        return _KINDS[prefix]
    return type(value) if isinstance(value, str | bool) else _ANY_NUMBER
