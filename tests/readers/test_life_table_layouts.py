"""A known life table in random layouts must be read right or refused, and never as another table."""

import csv
import io
import random
from itertools import pairwise

import numpy as np
import pytest
from helpers import ROOT, workbook

from prostate_decisions import InputError, read_life_table

MEN = ("Males", "Male", "Men", "Hommes", "männlich", "M", "Fir")  # the last is unknown to the reader
WOMEN = ("Females", "Female", "Women", "Femmes", "weiblich", "F", "Mná")
HEADINGS = {
    "qx": ("qx", "q(x)", "nqx", "Probability of dying", "Death probability (qx)"),
    "mx": ("mx", "m(x)", "Central death rate"),
    "lx": ("lx", "l(x)", "Number of survivors"),
    "dx": ("dx", "Number dying"),
    "ex": ("ex", "e(x)", "Life expectancy"),
}


def population(level, growth, starts):
    """A Gompertz-Makeham table by its closed form, for bands that begin at `starts`. The last band is open."""
    fine = np.arange(0, 135, 0.01)
    alive = np.exp(-3e-4 * fine - level / growth * (np.exp(growth * (fine - 65)) - np.exp(-65 * growth)))
    lived = 0.01 * (alive[::-1].cumsum()[::-1] - alive / 2)
    lx, tx = (each[np.round(100 * np.array(starts)).astype(int)] for each in (alive, lived))
    dx = -np.diff(lx, append=0)
    return {"qx": dx / lx, "mx": dx / -np.diff(tx, append=0), "lx": 1e5 * lx, "dx": 1e5 * dx, "ex": tx / lx}


def random_table(rng):
    """Rows of cells, the options that choose the right year, and the men's life expectancy at 65."""
    level, growth = rng.uniform(0.01, 0.03), rng.uniform(0.085, 0.1)
    banded, last = rng.random() < 0.2, rng.choice([95, 100, 105, 110])
    starts = [0, 1, *range(5, last + 1, 5)] if banded else list(range(rng.choice([0, 40, 60]), last + 1))
    form = rng.choice(["{a}-{z}", "{a}"] if banded else ["{a}", "{a} years", "{a}-{b}"])
    ages = [form.format(a=a, b=b, z=b - 1) for a, b in pairwise(starts)]
    ages.append(rng.choice([f"{last}+", f"{last} and over", str(last)]))
    measures = [rng.choice(["qx", "mx", "lx"])]
    measures += [each for each in HEADINGS if each not in measures and rng.random() < 0.4]
    rng.shuffle(measures)
    per = rng.choice([1, 1, 1000, 100_000])
    names = {each: rng.choice(HEADINGS[each]) for each in measures}
    if per > 1 and rng.random() < 0.8:
        names |= {each: f"{names[each]} per {per:,}" for each in ("qx", "mx") if each in names}
    language = rng.randrange(len(MEN))
    sexes = {MEN[language]: 1, WOMEN[language]: 0.55} | ({"Total": 0.75} if rng.random() < 0.3 else {})
    order = rng.sample(list(sexes), len(sexes))

    def cells(sex, era=1):
        table = population(era * level * sexes[sex], growth, starts)
        return [
            [f"{table[m][n] * per:.6f}" if m in ("qx", "mx") else f"{table[m][n]:.2f}" for m in measures]
            for n in range(len(starts))
        ]

    def beside(*gap):
        blocks = [cells(sex) for sex in order]
        return [[age, *(c for each in blocks for c in (*each[n], *gap))] for n, age in enumerate(ages)]

    layout, options, header = (
        rng.choice(["spanned", "headed", "stacked", "long", "tidy"]),
        {},
        [*names.values()],
    )
    if layout == "spanned":
        gap, offset = [""] * rng.randrange(2), rng.randrange(len(measures))
        labels = [sex * (n == offset) for sex in order for n in range(len(measures) + len(gap))]
        rows = [["", *labels], ["Age", *[*header, *gap] * len(order)], *beside(*gap)]
    elif layout == "headed":
        rows = [["Age", *(f"{name} {sex}" for sex in order for name in header)], *beside()]
    elif layout == "stacked":
        rows = []
        for sex in order:
            rows += [[sex], ["Age", *header], *([a, *c] for a, c in zip(ages, cells(sex), strict=True)), []]
    else:
        eras = rng.choice([{"2019": 1}, {"1990": 1.4, "2019": 1}])
        options = {"year": 2019} if rng.random() < 0.9 else {}
        rows = [
            [year, sex, age, *values]
            for year, era in eras.items()
            for sex in order
            for age, values in zip(ages, cells(sex, era), strict=True)
        ]
        if layout == "long":
            header = ["Element", "Value"]
            rows = [[*row[:3], *pair] for row in rows for pair in zip(names.values(), row[3:], strict=True)]
        if rng.random() < 0.3:
            rng.shuffle(rows)
        rows.insert(0, ["Year", "Sex", "Age", *header])
    titles = rng.choice([[], [["Life table"], []], [["Table 3. Period life tables"], ["Published in 2024"]]])
    notes = rng.choice([[], [[], ["Source: an agency, 2024"]], [["1", "Provisional figures"]]])
    return [*titles, *rows, *notes], options, population(level, growth, [65])["ex"][0]


def as_file(rows, rng):
    def value(cell):
        return float(cell) if cell.replace(".", "", 1).isdecimal() else cell or None

    separator = rng.choice([",", ";", "\t", "xlsx"])
    if separator == "xlsx":
        return workbook(Sheet1=[[value(cell) for cell in row] for row in rows])
    if separator == ";":
        rows = [[c.replace(".", ",") if isinstance(value(c), float) else c for c in row] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def test_random_layouts_are_read_right_or_refused(saved):
    wrong, read = [], 0
    for seed in (*range(300), 2203, 2447, 2839):  # the last three once gave the women
        rows, options, right = random_table(rng := random.Random(seed))
        try:
            found = read_life_table(saved(as_file(rows, rng)), **options).table.life_expectancy(65)
        except InputError:
            continue
        read += 1
        if abs(found - right) > 0.05:
            wrong.append((seed, found, right))
    assert wrong == []
    assert read > 240  # a seventh are in a language that the reader lacks


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/life_tables/*.csv")), ids=lambda path: path.stem)
@pytest.mark.parametrize("measure", ["qx", "mx", "lx"])
def test_five_year_bands_give_back_an_embedded_table(saved, path, measure):
    """The bounds are those that docs/files.md states."""
    table = read_life_table(path).table
    qx = np.array(table.qx[:100])
    alive = np.cumprod(np.append(1, 1 - qx))
    lived = (alive[:-1] + alive[1:]) / 2
    bands = [(0, 1), (1, 5), *((start, start + 5) for start in range(5, 100, 5))]
    value = {
        "qx": lambda a, b: 1 - alive[b] / alive[a],
        "mx": lambda a, b: (alive[a] - alive[b]) / lived[a:b].sum(),
        "lx": lambda a, b: 1e5 * alive[a],
    }[measure]
    rows = "".join(f"{a}-{b - 1},{value(a, b):.8f}\n" for a, b in bands)
    expanded = read_life_table(saved(f"age,{measure}\n{rows}")).table
    assert expanded.qx[50:90] == pytest.approx(table.qx[50:90], rel=0.02)
    for age in (50, 65, 75):
        assert expanded.life_expectancy(age) == pytest.approx(table.life_expectancy(age), abs=0.025)
