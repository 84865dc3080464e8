"""Distributions as papers print them, turned into the parameters that samplers take."""

from statistics import NormalDist
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.special import betaln

from .arrays import Floats
from .validated import Number, Validated

_MOST_CUT_OFF = 0.025  # of a normal distribution, this moves its mean by 0.06 SD


def beta_shapes(mean: float, sd: float) -> tuple[float, float]:
    """(a, b) of the beta distribution with this mean and SD."""
    size = mean * (1 - mean) / sd**2 - 1
    return mean * size, (1 - mean) * size


def gamma_shape_rate(mean: float, sd: float) -> tuple[float, float]:
    """(shape, rate) of the gamma distribution with this mean and SD."""
    return (mean / sd) ** 2, mean / sd**2


def pert_shapes(low: float, mode: float, high: float) -> tuple[float, float]:
    """(a, b) of the beta behind a PERT distribution. This form also holds with the mode at an end."""
    return 1 + 4 * (mode - low) / (high - low), 1 + 4 * (high - mode) / (high - low)


class Distribution(Validated):
    """Spread around a parameter's value: the mode of a PERT, or the mean of any other kind.

    A uniform or PERT takes `low` and `high`; the others take the `sd` of the value itself. A normal or
    log-normal is cut to the parameter's valid range, and refused if that would remove over 2.5% of it.
    """

    kind: Literal["fixed", "beta", "gamma", "uniform", "pert", "normal", "lognormal"]
    sd: Number | None = None
    low: Number | None = None
    high: Number | None = None

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        needs = {"fixed": [], "uniform": ["low", "high"], "pert": ["low", "high"]}.get(self.kind, ["sd"])
        if [name for name in ("sd", "low", "high") if getattr(self, name) is not None] != needs:
            raise ValueError(f"a {self.kind} distribution takes {' and '.join(needs) or 'nothing else'}")
        if self.sd is not None and self.sd <= 0:
            raise ValueError("sd must be above 0; for no spread use kind: fixed")
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError("low must be below high")
        return self

    def __str__(self) -> str:
        if self.low is not None:
            return f"{self.kind.replace('pert', 'PERT')}, {self.low:g} to {self.high:g}"
        return self.kind if self.sd is None else f"{self.kind}, SD {self.sd:g}"

    def misfit(self, value: float) -> str | None:
        """Why this distribution cannot be centred on `value`, if it cannot."""
        low, high, sd = self.low or 0.0, self.high or 0.0, self.sd or 0.0
        if self.kind == "beta" and sd**2 >= value * (1 - value):
            return f"no beta distribution has mean {value:g} and SD {sd:g}"
        if self.kind in ("gamma", "lognormal") and value <= 0:
            return f"no {self.kind} distribution has mean {value:g}"
        if self.kind == "pert" and not low <= value <= high:
            return f"the value {value:g} lies outside its range, {low:g} to {high:g}"
        if self.kind == "uniform" and abs(value - (low + high) / 2) > 1e-9:
            return f"a uniform distribution from {low:g} to {high:g} does not have mean {value:g}"
        return None

    def overflow(self, value: float, limits: tuple[float, float]) -> str | None:
        """Why a normal or log-normal distribution cannot be cut to `limits`, if it cannot."""
        if self.kind not in ("normal", "lognormal"):
            return None
        ends = limits if self.kind == "normal" else np.log(np.maximum(limits, 1e-300))
        low, high = map(NormalDist(*self.fitted(value)).cdf, ends)
        if (outside := 1 - high + low) <= _MOST_CUT_OFF:
            return None
        return (
            f"{outside:.1%} of a {self.kind} distribution with mean {value:g} and SD {self.sd:g} lies outside"
            f" the valid range, {limits[0]:g} to {limits[1]:g}, and at most {_MOST_CUT_OFF:.1%} may be cut off;"
            " use a smaller SD, a beta for a probability or utility, or a gamma for a cost"
        )

    def moved(self, old: float, new: float) -> "Distribution":
        """This distribution, changed no more than it must be when its value goes from `old` to `new`.

        A range widens to hold the value. A uniform keeps its lower end if it can. A beta whose SD is
        impossible at the new mean keeps its a + b instead. At a mean of 0 or 1 there is no spread.
        """
        low, high = self.low or 0.0, self.high or 0.0
        if self.misfit(new) is None:
            return self
        if self.kind == "pert":
            return self.replace(low=min(low, new), high=max(high, new))
        if self.kind == "beta" and 0 < new < 1:
            return self.replace(sd=(new * (1 - new) / (sum(self.fitted(old)) + 1)) ** 0.5)
        if self.kind == "uniform":
            reach = min(new - low, 1 - new if high <= 1 else np.inf)
            if reach > 0:
                return self.replace(low=new - reach, high=new + reach)
        return FIXED

    def fitted(self, value: float) -> tuple[float, float]:
        """Beta and PERT: (a, b). Gamma: (shape, rate). Uniform: (low, high). Fixed: NaNs.

        Normal: (mean, SD). Log-normal: those of the logarithm.
        """
        low, high, sd = self.low or 0.0, self.high or 0.0, self.sd or 0.0
        match self.kind:
            case "beta":
                return beta_shapes(value, sd)
            case "gamma":
                return gamma_shape_rate(value, sd)
            case "pert":
                return pert_shapes(low, value, high)
            case "uniform":
                return low, high
            case "normal":
                return value, sd
            case "lognormal":
                variance = np.log1p((sd / value) ** 2)
                return np.log(value) - variance / 2, np.sqrt(variance)
        return np.nan, np.nan

    def sample(
        self,
        value: float,
        rng: np.random.Generator,
        size: int,
        limits: tuple[float, float] = (-np.inf, np.inf),
    ) -> Floats:
        first, second = self.fitted(value)
        match self.kind:
            case "beta":
                return rng.beta(first, second, size)
            case "gamma":
                return rng.gamma(first, 1 / second, size)
            case "pert":
                low, high = self.low or 0.0, self.high or 0.0
                return low + (high - low) * rng.beta(first, second, size)
            case "uniform":
                return rng.uniform(first, second, size)
            case "normal" | "lognormal":
                draws = getattr(rng, self.kind)(first, second, size)
                while (outside := (draws <= limits[0]) | (draws >= limits[1])).any():
                    draws[outside] = getattr(rng, self.kind)(first, second, outside.sum())
                return np.asarray(draws)
        return np.full(size, value)

    def escape(self, value: float, periods: Floats) -> Floats:
        """E[(1 - p) ** periods]: the chance of no event when each man has his own probability p per period.

        Drawing from this one curve is exactly the same as drawing p for the man and then his waiting time.
        """
        a, b = self.fitted(value)
        low, high = self.low or 0.0, self.high or 0.0
        curve: Any
        match self.kind:
            case "beta":
                curve = np.exp(betaln(a, b + periods) - betaln(a, b))
            case "uniform":
                curve = ((1 - low) ** (periods + 1) - (1 - high) ** (periods + 1)) / (
                    (periods + 1) * (high - low)
                )
            case "fixed":
                curve = (1 - value) ** periods
            case _:
                raise ValueError(f"a {self.kind} distribution cannot describe a man's own probability")
        return np.asarray(curve)


