"""How far each run's best value is above its problem's known minimum."""

import numpy as np

from sbdo_cli.campaign.store.results import Results
from sbdo_cli.campaign.store.reuse import succeeded
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.benchmarks.built_in import Solved
from sbdo_cli.problems.lookup import get_problem


def gaps(results: Results) -> Floats:
    """As [run, budget]. An infeasible result's is infinite, and NaN stands for no row or no known minimum."""
    plan, found = results.plan, np.full(results.plan.shape, np.nan)
    for rows, places in results.rows(["status", "f_best", "x_best", "violation"]):
        problem_of, good = plan.problem_of[places // plan.shape[1]], succeeded(rows)
        for index in np.unique(problem_of[good]).tolist():
            spec, chosen = plan.campaign.problems[index], good & (problem_of == index)
            if spec.bounds is None and isinstance(problem := get_problem(spec.name), Solved):
                own = rows.filter(chosen)
                x_best = own["x_best"].combine_chunks().flatten().to_numpy().reshape(len(own), -1)
                is_infeasible = own["violation"].fill_null(0.0).to_numpy() > 0
                found.flat[places[chosen]] = np.where(
                    is_infeasible, np.inf, problem._gaps(x_best, own["f_best"].to_numpy())
                )
    return found


def of_values(names: list[str], values: Floats) -> Floats | None:
    """The gaps of values as [..., problem, step]. None if some problem's values hold an error that hides
    them."""
    problems = [each for each in map(get_problem, names) if isinstance(each, Solved) and each._is_exact]
    if len(problems) < len(names):
        return None
    return np.stack(
        [each._gaps(np.empty(0), values[..., index, :]) for index, each in enumerate(problems)], axis=-2
    )
