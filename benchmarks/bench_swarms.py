"""sbdo's swarm beside pygmo's and pyswarms', with equal swarms, boxes and evaluations."""

import common  # isort: skip

import contextlib
import logging
import tempfile
from functools import partial

import numpy as np
import pygmo

from sbdo_cli import get_problem
from sbdo_cli.algorithms.catalogue import get_algorithm
from sbdo_cli.algorithms.solve import solve
from sbdo_cli.core.black_box import BlackBox

PARTICLES, SWEEPS = 4, 1024


def run_sbdo(function: str, dimension: int) -> int:
    lower, upper = map(np.array, pygmo.problem(getattr(pygmo, function)(dimension)).get_bounds())
    algorithm = get_algorithm("sdpso")
    settings = {**algorithm.defaults(dimension), "particles": PARTICLES}
    objective = BlackBox(lower, upper, get_problem(f"{function}:{dimension}")._kernel)
    outcome = solve(algorithm, settings, objective, [PARTICLES * dimension * SWEEPS])
    return int(outcome.evaluations[-1]) - outcome.skipped


def run_pygmo(function: str, dimension: int) -> int:
    swarm = pygmo.population(getattr(pygmo, function)(dimension), PARTICLES * dimension, seed=0)
    # Constriction and a global best: the variant nearest to DPSO.
    method = pygmo.pso(SWEEPS - 1, omega=0.721, eta1=1.655, eta2=1.655, variant=5, neighb_type=1, seed=0)
    return int(pygmo.algorithm(method).evolve(swarm).problem.get_fevals())


def run_pyswarms(function: str, dimension: int) -> int:
    import pyswarms
    from pyswarms.utils.functions import single_obj

    logging.disable(logging.INFO)
    lower, upper = map(np.array, pygmo.problem(getattr(pygmo, function)(dimension)).get_bounds())
    options = {"w": 0.721, "c1": 0.721 * 1.655, "c2": 0.721 * 1.655}
    np.random.seed(0)
    swarm = pyswarms.single.GlobalBestPSO(
        PARTICLES * dimension, dimension, options, bounds=(lower, upper), bh_strategy="nearest"
    )
    swarm.optimize(getattr(single_obj, function), SWEEPS, verbose=False)
    return len(swarm.cost_history) * PARTICLES * dimension


def main() -> None:
    common.print_header("function", "N", "sbdo, ns per coordinate", "pygmo / sbdo", "pyswarms / sbdo")
    runs = {"sbdo": run_sbdo, "pygmo": run_pygmo, "pyswarms": run_pyswarms}
    for function in ("rastrigin", "rosenbrock", "ackley"):
        for dimension in (10, 30, 50):
            cost = common.seconds_per_evaluation(
                {name: partial(run, function, dimension) for name, run in runs.items()}, 5
            )
            ratios = [f"{cost[peer] / cost['sbdo']:.0f}" for peer in ("pygmo", "pyswarms")]
            common.print_row([function, dimension, f"{1e9 * cost['sbdo'] / dimension:.2f}", *ratios])


if __name__ == "__main__":
    # pyswarms writes a log into the current folder.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        main()
