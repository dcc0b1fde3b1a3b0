"""Questions to the stored convergence histories. They are read a part at a time."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from sbdo_cli.campaign.store.results import Results
from sbdo_cli.numerics.arrays import Floats, Integers


def _at_budget(results: Results, budget: int, columns: list[str]) -> Iterator[tuple[pa.Table, Integers]]:
    for rows, places in results.rows([*columns, "history_evaluations"]):
        wanted = (rows["budget"].to_numpy() == budget) & rows["history_evaluations"].is_valid().to_numpy(
            False
        )
        yield rows.filter(wanted), places[wanted] // results.plan.shape[1]


def centre_and_lowest(results: Results, budget: int) -> tuple[Floats, Floats]:
    """For each problem, the value at the centre of its box and the lowest feasible one of any run."""
    centre, lowest = np.full((2, len(results.campaign.problems)), np.inf)
    for rows, runs in _at_budget(results, budget, ["f_centre", "f_best", "feasible"]):
        centre[results.plan.problem_of[runs]] = rows["f_centre"].to_numpy()
        feasible = rows["feasible"].fill_null(True).to_numpy(zero_copy_only=False)
        np.minimum.at(lowest, results.plan.problem_of[runs[feasible]], rows["f_best"].to_numpy()[feasible])
    # An infeasible centre may have a lower value than any feasible design.
    return np.maximum(centre, lowest), lowest


def evaluations_to_reach(results: Results, budget: int, targets: Floats) -> Floats:
    """For each run, the first evaluation at or below its problem's target, or infinity."""
    first = np.full(results.plan.shape[0], np.inf)
    for rows, runs in _at_budget(results, budget, ["history_values"]):
        values = rows["history_values"].combine_chunks()
        owners = np.repeat(runs, values.value_lengths().to_numpy())
        reached = values.flatten().to_numpy() <= targets[results.plan.problem_of[owners]]
        numbers = rows["history_evaluations"].combine_chunks().flatten().to_numpy()
        np.minimum.at(first, owners[reached], numbers[reached])
    return first


def gaps(results: Results, runs: Integers, steps: Floats) -> Floats:
    """For each run and step, the share of the way from the centre's value to the lowest that is left.

    Steps count evaluations per variable.
    """
    plan, budget = results.plan, results.campaign.budgets[-1]
    centre, lowest = centre_and_lowest(results, budget)
    left = np.ones((*runs.shape, len(steps)))
    for rows, found in _at_budget(results, budget, ["history_values"]):
        for index in np.flatnonzero(np.isin(found, runs)).tolist():
            run, problem = found[index], plan.problem_of[found[index]]
            numbers, values = (
                rows[name][index].values.to_numpy() for name in ("history_evaluations", "history_values")
            )
            best = np.r_[np.inf, values][
                np.searchsorted(numbers, steps * plan.dimension_of[run], side="right")
            ]
            with np.errstate(all="ignore"):
                share = np.fmin((best - lowest[problem]) / max(centre[problem] - lowest[problem], 0.0), 1.0)
            left[runs == run] = np.where(best > lowest[problem], share, 0.0)
    return left
