"""The thesis's other optimisers, against reference runs and steps worked out by hand."""

from functools import partial

import numpy as np
import pytest
from helpers import recorded, reference, run, solve_on

from sbdo_cli import get_problem
from sbdo_cli.core.black_box import BlackBox, CoarseLevel


@pytest.mark.parametrize(
    ("name", "count"),
    {
        "shekel5": 155,
        "shekel7": 145,
        "shekel10": 145,
        "hartman3": 199,
        "hartman6": 571,
        "goldstein_price": 191,
    }.items(),
)
def test_direct_takes_the_evaluations_of_jones_et_al(name, count):
    problem = get_problem(name)
    outcome, iterations = recorded("direct", problem, problem.bounds, 800)
    close = outcome.improved_at[outcome.improved_to <= problem.f_min + 1e-4 * abs(problem.f_min)][0]
    ends = np.cumsum([len(points) for points in iterations])
    assert ends[ends >= close][0] == count


def test_direct_never_repeats_a_point():
    problem = get_problem("sphere:2")
    points = np.concatenate(recorded("direct", problem, problem.bounds, 5000)[1])
    assert len(np.unique(points, axis=0)) == 5000


@pytest.mark.parametrize("row", reference("fsa-runs.csv"), ids=lambda row: "-".join(row.values()))
def test_fsa_matches_the_reference(row):
    settings = {name: float(row[name]) for name in ("xi", "q", "p")}
    settings |= {
        "initialization": row["initialization"],
        "wall": row["wall"],
        "particles": int(row["particles"]),
    }
    outcome = run("fsa", row["problem"], [int(row["budget"])], **settings)
    assert outcome.f_best[0] == pytest.approx(float(row["f_best"]), rel=1e-8, abs=0)


@pytest.mark.parametrize("alpha", [0.5, 1.0, 2.0, 0.7])
def test_fsa_takes_its_first_step_by_the_equations(alpha):
    settings = {"particles": 2, "xi": 1.0, "q": 1.0, "p": 8.0, "alpha": alpha}
    _, (first, second) = recorded("fsa", lambda x: -x[0], [(-0.5, 0.5)], 4, **settings)
    assert first.ravel().tolist() == [-0.5, 0]
    # dt = 1/4 and k = 1/2. The fish at 0 is at rest; the shoal pulls it back, and poorer food pushes it on.
    food = 2 / (1 + 0.5**alpha)
    assert second[1, 0] == pytest.approx(0.25 * 0.25 * 0.5 * (food - 0.5))


def test_dirmin_searches_the_line_from_the_centre():
    _, batches = recorded("dirmin", lambda x: abs(x[0] - 0.3), [(0, 1)], 11, beta=0.1, gamma=0.0)
    # Steps 1 and 1/2 fail both ways. Step 1/4 succeeds downwards, its double fails, and that way is kept.
    assert np.concatenate(batches).ravel().tolist() == [0.5, 1, 0, 1, 0, 0.75, 0.25, 0, 0, 0.5, 0.125]


def test_dirmin2_searches_from_the_best_new_centre():
    _, batches = recorded("dirmin2", lambda x: abs(x[0] - 0.3), [(0, 1)], 10, beta=0.1, gamma=0.0)
    assert np.concatenate(batches).ravel() * 6 == pytest.approx([3, 5, 1, 6, 0, 4, 0, 2.5, 4, 4])


@pytest.mark.parametrize("name", ["dirmin", "dirmin2"])
def test_a_hybrid_is_direct_until_its_trigger(name):
    problem = get_problem("hartman3")
    plain = np.concatenate(recorded("direct", problem, problem.bounds, 200)[1])
    same = [
        (np.concatenate(recorded(name, problem, problem.bounds, 200, gamma=g)[1]) == plain).all(axis=1)
        for g in (0.5, 1.0)
    ]
    assert (same[0][:100].all(), same[0][100:130].all(), same[1].all()) == (True, False, True)


def test_lsdfpso_polls_a_stationary_point_once():
    _, batches = recorded(
        "lsdfpso", lambda x: abs(x - 0.5).sum(), [(0, 1)] * 2, 400, particles=1, initialization="A.0"
    )
    # The second particle starts on the minimum, so the second sweep fails.
    polls = [points for points in batches if len(points) == 4]
    assert polls[0].tolist() == [[0.75, 0.5], [0.25, 0.5], [0.5, 0.75], [0.5, 0.25]]
    assert [points[0, 0] - 0.5 for points in polls] == [2.0**-k for k in range(2, 10)]


def test_ddfpso_starts_on_the_faces_is_held_back_and_ends_with_a_line_search():
    outcome, batches = recorded("ddfpso", lambda x: ((x - [0.9, 1.3]) ** 2).sum(), [(0, 1), (0, 2)], 10_000)
    assert batches[0].tolist() == [[0, 1], [1, 1], [0.5, 0], [0.5, 2]]
    assert batches[1][[0, 2, 3], [0, 1, 1]] == pytest.approx([0.1, 0.2, 1.8])
    assert outcome.evaluations[0] < 1000
    assert outcome.x_best[0] == pytest.approx([0.9, 1.3], abs=1e-5)
    assert "converged" in outcome.reason


def levels_visited(variant):
    """The coarse and the fine points of a run on a bowl whose coarse form has its bottom a little aside."""
    coarse, fine = [], []

    def level(points, centre, log):
        log.extend(points[:, 0])
        return (points[:, 0] - centre) ** 2

    rough = CoarseLevel(partial(level, centre=0.31, log=coarse), 0.01, 0.02)
    box = BlackBox(np.zeros(1), np.ones(1), partial(level, centre=0.33, log=fine), coarser=(rough,))
    solve_on("mfcsdfn", box, [100], variant=variant)
    return np.array(coarse), np.array(fine)


@pytest.mark.parametrize(("variant", "threshold"), [("A1", 1e-3), ("A2", 1e-3), ("B1", 0.02), ("B2", 0.02)])
def test_the_variants_of_mfcsdfn_follow_table_3_of_liuzzi_et_al(variant, threshold):
    coarse, fine = levels_visited(variant)
    # A leaves the coarse level at steps of 0.001, and B at steps of the level's error. Steps halve.
    last_step = np.abs(coarse - fine[0])[coarse != fine[0]].min()
    assert threshold / 2 < last_step <= 2 * threshold
    # 1 starts again from the whole range, and so tries a bound. 2 goes on from ten times its last step.
    if variant[1] == "1":
        assert fine[1] in (0, 1)
    else:
        assert 5 * threshold < abs(fine[1] - fine[0]) <= 10 * threshold
