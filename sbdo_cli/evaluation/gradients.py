"""The gradients of a design's objectives and constraints, from those of its simulations."""

import numpy as np

from sbdo_cli.evaluation.journal import Entry, Journal, key_of
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.design import DesignProblem

_STEP = 1e-6  # of each range


def gradients_at(problem: DesignProblem, journal: Journal, x: list[float]) -> Floats | None:
    """[objective or constraint, variable]. None unless every simulation of the design has them."""
    answers, slopes = [], []
    for conditions, _ in problem.cases:
        entry = journal.entries.get(key_of(x, conditions, problem.levels[0].name))
        if not (entry and entry.responses and (found := _completed(problem, journal, entry))):
            return None
        answers.append(entry.responses)
        slopes.append(found)

    def row(variable: int, step: float) -> Floats:
        moved = [
            {name: answer[name] + step * each[name][variable] for name in problem.responses}
            for answer, each in zip(answers, slopes, strict=True)
        ]
        return np.array(problem.row(problem.over_cases(moved)))

    if len(answers) == 1 and not problem.derived:
        return np.array(
            [problem.row({name: each[i] for name, each in slopes[0].items()}) for i in range(len(x))]
        ).T
    # Through sums and statistics, by differences of the linearised responses.
    steps = _STEP * np.ptp(problem.bounds, axis=1)
    return np.array([(row(i, h) - row(i, -h)) / (2 * h or 1.0) for i, h in enumerate(steps.tolist())]).T


def _completed(problem: DesignProblem, journal: Journal, entry: Entry) -> dict[str, list[float]] | None:
    """A hull's own responses get theirs only now that they are needed, and the journal keeps them."""
    found, hull = entry.gradients or {}, problem.hull
    if hull and (found or not hull.solver) and not found.keys() >= set(problem.responses):
        found = found | hull.gradients(np.array(entry.x), entry.fidelity, entry.conditions.get("froude"))
        journal.correct([entry._replace(gradients=found)])
    return found if found.keys() >= set(problem.responses) else None
