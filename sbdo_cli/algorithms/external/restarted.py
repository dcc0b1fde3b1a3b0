"""pycma's CMA-ES and NLopt's BOBYQA, each started again whenever it ends. Both work in the unit cube."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from sbdo_cli.algorithms.external.objective import CountedObjective
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.blas import ONE_THREAD

_FIRST_STEP = 0.2
_HUGE = 1e100


def _values(objective: CountedObjective, bounds: Floats, shares: Any) -> Any:
    with ONE_THREAD.lifted():
        return np.clip(objective(bounds[:, 0] + np.asarray(shares) * np.ptp(bounds, axis=1)), -_HUGE, _HUGE)


def cmaes(objective: CountedObjective, bounds: Floats, budget: int, seed: int) -> None:
    """Each restart doubles the population. pycma needs two variables, so a lone one gets an idle partner."""
    chance, size = np.random.RandomState(seed), max(2, len(bounds))
    x = np.resize((objective.start - bounds[:, 0]) / np.ptp(bounds, axis=1), size)
    population = 4 + int(3 * np.log(size))
    with ONE_THREAD, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="cma|numpy")
        import cma

        while True:
            options = {
                "bounds": [0, 1],
                "popsize": population,
                "randn": chance.randn,
                "seed": np.nan,
                "verbose": -9,
            }
            strategy = cma.CMAEvolutionStrategy(x, _FIRST_STEP, options)
            while not strategy.stop():
                points = strategy.ask()
                strategy.tell(points, _values(objective, bounds, np.array(points)[:, : len(bounds)]).tolist())
            x, population = chance.random_sample(size), min(2 * population, 1000)


def bobyqa(objective: CountedObjective, bounds: Floats, budget: int, seed: int) -> None:
    import nlopt

    chance, x = np.random.RandomState(seed), (objective.start - bounds[:, 0]) / np.ptp(bounds, axis=1)
    errors: list[BaseException] = []

    def value(shares: Floats, gradient: Floats) -> float:
        # An exception cannot pass through NLopt, so it waits outside.
        try:
            return _HUGE if errors else float(_values(objective, bounds, shares))
        except BaseException as error:
            errors.append(error)
            method.force_stop()
            return _HUGE

    while not errors:
        method = nlopt.opt(nlopt.LN_BOBYQA, len(bounds))
        method.set_min_objective(value)
        method.set_lower_bounds(0.0)
        method.set_upper_bounds(1.0)
        method.set_initial_step(_FIRST_STEP)
        method.set_xtol_abs(1e-9)
        with ONE_THREAD, suppress(nlopt.RoundoffLimited, nlopt.ForcedStop, RuntimeError):
            method.optimize(x)
        x = chance.random_sample(len(bounds))
    raise errors[0]
