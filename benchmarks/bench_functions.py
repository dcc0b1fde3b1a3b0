"""The cost of each built-in function, relative to Rastrigin. It is the source of `cost` in functions.yaml."""

import common  # isort: skip

from functools import partial

import numpy as np

from sbdo_cli import get_problem
from sbdo_cli.numerics.arrays import Floats, packed
from sbdo_cli.numerics.calls import _run_kernel
from sbdo_cli.problems.benchmarks.single.problem import functions


def coordinates(kernel: int, x: Floats, f: Floats) -> int:
    _run_kernel(kernel, x, f)
    return x.size


def main() -> None:
    contenders = {}
    for function, entry in functions().items():
        problem = get_problem(f"{function}:{max(entry['extremes'])}")
        shape = (8 * (4000 // problem.dimension), problem.dimension)
        x = packed(np.random.default_rng(0).uniform(*problem.bounds.T, shape))
        contenders[problem.name] = partial(coordinates, problem._kernel, x, np.empty(shape[0]))
    cost = common.seconds_per_evaluation(contenders, 100)
    common.print_header("problem", "ns per coordinate", "relative to Rastrigin")
    for name in sorted(cost, key=cost.__getitem__, reverse=True):
        common.print_row([name, f"{1e9 * cost[name]:.2f}", f"{cost[name] / cost['rastrigin:50']:.1f}"])


if __name__ == "__main__":
    main()
