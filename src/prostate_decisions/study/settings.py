"""params.yaml: its schema, defaults and limits."""

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator
from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError
from ruamel.yaml.error import YAMLError

from ..errors import InputError, prefix_errors, unknown_name
from ..methods.distributions import as_mapping
from ..methods.validated import MOST_MEN, Count, Number, Validated
from ..models import radiotherapy, surveillance
from ..readers.files import decode, read_bytes
from ..readers.parameter_files import read_parameters
from .paths import released

MOST_GRID_SETS = 10**6
MOST_LIVES = 10**12
_MOST_BYTES = 2**20
_MOST_VALUES = 10_000

Men = Annotated[Count, Field(ge=2, le=MOST_MEN)]
Samples = Annotated[Count, Field(ge=20, le=10**6)]
Label = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) in (int, float) else value)]
Overrides = dict[str, Number]
Ranges = dict[str, tuple[Number, Number]]


Distributions = dict[str, Annotated[dict[str, Any], BeforeValidator(as_mapping)]]
Evidence = Literal["paper", "updated"]

# What --quick, and a notebook run on its own, cut the sizes to.
QUICK_SIZES = {
    "calibration_men": 100,
    "simulation_samples": 200,
    "simulation_men": 1000,
    "surveillance_men": 10_000,
    "psa_draws": 40,
    "psa_men": 1000,
    "information_draws": 400,
}
# These decide where work runs, never what it gives.
MACHINE_SETTINGS = ("jobs", "scheduler")
# These leave the base case as it is.
NO_CHANGE_OF_INPUTS = (*MACHINE_SETTINGS, "scenarios", "willingness_to_pay")
# Keys that a study made before they existed does not list in its dvc.yaml.
LATER_SETTINGS = ("calibration_method", "evidence")


class Settings(Validated):
    """Each key is explained in params.yaml. The defaults reproduce the papers."""

    format_version: Literal[1] = 1
    seed: Annotated[Count, Field(ge=0, lt=2**63)] = 1

    lorent_overrides: Overrides = Field(default_factory=dict)
    elliott_overrides: Overrides = Field(default_factory=dict)
    utilities_file: str = "data/elliott2011/utilities.csv"
    utilities_sheet: Label | None = None

    trial_file: str = "data/wallis2017/trial.csv"
    trial_sheet: Label | None = None
    adjuvant_arm: Label = "Adjuvant"
    salvage_arm: Label = "Salvage"
    calibration_years: Annotated[Number, Field(gt=0, le=60)] = 10
    calibration_men: Men = 1000
    calibration_multipliers: Annotated[list[Annotated[Number, Field(gt=0)]], Field(min_length=2)] = [
        0.5,
        0.75,
        1,
        1.5,
        2,
    ]
    calibration_best_share: Annotated[Number, Field(gt=0, le=1)] = 0.01
    calibration_overrides: Overrides = Field(default_factory=dict)
    calibration_method: Literal["grid", "likelihood"] = "grid"

    radiotherapy_life_table: str = "data/life_tables/canada_males_2007_2009.csv"
    radiotherapy_life_table_year: Label | None = None
    radiotherapy_life_table_sheet: Label | None = None
    radiotherapy_overrides: Overrides = Field(default_factory=dict)
    radiotherapy_distributions: Distributions = Field(default_factory=dict)
    radiotherapy_ranges: Ranges = Field(default_factory=dict)
    simulation_samples: Samples = 10_000
    simulation_men: Men = 10_000
    stability_men: Annotated[list[Men], Field(max_length=20)] = [500, 1000, 2000, 5000]

    surveillance_life_table: str = "data/life_tables/us_males_2005.csv"
    surveillance_life_table_year: Label | None = None
    surveillance_life_table_sheet: Label | None = None
    reading: Literal["as_written", "unweighted", "all_transitions"] = "unweighted"
    surveillance_overrides: Overrides = Field(default_factory=dict)
    surveillance_ranges: Ranges = Field(default_factory=dict)
    surveillance_distributions: Distributions = Field(default_factory=dict)
    surveillance_men: Men = 200_000
    psa_draws: Annotated[Count, Field(ge=20, le=100_000)] = 500
    psa_solver: Literal["exact", "simulation"] = "exact"
    psa_men: Men = 10_000

    information_draws: Annotated[Count, Field(ge=400, le=100_000)] = 5000

    evidence: Evidence = "paper"

    scenarios: dict[Label, dict[str, Any]] = Field(default_factory=dict)
    willingness_to_pay: Annotated[Number, Field(gt=0)] | None = None

    jobs: Annotated[Count, Field(ge=1, le=1024)] | None = None
    scheduler: str | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _bare_key_is_an_empty_mapping(cls, value: Any, info: ValidationInfo) -> Any:
        is_mapping = cls.model_fields[str(info.field_name)].default_factory is dict
        return {} if value is None and is_mapping else value

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        sets = len(self.calibration_multipliers) ** 6
        if len(set(self.calibration_multipliers)) < len(self.calibration_multipliers):
            raise ValueError("calibration_multipliers holds a value twice")
        if sets > MOST_GRID_SETS:
            raise ValueError(
                f"calibration_multipliers makes a grid of {sets:,} sets; the limit is {MOST_GRID_SETS:,}"
            )
        psa_cases = 1000 if self.psa_solver == "simulation" else 10
        for names, lives in (
            ("calibration_men", 2 * sets * self.calibration_men),
            ("simulation_samples and simulation_men", 2 * self.simulation_samples * self.simulation_men),
            ("psa_draws and psa_men", 2 * psa_cases * self.psa_draws * self.psa_men),
        ):
            if lives > MOST_LIVES:
                raise ValueError(f"{names} would simulate {lives:.1e} lives; the limit is {MOST_LIVES:.0e}")
        return self

    def changed(self, changes: Iterable[str], valid: Collection[str]) -> Self:
        """A copy with each KEY=VALUE or KEY.NAME=VALUE applied. The second keeps the mapping's other values."""
        settings = self
        for change in changes:
            place, equals, text = (part.strip() for part in change.partition("="))
            key, _, name = place.partition(".")
            if not equals:
                raise InputError(f"'{change}' is not of the form surveillance_overrides.u_ed=0.8")
            if key not in valid:
                raise InputError(
                    unknown_name(key, valid, "key") + "; write it as in surveillance_overrides.u_ed=0.8"
                )
            if isinstance(getattr(settings, key), dict) != bool(name):
                raise InputError(f"'{change}' must be of the form {key}{'' if name else '.NAME'}=VALUE")
            try:
                value = YAML(typ="safe", pure=True).load(text)
            except YAMLError:
                raise InputError(f"'{text}' is not a value as params.yaml would have it") from None
            settings = settings.replace(**{key: getattr(settings, key) | {name: value} if name else value})
        return settings

    def shrunk(self) -> Self:
        return self.replace(**{name: min(size, getattr(self, name)) for name, size in QUICK_SIZES.items()})


