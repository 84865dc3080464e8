"""Choose the terms of a regression on a group of parameters, which may interact in any way."""

import warnings
from itertools import combinations
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import orthogonal_mp_gram
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import PolynomialFeatures

from .arrays import Floats

MOST_MULTIPLIED = 8  # the leading parameters whose products of every order are tried
_MOST_COMPARED = 5  # the leading parameters by which a draw's nearest neighbour is found
_BUMPS, _MOST_TERMS, _FOLDS = 100, 80, 4
_BEYOND_CHANCE = 30  # a chi-squared with a spline's seven degrees of freedom passes this once in 10,000 times


class Terms(NamedTuple):
    """The chosen columns (draw, term), and what is known of their limits."""

    design: Floats
    held_out: Floats  # (draw, gain): each prediction is from terms chosen and fitted without that draw
    missed: float  # the SD of a pattern that is left in the residuals, or 0 if none shows
    unmultiplied: bool  # a parameter that seems to interact was left out of the higher products


def chosen_terms(splines: list[Floats], gains: Floats) -> Terms:
    """Select terms one at a time, by orthogonal matching pursuit, for as long as they predict held-out draws.

    The candidates are each parameter's spline, the products of every order, and Gaussian bumps, which can follow
    any smooth interaction. Each of `splines` is (draw, column), with the parameter itself first.
    """
    values = np.column_stack([spline[:, 0] for spline in splines])
    bases = [np.linalg.qr(spline)[0] for spline in splines]
    centred = gains - gains.mean(axis=0)
    # A parameter that acts only through an interaction leaves the mean alone, but changes the size of the scatter.
    scatter = np.linalg.norm(centred - sum(basis @ (basis.T @ centred) for basis in bases), axis=1)
    on_mean, on_scatter = (
        np.array([np.sum((basis.T @ each) ** 2) for basis in bases]) for each in (centred, scatter)
    )
    relevance = np.sqrt(on_mean + on_scatter) + 1e-150
    order = np.argsort(-relevance)
    leading, others = order[:MOST_MULTIPLIED], order[MOST_MULTIPLIED:]
    products = PolynomialFeatures((2, len(leading)), interaction_only=True, include_bias=False)
    pairs = [values[:, a] * values[:, b] for a, b in combinations(order, 2) if b in others]
    points = values * np.sqrt(relevance / relevance.sum())
    bumps = rbf_kernel(points, points[:: max(len(points) // _BUMPS, 1)], gamma=1)
    candidates = np.column_stack([*bases, products.fit_transform(values[:, leading]), *pairs, bumps])
    candidates -= candidates.mean(axis=0)
    candidates /= np.maximum(np.linalg.norm(candidates, axis=0), 1e-12)

    chosen, predictions = zip(*(_pursued(candidates, gain) for gain in centred.T), strict=True)
    held_out = np.column_stack(predictions)
    return Terms(
        np.hstack([values, candidates[:, np.any(chosen, axis=0)] * np.sqrt(len(gains))]),
        held_out + gains.mean(axis=0),
        _pattern(points[:, order[:_MOST_COMPARED]], centred - held_out),
        bool((on_scatter[others] > _BEYOND_CHANCE * scatter.var()).any()),
    )


def _pursued(candidates: Floats, gain: Floats) -> tuple[Floats, Floats]:
    """Which candidates to keep, and their held-out predictions."""
    most = min(_MOST_TERMS, candidates.shape[1], len(gain) // 5 + 1)
    # Folds by value, so that a row which a posterior repeats is never held out from its own twin.
    fold = np.unique(candidates[:, 0], return_inverse=True)[1] % _FOLDS
    parts = [(candidates[fold == each], gain[fold == each]) for each in range(_FOLDS)]
    grams, moments = np.array([x.T @ x for x, _ in parts]), np.array([x.T @ y for x, y in parts])
    predictions = np.empty((len(gain), most + 1))
    for each, (x, _) in enumerate(parts):
        path = _path(grams.sum(axis=0) - grams[each], moments.sum(axis=0) - moments[each], most)
        predictions[fold == each] = x @ path
    errors = np.mean((predictions - gain[:, None]) ** 2, axis=0)
    size = int(np.argmax(errors <= errors.min() + 1e-6 * errors[0]))
    return _path(grams.sum(axis=0), moments.sum(axis=0), most)[:, size] != 0, predictions[:, size]


def _path(gram: Floats, moments: Floats, most: int) -> Floats:
    """Coefficients by (candidate, number of terms from 0 to `most`)."""
    lengths, unit = np.sqrt(np.diag(gram)) + 1e-12, np.abs(moments).max() + 1e-300
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # it stops early at an exact fit
        path = orthogonal_mp_gram(
            gram / np.outer(lengths, lengths),
            moments / lengths / unit,
            n_nonzero_coefs=most,
            return_path=True,
        )
    path = np.column_stack([np.zeros(len(gram)), path.reshape(len(gram), -1) * unit / lengths[:, None]])
    return np.pad(path, [(0, 0), (0, most + 1 - path.shape[1])], mode="edge")


def _pattern(points: Floats, residuals: Floats) -> float:
    """Neighbouring draws share whatever the regression missed, but not the scatter that other inputs cause."""
    nearest = NearestNeighbors(n_neighbors=1).fit(points).kneighbors(return_distance=False)[:, 0]
    shared = (residuals * residuals[nearest]).mean(axis=1)
    return float(np.sqrt(shared.mean())) if shared.mean() > 4 * shared.std() / np.sqrt(len(shared)) else 0.0
