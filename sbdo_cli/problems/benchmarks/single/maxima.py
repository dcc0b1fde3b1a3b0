"""A function's maximum over its box, which scales delta_f. It is found by search, so it is a lower bound."""

import math

import numpy as np

from sbdo_cli.numerics.arrays import WIDTH, Floats
from sbdo_cli.numerics.calls import call_kernel, kernel_values
from sbdo_cli.numerics.jit import compiled

_SAMPLES = 8192
_GRID = 128
_MAX_SWEEPS = 12


def search_maximum(kernel: int, bounds: Floats, x_min: Floats) -> float:
    """Climb along the axes from the minimiser, and from the highest points of the diagonal and a scatter."""
    lower, upper = bounds.T.copy()
    diagonal = np.repeat(np.linspace(0, 1, _SAMPLES)[:, None], len(bounds), axis=1)
    # This generator's stream is frozen, so the result is the same everywhere.
    scatter = np.random.RandomState(0).random_sample(diagonal.shape)
    starts_of_each = max(1, min(16, 400 // len(bounds)))
    highest = _climb(kernel, x_min.copy(), x_min, lower, upper)
    for shares in (diagonal, scatter):
        points = np.minimum(lower + shares * (upper - lower), upper)
        order = np.argsort(-kernel_values(kernel, points), kind="stable")
        for start in points[order[:starts_of_each]]:
            highest = max(highest, _climb(kernel, start, x_min, lower, upper))
    return highest


@compiled
def _climb(kernel: int, point: Floats, x_min: Floats, lower: Floats, upper: Floats) -> float:
    x, f = np.empty((_GRID // WIDTH, point.size, WIDTH)), np.empty(_GRID)
    for i in range(point.size):
        x[:, i, :] = point[i]
    highest = -math.inf
    for _ in range(_MAX_SWEEPS):
        before = highest
        for i in range(point.size):
            # The whole axis first, then ever finer grids round its best point.
            reach = upper[i] - lower[i]
            for _ in range(4):
                left, right = max(lower[i], point[i] - reach), min(upper[i], point[i] + reach)
                for j in range(_GRID - 1):
                    x[j // WIDTH, i, j % WIDTH] = min(left + (right - left) * j / (_GRID - 2), right)
                x[-1, i, -1] = x_min[i]  # Mishra 11 peaks on a cusp there, which no grid would hit
                call_kernel(kernel, x, len(x), f)
                for j in range(_GRID):
                    if f[j] > highest:
                        highest, point[i] = f[j], x[j // WIDTH, i, j % WIDTH]
                reach = (right - left) / (_GRID - 2)
            x[:, i, :] = point[i]
        if not highest - before > 1e-9 * abs(highest):
            break
    return highest
