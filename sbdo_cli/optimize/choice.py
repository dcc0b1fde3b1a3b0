"""Which of the evaluated designs are the answer."""

import numpy as np

from sbdo_cli.evaluation.designs import Design, Designs
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.design import DesignProblem


def _signed(problem: DesignProblem, designs: list[Design]) -> Floats:
    return np.array(
        [
            [goal.sign * (design.responses or {})[goal.name] for goal in problem.objectives]
            for design in designs
        ]
    )


def non_dominated(problem: DesignProblem, trail: list[Design]) -> list[Design]:
    """Among the feasible designs at the finest level; if there are none, among the least infeasible."""
    violations = [
        (problem.violation(design.responses), design)
        for design in trail
        if design.responses is not None and design.level == problem.levels[0]
    ]
    least = min((violation for violation, _ in violations), default=None)
    designs = [design for violation, design in violations if violation == least]
    if not designs:
        return []
    values = _signed(problem, designs)
    if len(problem.objectives) == 1:
        return [designs[values.argmin()]]
    import moocore

    _, first = np.unique(values, axis=0, return_index=True)
    return [designs[index] for index in first[moocore.is_nondominated(values[first])]]


def better_on_record(designs: Designs, best: Design) -> int | None:
    """The number of an evaluation from an earlier search or a sensitivity study that beats the best."""
    problem, (lower, upper) = designs.problem, designs.problem.bounds.T
    if problem.conditions or len(problem.objectives) > 1:
        return None
    stored = [
        Design(entry.x, best.level, entry.responses, [entry])
        for entry in designs.simulations.journal.entries.values()
        if entry.fidelity == best.level.name and (lower <= entry.x).all() and (entry.x <= upper).all()
    ]
    (winner,) = non_dominated(problem, [best, *stored])
    return None if winner is best else winner.entries[0].evaluation


def extremes(problem: DesignProblem, front: list[Design]) -> dict[str, Design]:
    best = _signed(problem, front).argmin(axis=0)
    return {goal.name: front[index] for goal, index in zip(problem.objectives, best, strict=True)}


def compromise(problem: DesignProblem, front: list[Design], start: Design | None) -> Design:
    """The least sum of the objectives: Pellegrini et al. (2017), table 7.

    Each counts relative to the starting design, or failing that to its range over the front.
    """
    values = _signed(problem, front)
    units = np.abs(_signed(problem, [start])[0]) if start and start.responses else np.zeros(1)
    if not units.all():
        units = np.ptp(values, axis=0)
    return front[(values / np.where(units > 0, units, 1.0)).sum(axis=1).argmin()]
