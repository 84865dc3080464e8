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


@dataclass(frozen=True)
class Input:
    """One row. `rounding` is half a unit of a printed value's last digit, or 0 where the value is exact."""

    name: str
    description: str
    unit: str
    status: str
    source: str
    value: float
    rounding: float
    distribution: Distribution | None
    range: tuple[float, float] | None

    def described(self, value: Any, limits: tuple[float, float] | None, origin: str) -> dict[str, Any]:
        """This input at the `value` in use. If that is not the file's, `origin` is its source."""
        status, source = self.status, self.source
        if value != self.value:
            status, source = "calibrated" if "calibration" in origin else "changed", f"From {origin}"
        low, high = limits or (None, None)
        about = {"parameter": self.name, "description": self.description, "value": value, "unit": self.unit}
        return about | {"low": low, "high": high, "status": status, "source": source}


def read_parameters(path: Path) -> dict[str, Input]:
    table, columns = read_columns(path, None, {name: name for name in (*_TEXT, "value")}, "one sheet")
    optional = {key(heading): column for column, heading in enumerate(table.header.cells)}
    inputs: dict[str, Input] = {}
    for row in table.rows:
        if not is_number(row.text(columns["value"])) and not row.text(columns["unit"]):
            continue  # a footnote
        given: dict[str, float] = {
            name: table.number(row, optional[name])
            for name in ("sd", "low", "high", "rangelow", "rangehigh", "rounding")
            if name in optional and row.text(optional[name])
        }
        kind = row.text(optional["distribution"]).lower() if "distribution" in optional else ""
        spread: dict[str, float] = {name: given[name] for name in ("sd", "low", "high") if name in given}
        try:
            distribution = Distribution.build({"kind": kind, **spread}) if kind else None
        except InputError as error:
            raise table.error(row, str(error)) from None
        ends = [
            given.get(f"range{end}", given.get(end) if kind == "pert" else None) for end in ("low", "high")
        ]
        name, description, unit, status, source = (row.text(columns[name]) for name in _TEXT)
        if name in inputs:
            raise table.error(row, f"{name} is given twice")
        value = table.number(row, columns["value"])
        limits = None if ends[0] is None or ends[1] is None else (ends[0], ends[1])
        inputs[name] = Input(
            name, description, unit, status, source, value, given.get("rounding", 0.0), distribution, limits
        )
    return inputs


def with_defaults(inputs: Mapping[str, Input], schema: type[Validated]) -> dict[str, Input]:
    """`inputs`, then the parameters that no paper has, as `schema` describes them."""
    added = {}
    for name, about in schema.model_fields.items():
        if name not in inputs and about.description:
            unit = str(cast(dict[str, Any], about.json_schema_extra or {}).get("unit", ""))
            source = "Not in the paper; the default leaves its model as it is"
            added[name] = Input(
                name, about.description, unit, "assumed", source, about.default, 0.0, None, None
            )
    return {**inputs, **added}
