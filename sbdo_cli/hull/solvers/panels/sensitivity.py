"""A cost near a solved flow, with no new factorisation: Campana et al. (2010), on the adjoint and
sensitivities."""

from collections.abc import Callable
from typing import Protocol

from sbdo_cli.numerics.arrays import Floats


class Factorised(Protocol):
    def solve(self, right: Floats) -> Floats: ...

    def solve_transposed(self, right: Floats) -> Floats: ...


def cost_of_a_residual(way: str, equations: Factorised, by_strengths: Floats) -> Callable[[Floats], float]:
    """How much the cost C changes once the strengths have removed a small residual w of A sigma = b.

    The direct way solves A sigma' = -w each time. The adjoint solves A^t lambda = -dC/dsigma once.
    """
    if way == "direct":
        return lambda w: float(by_strengths @ equations.solve(-w)) if w.any() else 0.0
    multipliers = equations.solve_transposed(-by_strengths)
    return lambda w: float(multipliers @ w)
