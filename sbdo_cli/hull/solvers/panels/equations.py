"""The dense equations for the sources' strengths.

They are factorised in single precision, which takes half the time, and each solution is refined in double.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lu_factor, lu_solve

from sbdo_cli.hull.solvers.flow import SolverError
from sbdo_cli.numerics.arrays import Floats

_MOST_REFINEMENTS, _PRECISION = 20, 1e-9


def _factorised(matrix: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The transpose is what is factorised, since that is the same memory in LAPACK's order."""
    factors = lu_factor(matrix.astype(np.float32, "C", copy=False).T, overwrite_a=True, check_finite=False)
    return lambda right: lu_solve(
        factors, right.astype(np.float32, "F"), trans=1, overwrite_b=True, check_finite=False
    )


def _refined(times: Callable[[Floats], Floats], roughly: Callable[[Floats], Floats], right: Floats) -> Floats:
    solution = roughly(right).astype(float)
    for _ in range(_MOST_REFINEMENTS):
        solution += (correction := roughly(right - times(solution)))
        if np.abs(correction).max() <= _PRECISION * np.abs(solution).max():
            return solution
    raise SolverError(
        "the panel method's equations have no clear solution. Check the hull's shape, or try other grids."
    )


class OnTheHull:
    """The normal velocity at the hull's panels, from their own sources."""

    def __init__(self, matrix: Floats) -> None:
        self.matrix, self.roughly = matrix, _factorised(matrix)

    def solve(self, right: Floats) -> Floats:
        return _refined(self.matrix.dot, self.roughly, right)


def solve_together(
    hull: OnTheHull,
    surface_on_hull: Floats,
    d_by_hull: Floats,
    d_by_surface: Floats,
    derivative: sparse.csr_array,
    diagonal: float,
    right: Floats,
) -> tuple[Floats, Floats]:
    """The hull's and the surface's strengths with which no flow crosses the hull, and on the surface
    derivative . d + diagonal strength = right. The hull's are eliminated with their own factors."""
    count, answers = len(hull.matrix), hull.roughly(surface_on_hull)
    reduced = blas.sgemm(
        -1.0,
        answers,
        d_by_hull.astype(np.float32).T,
        1.0,
        d_by_surface.astype(np.float32).T,
        trans_a=True,
        overwrite_c=True,
    ).T
    reduced = derivative.astype(np.float32) @ reduced
    reduced[np.diag_indices_from(reduced)] += diagonal
    on_the_surface = _factorised(reduced)

    def times(strengths: Floats) -> Floats:
        own, others = strengths[:count], strengths[count:]
        d = d_by_hull @ own + d_by_surface @ others
        return np.r_[hull.matrix @ own + surface_on_hull @ others, derivative @ d + diagonal * others]

    def roughly(wanted: Floats) -> Floats:
        own = hull.roughly(wanted[:count])
        others = on_the_surface(wanted[count:] - derivative @ (d_by_hull @ own))
        return np.r_[own - answers @ others, others]

    strengths = _refined(times, roughly, np.r_[np.zeros(count), right])
    return strengths[:count], strengths[count:]
