"""Confirming an optimised hull on a finer grid."""

from typing import Any

from sbdo_cli.hull.accuracy import finer_than
from sbdo_cli.hull.simulator import HullSimulator
from sbdo_cli.hull.study import grid_size
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.simulators.request import Request


def confirmation(problem: DesignProblem, simulator: HullSimulator, best: dict[str, float]) -> dict[str, Any]:
    level = problem.levels[0].name
    grid = "{}x{}".format(*finer_than(simulator.study.grid if level is None else grid_size(level)))
    before, after = (
        problem.over_cases(
            [
                simulator.simulate(Request(0, variables, case, grid, problem.home)).responses
                for case, _ in problem.cases
            ]
        )
        for variables in (dict.fromkeys(best, 0.0), best)
    )
    return {
        "grid": grid,
        "improvement_percent": {
            goal.name: 100
            * goal.sign
            * (before[goal.name] - after[goal.name])
            / (abs(before[goal.name]) or 1.0)
            for goal in problem.objectives
        },
        "violated": {
            each.name: after[each.name] for each in problem.constraints if each.violation(after[each.name])
        },
    }
