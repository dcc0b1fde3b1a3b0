"""The gate as a plain Python function, for plug-ins and scipy's methods."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sbdo_cli.algorithms.definition import Settings
from sbdo_cli.core.archive import values_at
from sbdo_cli.core.gate import Gate, evaluate, is_open, value_at
from sbdo_cli.numerics.arrays import WIDTH, Floats, packed
from sbdo_cli.numerics.jit import compiled


class _BudgetSpent(BaseException):
    """Not an Exception, so that an optimiser's own error handling lets it pass."""


class CountedObjective:
    """`objective(x)` gives the value at a point, or the values at rows of points."""

    def __init__(self, gate: Gate) -> None:
        self._gate = gate
        self._open = is_open(gate)
        self.objectives = gate.box.objectives
        self.start = gate.start.copy()

    def __call__(self, x: ArrayLike) -> Any:
        gate, points = self._gate, np.array(x, dtype=float, ndmin=1)
        if not self._open:
            raise _BudgetSpent
        if points.ndim > 2 or points.shape[-1] != len(gate.lower):
            raise ValueError(f"the objective takes {len(gate.lower)} numbers, not the shape {points.shape}")
        if self.objectives > 1:
            rows = values_at(gate, np.fmin(np.fmax(np.atleast_2d(points), gate.lower), gate.upper))
            self._open = is_open(gate)
            return rows if points.ndim == 2 else rows[0]
        if points.ndim == 1:
            value, self._open = _value_in_box(gate, points)
            return value
        x_packed = packed(np.fmin(np.fmax(points, gate.lower), gate.upper))
        f = np.empty(len(x_packed) * WIDTH)
        self._open = evaluate(gate, x_packed, len(points), f)
        return f[: len(points)]


@compiled
def _value_in_box(gate: Gate, point: Floats) -> tuple[float, bool]:
    for i in range(point.size):
        point[i] = min(point[i], gate.upper[i]) if point[i] >= gate.lower[i] else gate.lower[i]
    return value_at(gate, point), is_open(gate)


def run_counted(optimiser: Callable[..., Any], gate: Gate, settings: Settings) -> str | None:
    """Run a Python optimiser until it returns or asks past its budget."""
    bounds = np.column_stack([gate.lower, gate.upper])
    try:
        result = optimiser(CountedObjective(gate), bounds, gate.budget, **settings)
    except _BudgetSpent:
        return None
    reason = getattr(result, "message", result)
    return reason if isinstance(reason, str) else None
