"""What a solver or a simulation returns for one strategy."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from ..errors import InputError, listed, unknown_name
from .arrays import Floats

T = TypeVar("T")


class UnknownNameError(InputError, KeyError):
    """A misspelt key."""

    __str__ = InputError.__str__  # KeyError would put the message in quotes


def named(choices: Mapping[str, T], name: str, kind: str) -> T:
    if name not in choices:
        raise UnknownNameError(f"{unknown_name(name, choices, kind)} (of {listed(choices)})")
    return choices[name]


@dataclass(frozen=True)
class Result:
    """Mean `outcomes` per man. An exact solution adds `curves` by cycle; a simulation, standard `errors`."""

    outcomes: dict[str, float]
    curves: dict[str, Floats] = field(default_factory=dict, repr=False)
    errors: dict[str, float] = field(default_factory=dict)

    def __getitem__(self, outcome: str) -> float:
        return named(self.outcomes, outcome, "outcome")

    @property
    def trace(self) -> dict[str, Floats]:
        """The curves, which only an exact solution has."""
        if not self.curves:
            raise InputError("a simulated result has no curves over time; use solve for the exact solution")
        return self.curves

    def at(self, curve: str | Floats, years: float) -> float:
        """The value of a curve, given by name or by cycle, `years` after the start."""
        times = self.trace["years"]
        if not 0 <= years <= (times[-1] if self.curves["alive"][-1] > 0 else np.inf):
            raise InputError(f"years is {years:g}, but the men are followed from 0 to {times[-1]:g} years")
        values = named(self.curves, curve, "curve") if isinstance(curve, str) else curve
        return float(np.interp(years, times, values))


def net_survival(incidence: Floats, at_risk: Floats) -> Floats:
    """The Kaplan-Meier curve of an endless cohort in which every other way of leaving is censored.

    `incidence` is the cumulative share with the event, and `at_risk` the share alive and free of it, by cycle
    along the last axis.
    """
    hazard = np.diff(incidence, prepend=0.0)
    hazard[..., 1:] /= np.where(at_risk[..., :-1] > 0, at_risk[..., :-1], np.inf)
    return np.cumprod(1 - hazard, axis=-1, dtype=np.float64)


def mean_and_error(sums: Floats, squares: Floats, men: int) -> tuple[Floats, Floats]:
    """Means and their standard errors, from sums of values and of their squares."""
    means = sums / men
    return means, np.sqrt(np.maximum(squares / men - means**2, 0) / (men - 1))
