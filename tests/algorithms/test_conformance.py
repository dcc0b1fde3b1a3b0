"""What every single-objective algorithm must do."""

import math

import numpy as np
import pytest
from helpers import recorded, run

from sbdo_cli import get_problem
from sbdo_cli.algorithms.catalogue import ALGORITHMS
from sbdo_cli.algorithms.definition import Uses

BOX = [(-1.3, 2.1), (0.1, 0.7), (-5e3, 3e3)]


def bowl(x):
    return float(np.sum((x / [1, 1, 1e3][: len(x)] - 0.4) ** 2))


CASES = {
    "smooth": (bowl, BOX),
    "minimum in a corner": (lambda x: float(x[0] - x[1] + x[2]), BOX),
    "NaN region": (lambda x: math.nan if x[0] < 0.45 else bowl(x), BOX),
    "all NaN": (lambda x: math.nan, BOX),
    "infinite region": (lambda x: math.inf if x[1] < 0.45 else bowl(x), BOX),
    "minus infinity": (lambda x: -math.inf if x[0] > 0.5 else bowl(x), BOX),
    "huge": (lambda x: 1.7e308 * math.sin(9 * x[0]), BOX),
    "constant": (lambda x: 3.0, BOX),
    "one variable": (bowl, BOX[:1]),
    "a fixed variable": (bowl, [BOX[0], (0.3, 0.3), BOX[2]]),
    "all fixed": (bowl, [(0.1, 0.1), (0.3, 0.3)]),
}
SINGLE = {name: algorithm for name, algorithm in ALGORITHMS.items() if Uses.ONE_OBJECTIVE in algorithm.uses}
every_algorithm = pytest.mark.parametrize("name", list(SINGLE))


@every_algorithm
@pytest.mark.parametrize("case", CASES)
def test_budget_box_best_and_repeatability(name, case):
    function, bounds = CASES[case]
    lower, upper = np.transpose(bounds)
    for budget in (1, 5, 101):
        outcome, batches = recorded(name, function, bounds, budget)
        points = np.concatenate(batches)
        values = np.array([function(point) for point in points])
        assert 1 <= len(points) == outcome.evaluations[0] <= budget
        assert len(points) == budget or outcome.reason != "the algorithm ended"
        assert ((lower <= points) & (points <= upper)).all()
        best = 0 if np.isnan(values).all() else np.flatnonzero(values == np.nanmin(values))[0]
        np.testing.assert_array_equal(outcome.f_best[0], values[best])
        np.testing.assert_array_equal(outcome.x_best[0], points[best])
    np.testing.assert_array_equal(np.concatenate(recorded(name, function, bounds, budget)[1]), points)


@every_algorithm
def test_it_finds_the_bottom_of_a_bowl(name):
    assert recorded(name, bowl, BOX, 1500)[0].f_best[0] < 1e-3


@every_algorithm
def test_compiled_and_python_objectives_give_the_same_run(name):
    problem = get_problem("hartman3")
    slow, fast = recorded(name, problem, problem.bounds, 120)[0], run(name, "hartman3", [40])
    assert (slow.improved_at.tolist(), slow.improved_to.tolist()) == (
        fast.improved_at.tolist(),
        fast.improved_to.tolist(),
    )


@pytest.mark.parametrize("name", [name for name, each in SINGLE.items() if each.anytime(each.defaults(5))])
def test_a_snapshot_equals_a_run_to_that_budget(name):
    budgets = [1, 7, 50]
    together = run(name, "griewank:5:shifted", budgets)
    for index, budget in enumerate(budgets):
        alone = run(name, "griewank:5:shifted", [budget])
        assert (alone.x_best[0] == together.x_best[index]).all()


@every_algorithm
def test_an_exception_in_the_objective_comes_through(name):
    calls = iter(range(3))
    with pytest.raises(ZeroDivisionError):
        recorded(name, lambda x: bowl(x) + 1 / (2 - next(calls)), BOX, 50)
