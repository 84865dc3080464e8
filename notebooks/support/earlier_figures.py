"""The numbers of figures that are no longer drawn, which programs written for earlier versions read."""

import pandas as pd

from prostate_decisions import Run


def store_numbers(run: Run, name: str, numbers: pd.DataFrame) -> None:
    """Write figures/PAPER/NAME.csv, which no page shows."""
    path = run.output / "figures" / run.paper / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    numbers.to_csv(path, index=False, float_format="%.8g", lineterminator="\n")
