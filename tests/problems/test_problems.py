import math
import pickle

import numpy as np
import pytest
from helpers import numbers, reference, run

from sbdo_cli import get_problem
from sbdo_cli.problems.lookup import expand

PROBLEMS = reference("single-objective-problems.csv")


def test_values_match_the_reference():
    rows = reference("single-objective-values.csv")
    assert len(rows) == 204
    for row in rows:
        value = get_problem(row["problem"])(numbers(row["x"]))
        assert value == pytest.approx(float(row["f"]), rel=1e-9, abs=0), row["problem"]


def test_boxes_and_extremes_match_the_reference():
    for row in PROBLEMS:
        problem = get_problem(row["problem"])
        assert (problem.bounds[:, 0] == numbers(row["lower"])).all()
        assert (problem.bounds[:, 1] == numbers(row["upper"])).all()
        assert np.allclose(problem.x_min, numbers(row["x_min"]), atol=1e-6)
        assert problem.f_min == float(row["f_min"])
        # The reference's search missed Schaffer's highest ridge, at x = 0 and y^2 = pi / 2.
        highest = (
            0.5 + 0.5 / (1 + 0.0005 * math.pi) ** 2
            if row["problem"] == "schaffer2:2"
            else float(row["f_max"])
        )
        assert float(row["f_max"]) <= problem.f_max == pytest.approx(highest, rel=2e-6)


@pytest.mark.parametrize("suite", ["serani2016", "thesis60", "thesis73"])
def test_suites(suite):
    assert sorted(expand(suite)) == sorted(row["problem"] for row in PROBLEMS if row[suite] == "1")


def test_a_dimension_that_no_table_has():
    problem = get_problem("Rastrigin:7")
    x = np.linspace(-3, 4, 7)
    assert problem(x) == pytest.approx(70 + sum(t * t - 10 * math.cos(2 * math.pi * t) for t in x))
    # The function is separable, so its maximum grows with the dimension.
    assert problem.f_max == pytest.approx(0.7 * get_problem("rastrigin:10").f_max, rel=1e-6)
    assert pickle.loads(pickle.dumps(problem))(x) == problem(x)


@pytest.mark.parametrize(
    ("name", "says"),
    [("ackly:2", "'ackley'"), ("beale:3", "must be 2"), ("powell:6", "steps of 4"), ("ackley", "ackley:2")],
)
def test_wrong_names(name, says):
    with pytest.raises(ValueError, match=says):
        get_problem(name)


def test_a_point_of_the_wrong_size():
    with pytest.raises(ValueError, match="takes 2 numbers"):
        get_problem("ackley:2")([1, 2, 3])


def test_a_shifted_box_keeps_the_global_minimum_but_not_at_its_centre_or_diagonal():
    for row in PROBLEMS:
        problem = get_problem(f"{row['problem']}:shifted")
        shares = (problem.x_min - problem.bounds[:, 0]) / np.ptp(problem.bounds, axis=1)
        assert ((shares >= 0) & (shares <= 1)).all(), problem
        assert np.ptp(shares) > 1e-3, problem
        assert run("dirmin2", problem.name, [300]).f_best[0] >= problem.f_min - 1e-4, problem


def test_the_shift_rule():
    # (frac(i (sqrt(5) - 1) / 2) - 1/2) / 2 of the range 9, for i = 1 and 2.
    assert get_problem("ackley:2:shifted").bounds[:, 0] == pytest.approx([-5 + 0.531153, -5 - 1.187694])
    assert expand("thesis72:Shifted")[0] == "levy5:2:shifted"
    assert len(expand("thesis72")) == 72
