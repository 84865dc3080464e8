"""Why a result that depends on the harm of delay misses the printed one. Notebooks 06 to 09 share the account."""

from typing import Any

from prostate_decisions import Decision, Run


def delay(run: Run, decision: Decision) -> dict[str, Any]:
    """The `cause` and `because` of a claim, under the reading of `decision`."""
    man = decision.with_values(age=65, health="average")
    ours = 100 * man.solve()["surveillance"]["cancer_mortality"]
    gap = (
        f"{ours:.1f}% cancer mortality under surveillance at 65, for the printed"
        f" {run.printed('base_case.surveillance_mortality.as_written'):g}%"
    )
    if decision.values["reading"] == "as_written":
        cause = f"This turns on the harm of delay, which as the text describes it gives {gap}, for no known reason."
        return {"cause": cause, "because": "unexplained"}
    cause = f"This turns on the harm of delay, where our closest match departs from the text and gives {gap}."
    return {"cause": cause, "because": "our_input"}
