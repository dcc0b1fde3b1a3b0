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


def best_so_far(results: Results, runs: Integers, steps: Floats) -> Floats:
    """For each run and step, its lowest feasible value until then. Steps count evaluations per variable."""
    wanted, places = np.unique(runs, return_inverse=True)
    best = np.full((len(wanted), len(steps)), np.inf)
    for rows, found in _at_budget(results, results.campaign.budgets[-1], ["history_values"]):
        for index in np.flatnonzero(np.isin(found, wanted)).tolist():
            numbers, values = (
                rows[name][index].values.to_numpy() for name in ("history_evaluations", "history_values")
            )
            made = np.searchsorted(numbers, steps * results.plan.dimension_of[found[index]], side="right")
            best[np.searchsorted(wanted, found[index])] = np.r_[np.inf, values][made]
    return best[places.reshape(runs.shape)]
