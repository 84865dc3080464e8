"""A made-up population and a made-up trial, whose right answers are known without the readers."""

import math

import numpy as np
from scipy import special


def gompertz(pattern, ages=range(40, 101), **labels):
    """A row for each age. The men's hazard is 0.02 at 65 and grows by 9% a year; the women's is 0.6 of it.

    In `pattern`, q, m, l and e are the men's qx, mx, lx and ex, k their qx per 1,000, d their deaths per million,
    and w the women's qx.
    """
    lines, alive = [], 1e5
    for age in ages:
        m = 0.02 * math.exp(0.09 * (age - 65))
        q, w = -math.expm1(-m), -math.expm1(-0.6 * m)
        values = {"m": m, "q": q, "w": w, "l": alive, "k": 1000 * q, "d": 1e6 * m, "e": years_left(age)}
        lines.append(pattern.format(age=age, **values, **labels))
        alive *= 1 - q
    return "\n".join(lines) + "\n"


def banded(pattern, first="40-44"):
    """The same men in bands of five years. `first` labels the first band."""
    lines = []
    for age in range(40, 100, 5):
        hazards = 0.02 * np.exp(0.09 * (np.arange(40, age + 5) - 65))
        alive = np.exp(-np.append(0, hazards.cumsum()))
        deaths, lived = alive[-6] - alive[-1], (-np.diff(alive) / hazards)[-5:].sum()
        values = {"q": deaths / alive[-6], "m": deaths / lived, "l": 1e5 * alive[-6]}
        lines.append(pattern.format(age=f"{age}-{age + 4}" if age > 40 else first, **values))
    return "\n".join(lines) + "\n"


def years_left(age):
    scaled = 0.02 / 0.09 * math.exp(0.09 * (age - 65.5))
    return math.exp(scaled) * special.exp1(scaled) / 0.09


# Twelve men, by time in years and whether it ended in the event. The censored were followed for 5 years on average.
MEN = [(1, 1), (2, 0), (2, 1), (3, 1), (3, 1), (4, 0), (4, 0), (5, 1), (6, 0), (6, 0), (7, 1), (8, 0)]


def men(pattern, events=(0, 1), later=0):
    """A row for each man: his number n, time t (m in months), code e from `events`, and c, 1 if he was censored."""
    return "".join(
        pattern.format(n=n, t=time + later, m=12 * time, e=events[event], c=1 - event, odd=n % 2) + "\n"
        for n, (time, event) in enumerate(MEN, 1)
    )