def read_yaml(path: Path) -> dict[str, Any]:
    """A YAML 1.2 mapping, in which 1e-3 is a number and a repeated key is an error."""
    text = decode(read_bytes(path, _MOST_BYTES), path).replace("\u00a0", " ")  # as pasted from a web page
    try:
        content = YAML(typ="safe", pure=True).load(text)
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        mark, cause = getattr(error, "problem_mark", None), str(getattr(error, "problem", None) or error)
        if isinstance(error, DuplicateKeyError):
            cause = cause.partition(" with value")[0] + "; keep one"
        elif "escape" in cause:
            cause += "; write a Windows path with / or without double quotes"
        elif "'\\t'" in cause:
            cause = "a tab is used to indent; use spaces"
        raise InputError(f"{path}{f', line {mark.line + 1}' if mark else ''}: {cause}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: it must hold lines of the form 'name: value'")
    pending, seen = [content], 0
    while pending:  # aliases can make a small file unfold without end
        value, seen = pending.pop(), seen + 1
        if seen > _MOST_VALUES:
            raise InputError(f"{path}: it holds more than the limit of {_MOST_VALUES:,} values")
        pending += (
            list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
        )
    return content or {}


def read_settings(path: Path) -> Settings:
    """The settings in `path`. A key that is left out keeps its default."""
    values = read_yaml(path)
    with prefix_errors(path):
        for key, value in values.items():
            if key not in Settings.model_fields:
                raise InputError(misplaced(key, Settings.model_fields))
            if key == "surveillance_overrides" and isinstance(value, dict):
                if "reading" in value:
                    raise InputError(f"{key}: reading is a key of its own; put it on a line by itself")
                if "health" in value:
                    raise InputError(
                        f"{key}: health describes the man; give it with --health, or in a scenario"
                    )
        return Settings.build(values)


def misplaced(key: object, valid: Iterable[str]) -> str:
    """Say that `key` is unknown, and where it belongs."""
    if key in ("age", "health"):
        return f"{key} describes the man; give it with --{key}, or in a scenario"

    names: dict[str, Collection[str]] = {
        "surveillance": surveillance.Parameters.model_fields,
        "radiotherapy": radiotherapy.Parameters.model_fields,
        "lorent": read_parameters(released() / "data/lorent2019/parameters.csv"),
        "elliott": read_parameters(released() / "data/elliott2011/parameters.csv"),
    }
    if homes := [f"{model}_overrides" for model, its in names.items() if key in its]:
        return f"{key} is a model's parameter; put it under {' or '.join(homes)}, as in {homes[0]}: {{{key}: ...}}"
    if key in names:
        return f"unknown parameter '{key}'; a model's values go under {key}_overrides"
    return unknown_name(key, valid, "parameter")
