"""Notebook 08's results set against the printed ones."""

import pandas as pd

from prostate_decisions import Run

from .surveillance_design import CHECKED_READINGS


def check_cloud(run: Run, intervals: pd.DataFrame) -> None:
    wider = intervals.eval("cloud_high - cloud_low > percentile_high - percentile_low")
    for reading in CHECKED_READINGS:
        share = wider[intervals["reading"] == reading].mean()
        run.claim(
            f"methods.cloud_is_wider.{reading}",
            share > 0.5,
            note=f"It is wider for {share:.0%} of them.",
            cause="The paper does not list the outcomes in its cloud.",
        )
