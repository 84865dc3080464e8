"""What a sampler needs: the targets, the priors, and the model's prediction of the targets."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..methods.arrays import Floats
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
