"""What each further mode of a reduced design space gains: Serani (2016), problem VIII."""

import logging
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sbdo_cli.errors import InputError
from sbdo_cli.optimize.optimizer import open_folder, optimize
from sbdo_cli.optimize.search_keys import read_search
from sbdo_cli.problems.design_file import read_problem_file

_log = logging.getLogger("sbdo")


def mode_study(path: Path, folder: Path, max_evaluations: str | None, jobs: int) -> pd.DataFrame:
    """Each number of modes has an optimisation's folder of its own, so the study resumes."""
    whole = read_problem_file(path).problem
    if not whole.hull or not whole.hull.study.reduction or len(whole.objectives) > 1:
        raise InputError(f"{path}: this study needs one objective, and a hull with 'reduce'.")
    rows = []
    for count in range(1, whole.dimension + 1):
        file, own = read_problem_file(path, count), folder / f"modes-{count}"
        search = read_search(file, {"max_evaluations": max_evaluations}, own)
        search = replace(search, max_evaluations=max(1, search.max_evaluations * count // whole.dimension))
        _log.info(f"{count} of {whole.dimension} modes, with {search.max_evaluations:,} evaluations.")
        with open_folder(file.problem, search, own, jobs=jobs) as simulations:
            best = optimize(simulations, search).result["best"]
        gain = best.get("improvement_percent", {}).get(whole.objectives[0].name) if best["feasible"] else None
        rows.append((count, whole.hull.study.expansion.retained[count - 1], search.max_evaluations, gain))
    return pd.DataFrame(rows, columns=["modes", "retained", "evaluations", "gain"]).astype({"gain": float})
