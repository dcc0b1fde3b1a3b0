"""The slopes of the penalised objective in the unit cube: by differences, by a plane, or from the solver."""

import math
from typing import NamedTuple

import numpy as np

from sbdo_cli.core.evaluator import Evaluator
from sbdo_cli.core.penalty import merits
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.linear import product, row_squares, solve_positive
from sbdo_cli.numerics.streams import Stream


class Point(NamedTuple):
    x: Floats
    f: float
    answers: Floats  # the objective and each constraint's value


class Merit:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        # A shorter step would leave a discrete variable as it is.
        self.least_steps = evaluator.space.discrete / np.maximum(evaluator.upper - evaluator.lower, 2)

    def __call__(self, shares: Floats) -> Floats:
        return self.evaluator.in_full(self.evaluator.at_shares(shares)).merits

    def at(self, x: Floats) -> Point:
        answers = self.evaluator.in_full(self.evaluator.at_shares(x[None]))
        return Point(x, float(answers.merits[0]), answers.table[0])


def central(merit: Merit, point: Point, step: float) -> Floats:
    """One batch. At a bound, or beside a failure, the difference is one-sided."""
    x, steps = point.x, np.maximum(step, merit.least_steps)
    ends = np.array([np.maximum(x - steps, 0.0), np.minimum(x + steps, 1.0)])
    values, is_new = np.full(ends.shape, point.f), ends != x
    values[is_new] = merit(np.where(np.eye(len(x), dtype=bool), ends[:, None], x)[is_new])
    ends, values = np.where(np.isfinite(values), ends, x), np.where(np.isfinite(values), values, point.f)
    return (values[1] - values[0]) / (ends[1] - ends[0])


def regular_simplex(dimension: int) -> Floats:
    """Unit vectors to its corners. Each varies all variables at once."""
    corners = np.eye(dimension) - (1 - 1 / math.sqrt(dimension + 1)) / dimension
    corners = np.vstack([corners, -corners.sum(axis=0)])
    return corners / np.sqrt(row_squares(corners))[:, None]


def plane(merit: Merit, point: Point, step: float, count: int) -> Floats:
    """By least squares, through a simplex round the point, then its mirror image, then further directions."""
    dimension, steps = len(point.x), np.maximum(step, merit.least_steps)
    more = Stream().normal(max(count - 2 * dimension - 2, 0), dimension) / math.sqrt(dimension)
    offsets = np.vstack([simplex := regular_simplex(dimension), -simplex, more.clip(-1, 1)])
    offsets = offsets[: max(count, dimension + 1)]
    values = merit(point.x.clip(steps, 1 - steps) + steps * offsets)
    if (is_good := np.isfinite(values)).sum() <= dimension:
        return central(merit, point, step)
    terms = np.c_[offsets, np.ones(len(offsets))][is_good]
    return solve_positive(product(terms.T, terms), product(terms.T, values[is_good] - point.f))[:-1] / steps


def given(merit: Merit, point: Point) -> Floats | None:
    evaluator, box = merit.evaluator, merit.evaluator.box
    if (slopes := evaluator.gradients(evaluator.at_shares(point.x), point.answers)) is None:
        return None
    slopes = slopes * (evaluator.upper - evaluator.lower)
    if not box.constraints:
        return slopes[0]
    # Through the penalty, by differences of the linearised responses.
    ahead, behind = (
        merits(point.answers + h * slopes.T, box.constraints, box.penalty) for h in (1e-6, -1e-6)
    )
    return (ahead - behind) / 2e-6
