"""The model with progression, set against several studies at once.

The biology is shared. Each study has its own mix of men, rates of treatment and other-cause mortality, and such a
parameter is named with its study, as in "p_treatment (ProtecT)". The names without a study are the decision's.
"""

from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError, listed
from ..methods.arrays import Draws, Floats
from ..methods.life_table import LifeTable
from ..readers.life_tables.read import as_life_table
from .likelihood import Likelihood
from .predict import predictor
from .priors import Prior, priors_of
from .published import with_intervals

SHARED, OWN = "Every study", "Your cohort"  # two studies of the priors' file
MOST_COHORTS = 4  # each adds five parameters


class Evidence(NamedTuple):
    """Published `figures`, the `priors` that name the studies to fit, and the life table that stands for their men."""

    figures: pd.DataFrame
    priors: pd.DataFrame
    life_table: LifeTable

    @property
    def fitted(self) -> pd.DataFrame:
        """The figures that serve as targets. The first one's study describes the decision's men and their care."""
        rows = with_intervals(self.figures[self.figures["study"].isin(self.priors["study"])])
        return rows.dropna(subset="low").rename(columns={"observed": "value"}).reset_index(drop=True)


def released_evidence() -> Evidence:
    """What `evidence="updated"` rests on."""
    data = Path(str(files("prostate_decisions"))) / "released" / "data"
    tables = (pd.read_csv(data / f"extensions/{name}.csv") for name in ("later_trials", "progression_priors"))
    figures, priors = tables
    return Evidence(figures, priors, as_life_table(data / "life_tables/us_males_2005.csv"))


def joint_likelihood(
    model: Any,
    evidence: Evidence,
    published: pd.DataFrame,
    cohorts: pd.DataFrame | None = None,
    own_priors: Mapping[str, Any] | None = None,
) -> Likelihood:
    """The likelihood of the `published` targets and a user's `cohorts`.

    The decision is about the first of the cohorts to report how many were treated, or else the first published study.
    `own_priors` replace the shared priors and those of the cohorts, but never what describes a published study.
    """
    given = {
        study: {row.parameter: Prior(row.median, row.sd) for row in rows.itertuples()}
        for study, rows in evidence.priors.groupby("study", sort=False)
    }
    chosen = priors_of(model, {}, own_priors, given[SHARED] | given[OWN])
    table = published if cohorts is None else _joined(published, cohorts)
    added = table[~table["study"].isin(published["study"])].sort_index()
    treating = added["study"][added["endpoint"].isin(("treated", "untreated"))]
    decisive = [*treating, published["study"][0]][0]

    priors = {name: prior for name, prior in chosen.items() if name not in given[OWN]}
    shared, parts = {name: name for name in priors}, []
    for study in table.sort_index()["study"].unique():
        if is_published := study in set(published["study"]):
            held = {name: prior.median for name, prior in given[study].items() if np.isnan(prior.sd)}
            men = replace(model, life_table=evidence.life_table).with_values(**held)
            fitted = {name: prior for name, prior in given[study].items() if name not in held}
        else:
            men, fitted = model, {name: prior for name, prior in chosen.items() if name in given[OWN]}
        names = {
            name: name
            if study == decisive and not (is_published and name in (own_priors or {}))
            else f"{name} ({study})"
            for name in fitted
        }
        priors |= {names[name]: prior for name, prior in fitted.items()}
        rows = (table["study"] == study).to_numpy()
        parts.append((rows, shared | names, predictor(men, table[rows])))

    def predict(draws: Draws) -> Floats:
        free = np.empty((len(next(iter(draws.values()))), len(table)))
        for rows, names, of_study in parts:
            free[:, rows] = of_study({name: draws[column] for name, column in names.items()})
        return free

    return Likelihood(table, priors, predict)


def _joined(published: pd.DataFrame, cohorts: pd.DataFrame) -> pd.DataFrame:
    """The cohorts' targets, in their file's order, and then the published ones."""
    names = cohorts.get("study", pd.Series("", cohorts.index)).replace("", OWN)
    known = {name.casefold() for name in published["study"]}
    if twice := listed(name for name in names.unique() if name.casefold() in known):
        raise InputError(f"the updated evidence already has {twice}, and would count its men twice")
    if names.nunique() > MOST_COHORTS:
        raise InputError(
            f"there are {names.nunique()} studies, but at most {MOST_COHORTS} can be added at once"
        )
    later = published.set_axis(published.index + len(cohorts))
    return pd.concat([later, cohorts.assign(study=names)])
