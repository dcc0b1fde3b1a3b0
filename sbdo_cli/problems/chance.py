"""The chance that limits hold under uncertain conditions, by directional integration.

Each continuous condition is mapped to a standard normal one. Along rays from the centre the responses are
interpolated, the places where they cross their limits are found, and the chi law gives the mass in between.
Unlike a count on a grid, this resolves rare failures, and changes smoothly with the design.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy.special import gammaincc, ndtr, ndtri

from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.conditions import Condition, axes_of, in_deviations, lagrange

_REACH = 9.0  # in deviations; beyond it lies less than the rounding
_MOST_RAYS, _LEAST_RAYS, _RAYS_IN_ALL = 4000, 200, 12_000
# Weights are stored with 12 digits, and 0.6 + 0.3 must meet a limit of 0.9.
_DIGITS = 11


def _directions(dimension: int, count: int) -> Floats:
    """Unit vectors in opposite pairs, evenly spread by Roberts's sequence."""
    if dimension == 1:
        return np.array([[1.0], [-1.0]])
    ratio = reduce(lambda x, _: (1 + x) ** (1 / (dimension + 1)), range(60), 2.0)
    rays = ndtri((0.5 + np.outer(np.arange(1, count // 2 + 1), ratio ** -np.arange(1.0, dimension + 1))) % 1)
    rays /= np.sqrt(np.square(rays).sum(axis=1, keepdims=True))
    return np.vstack([rays, -rays])


def _at(condition: Condition, deviations: Floats) -> Floats:
    assert condition.law
    kind, a, b = condition.law
    return a + (b - a) * ndtr(deviations) if kind == "uniform" else a + b * deviations


def _in_every_combination(matrices: Sequence[Floats], places: int) -> Floats:
    return reduce(
        lambda a, b: (a[:, :, None] * b[:, None]).reshape(places, -1), matrices, np.ones((places, 1))
    )


class Chance:
    def __init__(self, conditions: Sequence[Condition]) -> None:
        axes = axes_of(conditions)
        self._shape = [len(each.values) for each in axes]
        self._order = sorted(range(len(axes)), key=lambda index: axes[index].is_continuous)
        spread = [each for each in axes if each.is_continuous]
        listed = [np.array(each.weights) for each in axes if not each.is_continuous]
        weights = reduce(np.multiply.outer, listed, np.ones(1)).ravel()
        self._weights, self._dimension = weights / weights.sum(), len(spread)
        if spread:
            self._radii = np.linspace(0, _REACH, 1000 if len(spread) == 1 else 46)
            count = min(_MOST_RAYS, max(_LEAST_RAYS, _RAYS_IN_ALL // len(weights)))
            places = (_directions(len(spread), count)[:, None] * self._radii[:, None]).reshape(
                -1, len(spread)
            )
            bases = [lagrange(each.values, _at(each, z)) for each, z in zip(spread, places.T, strict=True)]
            # In two halves, since the basis of all conditions at once would not fit the memory.
            half = len(bases) // 2
            self._halves = [_in_every_combination(part, len(places)) for part in (bases[:half], bases[half:])]

    def _stacked(self, margins: Sequence[Floats]) -> Floats:
        """[listed case, limit, case of the continuous conditions]"""
        tables = [np.reshape(each, self._shape).transpose(self._order) for each in margins]
        return np.reshape(tables, (len(tables), len(self._weights), -1)).swapaxes(0, 1)

    def that_all_hold(self, margins: Sequence[Floats]) -> float:
        """From each limit's margin in every case, which is negative where the limit is broken."""
        chances = [
            self._along_the_rays(each) if self._dimension else each.min() >= 0
            for each in self._stacked(margins)
        ]
        return round(float((self._weights * chances).sum()), _DIGITS)

    def surplus(self, margins: Sequence[Floats], chance: float, limit: float, is_least: bool) -> float:
        """Has the sign of `chance - limit`, but a slope also where the chance is flat or moves in steps."""
        tightest = self._stacked(margins).min(axis=1).ravel()
        if self._dimension:
            beyond = min(0.0, tightest.max()) * (chance == 0) + max(0.0, tightest.min()) * (chance == 1)
            return float(in_deviations(chance) - in_deviations(limit) + beyond)
        # The margin of the case that tips the balance.
        order = np.argsort(-tightest, kind="stable")
        held = np.cumsum(self._weights[order]).round(_DIGITS)
        tips = held >= limit if is_least else held > limit
        return (
            float(tightest[order][tips.argmax()])
            if tips.any() and (limit > 0 or not is_least)
            else chance - limit
        )

    def _along_the_rays(self, margins: Floats) -> float:
        first, second = self._halves
        radii, starts, ends = self._radii, [], []
        for margin in margins:
            table = margin.reshape(first.shape[1], second.shape[1])
            values = (np.einsum("pa,ab->pb", first, table) * second).sum(axis=1).reshape(-1, len(radii))
            inner, outer = values[:, :-1], values[:, 1:]
            share = np.divide(
                inner, inner - outer, out=np.zeros(inner.shape), where=(inner < 0) != (outer < 0)
            )
            starts.append(np.where(inner < 0, share, 0.0))
            ends.append(np.where(outer < 0, share, 1.0))
        # Of each step along a ray, the part in which all limits hold.
        start, end = np.max(starts, axis=0), np.min(ends, axis=0)
        is_whole = (start == 0) & (end == 1)
        is_part = (start < end) & ~is_whole
        inner = radii[is_part.nonzero()[1]]
        parts = [self._beyond(inner + radii[1] * each[is_part]) for each in (start, end)]
        whole = -np.diff(self._beyond(radii)) * is_whole.sum(axis=0)
        return float(whole.sum() + (parts[0] - parts[1]).sum()) / len(start)

    def _beyond(self, radii: Floats) -> Floats:
        return gammaincc(self._dimension / 2, np.square(radii) / 2)
