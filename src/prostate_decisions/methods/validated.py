"""A base for parameter sets: immutable, range-checked, and strict about names."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ..errors import InputError, unknown_name

MOST_MEN = 10**9


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return value


Number = Annotated[float, BeforeValidator(_not_boolean)]
Count = Annotated[int, BeforeValidator(_not_boolean)]
Share = Annotated[Number, Field(ge=0, le=1)]
Age = Annotated[Number, Field(ge=40, le=100)]
Ratio = Annotated[Number, Field(gt=0, le=100)]
DiscountRate = Annotated[Number, Field(ge=0, le=0.5)]
Cost = Annotated[Number, Field(ge=0, le=1e12)]
Horizon = Annotated[Count, Field(ge=1, le=80)]
CostDiscountRate = Annotated[Number | None, Field(ge=0, le=0.5)]


def optional(default: float | None, description: str, unit: str) -> Any:
    """A parameter that the papers lack, so that their files need no row for it."""
    return Field(default, description=description, json_schema_extra={"unit": unit})


def annual_cost(of: str) -> Any:
    return optional(0.0, f"Cost of a year {of}", "cost per year")


class Validated(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def build(cls, values: Mapping[str, Any]) -> Self:
        """Validate `values`; the `InputError` names each faulty one."""
        known = cls.model_fields
        for name in values:
            if name not in known:
                raise InputError(unknown_name(name, known, "parameter"))
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            raise InputError("; ".join(_explain(fault) for fault in error.errors())) from None

    def replace(self, /, **changes: Any) -> Self:
        """A validated copy with `changes`."""
        return self.build({**self.__dict__, **changes})

    @classmethod
    def limits(cls, name: str) -> tuple[float, float]:
        """The ends of a number's valid range."""
        rules = cls.model_fields[name].metadata
        ends = [getattr(rule, end) for end in ("ge", "gt", "le") for rule in rules if hasattr(rule, end)]
        return min(ends), max(ends)


def _explain(fault: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in fault["loc"])
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if fault["type"].startswith("int_"):
        cause = "it should be a whole number"
    if fault["type"] == "missing":
        return f"{place} is missing"
    return f"{place} is {fault['input']!r:.60}, but {cause[0].lower()}{cause[1:]}" if place else cause


def require_men(men: int) -> None:
    if not 2 <= men <= MOST_MEN:
        raise InputError(f"men is {men:,}, but must be from 2 to {MOST_MEN:,}")
