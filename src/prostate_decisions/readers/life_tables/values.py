"""Turn one population's series into yearly death probabilities, and check them against each other and human life."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...errors import InputError, listed
from ...methods.arrays import Floats, Integers
from ...methods.life_table import LifeTable
from ...methods.mortality import single_years, usual_hazard, years_left
from ..tables import Row, is_number
from .labels import Age, age_of, scale_in
from .layouts import Series, unflagged

SAVE_HINT = (
    "'prostate-decisions life-table FILE' takes that option, and its --save writes a file that needs none"
)
_MISSING = re.compile(r"[.:…–—*-]*|n/?a|nan|null|#n/a|#div/0!|x", re.I)
_POSSIBLE, _USUAL, _UNMISTAKABLE = (0.05, 8), (0.2, 3.5), (0.33, 2.5)  # as multiples of the usual hazard
_WIDEST_BAND = 10


@dataclass
class Column:
    """A series in order of age, up to its last value. `widths` leaves out an open last group."""

    series: Series
    rows: list[Row]
    ages: Integers
    widths: Integers
    values: Floats

    def error(self, place: int | np.intp, cause: str) -> InputError:
        return self.series.block.table.error(self.rows[place], cause)

    def __str__(self) -> str:
        return f"column {self.series.column + 1} ('{self.series.label[:60]}')"

    @cached_property
    def step(self) -> float:
        """The unit of the last digit."""
        return next((10.0**-n for n in range(12) if (np.round(self.values, n) == self.values).all()), 0.0)

    def at(self, ages: Integers) -> Floats:
        values = dict(zip(self.ages.tolist(), self.values.tolist(), strict=True))
        return np.array([values.get(age, np.nan) for age in ages.tolist()])


def column_of(series: Series) -> Column:
    block, column, table = series.block, series.column, series.block.table
    place = max((n for n in block.ages if n < column), default=block.ages[0])
    entries: list[tuple[Age, Row]] = []
    for row in series.rows:
        if age := age_of(table.text(row, place)):
            entries.append((age, row))
        elif is_number(row.text(column)):
            raise table.error(row, f"'{row.text(place)}' is not an age in whole years")
    closed = {age.start for age, _ in entries if not age.is_open}
    entries = [
        entry for entry in entries if not (entry[0].is_open and entry[0].start in closed)
    ]  # a subtotal
    entries.sort(key=lambda entry: entry[0].start)
    for (before, earlier), (age, row) in pairwise(entries):
        if age.start == before.start:
            raise table.error(
                row, f"age {age.start} is already in row {earlier.number}; {_way_to_choose(series, place)}"
            )
        if before.is_open:
            raise table.error(earlier, "only the last age can be an open group")
    values = []
    for n, (age, row) in enumerate(entries):
        cell = unflagged(row.text(column))
        # At the top ages, agencies leave a mark, or a 0, where they saw too few men.
        if _MISSING.fullmatch(cell) and (
            age.start >= 95
            or (age.start > 80 and not any(is_number(later.text(column)) for _, later in entries[n:]))
        ):
            break
        plain = Row(row.number, [*row.cells[:column], cell, *row.cells[column + 1 :]])
        value = table.as_written(plain, column, series.measure in ("lx", "Lx", "deaths", "population"))
        if value == 0 and age.start >= 95 and series.measure != "lx":
            break
        values.append(value / 100 if cell.endswith("%") else value)
    if len(values) < 2:
        raise table.error(table.header, "the table under this header needs at least two ages")
    ages, rows = zip(*entries[: len(values)], strict=True)
    starts = np.array([age.start for age in ages])
    return Column(series, list(rows), starts, _widths(series, ages, rows, starts), np.array(values))


def _way_to_choose(series: Series, age_column: int) -> str:
    """Name the column that tells the populations apart, and its values."""
    table, options = series.block.table, []
    for column in range(len(series.block.headings)):
        values = dict.fromkeys(row.text(column) for row in series.rows)
        pairs = (
            {(row.text(column), row.text(age_column)) for row in series.rows} if len(values) > 1 else set()
        )
        if len(pairs) > 1.5 * len(values) and len(pairs) >= 1.5 * len({age for _, age in pairs}):
            options.append((any(map(is_number, values)), -len(pairs), column, values))
    if not (options := [option for option in options if option[2] != series.column]):
        return "keep one population"
    *_, column, values = min(options, key=lambda option: option[:3])
    name = table.header.text(column) or column + 1
    example = f'--where "{name}={next(iter(values))}"'
    return f"{name} takes the values {listed(values)}. Choose one, as in {example}. {SAVE_HINT}"


def _widths(series: Series, ages: tuple[Age, ...], rows: tuple[Row, ...], starts: Integers) -> Integers:
    table, gaps = series.block.table, np.diff(starts)
    # Bare ages are the starts of bands only if they go 0, 1, 5, 10, ... or in even steps.
    adult = gaps[starts[:-1] >= 5]
    abridged = len(adult) > 2 and adult[0] in (5, 10) and (adult == adult[0]).all()
    for age, row, gap in zip(ages, rows[1:], gaps, strict=False):
        fits = gap == 1 or abridged if age.end is None else age.end - age.start in (gap - 1, gap)
        if not fits:
            raise table.error(row, f"ages are missing between {age.start} and {age.start + gap}, or overlap")
    # A range is written 60-64 or 60-65, as the one before it shows.
    last, inclusive = ages[-1], ages[-2].end != starts[-1]
    widths = np.append(gaps, gaps[-1] if last.end is None else max(last.end - last.start + inclusive, 1))
    for place in np.flatnonzero(widths > _WIDEST_BAND):
        raise table.error(rows[place], f"this band of ages is wider than the limit of {_WIDEST_BAND} years")
    return widths[:-1] if last.is_open else widths


@dataclass
class Mortality:
    """The series of one population by measure. `per` is the user's word on the scale of qx or mx."""

    series: Mapping[str, Series]
    per: float | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def measure(self) -> str:
        return next(name for name in ("qx", "mx", "lx", "deaths") if name in self.series)

    @cached_property
    def main(self) -> Column:
        return column_of(self.series[self.measure])

    def beside(self, measure: str) -> Column | None:
        """Another measure of the same men, if the file has one that can be read."""
        with suppress(InputError):
            if measure != self.measure and measure in self.series:
                return column_of(self.series[measure])
        return None

    def life_table(self, name: str) -> LifeTable:
        main = self.main
        self.notes.append(f"{self.measure} from {main}")
        risks = self._closed(self._risks())
        widths, first = main.widths[: len(risks)], int(main.ages[0])
        if (widths > 1).any():
            rates = -np.log1p(-risks.clip(max=1 - 1e-9)) / widths
            risks = -np.expm1(-single_years(widths, rates, self.measure in ("mx", "deaths")))
            self.notes.append(
                f"bands of {widths.max()} years expanded to single years, keeping each band's risk"
            )
        table = LifeTable(first, tuple(risks), name)
        self._require_human(table)
        return self._against_expectancy(table)

    def _risks(self) -> Floats:
        """The chance of dying within each closed age or band."""
        main = self.main
        if self.measure == "lx":
            return _from_survivors(main)[0]
        values, widths = main.values[: len(main.widths)], main.widths
        for place in np.flatnonzero(values < 0):
            raise main.error(place, f"{self.measure} is {values[place]:g}, outside 0 to 1")
        if self.measure == "deaths":
            people = column_of(self.series["population"])
            self.notes[-1] += f" over the mid-year population in {people}, as mx"
            counts = people.at(main.ages[: len(values)])
            last = len(values) if (counts > 0).all() else int(np.argmin(counts > 0))
            if last < len(values) and (main.ages[last] < 95 or last < 2):
                raise main.error(last, f"age {main.ages[last]} has no population")
            values, widths, scale = values[:last] / counts[:last], widths[:last], 1.0
        else:
            scale = self._scale(values)
        values, is_rate = values / scale, self.measure != "qx"
        limits = np.where(main.ages[: len(values)] < 95, 1, 10) if is_rate else 1
        for place in np.flatnonzero(values > limits):
            problem = (
                f"which is not a death rate per person-year at age {main.ages[place]}"
                if is_rate
                else "outside 0 to 1"
            )
            hint = "If the values are per 100, 1,000 or 100,000, say so with --per"
            raise main.error(place, f"{'mx' if is_rate else 'qx'} is {values[place]:g}, {problem}. {hint}")
        if is_rate:
            risks = np.array([-math.expm1(-rate) for rate in values * widths])
            return (
                risks
                if self.measure == "deaths" or (widths > 1).any()
                else self._refined(risks, main.step / scale)
            )
        return self._refined(values, main.step / scale)

    def _scale(self, values: Floats) -> float:
        """The number of people that the values are per: as stated, or the only one that is human."""
        main, series = self.main, self.main.series
        signed = any(row.text(series.column).endswith("%") for row in main.rows)
        adult = values[main.ages[: len(values)] >= 60]
        large = bool(np.median(adult if len(adult) else values) > 1)
        stated = next(
            filter(None, map(scale_in, (series.label, *series.block.headings[series.column]))), None
        )
        if stated == 1:
            self.per = self.per or 1
        if large and not stated:  # a title may speak of another column
            words = (*series.block.titles, *main.rows[0].cells)
            stated = next((scale for scale in map(scale_in, words) if scale), None)
        scale = 1.0 if signed else self.per or stated or 1.0
        if large and not (self.per or stated or signed):
            scales = [each for each in (1e2, 1e3, 1e4, 1e5) if self._suits(values / each)]
            if len(scales) == 1:
                (scale,) = scales
                if not self.beside("lx"):
                    self.warnings.append(
                        f"{self.measure} is taken as per {scale:,.0f}, the only scale at which it is human; if that"
                        " is wrong, give --per"
                    )
        if scale != 1:
            self.notes[-1] += f", per {scale:,.0f}"
        return scale

    def _suits(self, values: Floats) -> bool:
        main, survivors = self.main, self.beside("lx")
        if self.measure == "qx" and values.max() > 1:
            return False
        hazards = values if self.measure == "mx" else -np.log1p(-values.clip(max=0.999)) / main.widths
        middles = main.ages[: len(values)] + main.widths / 2
        level, (low, high) = _level(middles, hazards), _UNMISTAKABLE
        if survivors and level:
            with suppress(InputError):
                own = _from_survivors(survivors)[0]
                spans = survivors.widths[: len(own)]
                usual = _level(
                    survivors.ages[: len(own)] + spans / 2, -np.log1p(-own.clip(max=0.999)) / spans
                )
                low, high = (usual / 2, usual * 2) if usual else (low, high)
        return level is not None and low <= level <= high

    def _refined(self, risks: Floats, step: float) -> Floats:
        """Check the risks against the survivors, and take the finer figure where they are coarsely rounded."""
        main, ages = self.main, self.main.ages[: len(risks)]
        steps, finer = np.full(len(risks), step), []
        if survivors := self.beside("lx"):
            own, own_steps = _from_survivors(survivors)
            other, other_steps = (
                Column(survivors.series, [], survivors.ages[: len(own)], survivors.widths, each).at(ages)
                for each in (own, own_steps)
            )
            # A rate and a probability part ways in the first year of life and at the top ages.
            compared = (other < 1) & (risks < 1) & ((self.measure == "qx") | ((ages > 0) & (ages < 95)))
            for place in np.flatnonzero(
                compared & (np.abs(other - risks) > 0.05 * risks + step + 2 * other_steps)
            ):
                raise main.error(
                    place,
                    f"at age {ages[place]}, {self.measure} in {main} gives a risk of {risks[place]:.4g}, but lx in"
                    f" {survivors} gives {other[place]:.4g}. Choose with --columns {self.measure}="
                    f"{main.series.column + 1} or --columns lx={survivors.series.column + 1}. {SAVE_HINT}",
                )
            finer.append((f"lx in {survivors}", other, other_steps))
        if self.measure == "qx" and (rates := self.beside("mx")) and (main.widths == 1).all():
            other = -np.expm1(-rates.at(ages).clip(0))
            if np.nanmax(np.abs(other - risks)[ages < 95] - 0.05 * risks[ages < 95], initial=0) <= step:
                finer.append((f"mx in {rates}", other, np.full(len(risks), rates.step)))
        for source, other, other_steps in finer if step > 2e-5 else ():
            if (better := (other_steps < steps / 2) & (risks < 1) & (other < 1)).any():
                risks, steps = np.where(better, other, risks), np.where(better, other_steps, steps)
                self.notes.append(
                    f"that is rounded to {step:g}, so {source} takes its place at {better.sum()} ages"
                )
        if len(risks) > 10 and (steps > risks / 4)[(ages >= 55) & (ages <= 70)].any():
            self.warnings.append(
                f"{self.measure} is rounded to {step:g}, which is coarse for men of 55 to 70"
            )
        return risks

    def _closed(self, risks: Floats) -> Floats:
        """Without a last row that stands for all later ages, though its age does not say so."""
        main, ages = self.main, self.main.ages
        certain = np.flatnonzero(risks == 1)
        if len(certain) and (risks[certain[0] :] < 1).any() and ages[certain[0]] < 95:
            raise main.error(certain[0], f"everyone dies at age {ages[certain[0]]}, yet the table goes on")
        last = int(certain[0]) if len(certain) else len(risks) - 1
        if len(certain):
            is_open = last > 1 and (ages[last] < 109 or main.widths[last] > 1) and risks[last - 1] < 0.99
            is_open = is_open and (main.widths[last] > 1 or risks[last - 1] < 0.5)
        else:  # an open group's death rate is far above that of the year before
            is_open = self.measure in ("mx", "deaths") and last > 10 and last == len(ages) - 1
            is_open = is_open and 75 <= ages[last] <= 100 and ages[last] % 5 == 0
            jump = 1.4 if ages[last] <= 90 else 1.15
            is_open = is_open and main.widths[last] == 1 and risks[last] > jump * risks[last - 1]
        if is_open:
            self.notes.append(
                f"the row for age {ages[last]} closes the table, so it is taken as an open group"
            )
        return risks[:last] if is_open else risks

    def _require_human(self, table: LifeTable) -> None:
        main, hazards = self.main, table.hazards[: len(table.qx)]
        ages: Floats = np.arange(table.first_age, table.last_age + 1, dtype=np.float64) + 0.5
        if (level := _level(ages, hazards)) is None:
            return
        adult = np.flatnonzero((ages > 55) & (ages < 90))
        middle = adult[np.abs(ages[adult] - 65.5).argmin()]
        figure = f"a risk of {table.qx[middle]:.3g} in the year after age {ages[middle] - 0.5:g}"
        logs = np.log(hazards[adult].clip(1e-4))
        ageing = np.polyfit(ages[adult], logs, 1)[0] if len(adult) >= 10 else 0.09
        # Yearly risks quoted for bands, or at every fifth age, look like very low five-year risks.
        banded = (
            self.measure == "qx" and main.widths.max() > 1 and not (self.beside("lx") or self.beside("ex"))
        )
        low = 0.3 if banded else _POSSIBLE[0]
        if (not low <= level <= _POSSIBLE[1] or ageing < -0.01) and self.per != 1:
            problem = "falls with age" if ageing < -0.01 else f"is {level:.2g} times the usual level"
            raise main.error(
                0,
                f"{self.measure} in {main} gives {figure}, and mortality that {problem}, which is not human"
                f"{'; a band needs the risk over its whole width, or mx' if banded else ''}. Name another column with"
                f" --columns, or its scale with --per; --per 1 takes it as it is. {SAVE_HINT}",
            )
        if not _USUAL[0] <= level <= _USUAL[1]:
            self.warnings.append(f"mortality is {level:.2g} times the usual level, with {figure}")
        if not 0.03 <= ageing <= 0.2:
            self.warnings.append(
                f"mortality rises by {ageing:.0%} a year from 55 to 90; in people it is near 10%"
            )
        for place in adult[(adult > 1) & (adult < len(ages) - 2)]:
            around = np.median(hazards[place - 2 : place + 3])
            if around > 0.005 and not around / 4 < hazards[place] < 4 * around:
                self.warnings.append(
                    f"the risk at age {ages[place] - 0.5:g}, {table.qx[place]:.3g}, is far from its neighbours'"
                )
                break

    def _against_expectancy(self, table: LifeTable) -> LifeTable:
        """Check the table by the file's own life expectancy, which also sets the level after an early last age."""
        age, given = min(max(65, table.first_age), table.last_age), {}
        if stated := self.beside("ex"):
            pairs = zip(stated.ages.tolist(), stated.values.tolist(), strict=True)
            given = {at: years for at, years in pairs if table.first_age <= at <= table.last_age + 1}
        if stated and len(given) > 1:
            end = max(given)
            age = min((at for at in given if at < end), key=lambda at: abs(at - 65))
            hazards = table.hazards[age - table.first_age : end - table.first_age]
            own, slack = years_left(hazards, given[end]), 0.15 + stated.step + 0.03 * self.main.widths.max()
            curtate = own - (1 - math.exp(-hazards.sum())) / 2  # actuaries count whole years only
            if abs(own - given[age]) > slack and abs(curtate - given[age]) > 0.05:
                raise stated.error(
                    int(np.flatnonzero(stated.ages == age)[0]),
                    f"life expectancy at {age} is {given[age]:.4g} in {stated}, but {self.measure} in {self.main}"
                    f" gives {own:.2f}. To go by that alone, give --columns {self.measure}="
                    f"{self.main.series.column + 1}. {SAVE_HINT}",
                )
            if end == table.last_age + 1 and end < 100 and 1 < given[end] < 30:
                table = _with_tail(table, given[end])
                self.notes.append(
                    f"ages from {end} are extrapolated to meet the file's {given[end]:.4g} years there"
                )
        check = f", and {given[age]:.4g} by the file" if age in given else ""
        self.notes.append(f"life expectancy at {age} is {table.life_expectancy(age):.2f} years{check}")
        return table


