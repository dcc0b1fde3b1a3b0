"""What else should be known of an optimised hull: its size, its gain on a finer grid, and at other speeds."""

import logging
from contextlib import suppress
from typing import Any

import numpy as np

from sbdo_cli.hull.accuracy import finer_than
from sbdo_cli.hull.seakeeping.validity import assumptions, doubts_in_waves
from sbdo_cli.hull.simulator import HullSimulator
from sbdo_cli.hull.solvers.flow import LEAST_FROUDE, MOST_FROUDE, SolverError
from sbdo_cli.hull.solvers.validity import doubts
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.simulators.request import Request, SimulationError

_log = logging.getLogger("sbdo")

_WAVY = 0.25
_SHARES_OF_THE_SPEED = (0.8, 0.9, 1.1, 1.2, 1.4)


def _froudes(problem: DesignProblem, simulator: HullSimulator) -> list[float]:
    return problem.conditions[0].values if problem.conditions else list(simulator.study.froudes.values())


def doubts_about(problem: DesignProblem, simulator: HullSimulator) -> list[str]:
    solver = simulator.settings_at(problem.levels[0].name)
    study, froudes = simulator.study, _froudes(problem, simulator)
    calm = doubts(study.full.parent, solver, froudes) if froudes else []
    return [*calm, *doubts_in_waves(study.full.parent, study.cases.values(), (froudes or [0.0])[0])]


def review(problem: DesignProblem, simulator: HullSimulator, result: dict[str, Any]) -> dict[str, Any]:
    best = result["best"]["variables"]
    x = np.array(list(best.values()))
    responses = simulator.geometry(x, problem.levels[0].name)
    found: dict[str, Any] = {
        "hull_changes_percent": {
            name: 100 * responses[f"{name}_change"]
            for name in ("displacement", "wetted_area", "beam", "waviness")
        }
    }
    if responses["waviness_change"] > _WAVY:
        found["doubts"] = [
            "the lines are much wavier than the parent's. Look at the lines plan, and limit 'waviness'."
        ]
    if simulator.study.seakeeping_responses:
        found["assumed_mass"] = assumptions(simulator.study.mass)
    if simulator.solver:
        return found
    found["speeds"] = _speeds(problem, simulator, x)
    found["doubts"] = found.get("doubts", []) + doubts_about(problem, simulator)
    try:
        found["finer_grid"] = _on_a_finer_grid(problem, simulator, best)
    except SimulationError as error:
        _log.warning(f"the gain could not be checked on a finer grid: {error.message}")
    return found


def _speeds(problem: DesignProblem, simulator: HullSimulator, x: Floats) -> list[dict[str, Any]]:
    study, solver, rows = simulator.study, simulator.settings_at(problem.levels[0].name), []
    own = list(study.froudes.values())
    others = [round(share * own[0], 3) for share in _SHARES_OF_THE_SPEED if own]
    hulls = [study.geometry(each, solver.geometry_grid)[:2] for each in (0 * x, x)]
    for froude in sorted({*own, *(each for each in others if LEAST_FROUDE <= each <= MOST_FROUDE)}):
        with suppress(SolverError):
            before, after = (study.solve(*each, froude, solver).responses for each in hulls)
            rows.append({"froude": froude, "parent": before, "design": after, "is_own": froude in own})
    return rows


def _on_a_finer_grid(
    problem: DesignProblem, simulator: HullSimulator, best: dict[str, float]
) -> dict[str, Any]:
    solver = simulator.settings_at(problem.levels[0].name)
    level = finer_than(
        solver, [*_froudes(problem, simulator), 0.3][0], simulator.study.full.parent.hulls
    ).name
    before, after = (
        problem.over_cases(
            [
                simulator.simulate(Request(0, variables, case, level, problem.home)).responses
                for case, _ in problem.cases
            ]
        )
        for variables in (dict.fromkeys(best, 0.0), best)
    )
    return {
        "grid": level,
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
