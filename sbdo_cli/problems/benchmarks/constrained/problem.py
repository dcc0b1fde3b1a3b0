"""The built-in problems that have constraints."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from sbdo_cli import bundled
from sbdo_cli.core.black_box import BlackBox
from sbdo_cli.core.constraints import Constraint
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.benchmarks.built_in import BuiltIn, Solved, find_entry, read_only

_EQUALITY_TOLERANCE = 1e-6


def entries() -> dict[str, Any]:
    return bundled.config("engineering")


@dataclass(frozen=True, eq=False, repr=False)
class ConstrainedProblem(Solved):
    """`problem(x)` is the objective. `problem.constraints` is in the form that `minimize` takes."""

    _entry: dict[str, Any]

    @property
    def f_min(self) -> float:
        return float(self._entry["f_min"])

    @cached_property
    def f_max(self) -> float:
        from sbdo_cli.numerics.streams import Stream

        lower, upper = self.bounds.T
        return float(
            np.nanmax(self._values(lower + Stream().uniform(1024, self.dimension) * (upper - lower)))
        )

    @property
    def constraints(self) -> Any:
        from scipy.optimize import NonlinearConstraint

        lower = [-math.inf if each.min is None else each.min for each in self._limits]
        upper = [math.inf if each.max is None else each.max for each in self._limits]
        return NonlinearConstraint(lambda x: self._table(np.array([x], dtype=float))[0, 1:], lower, upper)

    @cached_property
    def _limits(self) -> tuple[Constraint, ...]:
        limits = []
        for number, (least, most) in enumerate(self._entry["limits"], 1):
            scale = max(abs(limit) for limit in (least, most) if limit is not None) or 1.0
            limits.append(
                Constraint(f"g{number}", least, most, _EQUALITY_TOLERANCE * scale * (least == most), scale)
            )
        return tuple(limits)

    def _table(self, points: Floats) -> Floats:
        from sbdo_cli.problems.benchmarks.constrained import formulas

        formula, table = (
            getattr(formulas, self.name.partition(":")[0]),
            np.empty((len(points), 1 + len(self._limits))),
        )
        for row, point in zip(table, points.tolist(), strict=True):
            try:
                row[:] = formula(*point)
            except ZeroDivisionError:
                row[:] = math.nan
        return table

    def _values(self, points: Floats) -> Floats:
        return self._table(points)[:, 0]

    def _black_box(self) -> BlackBox:
        return BlackBox(
            self.bounds[:, 0].copy(), self.bounds[:, 1].copy(), self._table, constraints=self._limits
        )

    def _gaps(self, x_best: Floats, f_best: Floats) -> Floats:
        """The objectives are in all kinds of units, so their gaps are relative."""
        return super()._gaps(x_best, f_best) / abs(self.f_min)

    @property
    def _identity(self) -> Any:
        return [self.name, self._entry]

    @property
    def _constrained(self) -> bool:
        return True

    @property
    def _nanoseconds(self) -> float:
        return 3e4


@cache
def constrained_problem(name: str) -> BuiltIn:
    entry = entries()[key := find_entry(name, entries())]
    bounds, x_min = (read_only(np.array(entry[part], dtype=float)) for part in ("bounds", "x_min"))
    return ConstrainedProblem(key, bounds, x_min, entry)
