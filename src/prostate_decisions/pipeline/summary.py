"""What the terminal shows when a run ends."""

from collections.abc import Sequence
from typing import Any

from ..errors import listed
from ..notebook.claims import CLAIMS_FILE, read_claims, tallies
from ..notebook.formatting import read_csv, shown
from ..notebook.records import merged_record
from ..notebook.stages import read_stages
from ..study.changes import changed_inputs
from ..study.paths import QUICK_MARKER
from ..study.study import Study

WHAT_CHANGED = "reports/tables/study/what_changed.csv"
_PLACES = {
    "Report": "reports/index.html",
    "Claims": CLAIMS_FILE,
    "Figures": "figures",
    "Tables": "reports/tables",
}


def summary(study: Study, stale: Sequence[str] = ()) -> str:
    """`stale` names the stages that were left out, and are out of date or have never run."""
    root, parts = study.root, []
    if changes := changed_inputs(root, study.settings):
        parts.append(
            ["This is no longer a reproduction. Changed inputs:", *(f"  {each}" for each in changes)]
        )
        parts.append(_what_changed(study, stale))
    elif (root / CLAIMS_FILE).is_file():
        checked = {group: tally for group, tally in tallies(read_claims(root)).items() if tally.tests}
        if checked:
            parts.append(["Printed results:", *(f"  {each}: {checked[each]}" for each in checked)])
    parts.append([f"Warning: {text}" for text in merged_record(root, without=stale).warnings])
    if (root / QUICK_MARKER).exists():
        parts.append(["QUICK RUN: the sizes are reduced, so these results are not for citation."])
    if stale:
        parts.append(
            [f"Out of date or not run: {listed(stale)}. To run them: prostate-decisions reproduce --resume"]
        )
    parts.append(
        [f"{name + ':':<9}{root / place}" for name, place in _PLACES.items() if (root / place).exists()]
    )
    return "".join("\n" + "\n".join(lines) + "\n" for lines in parts if lines).rstrip()


def _what_changed(study: Study, stale: Sequence[str]) -> list[str]:
    stages = read_stages(study.root)
    if not any(WHAT_CHANGED in stage.outputs for name, stage in stages.items() if name not in stale):
        return ["To see what that does to the headline results: prostate-decisions compare"]
    lines = ["What changed, solved exactly (released inputs, then yours):"]
    for (decision, whom), rows in read_csv(study.root / WHAT_CHANGED).groupby(
        ["decision", "whom"], sort=False
    ):
        lines.append(f"  {str(decision).capitalize()}, for {whom}: {_choice(rows)}")
        lines += [
            f"    {row['result']} ({row['unit']}): {shown(row['released']) or 'none'} -> {shown(row['yours'])}"
            for row in rows.to_dict("records")
        ]
    return lines


def _choice(rows: Any) -> str:
    """By net benefit where the study has costs and a threshold, and otherwise by QALYs."""
    was, most_qalys = rows.iloc[0][["preferred_released", "preferred_yours"]]
    money = rows[rows["result"].str.startswith("Net benefit")]
    # An earlier release's table has no best_value, and gives that choice in this row's preferred_yours.
    now = most_qalys if money.empty else money.iloc[0].get("best_value", money.iloc[0]["preferred_yours"])
    said = (
        f"{now} is still preferred" if was == now else f"the preferred strategy CHANGES from {was} to {now}"
    )
    if money.empty:
        return said
    return f"{said}, by net benefit" + (
        "" if now == most_qalys else f", although {most_qalys} gives more QALYs"
    )
