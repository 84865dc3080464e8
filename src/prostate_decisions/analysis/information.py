"""The value of information, from the draws of any probabilistic analysis."""

from collections.abc import Iterable, Mapping
from warnings import warn

import numpy as np
import pandas as pd

from ..errors import InputError, InputWarning, listed, unknown_name
from ..methods import information
from ..methods.arrays import Floats
from ..methods.chunks import generator

Parameters = Iterable[str] | Mapping[str, Iterable[str]]


def evpi(benefits: pd.DataFrame) -> float:
    """The expected value of perfect information on every input.

    Parameters
    ----------
    benefits : DataFrame
        A row for each draw and a column for each strategy, holding QALYs or net benefit.

    Returns
    -------
    float
        The value per man, in the unit of `benefits`.

    Examples
    --------
    >>> evpi(pd.DataFrame({"wait": [8.0, 8.0], "treat": [7.0, 10.0]}))
    0.5
    """
    return information.evpi(_benefits(benefits))


def evppi(
    benefits: pd.DataFrame,
    inputs: pd.DataFrame,
    parameters: Parameters | None = None,
    seed: int | np.random.Generator = 0,
    resamples: int = 100,
) -> pd.DataFrame:
    """The expected value of perfect information on one parameter, or one group, at a time.

    It is estimated by regression. Within a group, the parameters may interact to any order.

    Parameters
    ----------
    benefits : DataFrame
        A row for each draw and a column for each strategy, holding QALYs or net benefit.
    inputs : DataFrame
        The parameters' draws, row for row with `benefits`.
    parameters : list of str, or mapping, optional
        Some columns of `inputs`, or a group's name mapped to several. The default is each column alone.
    seed : int or numpy.random.Generator, default 0
        Fixes the resampling.
    resamples : int, default 100
        How many resamples the standard errors rest on.

    Returns
    -------
    DataFrame
        A row for each `parameter`: its `evppi` and `standard_error`, per man and in the unit of `benefits`. `evpi`
        and `evpi_standard_error` give the upper bound. `below_noise` marks a value that is within two standard
        errors of zero, or that shuffled draws reach by chance. `doubt` says why a group's value cannot be trusted,
        and is empty if it can. A doubt is also given as a warning.

    Examples
    --------
    >>> inputs = pd.DataFrame({"effect": np.linspace(-1, 1, 500)})
    >>> benefits = pd.DataFrame({"wait": 0.0, "treat": inputs["effect"]})
    >>> evppi(benefits, inputs)["evppi"].round(2).tolist()
    [0.25]
    """
    values, rows = _benefits(benefits), []
    if not isinstance(inputs, pd.DataFrame):
        raise InputError("inputs must be a DataFrame, with a column for each parameter")
    if len(inputs) != len(values):
        raise InputError(
            f"benefits has {len(values):,} rows and inputs {len(inputs):,}; both need one a draw"
        )
    if isinstance(benefits, pd.DataFrame) and not benefits.index.equals(inputs.index):
        raise InputError(
            "benefits and inputs have different indexes, so their rows may not be the same draws"
        )
    if not isinstance(resamples, int) or resamples < 2:
        raise InputError(f"resamples is {resamples!r:.40}, but must be a whole number from 2")
    rng = seed if isinstance(seed, np.random.Generator) else generator(seed, "information")
    total = information.evpi(values), information.evpi_error(values)
    for label, names in _groups(parameters, inputs).items():
        known = _numbers(inputs[names], "inputs")
        value, error, noise, doubt = information.estimate(values, known, rng, resamples)
        if doubt:
            warn(
                f"The EVPPI of '{label}' ({value:.2g}) cannot be trusted: {doubt}.",
                InputWarning,
                stacklevel=2,
            )
        below_noise = not doubt and value <= max(2 * error, noise, 1e-9 * total[0])
        rows.append((label, value, error, *total, below_noise, doubt))
    columns = ["parameter", "evppi", "standard_error", "evpi", "evpi_standard_error", "below_noise", "doubt"]
    return pd.DataFrame(rows, columns=columns)


def _groups(parameters: Parameters | None, inputs: pd.DataFrame) -> dict[str, list[str]]:
    def names(given: Iterable[str]) -> list[str]:
        return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]

    if not isinstance(parameters, Mapping):
        parameters = {name: [name] for name in names(inputs if parameters is None else parameters)}
    groups = {label: names(group) for label, group in parameters.items()}
    for label, group in groups.items():
        if not group:
            raise InputError(f"the group '{label}' names no parameter")
        for name in group:
            if name not in inputs:
                raise InputError(f"inputs: {unknown_name(name, map(str, inputs), 'parameter')}")
    return groups


def _benefits(benefits: pd.DataFrame) -> Floats:
    if np.ndim(benefits) != 2 or min(np.shape(benefits)) < 2:
        raise InputError(
            "benefits needs a row for each draw and a column for each strategy: two or more of each"
        )
    return _numbers(pd.DataFrame(benefits), "benefits")


def _numbers(frame: pd.DataFrame, what: str) -> Floats:
    values = frame.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if (bad := ~np.isfinite(values)).any():
        raise InputError(
            f"{what}: {listed(frame.columns[bad.any(axis=0)])} must hold a number in every row, and row"
            f" {frame.index[bad.any(axis=1)][0]} has none"
        )
    return np.ascontiguousarray(values)
