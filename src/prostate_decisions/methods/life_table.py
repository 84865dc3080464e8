"""Death from other causes: a life table, its survival curves and its rescaling for health."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy  # loads scipy.optimize only when it is used, which most commands never do

from ..errors import InputError
from .arrays import Floats

OLDEST_AGE = 120
_STEEPEST_AGEING = 0.15  # growth of the log hazard per year; human tables have about 0.1
CERTAIN_DEATH = 1e9  # a finite stand-in for the infinite hazard of qx = 1
_FACTOR_RANGE = (1e-3, 1e3)


@dataclass(frozen=True)
class LifeTable:
    """Annual death probabilities `qx` for consecutive whole ages from `first_age`.

    The hazard is constant within each year of age. Past the last age it keeps growing at its average
    rate over the last ten ages (held between 0 and 15% a year), and nobody lives beyond 120.
    """

    first_age: int
    qx: tuple[float, ...]
    name: str = "the life table"

    def __post_init__(self) -> None:
        object.__setattr__(self, "qx", tuple(float(q) for q in self.qx))
        if not self.qx or not all(0 <= q <= 1 for q in self.qx):
            raise InputError(f"{self.name}: it needs death probabilities between 0 and 1")
        if not 0 <= self.first_age < OLDEST_AGE:
            raise InputError(f"{self.name}: the first age must be from 0 to {OLDEST_AGE - 1}")

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.qx) - 1

    @cached_property
    def hazards(self) -> Floats:
        """Annual hazard at each age from `first_age` to 119."""
        with np.errstate(divide="ignore"):
            given = np.minimum(-np.log1p(-np.array(self.qx)), CERTAIN_DEATH)
        recent = given[-11:]
        ageing = 0.0
        if len(recent) > 1 and recent[0] > 0 and recent[-1] > 0:
            ageing = min(max(np.log(recent[-1] / recent[0]) / (len(recent) - 1), 0.0), _STEEPEST_AGEING)
        beyond = given[-1] * np.exp(ageing * np.arange(1, OLDEST_AGE + 1))
        return np.concatenate([given, beyond])[: OLDEST_AGE - self.first_age]

    def require_age(self, age: float) -> None:
        """Refuse an age that the table does not list."""
        oldest = min(self.last_age, OLDEST_AGE - 1)
        if not self.first_age <= age < oldest + 1:
            raise InputError(
                f"age {age:g} is outside {self.name}, which covers ages {self.first_age} to {oldest}"
            )

    def cycle_hazards(self, age: float, per_year: int) -> Floats:
        """The hazard of each cycle from exactly `age`. A cycle that spans a birthday takes from both years."""
        first, part = divmod(round((age - self.first_age) * per_year, 9), 1)
        whole = np.repeat(self.hazards / per_year, per_year)[int(first) :]
        return np.append((1 - part) * whole[:-1] + part * whole[1:], CERTAIN_DEATH)

    def survival(self, age: float, per_year: int, factor: float = 1.0) -> Floats:
        """Probability of being alive 0, 1, ... cycles after `age`, with the hazard times `factor`. Ends at 0."""
        self.require_age(age)
        alive = np.exp(-factor * np.append(0.0, np.cumsum(self.cycle_hazards(age, per_year))))
        alive[-1] = 0.0
        return alive

    def life_expectancy(self, age: float, factor: float = 1.0, per_year: int = 12) -> float:
        """Years left at `age`, with the half-cycle correction."""
        return float((self.survival(age, per_year, factor).sum() - 0.5) / per_year)


@lru_cache(maxsize=4096)
def hazard_factor(table: LifeTable, age: float, share: float, per_year: int) -> float:
    """The constant hazard ratio that leaves `share` of the table's life expectancy at `age`."""
    if share == 1:
        return 1.0
    target = share * table.life_expectancy(age, 1.0, per_year)
    longest, shortest = (table.life_expectancy(age, factor, per_year) for factor in _FACTOR_RANGE)
    if not shortest < target < longest:
        raise InputError(
            f"this health status means {share:.0%} of life expectancy at age {age:g}, or {target:.2f} years, "
            f"but rescaling {table.name} reaches only {shortest:.2f} to {longest:.2f} years"
        )
    return float(
        scipy.optimize.brentq(
            lambda factor: table.life_expectancy(age, factor, per_year) - target, *_FACTOR_RANGE
        )
    )
