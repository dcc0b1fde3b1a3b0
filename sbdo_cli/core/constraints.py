"""Limits on responses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sbdo_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class Constraint:
    name: str
    min: float | None
    max: float | None
    tolerance: float
    scale: float
    # An equality with 0 tells nothing of its units. It is judged within this share of the response's size.
    # The penalty keeps to `tolerance` and `scale`, so that a stored search takes the same path again.
    relative_tolerance: float = field(default=0.0, compare=False)

    def excess(self, value: float) -> float:
        """How far the value is past its limits, in units of the scale. Inside them it is negative."""
        below = -math.inf if self.min is None else self.min - value
        above = -math.inf if self.max is None else value - self.max
        return (max(below, above) - self.tolerance) / self.scale

    def violation(self, value: float) -> float:
        return max(0.0, self.excess(value))

    def describe(self) -> str:
        if self.min == self.max:
            return f"= {self.min:.10g} within {self.tolerance:.3g}"
        limits = {">=": self.min, "<=": self.max}
        return " and ".join(f"{sign} {limit:.10g}" for sign, limit in limits.items() if limit is not None)


def violations(constraints: Sequence[Constraint], values: Floats) -> Floats:
    """The sum of the violations for each row of the constraints' values. A failed row gets NaN."""
    total = np.zeros(len(values))
    for each, column in zip(constraints, values.T, strict=True):
        below = 0.0 if each.min is None else each.min - column
        above = 0.0 if each.max is None else column - each.max
        total += np.maximum(0.0, np.maximum(below, above) - each.tolerance) / each.scale
    return total


def designs_that_set_sizes(dimension: int) -> int:
    return max(10, 2 * dimension + 1)


def with_tolerances(constraints: Sequence[Constraint], values: Floats, dimension: int) -> list[Constraint]:
    """The constraints as feasibility is judged, given rows of their values in the order of a search.

    A response's size is the median of its distinct magnitudes at the first designs, unless they are about 0.
    """
    first, judged = np.abs(values[np.isfinite(values).all(axis=1)][: designs_that_set_sizes(dimension)]), []
    for each, sizes in zip(constraints, first.T, strict=True):
        if each.relative_tolerance:
            sizes = np.unique(sizes[sizes > 1e-9 * sizes.max(initial=0)])
            size = float(f"{sizes[(len(sizes) - 1) // 2]:.2g}") if len(sizes) else 1.0
            each = replace(each, tolerance=each.relative_tolerance * size, scale=size)
        judged.append(each)
    return judged
