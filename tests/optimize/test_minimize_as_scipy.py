"""minimize with scipy's constraints and integrality, and with a journal."""

import math

import numpy as np
import pytest
from helpers import journal, status_of
from scipy import optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint, OptimizeWarning

from sbdo_cli import minimize

BOX = [(-2, 2), (-1, 3)]


def bowl(x, centre=0.0):
    return float(np.sum((x - centre) ** 2))


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "ineq", "fun": lambda x, least: x.sum() - least, "args": (1,)},
        ({"type": "eq", "fun": lambda x: 1e-9 * (x.sum() - 1)},),
        LinearConstraint([[1, 1], [1, -1]], [1, -np.inf], [np.inf, 5]),
        [NonlinearConstraint(lambda x: x[0] * x[1], 0.25, 0.25), optimize.Bounds(0, np.inf)],
    ],
)
def test_every_form_of_constraint(constraints):
    options = {"max_evaluations": 100}
    result = optimize.minimize(
        bowl, [2, 3], method=minimize, bounds=BOX, constraints=constraints, options=options
    )
    assert result.success and result.x == pytest.approx([0.5, 0.5], abs=1e-5) and result.maxcv < 1e-8


def test_hock_and_schittkowski_71():
    limits = NonlinearConstraint(lambda x: [x.prod(), x @ x], [25, 40], [np.inf, 40])
    result = minimize(
        lambda x: x[0] * x[3] * x[:3].sum() + x[2],
        [(1, 5)] * 4,
        x0=[1, 5, 5, 1],
        constraints=limits,
        max_evaluations=120,
        workers=2,
    )
    assert result.success and result.fun == pytest.approx(17.0140173, abs=1e-5)


@pytest.mark.parametrize("algorithm", ["auto", "adpso", "slsqp"])
def test_an_infeasible_result_is_no_success_and_keeps_its_own_value(algorithm):
    impossible = NonlinearConstraint(lambda x: x[0], 5, np.inf)
    result = minimize(bowl, BOX, constraints=impossible, algorithm=algorithm, max_evaluations=80)
    assert (result.success, result.fun, result.maxcv) == (False, bowl(result.x), 5 - result.x[0])


def test_a_search_that_broke_down_is_no_success():
    result = minimize(lambda x: bowl(x, 1.0) if x[0] == 0 else math.nan, BOX, algorithm="cg")
    assert math.isfinite(result.fun) and (result.success, result.status) == (False, 3)


def test_a_callback_sees_feasible_designs_first():
    seen = []
    result = minimize(
        bowl,
        BOX,
        x0=[2, 2],
        constraints=LinearConstraint([1, 1], lb=1),
        callback=seen.append,
        max_evaluations=60,
    )
    assert min(map(sum, seen)) >= 1 and seen[-1].tolist() == result.x.tolist()


@pytest.mark.parametrize("algorithm", ["auto", "adpso"])
def test_integers_are_called_once_each(algorithm):
    seen = []
    options = {"integrality": [True, True], "algorithm": algorithm, "max_evaluations": 90}
    result = minimize(lambda x: seen.append(tuple(x)) or bowl(x, 1.2), [(-2.5, 2.5), (-1, 3)], **options)
    assert (
        result.x.tolist() == [1, 1]
        and len(set(seen)) == len(seen)
        and {a for a, _ in seen} <= {-2, -1, 0, 1, 2}
    )


def test_a_swarms_setting_still_means_adpso():
    assert (
        minimize(bowl, BOX, wall="IW").x.tolist()
        == minimize(bowl, BOX, algorithm="adpso", wall="IW").x.tolist()
    )


def test_a_journal_resumes_after_a_crash_in_the_middle_of_a_batch():
    calls, limit_calls = [], []

    def solver(x):
        calls.append(x)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return optimize.rosen(x)

    limit = NonlinearConstraint(lambda x: limit_calls.append(x) or x, -np.inf, [0.5, 9])
    with pytest.raises(KeyboardInterrupt):
        minimize(solver, BOX, constraints=limit, journal="out", max_evaluations=40)
    assert len(journal()) == 3
    resumed = minimize(solver, BOX, constraints=limit, journal="out", max_evaluations=40)
    assert (len(calls), len(limit_calls), status_of("out")["done"]) == (41, 40, 40)
    assert (
        resumed.x.tolist() == minimize(optimize.rosen, BOX, constraints=limit, max_evaluations=40).x.tolist()
    )


class Model:
    def __init__(self, centre):
        self.centre = centre

    def __call__(self, x):
        return bowl(x, self.centre)


def closure(centre):
    settings = {"centre": centre, "calls": 0}

    def solver(x):
        settings["calls"] += 1
        return bowl(x, settings["centre"])

    return solver


def script(centre):
    names = {}
    exec(f"def helper(x): return sum((x - {centre}) ** 2)\ndef solver(x): return helper(x)", names)
    return names["solver"]


@pytest.mark.parametrize("make", [Model, closure, script, lambda centre: Model(np.full(2, centre)).__call__])
def test_a_journal_is_not_used_for_another_function(make, recwarn):
    minimize(make(0.3), BOX, journal="out", max_evaluations=12)
    minimize(make(0.3), BOX, journal="out", max_evaluations=15)
    assert not recwarn.list and len(journal()) == 15
    with pytest.raises(ValueError, match="has changed"):
        minimize(make(0.4), BOX, journal="out")


def test_other_arguments_are_refused_and_a_harmless_edit_is_checked():
    minimize(bowl, BOX, args=(0.3,), journal="out", max_evaluations=12)
    with pytest.raises(ValueError, match="args has changed"):
        minimize(bowl, BOX, args=(0.4,), journal="out")
    with pytest.raises(ValueError, match="another 'journal'"):
        minimize(bowl, BOX * 2, args=(0.3,), journal="out")
    with pytest.warns(OptimizeWarning, match="answers that were checked"):
        minimize(lambda x: bowl(x, 0.3), BOX, journal="out", max_evaluations=12)
    assert len(journal()) == 12
