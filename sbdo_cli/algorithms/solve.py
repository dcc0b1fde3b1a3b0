"""One run of any algorithm on any objective."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from sbdo_cli.algorithms.definition import Algorithm, Settings
from sbdo_cli.core import archive
from sbdo_cli.core.black_box import Batch, BlackBox, Outcome
from sbdo_cli.core.gate import run_through_gate
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.calls import kernel_values


def solve(
    algorithm: Algorithm,
    settings: Settings,
    objective: BlackBox,
    budgets: Sequence[int],
    history: bool = False,
) -> Outcome:
    """Run to the last of the ascending budgets, which count evaluations.

    Variables with equal bounds are hidden from the algorithm.
    """
    run: Callable[..., Outcome] = partial(run_through_gate, history=history)
    if objective.objectives > 1:
        run = archive.run_for_front
    free = objective.lower < objective.upper
    if not free.any():
        return run(lambda gate: "all variables are fixed", objective._replace(start=objective.lower), budgets)
    search = partial(algorithm.load(), **settings)
    if free.all():
        return run(search, objective, budgets)
    outcome = run(search, _without_fixed(objective, free), budgets)
    fronts = tuple(front._replace(x=_with_fixed(front.x, objective.lower, free)) for front in outcome.fronts)
    return outcome._replace(x_best=_with_fixed(outcome.x_best, objective.lower, free), fronts=fronts)


def _with_fixed(points: Floats, fixed: Floats, free: np.ndarray) -> Floats:
    whole = np.tile(fixed, (len(points), 1))
    whole[:, free] = points
    return whole


def _without_fixed(objective: BlackBox, free: np.ndarray) -> BlackBox:
    lower, upper, function, start, objectives, coarser, _ = objective

    def of_free(batch: Batch) -> Batch:
        return lambda points: batch(_with_fixed(points, lower, free))

    return objective._replace(
        lower=lower[free],
        upper=upper[free],
        function=of_free(
            partial(kernel_values, function, values=objectives) if isinstance(function, int) else function
        ),
        start=None if start is None else start[free],
        coarser=tuple(level._replace(function=of_free(level.function)) for level in coarser),
    )
