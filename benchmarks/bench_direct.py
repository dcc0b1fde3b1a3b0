"""sbdo's DIRECT beside scipy's, and how its cost grows. scipy gets a compiled objective too."""

import common  # isort: skip

from collections.abc import Callable
from functools import partial

import numba
import numpy as np
from scipy import optimize

from sbdo_cli import get_problem
from sbdo_cli.algorithms.catalogue import get_algorithm
from sbdo_cli.algorithms.solve import solve


@numba.njit
def rastrigin(x: np.ndarray) -> float:
    total = 10.0 * len(x)
    for t in x:
        total += t * t - 10 * np.cos(2 * np.pi * t)
    return total


@numba.njit
def rosenbrock(x: np.ndarray) -> float:
    total = 0.0
    for i in range(len(x) - 1):
        total += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (x[i] - 1) ** 2
    return total


def run_sbdo(name: str, budget: int) -> int:
    problem = get_problem(name)
    objective = problem._black_box()
    return int(solve(get_algorithm("direct"), {}, objective, [budget]).evaluations[0])


def run_scipy(name: str, function: Callable[..., float], budget: int, biased: bool) -> int:
    limits = {"maxfun": budget, "maxiter": budget, "vol_tol": 0, "len_tol": 0}
    return int(
        optimize.direct(function, get_problem(name).bounds.tolist(), locally_biased=biased, **limits).nfev
    )


def main() -> None:
    common.print_header(
        "problem", "sbdo at 1e5, ns per evaluation", "scipy / sbdo", "scipy's DIRECT-L / sbdo", "1e6 / 1e5"
    )
    for function, dimension in [(rastrigin, 2), (rastrigin, 10), (rosenbrock, 10), (rastrigin, 30)]:
        name = f"{function.__name__}:{dimension}:shifted"
        contenders = {
            "sbdo": partial(run_sbdo, name, 10**5),
            "scipy": partial(run_scipy, name, function, 10**5, False),
            "biased": partial(run_scipy, name, function, 10**5, True),
            "long": partial(run_sbdo, name, 10**6),
        }
        cost = common.seconds_per_evaluation(contenders, 3)
        ratios = [f"{cost[other] / cost['sbdo']:.1f}" for other in ("scipy", "biased", "long")]
        common.print_row([name, f"{1e9 * cost['sbdo']:.0f}", *ratios])


if __name__ == "__main__":
    main()
