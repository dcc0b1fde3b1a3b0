"""Computing a task. This is the only part of a campaign that loads compiled code."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa

from sbdo_cli.algorithms.catalogue import get_algorithm
from sbdo_cli.algorithms.objective import Outcome
from sbdo_cli.algorithms.solve import solve
from sbdo_cli.campaign.rows import FAILED, OK, OUTCOME
from sbdo_cli.campaign.schedule import Run, Task
from sbdo_cli.errors import SbdoError
from sbdo_cli.inputs.code import describe_exception
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.analytic import AnalyticProblem, analytic_problem


def compute(task: Task) -> pa.Table:
    problem = analytic_problem(task.problem)
    objective = problem._objective()
    algorithms = {
        name: get_algorithm(name, task.home) for name in {run.variant.algorithm for run in task.runs}
    }
    finished: list[tuple[Run, Outcome]] = []
    failures: list[dict[str, Any]] = []
    for run in task.runs:
        algorithm, settings = algorithms[run.variant.algorithm], run.variant.settings
        for budgets in [run.budgets] if algorithm.anytime(settings) else [[n] for n in run.budgets]:
            try:
                outcome = solve(
                    algorithm, settings, objective, [n * problem.dimension for n in budgets], task.history
                )
                if not outcome.f_best[0] < math.inf:
                    raise SbdoError("no evaluation gave a finite value")
                finished.append((run._replace(budgets=budgets), outcome))
            except (Exception, SystemExit) as error:
                cause = error if isinstance(error, SbdoError) else describe_exception(error)
                failure = {
                    "run_id": run.id,
                    "status": FAILED,
                    "message": f"{algorithm.name} on {problem.name}: {cause}",
                }
                failures += [{**failure, "budget": n} for n in budgets]
    tables = [pa.Table.from_pylist(failures, OUTCOME)]
    return pa.concat_tables([*tables, _rows(problem, finished, task.history)] if finished else tables)


def _rows(problem: AnalyticProblem, finished: list[tuple[Run, Outcome]], history: bool) -> pa.Table:
    columns: dict[str, Any] = defaultdict(list)
    for run, outcome in finished:
        columns["run_id"] += [run.id] * len(run.budgets)
        columns["budget"] += run.budgets
        for budget, made in zip(run.budgets, outcome.evaluations.tolist(), strict=True):
            columns["message"].append(outcome.reason if made < budget * problem.dimension else None)
            if history:
                end = np.searchsorted(outcome.improved_at, made, side="right")
                columns["history_evaluations"].append(outcome.improved_at[:end])
                columns["history_values"].append(outcome.improved_to[:end])
    for name in ("evaluations", "f_best", "x_best"):
        columns[name] = np.concatenate([getattr(outcome, name) for _, outcome in finished])
    x_best, count = columns["x_best"], len(columns["budget"])
    columns |= distances(problem, x_best, columns["f_best"])
    columns["x_best"] = pa.ListArray.from_arrays(np.arange(count + 1) * problem.dimension, x_best.ravel())
    columns["status"] = [OK] * count
    if history:
        columns["f_centre"] = [problem(problem.bounds.mean(axis=1))] * count
    return pa.table(
        {field.name: columns.get(field.name, pa.nulls(count, field.type)) for field in OUTCOME}, OUTCOME
    )


def distances(problem: AnalyticProblem, x_best: Floats, f_best: Floats) -> dict[str, Floats]:
    """Serani et al. (2016), equation 18."""
    lower, upper = problem.bounds.T
    # cumsum, unlike sum, has one order of addition.
    squares = np.cumsum(((x_best - problem.x_min) / (upper - lower)) ** 2, axis=1)[:, -1]
    delta_x = np.sqrt(squares / problem.dimension)
    # The tabulated minima are rounded, and a run can end a hair below one.
    delta_f = np.maximum((f_best - problem.f_min) / (problem.f_max - problem.f_min), 0.0)
    return {"delta_x": delta_x, "delta_f": delta_f, "delta_t": np.sqrt((delta_x**2 + delta_f**2) / 2)}
