"""Why a result that depends on the harm of delay misses the printed one. Notebooks 06 to 09 share the account."""

from typing import Any

from prostate_decisions import Decision, Run


def delay(run: Run, decision: Decision, more: str = "") -> dict[str, Any]:
    """The `cause` and `because` of a claim, under the reading of `decision`. `more` adds a sentence."""
    man = decision.with_values(age=65, health="average")
    ours = 100 * man.solve()["surveillance"]["cancer_mortality"]
    gap = (
        f"{ours:.1f}% cancer mortality under surveillance at 65, for the printed"
        f" {run.printed('base_case.surveillance_mortality.as_written'):g}%"
    )
    if decision.values["reading"] == "as_written":
        cause = (
            f"The text's hazard ratio of delay, {decision.delay_hazard_ratio:.2f}, applied where the text applies it,"
            f" gives {gap}. So the authors' program seems to have made delay more harmful than their text says."
            " This is one gap, however many rows it shows in."
        )
        return {"cause": f"{cause} {more}".strip(), "because": "paper"}
    cause = (
        f"This reading is our guess at what the authors ran. It gives {gap}, so delay does too little harm."
        " Notebook 16 finds conventions that come closer."
    )
    return {"cause": f"{cause} {more}".strip(), "because": "our_input"}
