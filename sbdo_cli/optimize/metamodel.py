"""Sequential sampling: optimise a metamodel, verify with the solver, refit."""

from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from sbdo_cli.algorithms.objective import Objective, Outcome
from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.surrogates.designs import latin_hypercube
from sbdo_cli.surrogates.models import Fit, Model, cross_validation_error, tuned
from sbdo_cli.surrogates.settings import MODELS, Metamodel

# How far a new point keeps from the old, in turn, as a share of the widest gap: Regis and Shoemaker (2005).
_CLEARANCES = [0.0, 0.03, 0.0, 0.15, 0.0, 0.5]
_LEAST_CLEARANCE = 1e-4
_GROWTH_BETWEEN_TUNINGS = 1.2


class Sampler:
    """Each objective and constraint has a model of its own, since the penalty would put kinks in one."""

    def __init__(
        self, designs: Designs, metamodel: Metamodel, search: Callable[[Objective], Outcome]
    ) -> None:
        self._designs, self._metamodel, self._search = designs, metamodel, search
        self._problem = problem = designs.problem
        self._lower, self._width = problem.bounds[:, 0], np.ptp(problem.bounds, axis=1)
        self._free = self._width > 0
        self._names = list(
            dict.fromkeys(
                [goal.name for goal in problem.objectives] + [each.name for each in problem.constraints]
            )
        )
        self._fits: dict[str, tuple[str, Fit]] = {}
        self._tuned_at = 0

    def run(self, budget: int) -> None:
        dimension, start = int(self._free.sum()), self._problem.start
        first = self._in_box(latin_hypercube(self._metamodel.initial, dimension))
        self._designs.merits((first if start is None else np.vstack([start, first]))[:budget])
        probes, clearances = np.random.RandomState(1).random_sample((500, dimension)), cycle(_CLEARANCES)
        while (left := budget - len(self._designs.trail)) > 0:
            taken = self._in_cube([design.x for design in self._designs.trail])
            models, known = self._models(), len(taken)
            for _ in range(min(self._metamodel.batch, left)):
                gaps = cdist(probes, taken).min(axis=1)
                clearance = max(_LEAST_CLEARANCE, next(clearances) * gaps.max())
                point = self._most_promising(models, taken, clearance) if models else None
                taken = np.vstack([taken, probes[gaps.argmax()] if point is None else point])
            self._designs.merits(self._in_box(taken[known:]))

    def _in_box(self, shares: Floats) -> Floats:
        whole = np.zeros((len(shares), len(self._free)))
        whole[:, self._free] = shares
        return np.minimum(self._lower + whole * self._width, self._problem.bounds[:, 1])

    def _in_cube(self, points: Any) -> Floats:
        return (np.array(points) - self._lower)[:, self._free] / self._width[self._free]

    def _samples(self) -> tuple[Floats, dict[str, Floats]]:
        good = {tuple(design.x): design.responses for design in self._designs.trail if design.responses}
        x = self._in_cube(np.reshape(list(good), (-1, len(self._free))))
        return x, {name: np.array([responses[name] for responses in good.values()]) for name in self._names}

    def _models(self) -> dict[str, Model]:
        x, values = self._samples()
        if len(x) < 2:
            return {}
        if len(x) >= _GROWTH_BETWEEN_TUNINGS * self._tuned_at:
            self._tuned_at, allowed = (
                len(x),
                MODELS if self._metamodel.model == "auto" else [self._metamodel.model],
            )
            for name, y in values.items():
                fits = {model: tuned(model, x, y) for model in allowed}
                errors = {model: cross_validation_error(fit, x, y) for model, fit in fits.items()}
                best = min(errors, key=errors.__getitem__)
                self._fits[name] = best, fits[best]
        return {name: self._fits[name][1](x, y) for name, y in values.items()}

    def _most_promising(self, models: dict[str, Model], taken: Floats, clearance: float) -> Floats | None:
        problem, trail = self._problem, self._designs.trail
        failed = np.array(
            [design.responses is None for design in trail] + [False] * (len(taken) - len(trail))
        )

        def merits(points: Floats) -> Floats:
            columns = [model(points).tolist() for model in models.values()]
            rows = np.array(
                [problem.merits(dict(zip(models, row, strict=True))) for row in zip(*columns, strict=True)]
            )
            distances = cdist(points, taken)
            # A point whose nearest sample failed would probably fail too.
            rows[(distances.min(axis=1) < clearance) | failed[distances.argmin(axis=1)]] = np.nan
            return rows if len(problem.objectives) > 1 else rows[:, 0]

        cube = np.zeros(taken.shape[1]), np.ones(taken.shape[1])
        outcome = self._search(Objective(*cube, merits, objectives=len(problem.objectives)))
        if not outcome.fronts:
            return outcome.x_best[0] if np.isfinite(outcome.f_best[0]) else None
        front = outcome.fronts[0].x
        return front[cdist(front, taken).min(axis=1).argmax()] if len(front) else None

    def errors(self) -> dict[str, Any]:
        """Each response's model, and its cross-validation error on all samples."""
        self._tuned_at = 0
        self._models()
        x, values = self._samples()
        return {
            name: {"model": model, "error": cross_validation_error(fit, x, values[name])}
            for name, (model, fit) in self._fits.items()
        }
