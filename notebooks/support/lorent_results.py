"""Tables and claims for the first half of notebook 01."""

from collections.abc import Callable, Mapping

import pandas as pd

from prostate_decisions import Run

Values = Mapping[str, float]


def inputs(run: Run, values: Values) -> None:
    run.table("inputs", run.inputs(values), "Inputs", "Utilities and probabilities behind the six results.")


def working(
    run: Run, v: Values, steps: pd.Series, side_effects: Callable[[Values, str], list[tuple[float, float]]]
) -> None:
    """`steps` is by treatment and step. Each gains its arithmetic, written out."""
    rows = []
    for treatment in steps.index.unique(0):
        result, dies, m = steps[treatment], v[f"p_death_{treatment}"], v[f"p_metastasis_{treatment}"]
        sums = {
            "side effects": " + ".join(f"{p:g} × {u:g}" for p, u in side_effects(v, treatment)),
            "before": f"{v['u_base']:g} × {result['side effects']:.4f}",
            "progression": f"{m:g} × {v['u_metastasis']:g} + {1 - m:g} × {v['u_local_progression']:g}",
            "after": f"{result['before']:.4f} × {1 - dies:g} × {result['progression']:.4f}",
        }
        rows += [(treatment, step, text, result[step]) for step, text in sums.items()]
    run.table(
        "utility_steps",
        pd.DataFrame(rows, columns=["treatment", "step", "working", "utility"]),
        "The calculation, step by step",
        "Utilities run from 0 (death) to 1 (full health). Nothing is rounded between steps.",
    )


def beside_the_paper(run: Run, values: Values, all_steps: Callable[..., pd.Series]) -> None:
    utility, rounding, rows = all_steps(), run.rounding(all_steps, values), []
    for treatment in utility.index.unique(0):
        before = utility[treatment, "before"]
        for step in ("before", "after"):
            claim, value = f"utilities.{treatment}.{step}", utility[treatment, step]
            run.claim(claim, value, rounding=rounding[treatment, step])
            from_rounded = value * round(before, 2) / before if before else 0
            rows.append((treatment, step, run.printed(claim), value, from_rounded))
    six = pd.DataFrame(rows, columns=["treatment", "event", "printed", "recomputed", "from_rounded_before"])
    run.table(
        "six_utilities",
        six,
        "Utilities before and after an event",
        "The paper rounds the utility before an event to two decimals and then uses it. The last column does the"
        " same.",
        headings={"event": "Before or after", "from_rounded_before": "With the paper's rounding"},
    )
