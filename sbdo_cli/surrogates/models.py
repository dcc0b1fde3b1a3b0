"""The polyharmonic spline, ordinary kriging, and their cross-validation."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.surrogates.settings import COMPARED_BY_AUTO, SPLINES
from sbdo_cli.surrogates.survey_models import Ensemble, Mlim, VariogramKriging

Model: TypeAlias = Callable[[Floats], Floats]
Fit: TypeAlias = Callable[[Floats, Floats], Model]

_NUGGET = 1e-8
_FOLDS = 10


def tuned(name: str, x: Floats, y: Floats, smoothing: float = 0.0) -> Fit:
    """A way to fit that model, with any free parameters chosen for these samples."""
    if name == "srbf":
        from sbdo_cli.surrogates.stochastic_rbf import StochasticRbf

        return StochasticRbf
    if name == "ensemble":
        return partial(Ensemble, tuned("kriging", x, y))
    if name in ("variogram", "mlim"):
        return Mlim if name == "mlim" else partial(VariogramKriging, smoothing=smoothing)
    return partial(kriging, likeliest_scales(x, y)) if name == "kriging" else partial(spline, SPLINES[name])


def spline(kernel: str, x: Floats, y: Floats) -> Model:
    """Serani (2016), appendix B. The order is 1, 2 or 3, with a linear polynomial."""
    try:
        return RBFInterpolator(x, y, kernel=kernel, degree=1)
    except (ValueError, np.linalg.LinAlgError):
        # Too few samples for a plane, or all in one.
        return RBFInterpolator(x, y, kernel="linear", degree=0, smoothing=_NUGGET)


def _matern(distance: Floats) -> Floats:
    return (1 + distance + distance**2 / 3) * np.exp(-distance)


def kriging(scales: Floats, x: Floats, y: Floats) -> Model:
    """An unknown constant mean, and Matern's correlation of order 5/2 with a scale for each variable."""
    factor = cho_factor(_matern(cdist(x * scales, x * scales)) + _NUGGET * np.eye(len(x)))
    unit = cho_solve(factor, np.ones(len(x)))
    mean = unit @ y / unit.sum()
    weights = cho_solve(factor, y - mean)
    return lambda points: mean + _matern(cdist(points * scales, x * scales)) @ weights


def likeliest_scales(x: Floats, y: Floats) -> Floats:
    if not np.ptp(y):
        return np.ones(x.shape[1])
    y = (y - y.mean()) / np.ptp(y)

    def negative_log_likelihood(logs: Floats) -> tuple[float, Floats]:
        scaled = x * np.exp(logs)
        distance = cdist(scaled, scaled)
        factor = cho_factor(_matern(distance) + _NUGGET * np.eye(len(x)))
        inverse = cho_solve(factor, np.eye(len(x)))
        residual = y - inverse.sum(axis=0) @ y / inverse.sum()
        weights = inverse @ residual
        variance = max(residual @ weights / len(x), 1e-300)
        slope = (inverse - np.outer(weights, weights) / variance) * -(1 + distance) * np.exp(-distance) / 3
        gradient = 2 * (slope.sum(axis=1) @ scaled**2 - np.einsum("id,id->d", scaled, slope @ scaled))
        return len(x) * np.log(variance) + 2 * np.log(np.diag(factor[0])).sum(), gradient

    limits = [(np.log(0.05), np.log(100))] * x.shape[1]
    return np.exp(
        minimize(
            negative_log_likelihood, np.ones(x.shape[1]), jac=True, bounds=limits, options={"maxiter": 40}
        ).x
    )


def cross_validation_error(fit: Fit, x: Floats, y: Floats) -> float:
    """Ten-fold: the root mean square error on the samples left out, as a share of the values' range."""
    fold = np.arange(len(x)) % _FOLDS
    if len(x) < 3 or not np.ptp(y):
        return 0.0
    errors = [fit(x[fold != k], y[fold != k])(x[fold == k]) - y[fold == k] for k in np.unique(fold)]
    return float(np.sqrt(np.mean(np.concatenate(errors) ** 2)) / np.ptp(y))


def best_fit(name: str, x: Floats, y: Floats, smoothing: float = 0.0) -> tuple[str, Fit]:
    """The named model, tuned; or for "auto", the model with the least cross-validation error."""
    fits = [
        (model, tuned(model, x, y, smoothing)) for model in (COMPARED_BY_AUTO if name == "auto" else [name])
    ]
    return min(fits, key=lambda named: cross_validation_error(named[1], x, y)) if fits[1:] else fits[0]
