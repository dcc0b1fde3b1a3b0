"""The metamodels of Campana et al. (2010): kriging on a variogram, MLIM, and an ensemble of two."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.spatial import Delaunay, QhullError
from scipy.spatial.distance import cdist, pdist

from sbdo_cli.numerics.arrays import Floats

_BINS = 10


class VariogramKriging:
    """Ordinary kriging with gamma = slope times distance. `smoothing` lengthens all but a point's own."""

    def __init__(self, x: Floats, y: Floats, smoothing: float = 0.0) -> None:
        self._x, self._y, self._smoothing = x, y, smoothing
        distances, squares = pdist(x), pdist(y[:, None], "sqeuclidean")
        bins = np.minimum(_BINS * distances / distances.max(initial=1e-300), _BINS - 1).astype(int)
        h, gamma = (
            np.bincount(bins, each) / np.maximum(np.bincount(bins), 1) for each in (distances, squares)
        )
        self._slope = h @ gamma / (h @ h or 1.0)
        system = np.ones((len(x) + 1, len(x) + 1))
        system[:-1, :-1] = cdist(x, x) + smoothing
        np.fill_diagonal(system, 0.0)
        self._factors = lu_factor(system)
        self._dual = lu_solve(self._factors, np.r_[y, 0])

    def _right(self, points: Floats) -> Floats:
        return np.c_[cdist(points, self._x) + self._smoothing, np.ones(len(points))]

    def __call__(self, points: Floats) -> Floats:
        return self._right(points) @ self._dual

    def variance(self, points: Floats) -> Floats:
        """The sum of lambda gamma, plus mu."""
        right = self._right(points).T
        return self._slope * np.maximum((lu_solve(self._factors, right) * right).sum(axis=0), 0.0)

    def uncertainty(self, points: Floats) -> Floats:
        return np.sqrt(self.variance(points))


class Mlim:
    """Linear within each Delaunay simplex. Outside them all it is the plane of the nearest."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self._mesh = None
        if x.shape[1] == 1 and len(x) > 1:
            simplices = np.lib.stride_tricks.sliding_window_view(np.argsort(x[:, 0]), 2)
        else:
            try:
                self._mesh = Delaunay(x)
                simplices = self._mesh.simplices
            except (QhullError, ValueError):
                # The samples are too few, or lie in one plane.
                simplices = np.arange(len(x))[None]
        corners, self._is_line = x[simplices], x.shape[1] == 1
        self._origins, self._values, self._centres = corners[:, 0], y[simplices[:, 0]], corners.mean(axis=1)
        rises = y[simplices[:, 1:]] - self._values[:, None]
        self._slopes = (np.linalg.pinv(corners[:, 1:] - corners[:, :1], 1e-9) @ rises[..., None])[..., 0]

    def __call__(self, points: Floats) -> Floats:
        if self._is_line:
            found = np.maximum(np.searchsorted(self._origins[:, 0], points[:, 0]) - 1, 0)
        else:
            found = self._mesh.find_simplex(points) if self._mesh else np.full(len(points), -1)
            found[found < 0] = cdist(points[found < 0], self._centres).argmin(axis=1)
        return self._values[found] + ((points - self._origins[found]) * self._slopes[found]).sum(axis=1)


class Ensemble:
    """The mean of a model and MLIM. Where they differ, neither can be trusted."""

    def __init__(
        self, fit: Callable[[Floats, Floats], Callable[[Floats], Floats]], x: Floats, y: Floats
    ) -> None:
        self._smooth, self._linear = fit(x, y), Mlim(x, y)

    def __call__(self, points: Floats) -> Floats:
        return (self._smooth(points) + self._linear(points)) / 2

    def uncertainty(self, points: Floats) -> Floats:
        return np.abs(self._smooth(points) - self._linear(points))
