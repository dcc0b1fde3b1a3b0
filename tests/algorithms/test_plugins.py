import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from helpers import finish, invoke, saved

from sbdo_cli import load_results, minimize, run_campaign

PLUGIN = '''
import numpy as np

def diagonal(objective, bounds, budget, step=0.01, backwards=False, mood="calm"):
    """Walks along the diagonal for ever."""
    if mood == "angry":
        raise RuntimeError("no luck")
    if mood == "quits":
        raise SystemExit(3)
    for n in range(10**9):
        try:
            objective(bounds[:, int(backwards)] + n * step * (-1 if backwards else 1))
        except Exception:
            pass

def corners(objective, bounds, budget):
    objective(bounds.T)
    return "seen both corners"

def clash(objective, bounds, budget, status=1):
    pass
'''


def campaign(algorithm, **settings):
    saved(PLUGIN, "mine.py")
    return {"problems": "sphere:2", "budgets": [5, 10], "grid": {"algorithm": algorithm, **settings}}


def test_a_plug_in_is_capped_and_its_failures_are_named():
    file = saved(campaign("mine:diagonal", step="1e-1", backwards="no", mood=["calm", "angry", "quits"]))
    result = finish("run", file)
    assert result.returncode == 1
    assert "mine:diagonal on sphere:2: RuntimeError: no luck (mine.py, line 7)" in result.stderr
    rows = load_results("results/campaign")
    assert rows["status"].tolist() == ["ok"] * 2 + ["failed"] * 4
    assert rows["evaluations"][:2].tolist() == [10, 20]
    assert rows["x_best"][1] == pytest.approx([-5 + 1.9] * 2)
    Path("mine.py").unlink()
    status = invoke("status", "results/campaign")
    assert (status.exit_code, "SystemExit" in status.stderr) == (1, True)


def test_a_batch_an_early_end_and_an_edit():
    study = campaign("mine.py:corners")
    rows = load_results(run_campaign(study, jobs=1))
    assert rows[["evaluations", "message"]].to_numpy().tolist() == [[2, "seen both corners"]] * 2
    saved(PLUGIN.replace("bounds.T", "bounds.T[0]"), "mine.py")
    assert load_results(run_campaign(study, jobs=1))["evaluations"].tolist() == [1, 1]


def test_an_entry_point():
    Path("site/mine-1.dist-info").mkdir(parents=True)
    saved("Name: mine\nVersion: 1\n", "site/mine-1.dist-info/METADATA")
    saved("[sbdo.algorithms]\nwalker = packaged:corners\n", "site/mine-1.dist-info/entry_points.txt")
    saved(PLUGIN, "site/packaged.py")
    environment = {"PYTHONPATH": str(Path("site").absolute())}
    assert "walker" in finish("list", "algorithms", env=environment).stdout
    assert finish("run", saved(campaign("Walker")), env=environment).returncode == 0
    assert set(load_results("results/campaign")["algorithm"]) == {"walker"}


@pytest.mark.parametrize(
    ("algorithm", "settings", "says"),
    [
        ("nowhere:f", {}, "No module named 'nowhere'"),
        ("mine:diagnal", {}, "Did you mean 'diagonal'"),
        ("mine:diagonal", {"stepp": 1}, "Did you mean 'step'"),
        ("mine:clash", {}, "'status' is a column"),
        ("math:hypot.real.x", {}, "has no"),
        ("os.path:basename", {}, "must take (objective, bounds, budget)"),
    ],
)
def test_mistakes(algorithm, settings, says):
    result = invoke("run", saved(campaign(algorithm, **settings)))
    assert (result.exit_code, says in result.stderr, "campaign.yaml, line" in result.stderr) == (
        2,
        True,
        True,
    )


def test_the_objective_serves_many_threads_and_refuses_a_late_call():
    kept = []

    def slow(x):
        time.sleep(0.001)
        return float(x @ x)

    def threaded(objective, bounds, budget):
        points = np.random.default_rng(0).uniform(*bounds.T, (budget, 2))
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(objective, points)) == [float(x @ x) for x in points]
        kept.append(objective)

    result = minimize(slow, [(-1, 1)] * 2, algorithm=threaded, max_evaluations=40)
    assert (result.fun, result.nfev) == (result.x @ result.x, 40)
    with pytest.raises(RuntimeError, match="after its run had ended"):
        kept[0]([0.5, 0.5])
