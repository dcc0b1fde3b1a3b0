"""Sequential sampling: optimise a metamodel, verify with the solver, refit."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from sbdo_cli.core.black_box import BlackBox, Outcome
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
    """Each objective and constraint has a model of its own, since the penalty would put kinks in one.

    A fit's last bits vary with the processor and the number of threads, so a resumed run could propose other
    points. The journal therefore keeps each proposal, under the `identity` of the search.
    """

    def __init__(
        self, designs: Designs, metamodel: Metamodel, search: Callable[[BlackBox], Outcome], identity: str
    ) -> None:
        self._journal, self._identity = designs.simulations.journal, identity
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
        self._probes = np.random.RandomState(1).random_sample((500, int(self._free.sum())))

    def run(self, budget: int) -> None:
        dimension, start = int(self._free.sum()), self._problem.start
        first = self._in_box(latin_hypercube(self._metamodel.initial, dimension))
        first = first if start is None else np.vstack([start, first])
        self._designs.merits(first[:budget])
        while (known := len(self._designs.trail)) < budget:
            points = [design.x for design in self._designs.trail]
            x, values = self._samples()
            if len(x) >= max(2, _GROWTH_BETWEEN_TUNINGS * self._tuned_at):
                self._tuned_at, self._fits = len(x), {}
            models = cache(partial(self._models, x, values))
            for step in range(known + 1, min(known + self._metamodel.batch, budget) + 1):
                if (self._identity, step) not in self._journal.proposals:
                    clearance = _CLEARANCES[(len(points) - len(first)) % len(_CLEARANCES)]
                    self._journal.propose(self._identity, step, self._next(models(), points, clearance))
                points.append(self._journal.proposals[self._identity, step])
            self._designs.merits(np.array(points[known:]))

    def _next(self, models: dict[str, Model], points: list[list[float]], clearance: float) -> list[float]:
        taken = self._in_cube(points)
        gaps = cdist(self._probes, taken).min(axis=1)
        least = max(_LEAST_CLEARANCE, clearance * gaps.max())
        point = self._most_promising(models, taken, least) if models else None
        return self._in_box((self._probes[gaps.argmax()] if point is None else point)[None])[0].tolist()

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

    def _models(self, x: Floats, values: dict[str, Floats]) -> dict[str, Model]:
        if len(x) < 2:
            return {}
        if not self._fits:
            count = self._tuned_at
            self._fits = {name: self._best_fit(x[:count], y[:count]) for name, y in values.items()}
        return {name: self._fits[name][1](x, y) for name, y in values.items()}

    def _best_fit(self, x: Floats, y: Floats) -> tuple[str, Fit]:
        allowed = MODELS if self._metamodel.model == "auto" else [self._metamodel.model]
        fits = [(model, tuned(model, x, y)) for model in allowed]
        return min(fits, key=lambda named: cross_validation_error(named[1], x, y))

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
        outcome = self._search(BlackBox(*cube, merits, objectives=len(problem.objectives)))
        if not outcome.fronts:
            return outcome.x_best[0] if np.isfinite(outcome.f_best[0]) else None
        front = outcome.fronts[0].x
        return front[cdist(front, taken).min(axis=1).argmax()] if len(front) else None

    def errors(self) -> dict[str, Any]:
        """Each response's model, and its cross-validation error on all samples."""
        x, values = self._samples()
        fits = {name: self._best_fit(x, y) for name, y in values.items() if len(x) > 1}
        return {
            name: {"model": model, "error": cross_validation_error(fit, x, values[name])}
            for name, (model, fit) in fits.items()
        }
