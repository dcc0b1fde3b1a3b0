"""pymoo's NSGA-II as a plug-in, with pymoo's defaults."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from sbdo_cli.algorithms.external.objective import CountedObjective
from sbdo_cli.core.stop import Stop
from sbdo_cli.numerics.arrays import Floats

# Crowding distances need finite values.
_HUGE = 1e100


def nsga2(objective: CountedObjective, bounds: Floats, budget: int, population: int, seed: int) -> Stop:
    class Counted(Problem):
        def _evaluate(self, x: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = np.clip(objective(x), -_HUGE, _HUGE)

    problem = Counted(n_var=len(bounds), n_obj=objective.objectives, xl=bounds[:, 0], xu=bounds[:, 1])
    minimize(problem, NSGA2(pop_size=population), ("n_eval", budget + 1), seed=seed, copy_algorithm=False)
    return Stop.NO_NEW_POINT