FIXED = Distribution(kind="fixed")


class RelativeDistribution(Distribution):
    """A paper's uncertainty about a value. It keeps its spread relative to any new value, within its valid range."""

    valid_range: tuple[float, float]

    def moved(self, old: float, new: float) -> Distribution:
        """The range or the SD is multiplied by `new / old`. At a value of 0 there is no spread."""
        if new == old or old == 0:
            return super().moved(old, new)
        if new == 0:
            return FIXED
        if self.low is not None and self.high is not None:
            least, most = self.valid_range
            low, high = sorted((self.low * new / old, self.high * new / old))
            low, high = max(least, min(low, new)), min(most, max(high, new))
            if self.kind == "uniform":  # its midpoint is the value
                reach = min(new - low, high - new)
                low, high = new - reach, new + reach
            return self.model_copy(update={"low": low, "high": high}) if low < high else FIXED
        if self.sd is None:
            return self
        sd = self.sd * abs(new / old)
        if self.kind == "beta":
            # Near 1 there is no room for that SD. With a + b below 2, a beta piles up at 0 and 1.
            sd = min(sd, (new * (1 - new) / (min(sum(self.fitted(old)), 2) + 1)) ** 0.5)
        return self.model_copy(update={"sd": sd}) if sd > 0 else FIXED


class UntilChosen(Distribution):
    """A paper's range for something that an analyst chooses, such as a discount rate. Setting it ends the doubt."""

    def moved(self, old: float, new: float) -> Distribution:
        return FIXED


def as_mapping(distribution: Any) -> Any:
    """`fixed` is short for `{kind: fixed}`."""
    return {"kind": distribution} if isinstance(distribution, str) else distribution
