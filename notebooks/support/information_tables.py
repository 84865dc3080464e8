"""The tables and findings of the notebook on the value of information."""

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run, plots

HARMS = ("p_operative_death", "rr_ed", "rr_incontinence")


def random_numbers(seed: int) -> np.random.Generator:
    stream = np.random.SeedSequence(seed, spawn_key=(zlib.crc32(b"information"), 0))
    return np.random.Generator(np.random.SFC64(stream))


def with_stand_ins_uncertain(decision: Decision) -> Decision:
    """PERT distributions over the ranges of the two stand-ins, unless the study gives them others."""
    perts = {
        name: {"kind": "pert", "low": low, "high": high}
        for name, (low, high) in decision.ranges.items()
        if name in ("p_metastasis", "p_cancer_death") and name not in decision.model.distributions
    }
    return decision.with_distributions(**perts)


def subsets(inputs: pd.DataFrame) -> dict[str, list[str]]:
    """Each input alone, and the groups that one study could measure together."""
    found = {name: [name] for name in inputs}
    for name in inputs.columns.drop("discount_rate", errors="ignore"):
        group = "Harms of surgery" if name in HARMS else "Course of the cancer"
        found.setdefault("All utilities" if name.startswith("u_") else group, []).append(name)
    return dict(sorted(found.items()))


def ranked(run: Run, decisions: Mapping[str, Decision], values: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(values, names=["decision", None]).reset_index("decision").round(6)
    table = table.rename(columns={"standard_error": "evppi_se", "evpi_standard_error": "evpi_se"})
    table = table.sort_values(["decision", "evppi"], ascending=[True, False], kind="stable")
    run.table(
        "value_of_information",
        table[["decision", "parameter", "evppi", "evpi"]],
        "Value of information, in QALYs per man",
        "Capitalised rows are groups. Surveillance is at 65 in average health.",
        digits=3,
    )
    figure, panels = plots.panels(2, 1, height=5)
    for ax, (name, part) in zip(panels, table.groupby("decision"), strict=True):
        labels = decisions[name].parameters().set_index("parameter")["description"]
        part = part.assign(description=part["parameter"].replace(labels), standard_error=part["evppi_se"])
        plots.information(part[part["evppi"] > 0], ax).set_title(name.capitalize())
    run.figure("information_ranked", figure, table, "Value of information, ranked", "With 95% intervals.")
    return table


def checks(run: Run, rows: list[tuple[Any, ...]]) -> None:
    columns = ["case", "against", "regression", "regression_se", "reference", "reference_se"]
    title = "The regression estimator against two references"
    run.table(
        "information_checks", pd.DataFrame(rows, columns=columns), title, "EVPPI, with standard errors.", 3
    )


def export(run: Run, draws: Mapping[str, Any]) -> None:
    for name, each in draws.items():
        inputs = each.inputs.map(lambda value: float(f"{value:.4g}"))
        caption = "One column per parameter, to four significant digits."
        run.table(f"{name}_inputs", inputs, f"Parameter draws: {name}", caption, rows=0)
        outputs = each.qalys.round(4)
        run.table(
            f"{name}_outputs", outputs, f"QALYs of each draw: {name}", "One column per strategy.", rows=0
        )
