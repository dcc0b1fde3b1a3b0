"""Which of the evaluated designs are the answer."""

import numpy as np

from sbdo_cli.core import penalty
from sbdo_cli.evaluation.designs import Design, designs_on_record
from sbdo_cli.evaluation.journal import Journal
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.formulation import Formulation


def _signed(problem: Formulation, designs: list[Design]) -> Floats:
    return np.array(
        [
            [goal.sign * (design.responses or {})[goal.name] for goal in problem.objectives]
            for design in designs
        ]
    )


def non_dominated(problem: Formulation, trail: list[Design]) -> list[Design]:
    """Among the feasible designs at the finest level; if there are none, among the least infeasible."""
    violations = [
        (problem.violation(design.responses), design)
        for design in trail
        if design.responses is not None and design.level == problem.levels[0]
    ]
    least = min((violation for violation, _ in violations), default=None)
    designs = [design for violation, design in violations if violation == least]
    return [designs[index] for index in penalty.non_dominated(_signed(problem, designs))] if designs else []


def better_on_record(problem: Formulation, journal: Journal, best: Design) -> int | None:
    """The number of an evaluation from an earlier search or a sensitivity study that beats the best."""
    if len(problem.objectives) > 1:
        return None
    (winner,) = non_dominated(problem, [best, *designs_on_record(problem, journal)])
    return None if winner is best else winner.entries[0].evaluation


def extremes(problem: Formulation, front: list[Design]) -> dict[str, Design]:
    best = _signed(problem, front).argmin(axis=0)
    return {goal.name: front[index] for goal, index in zip(problem.objectives, best, strict=True)}


def compromise(problem: Formulation, front: list[Design], start: Design | None) -> Design:
    """The least sum of the objectives: Pellegrini et al. (2017), table 7.

    Each counts relative to the starting design, or failing that to its range over the front.
    """
    values = _signed(problem, front)
    units = np.abs(_signed(problem, [start])[0]) if start and start.responses else np.zeros(1)
    if not units.all():
        units = np.ptp(values, axis=0)
    return front[(values / np.where(units > 0, units, 1.0)).sum(axis=1).argmin()]
