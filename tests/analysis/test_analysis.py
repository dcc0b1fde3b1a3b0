"""The statistics, on scores worked out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sbdo_cli.analysis import published, summaries
from sbdo_cli.analysis.guideline import contenders
from sbdo_cli.analysis.scores import Scores
from sbdo_cli.cli.progress import Clock


def scores_of(setups, values, budgets=(1,)):
    values = np.array(values, dtype=float).reshape(len(setups), -1, len(budgets), 1)
    problems = pd.DataFrame({"name": range(values.shape[1]), "dimension": 2, "source": "a file"})
    return Scores(
        pd.DataFrame(setups, dtype=object), problems, list(budgets), ["error"], values, values[..., 0, 0]
    )


GRID = [{"algorithm": "a", "size": size, "wall": wall} for size in (1, 2) for wall in ("x", "y")]
# Two problems and two budgets. The setups score 1, 2, 4, 5 at budget 1, and 9, 0, 3, 2 at budget 2.
SCORES = scores_of(GRID, [[0, 9, 2, 9], [2, 0, 2, 0], [3, 2, 5, 4], [5, 2, 5, 2]], (1, 2))


def test_averages():
    table = summaries.averages(SCORES).set_index("budget")
    assert table.loc[1, ["mean", "std"]].tolist() == pytest.approx([3, 2.5**0.5])
    # Budget averages 5, 1, 3.5, 3.5.
    assert table.loc["mean", ["mean", "std"]].tolist() == pytest.approx([3.25, 2.0625**0.5])


def test_variance():
    means = summaries.conditional_means(SCORES).query("budget == 1")
    assert dict(zip(means["level"], means["mean"], strict=True)) == {1: 1.5, 2: 4.5, "x": 2.5, "y": 3.5}
    shares = summaries.relative_variance(SCORES).query("budget == 1").set_index("factor")
    assert shares["relative_variance"].to_dict() == pytest.approx({"size": 0.9, "wall": 0.1})


def test_best_setups():
    best = summaries.best_setups(SCORES, 2).query("budget == 'mean'")
    assert best[["rank", "size", "wall", "score"]].to_numpy().tolist() == [[1, 1, "y", 1], [2, 2, "x", 3.5]]


def test_findings():
    first = SCORES.of_budgets([1])
    assert published.check_finding(first, {"largest": "size"}) == (True, "size 90.0%, wall 10.0%")
    assert not published.check_finding(first, {"factor": "wall", "better": ["y"]})[0]


def test_the_bootstrap_keeps_a_lucky_rival_and_drops_a_steady_loser():
    winner = np.linspace(0, 1, 40)
    lucky = winner + np.tile([0.21, -0.2], 20)
    table = contenders(scores_of(GRID[:3], [winner + 0.001, lucky, winner]), "error", 4000, 0)
    assert table.index.tolist() == [2, 1]
    margin = 1.96 * winner.std() / 40**0.5
    assert table.loc[2, ["low", "high"]].tolist() == pytest.approx([0.5 - margin, 0.5 + margin], abs=0.01)


def test_the_bootstrap_takes_the_sizes_of_one_function_together():
    """Four copies of each of 40 functions say no more than the 40 do."""
    values = np.linspace(0, 1, 40)
    scores = scores_of(GRID[:1], [np.repeat(values, 4)])
    names = [f"{'f' * (1 + family)}:{size}" for family in range(40) for size in (2, 5, 10, 50)]
    table = contenders(
        replace(scores, problems=scores.problems.assign(name=names, source=None)), "error", 4000, 0
    )
    assert table["high"][0] - 0.5 == pytest.approx(1.96 * values.std() / 40**0.5, abs=0.01)


def test_the_time_estimate_leaves_out_the_start_up():
    clock = Clock()
    assert [clock.seconds_left(0, 5), clock.seconds_left(0.1, 20)] == [None, None]
    assert clock.seconds_left(0.4, 23) == pytest.approx(6)
