"""Objectives and constraints that are computed from other responses."""

import pandas as pd
import pytest
from helpers import again, files, journal, optimized, problem_file, status_of

pytestmark = pytest.mark.usefixtures("no_figures")
PAIR, X = {"python": "model.py:pair"}, {"x": [-5, 5]}


@pytest.fixture(autouse=True)
def _models(_in_scratch_folder):
    files(
        model_py=(
            "def pair(x): return x**2, (x - 2) ** 2\ndef robust(a, b): return {'f': (a - b**2) ** 2, "
            "'load': a + b}"
        )
    )


@pytest.mark.parametrize(
    ("keys", "x"),
    [
        ({"objectives": {"merit": {"sum": {"f": 3, "g": 1}}}}, 0.5),
        ({"objectives": {"merit": {"goals": {"f": 0, "g": 0}}}}, 1),
        ({"objectives": {"merit": {"goals": {"f": {"goal": 0, "scale": 8**-0.5}, "g": 0}}}}, 2 / 3),
        ({"objectives": "f", "constraints": {"merit": {"sum": {"f": -1, "g": 1}, "max": 1}}}, 0.75),
    ],
)
def test_sums_and_goals(keys, x):
    best = optimized(PAIR, variables=X, algorithm="auto", max_evaluations=80, **keys)["best"]
    assert best["variables"]["x"] == pytest.approx(x, abs=1e-4)
    assert pd.read_parquet("out/evaluations.parquet")["merit"].notna().all() and status_of("out")["finished"]


def test_new_weights_keep_the_simulations():
    optimized(PAIR, variables=X, objectives={"merit": {"sum": {"f": 3, "g": 1}}}, max_evaluations=3)
    before = journal()
    best = optimized(PAIR, variables=X, objectives={"merit": {"sum": {"f": 0, "g": 2}}}, max_evaluations=3)[
        "best"
    ]
    assert journal() == before and best["responses"]["merit"] == 2 * best["responses"]["g"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"objectives": {"f": {"sum": {"f": 1, "g": 1}}}}, "'f' is defined by itself"),
        ({"objectives": {"m": {"sum": {"f": 1}, "goals": {"g": 1}}}}, "Keep one"),
        (
            {"objectives": {"m": {"sum": {"f": 1}}}, "constraints": {"m": {"sum": {"g": 1}, "max": 1}}},
            "defined otherwise",
        ),
    ],
)
def test_bad_definitions(keys, cause):
    problem_file(PAIR, variables=X, **keys)
    assert cause in again().stderr
