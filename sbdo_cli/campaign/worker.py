"""Computing a task. This is the only part of a campaign that loads compiled code."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa

from sbdo_cli.algorithms.catalogue import get_algorithm
from sbdo_cli.algorithms.gate import Objective, Outcome
from sbdo_cli.algorithms.solve import solve
from sbdo_cli.campaign.rows import FAILED, OK, OUTCOME
from sbdo_cli.campaign.schedule import Run, Task
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.analytic import AnalyticProblem, analytic_problem


def compute(task: Task) -> pa.Table:
    problem = analytic_problem(task.problem)
    lower, upper = problem.bounds.T.copy()
    objective = Objective(lower, upper, problem._kernel)
    finished: list[tuple[Run, Outcome]] = []
    failures: list[dict[str, Any]] = []
    for run in task.runs:
        algorithm, budgets = (
            get_algorithm(run.variant.algorithm),
            [n * problem.dimension for n in run.budgets],
        )
        try:
            finished.append((run, solve(algorithm, run.variant.settings, objective, budgets)))
        except Exception as error:
            message = f"{algorithm.name} on {problem.name}: {type(error).__name__}: {error}"
            failures += [
                {"run_id": run.id, "budget": n, "status": FAILED, "message": message} for n in run.budgets
            ]
    tables = [pa.Table.from_pylist(failures, OUTCOME)]
    return pa.concat_tables([*tables, _rows(problem, finished)] if finished else tables)


def _rows(problem: AnalyticProblem, finished: list[tuple[Run, Outcome]]) -> pa.Table:
    columns: dict[str, Any] = defaultdict(list)
    for run, _ in finished:
        columns["run_id"] += [run.id] * len(run.budgets)
        columns["budget"] += run.budgets
    for name in ("evaluations", "f_best", "x_best"):
        columns[name] = np.concatenate([getattr(outcome, name) for _, outcome in finished])
    x_best, count = columns["x_best"], len(columns["budget"])
    columns |= distances(problem, x_best, columns["f_best"])
    columns["x_best"] = pa.ListArray.from_arrays(np.arange(count + 1) * problem.dimension, x_best.ravel())
    columns["status"], columns["message"] = [OK] * count, [None] * count
    return pa.table(columns, OUTCOME)


def distances(problem: AnalyticProblem, x_best: Floats, f_best: Floats) -> dict[str, Floats]:
    """Serani et al. (2016), equation 18."""
    lower, upper = problem.bounds.T
    # cumsum, unlike sum, has one order of addition.
    squares = np.cumsum(((x_best - problem.x_min) / (upper - lower)) ** 2, axis=1)[:, -1]
    delta_x = np.sqrt(squares / problem.dimension)
    # The tabulated minima are rounded, and a run can end a hair below one.
    delta_f = np.maximum((f_best - problem.f_min) / (problem.f_max - problem.f_min), 0.0)
    return {"delta_x": delta_x, "delta_f": delta_f, "delta_t": np.sqrt((delta_x**2 + delta_f**2) / 2)}
