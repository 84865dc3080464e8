"""Print each comparison. Exits non-zero if two sides' answers disagree; a missed target is only reported."""

import argparse
import platform
import sys
from collections.abc import Sequence
from importlib.metadata import version

import numpy as np

from prostate_decisions.methods.chunks import available_cores

from .measure import Measured, in_turns, measure, verdict
from .pipeline import against_the_release

STANDARD_ERRORS, EXACT_TOLERANCE = 4, 1e-9
GRID_SETS, GRID_STEP = 5**6, 63
BATCHES = (1, 2, 5, 10, 20, 50)


def compare(title: str, unit: str, target: float, sides: Sequence[Measured], sizes: tuple[int, int]) -> bool:
    """Ours comes first. `sizes` gives the number of units that each side ran."""
    print(title)
    for name, side, units in zip(("ours", "theirs"), sides, sizes, strict=True):
        print(
            f"  {name:<7}{units / side.seconds:>14,.0f} {unit} a second; {units:,} in {side.seconds:.3g} s;"
            f" {side.megabytes:.0f} MB"
        )
    (first, second), (first_units, second_units) = sides, sizes
    gap, error = np.abs(first.estimate - second.estimate), np.hypot(first.error, second.error)
    agree = bool((gap <= STANDARD_ERRORS * error + EXACT_TOLERANCE).all())
    size = f"{np.max(gap / error):.1f} standard errors" if error.all() else f"{gap.max():.1g}"
    ratio = first_units / first.seconds / (second_units / second.seconds)
    print(
        f"  {verdict(ratio, 'x', target)}; answers {'agree' if agree else 'DISAGREE'}, largest gap {size}",
        flush=True,
    )
    return agree


def fastest_batches(men: int) -> int:
    """The number of batches in which heormodel runs these men fastest."""
    seconds = {batches: measure("surgery_in_heormodel", men, batches).seconds for batches in BATCHES}
    best = min(seconds, key=seconds.__getitem__)
    print(f"heormodel is fastest with {men // best:,} men to a batch")
    return best


def against_peers(turns: int) -> bool:
    men = 10**6
    ours, theirs = in_turns(turns, ("surgery", 10 * men), ("surgery_in_heormodel", men, fastest_batches(men)))
    spread = measure("surgery_in_heormodel", men, max(BATCHES))  # its error needs many batches
    theirs = theirs._replace(estimate=spread.estimate, error=spread.error)
    agreements = [
        compare(
            "Surgery arm, simulated, one core, against heormodel",
            "lives",
            10,
            (ours, theirs),
            (10 * men, men),
        ),
        compare(
            "Surveillance model, exact, one core, against heormodel",
            "sets",
            100,
            in_turns(turns, ("exact", 10_000), ("exact_in_heormodel", 250)),
            (10_000, 250),
        ),
        compare(
            "2D simulation, one core, against NumPy by month",
            "lives",
            100,
            in_turns(turns, ("two_dimensional", 1000, 10_000, 1), ("two_dimensional_by_month", 10, 10_000)),
            (2 * 10**7, 2 * 10**5),
        ),
        compare(
            "Calibration grid with Kaplan-Meier, one core, against NumPy by month",
            "sets",
            100,
            in_turns(turns, ("grid", 1), ("grid_by_month", GRID_STEP)),
            (GRID_SETS, len(range(0, GRID_SETS, GRID_STEP))),
        ),
    ]
    return all(agreements)


def at_full_size() -> bool:
    one, two = (measure("two_dimensional", 10_000, 10_000, jobs) for jobs in (1, 2))
    same = bool((one.estimate == two.estimate).all())
    print("Full size, two cores")
    print(f"  2D simulation: {verdict(two.seconds, ' s', at_most=25)}; {two.megabytes:.0f} MB")
    print(f"  calibration grid: {verdict(measure('grid', 2).seconds, ' s', at_most=4)}")
    print(
        f"  two cores against one: {verdict(one.seconds / two.seconds, 'x', 1.8)}; answers"
        f" {'equal' if same else 'DIFFER'}"
    )
    base = measure("two_dimensional", 1000, 10_000, 2)
    print(f"Ten times 1,000 samples of 10,000 men ({base.seconds:.3g} s; {base.megabytes:.0f} MB)")
    for name, larger in (("samples", two), ("men", measure("two_dimensional", 1000, 100_000, 2))):
        print(
            f"  the {name}: {verdict(larger.seconds / base.seconds, 'x', at_most=10)};"
            f" {larger.megabytes:.0f} MB",
            flush=True,
        )
    return same


def structures(turns: int) -> None:
    print("Structures, one core")
    for work, size in (("exact", 10_000), ("simulated", 5 * 10**6)):
        ours, own = in_turns(turns, (f"liu_{work}", size, 0), (f"liu_{work}", size, 1))
        print(f"  {work}, Liu's as a user's own: {own.seconds / ours.seconds:.2f} times the time of ours")
    for number, name in enumerate(("surveillance", "radiotherapy")):
        print(f"  one exact solution alone, {name}: {1000 * measure('one_solution', number).seconds:.1f} ms")
    for work, size in (("exact", 5000), ("simulated", 10**6)):
        base, *larger = in_turns(
            turns, *((f"chain_{work}", size, *each) for each in ((8, 8), (80, 8), (8, 80)))
        )
        for name, each in zip(("80 states for 8", "960 cycles for 96"), larger, strict=True):
            print(
                f"  {work}, {name}: {each.seconds / base.seconds:.1f} times the time ({each.seconds:.2g} s);"
                f" {each.megabytes:.0f} MB for {base.megabytes:.0f}",
                flush=True,
            )


def calibrations() -> None:
    print("Calibration by likelihood, two cores")
    for name in ("radiotherapy", "surveillance", "later_evidence"):
        print(f"  {name}: {verdict(measure(f'{name}_calibration').seconds, ' s', at_most=10)}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser("python3 run.py bench", description=__doc__)
    parser.add_argument("--no-pipeline", action="store_true", help="leave out the runs of the whole pipeline")
    parser.add_argument("--turns", type=int, default=3, help="turns that each side takes (default: 3)")
    options = parser.parse_args()
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "heormodel"))
    print(
        f"{platform.system()} {platform.machine()}, {available_cores()} cores, Python"
        f" {platform.python_version()}, {packages}"
    )
    agreements = [against_peers(options.turns), at_full_size()]
    structures(options.turns)
    calibrations()
    if not options.no_pipeline:
        against_the_release(options.turns)
    return 0 if all(agreements) else 1


if __name__ == "__main__":
    sys.exit(main())
