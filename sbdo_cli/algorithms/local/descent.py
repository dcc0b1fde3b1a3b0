"""Steepest descent and conjugate gradients: Campana et al. (2010). It works in the unit cube."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np

from sbdo_cli.algorithms.local.slopes import Merit, Point, central, given, plane
from sbdo_cli.core.evaluator import BudgetSpentError, Evaluator
from sbdo_cli.core.stop import Stop, Stopped
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.linear import dot, norm
from sbdo_cli.numerics.sampling import starting_points

# As numerator and denominator, from the gradient g, its last value, its change y and the last direction p.
_BETAS: dict[str, Callable[..., tuple[float, float]]] = {
    "steepest": lambda g, old, y, p: (0.0, 1.0),
    "fletcher-reeves": lambda g, old, y, p: (dot(g, g), dot(old, old)),
    "polak-ribiere": lambda g, old, y, p: (dot(g, y), dot(old, old)),
    "hestenes-stiefel": lambda g, old, y, p: (dot(g, y), dot(p, y)),
}
_FIRST_STEP, _LEAST_STEP, _TRIALS = 0.1, 1e-9, 12


def descent(
    evaluator: Evaluator, direction: str, gradient: str, step: float, starts: int, points: int = 0
) -> Stop | Stopped | None:
    merit, dimension = Merit(evaluator), len(evaluator.lower)

    def slopes(point: Point) -> Floats:
        if gradient == "given" and (found := given(merit, point)) is not None:
            return found
        if gradient == "given":
            _warn_of_differences()
        return plane(merit, point, step, points) if gradient == "plane" else central(merit, point, step)

    # Hammersley's first point is a corner.
    others, has_descended = starting_points("A", starts, dimension)[1:], False
    with suppress(BudgetSpentError), np.errstate(all="ignore"):
        for x in [evaluator.start_shares, *others]:
            if math.isfinite((start := merit.at(x)).f):
                _descend(merit, start, slopes, direction)
                has_descended = True
        if has_descended:
            return Stopped(Stop.CONVERGED, "no step down the gradient improves on the best point")
        return Stopped(Stop.BROKE_DOWN, "its first point failed")
    return None


@cache
def _warn_of_differences() -> None:
    logging.getLogger("sbdo").warning(
        "descent has no gradient from the solver at a design, and takes differences."
    )


def _descend(merit: Merit, here: Point, slopes: Callable[[Point], Floats], direction: str) -> None:
    length, steps, old, p = _FIRST_STEP, 0, here.x, here.x
    while math.isfinite(here.f):
        g = -_within_the_box(here.x, -np.nan_to_num(slopes(here), posinf=0, neginf=0).clip(-1e100, 1e100))
        top, bottom = _BETAS[direction](g, old, g - old, p) if steps % len(g) else (0.0, 1.0)
        p = _within_the_box(here.x, -g + (top / bottom if bottom else 0.0) * p)
        if is_steepest := not (top and dot(p, g) < 0):
            p, steps = -g, 0
        there = _line_search(merit, here, p / norm(p), dot(p, g) / norm(p), length) if norm(p) else here
        if there is here and is_steepest:
            return
        steps = 0 if there is here else steps + 1
        here, old, length = there, g, max(norm(there.x - here.x), _LEAST_STEP * 1e3)


def _within_the_box(x: Floats, moves: Floats) -> Floats:
    return np.where(((x <= 0) & (moves < 0)) | ((x >= 1) & (moves > 0)), 0.0, moves)


def _line_search(merit: Merit, start: Point, p: Floats, slope: float, t: float) -> Point:
    """Each trial is the least of the parabola through the start, its slope, and the trial before."""
    best = start
    for _ in range(_TRIALS):
        x = (start.x + t * p).clip(0, 1)
        if t < _LEAST_STEP or (x == best.x).all():
            break
        trial, had_improved = merit.at(x), best is not start
        best = trial if trial.f < best.f else best
        bend = trial.f - start.f - slope * t
        factor = 4.0 if bend <= 0 else float(np.fmin(4.0, np.fmax(0.1, -slope * t / (2 * bend))))
        if best is not start and (
            abs(factor - 1) < 1e-3 or (had_improved and (best is not trial or factor < 2))
        ):
            break
        t *= factor
    return best
