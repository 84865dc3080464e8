"""What a sampler needs: the targets, the priors, and the model's prediction of the targets."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..methods.arrays import Floats
from .modes import modes
from .predict import Predictor
from .priors import Prior, score_of, value_of
from .targets import deviance, residuals


class Likelihood(NamedTuple):
    """Samplers work in scores, by (point, parameter): each value's distance from its prior's median, in SDs."""

    table: pd.DataFrame
    priors: Mapping[str, Prior]
    predict: Predictor

    def values(self, scores: Floats) -> dict[str, Floats]:
        pairs = zip(self.priors.items(), scores.T, strict=True)
        return {name: value_of(name, prior, each) for (name, prior), each in pairs}

    def scores(self, values: Mapping[str, float]) -> Floats:
        return np.array([score_of(name, prior, values[name]) for name, prior in self.priors.items()])

    def draws(self, scores: Floats) -> dict[str, Floats]:
        """`values` to five digits, as a stored table has: later ones vary with the processor and mean nothing."""
        return {name: np.char.mod("%.5g", each).astype(float) for name, each in self.values(scores).items()}

    def log(self, scores: Floats) -> Floats:
        return -deviance(self.table, self.predict(self.values(scores))) / 2

    def residuals(self, scores: Floats) -> Floats:
        return residuals(self.table, self.predict(self.values(scores)))

    def modes_given(self, cases: Floats, start: Floats) -> Floats:
        """The most likely scores for each row of `cases` (case, target), had those shares been observed."""

        # So that all the cases climb in one batch, each carries its shares as coordinates that do not move.
        def of_cases(points: Floats) -> Floats:
            scores, observed = np.hsplit(points, [len(start)])
            return residuals(self.table, self.predict(self.values(scores)), observed)

        starts = np.hstack([np.tile(start, (len(cases), 1)), cases])
        moving = np.arange(starts.shape[1]) < len(start)
        return modes(of_cases, starts, moving, tolerance=1e-3)[0][:, moving]
