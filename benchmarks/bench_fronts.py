"""MODPSO3, RC-MOGA and MOPSO-CD beside NSGA-II from pymoo and pygmo, for equal evaluations. Each library has
its own objective."""

import common  # isort: skip

from functools import partial

import moocore
import numpy as np
import pygmo
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem

from sbdo_cli import get_problem
from sbdo_cli.algorithms.catalogue import get_algorithm
from sbdo_cli.algorithms.solve import solve

BUDGET, POPULATION = 2000, 100
# Our name; pymoo's problem; pygmo's; the corner of the hypervolume.
CASES = [
    ("jin2", pymoo_problem("zdt1", n_var=2), pygmo.zdt(1, 2), [1.1, 1.1]),
    ("jin3", pymoo_problem("zdt2", n_var=2), pygmo.zdt(2, 2), [1.1, 1.1]),
    ("wfg4", pymoo_problem("wfg4", n_var=8, n_obj=3, k=4), pygmo.wfg(4, 8, 3, 4), [2.2, 4.4, 6.6]),
]
OURS, FRONTS = ["modpso3", "rcmoga", "mopsocd"], {}


def run_sbdo(method: str, name: str, evaluations: int) -> int:
    algorithm = get_algorithm(method)
    outcome = solve(algorithm, algorithm.defaults(2), get_problem(name)._black_box(), [evaluations])
    FRONTS[method] = outcome.fronts[0].f
    return int(outcome.evaluations[0])


def run_pymoo(problem: object, evaluations: int) -> int:
    result = minimize(problem, NSGA2(POPULATION), ("n_eval", evaluations), seed=0)
    FRONTS["pymoo"] = result.F
    return result.algorithm.evaluator.n_eval


def run_pygmo(problem: object, evaluations: int) -> int:
    method = pygmo.algorithm(pygmo.nsga2(evaluations // POPULATION - 1, seed=0))
    population = method.evolve(pygmo.population(problem, POPULATION, seed=0))
    FRONTS["pygmo"] = population.get_f()
    return population.problem.get_fevals()


def main() -> None:
    common.print_header("problem", "method", "ns per evaluation", "times as fast as pymoo", "hypervolume")
    for name, of_pymoo, of_pygmo, corner in CASES:
        evaluations = BUDGET * get_problem(name).dimension * len(corner)
        runs = {method: (run_sbdo, method, name) for method in OURS}
        runs |= {"pymoo": (run_pymoo, of_pymoo), "pygmo": (run_pygmo, of_pygmo)}
        cost = common.seconds_per_evaluation(
            {key: partial(*run, evaluations) for key, run in runs.items()}, 3
        )
        for key in runs:
            volume = moocore.hypervolume(FRONTS[key], ref=corner) / np.prod(corner)
            common.print_row(
                [name, key, f"{1e9 * cost[key]:.0f}", f"{cost['pymoo'] / cost[key]:.0f}", f"{volume:.3f}"]
            )


if __name__ == "__main__":
    main()