def _level(ages: Floats, hazards: Floats) -> float | None:
    """Mortality from 55 to 90, as a multiple of the usual."""
    adult = (ages > 55) & (ages < 90)
    return float(np.median(hazards[adult] / usual_hazard(ages[adult]))) if adult.any() else None


def _with_tail(table: LifeTable, years: float) -> LifeTable:
    """The table up to 109, with its extrapolated hazards scaled to leave `years` after its last age."""
    tail, low, high = table.hazards[len(table.qx) :], 0.05, 20.0
    for _ in range(50):
        factor = math.sqrt(low * high)
        low, high = (factor, high) if years_left(factor * tail, 0) > years else (low, factor)
    added = -np.expm1(-factor * tail[: 109 - table.last_age])
    return LifeTable(table.first_age, (*table.qx, *added), table.name)


def _from_survivors(column: Column) -> tuple[Floats, Floats]:
    """The risk at each age but the last, and how much the survivors' last digit can move it."""
    alive = column.values
    if alive[0] <= 0:
        raise column.error(0, "lx must start above 0")
    for place in np.flatnonzero((np.diff(alive) > 0) | (alive[1:] < 0)):
        raise column.error(
            place + 1,
            f"lx goes from {alive[place]:g} to {alive[place + 1]:g}, but survivors cannot rise or be negative",
        )
    before = alive[:-1][alive[:-1] > 0]
    return 1 - alive[1 : len(before) + 1] / before, column.step / before
