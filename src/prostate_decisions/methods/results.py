"""What a solver or a simulation returns for one strategy."""

from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from .arrays import Floats


@dataclass(frozen=True)
class Result:
    """Mean `outcomes` per man. An exact solution adds `curves` by cycle; a simulation, standard `errors`."""

    outcomes: dict[str, float]
    curves: dict[str, Floats] = field(default_factory=dict, repr=False)
    errors: dict[str, float] = field(default_factory=dict)

    def __getitem__(self, outcome: str) -> float:
        return self.outcomes[outcome]

    def at(self, curve: str | Floats, years: float) -> float:
        """The value of a curve, given by name or by cycle, `years` after the start."""
        times = self.curves["years"]
        if not 0 <= years <= (times[-1] if self.curves["alive"][-1] > 0 else np.inf):
            raise InputError(f"years is {years:g}, but the men are followed from 0 to {times[-1]:g} years")
        return float(np.interp(years, times, self.curves[curve] if isinstance(curve, str) else curve))


def mean_and_error(sums: Floats, squares: Floats, men: int) -> tuple[Floats, Floats]:
    """Means and their standard errors, from sums of values and of their squares."""
    means = sums / men
    return means, np.sqrt(np.maximum(squares / men - means**2, 0) / (men - 1))


def simulated_result(names: tuple[str, ...], sums: Floats, squares: Floats, men: int) -> Result:
    means, errors = (
        dict(zip(names, row.tolist(), strict=True)) for row in mean_and_error(sums, squares, men)
    )
    return Result(means, errors=errors)
