"""The commands that answer a decision for one man."""

import contextlib
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import radiotherapy, surveillance
from ..errors import InputError
from ..inputs.life_tables import ReadLifeTable, read_life_table
from ..inputs.project import enclosing_study
from ..inputs.settings import blaming
from ..inputs.study import M, Study
from ..methods.chunks import Compute
from ..methods.results import Result
from .text import aligned

# Outcome: label, and the factor that it is shown with.
_ROWS = {
    "qalys": ("QALYs, discounted", 1),
    "life_years": ("Life-years", 1),
    "discounted_life_years": ("Life-years, discounted", 1),
    "cancer_mortality": ("Death from the cancer, %", 100),
    "metastasis": ("Metastasis, %", 100),
    "treated": ("Ever operated on, %", 100),
    "irradiated": ("Ever irradiated, %", 100),
    "side_effect_years": ("Years with side effects", 1),
}


@dataclass(frozen=True)
class Request:
    """The options that both commands take."""

    changes: list[str]
    life_table: Path | None
    year: str | None
    sheet: str | None
    men: int | None
    jobs: int | None
    seed: int | None
    as_json: bool

    @cached_property
    def study(self) -> Study:
        return Study.open(enclosing_study())

    def values(self) -> dict[str, str]:
        values = {}
        for change in self.changes:
            name, equals, value = (part.strip() for part in change.partition("="))
            if not equals or name in values:
                raise InputError(
                    f"{name} is set twice" if equals else f"'{change}' is not of the form NAME=VALUE"
                )
            values[name] = value
        return values

    def changed(self, model: M, solve: Callable[[M], dict[str, Result]]) -> M:
        """The model after --set. Warns of a change that leaves every outcome as it was."""
        with blaming("--set"):
            values = self.values()
            changed = model.with_values(**values)
        for name in values:
            undone = changed.with_values(**{name: getattr(model.parameters, name)})
            with contextlib.suppress(InputError):  # the old value need not suit the other options
                before, after = (
                    [result.outcomes for result in solve(each).values()] for each in (undone, changed)
                )
                if undone.parameters != changed.parameters and before == after:
                    print(f"Warning: {name} has no effect under the other inputs", file=sys.stderr)
        return changed

    def read_life_table(self, decision: str) -> ReadLifeTable:
        if self.life_table is None and self.year is None and self.sheet is None:
            return self.study.life_table(decision)
        file = self.life_table or self.study.path(getattr(self.study.settings, f"{decision}_life_table"))
        return read_life_table(file, self.year, self.sheet)

    def simulation(self) -> dict[str, Any]:
        """Arguments for `simulate`; empty if the exact solution is wanted."""
        if self.men is None:
            if self.jobs is not None or self.seed is not None:
                raise InputError("--jobs and --seed apply to a simulation; add --men N")
            return {}
        settings = self.study.settings
        compute = Compute(
            settings.jobs if self.jobs is None else self.jobs, settings.scheduler, progress=True
        )
        return {
            "men": self.men,
            "seed": settings.seed if self.seed is None else self.seed,
            "compute": compute,
        }

    def show(self, title: str, read: ReadLifeTable, results: dict[str, Result], remark: str) -> None:
        sources = f"Life table {read.table.name}: {'; '.join(read.notes)}."
        if folder := enclosing_study():
            sources += f"\nOther inputs: {folder / 'params.yaml'}."
        if self.as_json:
            print(sources, file=sys.stderr)
            errors = {
                name: {"standard_errors": result.errors} if result.errors else {}
                for name, result in results.items()
            }
            print(
                json.dumps(
                    {name: result.outcomes | errors[name] for name, result in results.items()}, indent=2
                )
            )
            return
        first, second = results.values()
        rows = [["", *results, " - ".join(results)]]
        for outcome, (label, scale) in _ROWS.items():
            if outcome in first.outcomes:
                cells = [
                    f"{scale * r[outcome]:.3f}" + (f" ({scale * r.errors[outcome]:.3f})" if r.errors else "")
                    for r in (first, second)
                ]
                rows.append([label, *cells, f"{scale * (first[outcome] - second[outcome]):+.3f}"])
        method = f"{self.men:,} simulated men, standard errors in brackets" if self.men else "exact solution"
        print(
            f"{title}; {method}.",
            "",
            aligned(rows),
            "",
            remark,
            sources,
            "Research software, not medical advice.",
            sep="\n",
        )


def answer_surveillance(request: Request, age: float, health: str) -> None:
    read = request.read_life_table("surveillance")
    model = request.changed(
        request.study.surveillance(read.table), lambda each: surveillance.solve(each, age, health)
    )
    options = request.simulation()
    results = (
        surveillance.simulate(model, age, health, **options)
        if options
        else surveillance.solve(model, age, health)
    )
    gaps = []
    for reading in surveillance.model.READINGS:
        exact = surveillance.solve(model.with_values(reading=reading), age, health)
        gaps.append(f"{reading} {exact['surgery']['qalys'] - exact['surveillance']['qalys']:+.3f}")
    title = f"Age {age:g}, {health} health, reading {model.parameters.reading}"
    request.show(
        title, read, results, f"Exact difference in QALYs under each reading of the paper: {', '.join(gaps)}."
    )


def answer_radiotherapy(request: Request, age: float | None) -> None:
    read = request.read_life_table("radiotherapy")
    with blaming("--set"):
        if age is not None and "age" in request.values():
            raise InputError("age is also given by --age")

    def one_man(model: radiotherapy.Model) -> radiotherapy.Model:
        return model.at_age(model.parameters.age if age is None else age)

    model = one_man(
        request.changed(
            request.study.radiotherapy(read.table), lambda each: radiotherapy.solve(one_man(each))
        )
    )
    options = request.simulation()
    results = radiotherapy.simulate(model, **options) if options else radiotherapy.solve(model)
    remark = "Metastasis, cancer death and discounting use assumed inputs: the paper's own are not available."
    request.show(f"Age {model.parameters.age:g} at surgery", read, dict(reversed(results.items())), remark)
