"""The dense equations for the sources' strengths.

They are factorised in single precision, which takes half the time, and each solution is refined in double.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lu_factor, lu_solve

from sbdo_cli.hull.solvers.flow import SolverError
from sbdo_cli.numerics.arrays import Floats

_MOST_REFINEMENTS, _PRECISION = 20, 1e-9


def _factorised(matrix: np.ndarray) -> Callable[..., np.ndarray]:
    """The transpose is what is factorised, since that is the same memory in LAPACK's order."""
    factors = lu_factor(matrix.astype(np.float32, "C", copy=False).T, overwrite_a=True, check_finite=False)
    return lambda right, transposed=False: lu_solve(
        factors,
        right.astype(np.float32, "F"),
        trans=int(not transposed),
        overwrite_b=True,
        check_finite=False,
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


@dataclass(frozen=True, eq=False)
class Together:
    """The equations of the hull's and then the surface's strengths: no flow crosses the hull, and on the
    surface derivative . d + diagonal strength is given. The hull's are eliminated with their own factors."""

    hull: OnTheHull
    surface_on_hull: Floats
    d_by_hull: Floats
    d_by_surface: Floats
    derivative: sparse.csr_array
    diagonal: float

    @cached_property
    def _eliminated(self) -> tuple[np.ndarray, Callable[..., np.ndarray]]:
        answers = self.hull.roughly(self.surface_on_hull)
        by_hull, by_surface = (each.astype(np.float32).T for each in (self.d_by_hull, self.d_by_surface))
        reduced = blas.sgemm(-1.0, answers, by_hull, 1.0, by_surface, trans_a=True, overwrite_c=True).T
        reduced = self.derivative.astype(np.float32) @ reduced
        reduced[np.diag_indices_from(reduced)] += self.diagonal
        return answers, _factorised(reduced)

    def parts(self, both: Floats) -> list[Floats]:
        return np.split(both, [len(self.hull.matrix)])

    def times(self, strengths: Floats) -> Floats:
        own, others = self.parts(strengths)
        d = self.d_by_hull @ own + self.d_by_surface @ others
        return np.r_[
            self.hull.matrix @ own + self.surface_on_hull @ others,
            self.derivative @ d + self.diagonal * others,
        ]

    def solve(self, right: Floats) -> Floats:
        answers, on_the_surface = self._eliminated

        def roughly(wanted: Floats) -> Floats:
            first, second = self.parts(wanted)
            own = self.hull.roughly(first)
            others = on_the_surface(second - self.derivative @ (self.d_by_hull @ own))
            return np.r_[own - answers @ others, others]

        return _refined(self.times, roughly, right)

    def solve_transposed(self, right: Floats) -> Floats:
        answers, on_the_surface = self._eliminated

        def times(multipliers: Floats) -> Floats:
            own, others = self.parts(multipliers)
            back = others @ self.derivative
            return np.r_[
                own @ self.hull.matrix + back @ self.d_by_hull,
                own @ self.surface_on_hull + back @ self.d_by_surface + self.diagonal * others,
            ]

        def roughly(wanted: Floats) -> Floats:
            first, second = self.parts(wanted)
            others = on_the_surface(second - first @ answers, True)
            return np.r_[self.hull.roughly(first - others @ self.derivative @ self.d_by_hull, True), others]

        return _refined(times, roughly, right)
