"""Read a paper's data/<paper>/parameters.csv: each input with its unit, spread, status and source."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from ..errors import InputError
from ..methods.distributions import Distribution
from ..methods.validated import Validated
from .cells import is_number, key
from .tables import read_columns

_TEXT = ("name", "description", "unit", "status", "source")
_NUMBERS = ("sd", "low", "high", "rangelow", "rangehigh", "rounding")


@dataclass(frozen=True)
class Input:
    """One row. `rounding` is half a unit of a printed value's last digit, or 0 where the value is exact."""

    name: str
    description: str
    unit: str
    status: str
    source: str
    value: float
    rounding: float = 0.0
    distribution: Distribution | None = None
    range: tuple[float, float] | None = None

    def described(self, value: Any, limits: tuple[float, float] | None, origin: str) -> dict[str, Any]:
        """This input at the `value` in use. If that is not the file's, `origin` is its source."""
        status, source = self.status, self.source
        if value != self.value:
            fitted = origin.startswith(("calibration", "the updated evidence"))
            status, source = "calibrated" if fitted else "changed", f"From {origin}"
        low, high = limits or (None, None)
        about = {"parameter": self.name, "description": self.description, "value": value, "unit": self.unit}
        return about | {"low": low, "high": high, "status": status, "source": source}


def read_parameters(path: Path) -> dict[str, Input]:
    table, columns = read_columns(path, None, {name: name for name in (*_TEXT, "value")}, "one sheet")
    columns |= {key(heading): column for column, heading in enumerate(table.header.cells)}
    inputs: dict[str, Input] = {}
    for row in table.rows:
        texts = {name: row.text(column) for name, column in columns.items()}
        if not is_number(texts["value"]) and not texts["unit"]:
            continue  # a footnote
        if texts["name"] in inputs:
            raise table.error(row, f"{texts['name']} is given twice")
        given = {name: table.number(row, columns[name]) for name in _NUMBERS if texts.get(name)}
        kind = texts.get("distribution", "").lower()
        spread: dict[str, float] = {name: given[name] for name in ("sd", "low", "high") if name in given}
        try:
            distribution = Distribution.build({"kind": kind, **spread}) if kind else None
        except InputError as error:
            raise table.error(row, str(error)) from None
        ends = spread if kind == "pert" else {}
        low, high = (given.get(f"range{end}", ends.get(end)) for end in ("low", "high"))
        limits = None if low is None or high is None else (low, high)
        name, description, unit, status, source = (texts[name] for name in _TEXT)
        numbers = table.number(row, columns["value"]), given.get("rounding", 0.0)
        inputs[name] = Input(name, description, unit, status, source, *numbers, distribution, limits)
    return inputs


def with_defaults(inputs: Mapping[str, Input], schema: type[Validated]) -> dict[str, Input]:
    """`inputs`, then the parameters that no paper has, as `schema` describes them."""
    added = {}
    for name, about in schema.model_fields.items():
        if name not in inputs and about.description:
            unit = str(cast(dict[str, Any], about.json_schema_extra or {}).get("unit", ""))
            source = "Not in the paper; the default leaves its model as it is"
            added[name] = Input(name, about.description, unit, "assumed", source, about.default)
    return {**inputs, **added}
