import io
import math

import numpy as np
import pandas as pd
import pytest
from helpers import invoke

from sbdo_cli import get_problem, load_results, run_campaign
from sbdo_cli.analysis.profiles import data_profile, performance_profile

pytestmark = pytest.mark.usefixtures("no_figures")

MIXED = {
    "name": "mixed",
    "problems": ["hartman3", "sphere:2:shifted", "levy5:5"],
    "budgets": [10, 60],
    "grid": [
        {"algorithm": "dirmin2", "gamma": [0, 0.5]},
        {"algorithm": ["sdpso", "fsa"], "particles": [2, 4]},
    ],
}


def test_profiles_by_hand():
    evaluations = np.array([[10, 40, math.inf], [20, 10, math.inf]])
    performance = performance_profile(evaluations)
    assert performance.steps().to_numpy().tolist() == [[1, 1 / 3], [4, 2 / 3], [1, 1 / 3], [2, 2 / 3]]
    assert performance.areas() == pytest.approx([(3.4 + 0.4) / 3 / 3.4, (2.4 + 3.4) / 3 / 3.4])
    assert data_profile(evaluations, np.array([2, 4, 2])).areas() == pytest.approx([7 / 33, 9.5 / 33])


def test_histories_on_request_and_their_profiles():
    folder = run_campaign(MIXED, jobs=1)
    assert load_results(folder)["history_values"].isna().all()
    refused = invoke("report", "profiles", folder)
    assert (refused.exit_code, "history: true" in refused.stderr) == (2, True)

    rows = load_results(run_campaign({**MIXED, "history": True}, jobs=1))
    for row in rows.itertuples():
        assert (row.history_evaluations[0], row.history_values[-1]) == (1, row.f_best)
        assert row.history_evaluations[-1] <= row.evaluations
        assert (np.diff(row.history_values) < 0).all()

    rows = rows.query("budget == 60")
    f_0 = rows["problem"].map(lambda name: get_problem(name)(get_problem(name).bounds.mean(axis=1)))
    solved = f_0 - rows["f_best"] >= 0.99 * (f_0 - rows.groupby("problem")["f_best"].transform("min"))
    printed = invoke("report", "profiles", folder, "--tolerance", "1e-2", "--format", "csv").stdout
    areas = pd.read_csv(io.StringIO(printed)).query("scope == 'all'")
    expected = solved.groupby(rows["algorithm"]).mean().to_dict()
    assert areas.groupby("algorithm")["solved"].mean().to_dict() == pytest.approx(expected)
    assert invoke("report", "all", folder).exit_code == 0
    factors = pd.read_csv(folder / "report/variance.csv").groupby("scope")["factor"].unique().map(list)
    assert factors.to_dict() == {
        "dirmin2": ["gamma"],
        "sdpso": ["particles"],
        "fsa": ["particles"],
        "all": ["algorithm"],
    }
