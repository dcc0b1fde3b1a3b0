"""The evaluator as a plain function of a point, for plug-ins and other libraries' methods."""

from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sbdo_cli.algorithms.definition import Settings
from sbdo_cli.core.constraints import Constraint
from sbdo_cli.core.evaluator import Answers, Evaluator
from sbdo_cli.core.gate import Gate
from sbdo_cli.core.stop import Ending, Stop, Stopped
from sbdo_cli.numerics.arrays import Floats


class _BudgetSpent(BaseException):
    """Not an Exception, so that an optimiser's own error handling lets it pass."""


class _SearchBroken(BaseException):
    """Carries the evaluator's error past an optimiser that would catch it and ask again for ever."""


class CountedObjective:
    """`objective(x)` gives the value at a point, or the values at rows of points."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self.objectives, self.start = evaluator.box.objectives, evaluator.start

    def __call__(self, x: ArrayLike) -> Any:
        points, size = np.array(x, dtype=float, ndmin=1), len(self.start)
        if points.ndim > 2 or points.shape[-1] != size:
            raise ValueError(f"the objective takes {size} numbers, not the shape {points.shape}")
        merits = self._answers(np.atleast_2d(points)).merits
        if points.ndim == 1:
            return merits[0] if self.objectives > 1 else float(merits[0])
        return np.concatenate([merits, np.full((len(points) - len(merits), *merits.shape[1:]), np.inf)])

    @property
    def _constraints(self) -> tuple[Constraint, ...]:
        return self._evaluator.box.constraints

    def _table(self, points: Floats) -> Floats:
        """For sbdo's own use of other libraries: the objectives and then the constraints' values."""
        answers = self._answers(points)
        if len(answers.success) < len(points):
            raise _BudgetSpent
        return answers.table

    def _gradients(self, point: Floats, answers: Floats) -> Floats | None:
        return self._evaluator.gradients(point, answers)

    def _answers(self, points: Floats) -> Answers:
        try:
            answers = self._evaluator(points)
        except Exception:
            if self._evaluator.error:
                raise _SearchBroken from None
            raise
        if len(points) and not len(answers.success):
            raise _BudgetSpent
        return answers


def run_counted(optimiser: Callable[..., Any], gate: Gate, settings: Settings) -> Ending:
    """Run a Python optimiser until it returns or asks past its budget."""
    bounds, result = np.column_stack([gate.lower, gate.upper]), None
    with closing(Evaluator(gate)) as evaluator, suppress(_BudgetSpent, _SearchBroken):
        result = optimiser(CountedObjective(evaluator), bounds, gate.budget, **settings)
    if evaluator.error:
        raise evaluator.error
    if isinstance(result, Stop | Stopped):
        return result
    words = getattr(result, "message", result)
    # scipy's results say whether the method succeeded.
    stop = {True: Stop.CONVERGED, False: Stop.BROKE_DOWN}.get(getattr(result, "success", None), Stop.RETURNED)  # type: ignore[arg-type]
    words = " ".join(words) if isinstance(words, list) and stop != Stop.RETURNED else words
    return Stopped(stop, words) if isinstance(words, str) and words else stop
