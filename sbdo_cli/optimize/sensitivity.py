"""The one-at-a-time study that precedes each optimisation in Serani (2016), section 5.2."""

import numpy as np
import pandas as pd

from sbdo_cli.core.space import Variable
from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.numerics.arrays import Floats


def _spread(variable: Variable, points: int) -> Floats:
    ends = variable.coordinates(np.array([variable.lower, variable.upper]))
    return variable.values_at(np.linspace(ends[0], ends[1], points))


def sensitivity(designs: Designs, points: int) -> pd.DataFrame:
    """Each variable from bound to bound, with the others at the starting design or the centre."""
    problem, base = designs.judge, designs.problem.base
    moves = [
        (index, value)
        for index, each in enumerate(problem.variables)
        if each.lower < each.upper
        for value in sorted({*_spread(each, points), base[index]})
    ]
    trials = np.tile(base, (1 + len(moves), 1))
    for row, (index, value) in enumerate(moves, 1):
        trials[row, index] = value
    centre, *others = designs.look_at(trials)
    rows = []
    for (index, value), design in zip(moves, others, strict=True):
        for goal in problem.objectives:
            result, before = ((each.responses or {}).get(goal.name, np.nan) for each in (design, centre))
            feasible = design.responses is not None and not problem.violation(design.responses)
            change = 100 * (result - before) / abs(before) if before else np.nan
            rows.append((problem.variables[index].name, value, goal.name, result, change, feasible))
    return pd.DataFrame(
        rows, columns=["variable", "value", "objective", "result", "change_percent", "feasible"]
    )
