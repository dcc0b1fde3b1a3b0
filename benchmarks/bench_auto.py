"""auto's own time for an evaluation, its rounds with eight workers, and its fronts."""

import common  # isort: skip

import time

import moocore
import numpy as np

from sbdo_cli import get_problem, minimize
from sbdo_cli.algorithms.catalogue import get_algorithm
from sbdo_cli.algorithms.solve import solve
from sbdo_cli.problems.lookup import expand

WORKERS = 8
CORNERS = {"jin2": [1.1, 1.1], "jin3": [1.1, 1.1], "wfg4": [2.2, 4.4, 6.6]}


def own_milliseconds(name: str, evaluations: int) -> np.ndarray:
    """The time between one call of the function and the next."""
    problem, stamps = get_problem(name), []

    def timed(x: np.ndarray) -> float:
        start = time.perf_counter()
        value = problem(x)
        stamps.append((start, time.perf_counter()))
        return value

    minimize(timed, problem.bounds, max_evaluations=evaluations)
    starts, ends = np.transpose(stamps)
    return 1e3 * (starts[1:] - ends[:-1])


def rounds_and_bests(name: str, algorithm: str, **settings: int) -> np.ndarray:
    """After each batch, the rounds of simulation so far and the best value."""
    problem, seen = get_problem(name), [(0, 0, np.inf)]

    def note(intermediate_result: object) -> None:
        made, best = intermediate_result.nfev, intermediate_result.fun
        seen.append((made, seen[-1][1] - (seen[-1][0] - made) // WORKERS, best))

    minimize(problem, problem.bounds, algorithm=algorithm, callback=note, **settings)
    return np.array(seen)[1:, 1:]


def front(name: str, algorithm: str, **settings: int) -> np.ndarray:
    problem, method = get_problem(name), get_algorithm(algorithm)
    settings = {**method.defaults(problem.dimension), **settings}
    return solve(method, settings, problem._black_box(), [100 * problem.dimension]).fronts[0].f


def main() -> None:
    # This loads all compiled parts.
    own_milliseconds("rosenbrock:10:rotated", 3000)
    common.print_header(
        "problem", "ms per evaluation, the first 1,000", "the second 1,000", "the tenth 1,000"
    )
    for name in ["rosenbrock:10:rotated", "rastrigin:10:rotated", "rosenbrock:50:rotated"]:
        times = own_milliseconds(name, 10_000)
        common.print_row([name, *(f"{times[start : start + 1000].mean():.2f}" for start in (0, 1000, 9000))])
    common.print_row(
        ["rosenbrock:200:rotated", f"{own_milliseconds('rosenbrock:200:rotated', 1000).mean():.0f}", "", ""]
    )

    common.print_header(
        f"{WORKERS} workers, 256 N", "adpso's rounds to its final value", "auto's", "with batch 8"
    )
    for name in [each for each in expand("validation") if ":10:" in each]:
        swarm = rounds_and_bests(name, "adpso")
        runs = [swarm, rounds_and_bests(name, "auto"), rounds_and_bests(name, "auto", batch=WORKERS)]
        rounds = [run[run[:, 1] <= swarm[-1, 1], 0] for run in runs]
        common.print_row([name, *(f"{each[0]:.0f}" if len(each) else "never" for each in rounds)])

    common.print_header("hypervolume at 100 N", "auto", "modpso3", "nsga2", "nsga2, population 20")
    for name, corner in CORNERS.items():
        fronts = [front(name, each) for each in ("auto", "modpso3", "nsga2")] + [
            front(name, "nsga2", population=20)
        ]
        common.print_row(
            [name, *(f"{moocore.hypervolume(f, ref=corner) / np.prod(corner):.3f}" for f in fronts)]
        )


if __name__ == "__main__":
    main()
