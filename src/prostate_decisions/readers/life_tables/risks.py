"""Turn one population's columns into death probabilities, going by what the columns say of each other."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...methods.arrays import Floats
from ...methods.life_table import LifeTable
from ...methods.mortality import hazards_of, level_of, single_years
from ..tables import first_true
from .columns import Column, column_of, risks_from_survivors
from .labels import scale_in
from .series import Series

_UNMISTAKABLE = (0.33, 2.5)  # as multiples of the usual hazard
_VAGUE_RATE = re.compile(r"(?!.*(central|m\W?x)).*mortality", re.I)  # actuaries call qx a mortality rate
_IN_WORDS = {"qx": "death probabilities", "mx": "death rates per person-year"}


class _Implied(NamedTuple):
    """The risks that another column implies at the main one's ages, and how far its rounding can move each."""

    column: Column
    risks: Floats
    steps: Floats


class Mortality:
    """One population's series by measure, with the main one first. `per` is the user's word on its scale."""

    def __init__(self, series: Mapping[str, Series], per: float | None = None) -> None:
        self.series, self.per = series, per
        self.main = column_of(next(iter(series.values())))
        self.measure = self.main.series.measure
        self.ages, self.widths = self.main.ages[: len(self.main.widths)], self.main.widths
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def __str__(self) -> str:
        return f"{self.measure} in {self.main}"

    def beside(self, measure: str) -> Column | None:
        """Another measure of the same men, if the file has one that can be read."""
        with suppress(InputError):
            if measure != self.main.series.measure and measure in self.series:
                return column_of(self.series[measure])
        return None

    def dispute(self, other: Column, error: InputError, hint: str = "") -> None:
        """Another column conflicts with the main one. That is a refusal, unless the user chose between them."""
        if not other.series.only_checks:
            raise InputError(f"{error}. {hint or f'To go by {self} alone, give {self.main.series.option()}'}")
        cause = str(error).removeprefix(f"{other.series.table.sheet.place}, ")
        self.warnings.append(f"{cause}. {self} is used, as it was named")

    def life_table(self, name: str) -> LifeTable:
        risks = self._without_open_group(self._risks())
        widths = self.widths[: len(risks)]
        if (widest := widths.max()) > 1:
            hazards = single_years(widths, hazards_of(risks) / widths, self.measure in ("mx", "deaths"))
            risks = -np.expm1(-hazards)
            self.notes.append(f"bands of {widest} years expanded to single years, keeping each band's risk")
        return LifeTable(int(self.ages[0]), tuple(risks), name)

    def _risks(self) -> Floats:
        """The chance of dying within each closed age or band."""
        main, values = self.main, self.main.values[: len(self.ages)]
        if self.measure == "lx":
            self.notes.append(f"lx from {main}")
            return risks_from_survivors(main)[0]
        if (place := first_true(values < 0)) is not None:
            raise main.error(place, f"{self.measure} is {values[place]:g}, outside 0 to 1")
        if self.measure == "deaths":
            people = column_of(self.series["population"])
            self.notes.append(f"deaths from {main} over the mid-year population in {people}, as mx")
            counts = people.at(self.ages)
            last = first_true(~(counts > 0))
            if last is not None and (self.ages[last] < 95 or last < 2):
                raise main.error(last, f"age {self.ages[last]} has no population")
            return self._checked_risks(values[:last] / counts[:last])
        survivors = self._implied_by_survivors()
        scale = self._scale(values, survivors)
        self._settle_measure(values / scale, survivors)
        self.notes.append(f"{self.measure} from {main}" + (f", per {scale:,.0f}" if scale != 1 else ""))
        return self._refined(self._checked_risks(values / scale), main.step / scale, survivors)

    def _as_risks(self, values: Floats, measure: str) -> Floats:
        return values if measure == "qx" else -np.expm1(-values * self.widths[: len(values)])

    def _checked_risks(self, values: Floats) -> Floats:
        limits = np.where((self.ages[: len(values)] < 95) | (self.measure == "qx"), 1, 10)
        if (place := first_true(values > limits)) is not None:
            rate = f"mx is {values[place]:g}, which is not a death rate per person-year at age {self.ages[place]}"
            cause = f"qx is {values[place]:g}, outside 0 to 1" if self.measure == "qx" else rate
            hint = ". If the values are per 100, 1,000 or 100,000, say so with --per"
            raise self.main.error(place, cause if self.measure == "deaths" else cause + hint)
        return self._as_risks(values, self.measure)

    def _implied_by_survivors(self) -> _Implied | None:
        if column := self.beside("lx"):
            try:
                risks, steps = risks_from_survivors(column)
                return _Implied(column, column.at(self.ages, risks), column.at(self.ages, steps))
            except InputError as error:
                self.dispute(column, error)
        return None

    def _scale(self, values: Floats, survivors: _Implied | None) -> float:
        """The number of people that the values are per: as stated, or the only one that is human."""
        main, series = self.main, self.main.series
        adult = values[self.ages >= 60]
        are_large = np.median(adult if len(adult) else values) > 1
        words = [series.label, *series.table.headings[series.column]]
        if are_large:  # else a title speaks of another column
            words += [*series.block.titles, *main.rows[0].cells]
        stated = next(filter(None, map(scale_in, words)), None)
        if stated == 1:
            self.per = self.per or 1
        if any(row.text(series.column).endswith("%") for row in main.rows):
            return 1
        if self.per or stated or not are_large:
            return self.per or stated or 1
        known = self._level(survivors.risks) if survivors else None
        low, high = (known / 2, known * 2) if known else _UNMISTAKABLE
        scales = [each for each in (1e2, 1e3, 1e4, 1e5) if self.measure == "mx" or values.max() <= each]
        levels = {each: self._level(self._as_risks(values / each, self.measure)) or 0 for each in scales}
        if len(scales := [each for each, level in levels.items() if low <= level <= high]) != 1:
            return 1
        if not known:
            guess = f"{self.measure} is taken as per {scales[0]:,.0f}, the only scale at which it is human"
            self.warnings.append(f"{guess}; if that is wrong, give --per")
        return scales[0]

    def _level(self, risks: Floats) -> float | None:
        return level_of(self.ages + self.widths / 2, hazards_of(risks) / self.widths)

    def _settle_measure(self, values: Floats, survivors: _Implied | None) -> None:
        """A heading, or the user, may call probabilities rates or the reverse. The other columns decide."""
        series, given, other = self.main.series, self.measure, "mx" if self.measure == "qx" else "qx"
        if self.per == 1:
            return
        for column, implied in self._witnesses(survivors):
            if (old := (self.ages >= 60) & (self.ages < 95) & (implied > 0) & (implied < 1)).any():
                totals = (hazards_of(self._as_risks(values, each)[old]).sum() for each in (given, other))
                miss, other_miss = (abs(total / hazards_of(implied[old]).sum() - 1) for total in totals)
                if miss > max(4 * other_miss, 0.01):
                    self.measure = other
                    verdict = f"{self.main} holds {_IN_WORDS[other]}, as {column} shows"
                    self.warnings.append(f"{verdict}, so it is read as {other} and not as {given}")
                if self.measure == other or other_miss > 4 * miss:
                    return
        # In bands the two differ severalfold, so the level of mortality tells which is meant.
        level, other_level = (self._level(self._as_risks(values, each)) or 1 for each in (given, other))
        if series.stated == other and self.widths.max() > 1 and abs(np.log(other_level)) < abs(np.log(level)):
            hint = f"Give {series.option(other)}, or add --per 1 if the label is wrong"
            raise self.main.error(0, f"{self.main} is named as {given}, but labelled as {other}. {hint}")
        if series.stated == given == "mx" and _VAGUE_RATE.match(series.label):
            guess = f"{self.main} is taken as {_IN_WORDS['mx']}"
            self.warnings.append(f"{guess}; if it holds {_IN_WORDS['qx']}, give {series.option('qx')}")

    def _witnesses(self, survivors: _Implied | None) -> list[tuple[Column, Floats]]:
        """The risks that other columns imply, surest first. Only survivors are sure enough to overrule qx."""
        found = [(survivors.column, survivors.risks)] if survivors else []
        if self.measure == "qx":
            return found
        if (deaths := self.beside("deaths")) and (people := self.beside("population")):
            rates = deaths.at(self.ages) / people.at(self.ages).clip(1e-9)
            found.append((deaths, self._as_risks(rates.clip(0), "mx")))
        if (years := self.beside("ex")) and years.step < 1:  # those who die live half of their band
            now, later = (years.at(ages).clip(0) for ages in (self.ages, self.ages + self.widths))
            found.append((years, 1 - (now - self.widths / 2) / (later + self.widths / 2)))
        return found

    def _refined(self, risks: Floats, step: float, survivors: _Implied | None) -> Floats:
        """Check the risks against the survivors, and take a finer figure where they are coarsely rounded."""
        ages, are_years = self.ages, self.widths.max() == 1
        if self.measure == "mx" and not are_years:
            return risks
        finer = [survivors] if survivors and self._agrees(risks, step, survivors) else []
        if self.measure == "qx" and are_years and (rates := self.beside("mx")):
            other = self._as_risks(rates.at(ages).clip(0), "mx")
            if not (np.abs(other - risks) > 0.05 * risks + step)[ages < 95].any():
                finer.append(_Implied(rates, other, np.full(len(risks), rates.step)))
        steps, rounded = np.full(len(risks), step), f"{self.measure} is rounded to {step:g}"
        for column, other, other_steps in finer if step > 2e-5 else ():
            if (better := (other_steps < steps / 2) & (risks < 1) & (other < 1)).any():
                risks, steps = np.where(better, other, risks), np.where(better, other_steps, steps)
                self.notes.append(f"{rounded}, so {column} takes its place at {better.sum()} ages")
        if len(risks) > 10 and (steps > risks / 4)[(ages >= 55) & (ages <= 70)].any():
            self.warnings.append(f"{rounded}, which is coarse for men of 55 to 70")
        return risks

    def _agrees(self, risks: Floats, step: float, survivors: _Implied) -> bool:
        column, other, other_steps = survivors
        # A rate and a probability part ways in infancy and at the top ages.
        compared = (other < 1) & (risks < 1) & ((self.measure == "qx") | ((self.ages > 0) & (self.ages < 95)))
        place = first_true(compared & (np.abs(other - risks) > 0.05 * risks + step + 2 * other_steps))
        if place is not None:
            own = f"at age {self.ages[place]}, {self} gives a risk of {risks[place]:.4g}"
            error = self.main.error(place, f"{own}, but lx in {column} gives {other[place]:.4g}")
            hint = f"Choose with {self.main.series.option()} or {column.series.option()}"
            self.dispute(column, error, hint)
        return place is None

    def _without_open_group(self, risks: Floats) -> Floats:
        """Without a last row that stands for all later ages, though its age does not say so."""
        certain = first_true(risks == 1)
        last = len(risks) - 1 if certain is None else certain
        age, is_band, before = self.ages[last], self.widths[last] > 1, risks[last - 1]
        if certain is None:  # an open group's death rate is far above that of the year before
            is_last_rate = self.measure in ("mx", "deaths") and 10 < last == len(self.main.ages) - 1
            jumps = risks[last] > before * (1.4 if age <= 90 else 1.15)
            is_open = is_last_rate and age in range(75, 101, 5) and not is_band and jumps
        elif age < 95 and (risks[last:] < 1).any():
            raise self.main.error(last, f"everyone dies at age {age}, yet the table goes on")
        else:
            is_open = last > 1 and (before < 0.99 if is_band else age < 109 and before < 0.5)
        if is_open:
            self.notes.append(f"the row for age {age} closes the table, so it is taken as an open group")
        return risks[:last] if is_open else risks
