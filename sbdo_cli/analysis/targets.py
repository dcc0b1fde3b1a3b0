"""The share of precision targets that runs reach (Hansen et al. 2021)."""

import numpy as np
import pandas as pd

from sbdo_cli.analysis.scores import SEED, Scores, mean_of_known
from sbdo_cli.numerics.arrays import Floats

# Five to each power of ten.
TARGETS = 10.0 ** (np.arange(-40, 11) / 5)


def reached(gaps: Floats) -> Floats:
    return np.where(np.isnan(gaps), np.nan, 1 - np.searchsorted(TARGETS, gaps) / len(TARGETS))


def shares(scores: Scores, gaps: Floats) -> pd.DataFrame:
    """A row for each setup, problem and budget, from gaps as [run, budget]. Seeds are averaged."""
    own, setups = gaps[scores.every_run], scores.setups.drop(columns=SEED, errors="ignore")
    means = mean_of_known(reached(own), axis=1)
    cells = pd.MultiIndex.from_product([scores.problems["name"], scores.budgets], names=["problem", "budget"])
    frame = setups.merge(cells.to_frame(index=False), how="cross").assign(share=means.ravel())
    return frame.assign(setup=np.repeat(np.arange(len(setups)), len(cells))).dropna(subset="share")


def mean_shares(by_problem: pd.DataFrame) -> pd.DataFrame:
    """Over the problems, with the best setups first."""
    groups = by_problem.groupby(["setup", "budget"])
    frame = groups.head(1).drop(columns="problem").set_index(["setup", "budget"], drop=False)
    frame = frame.assign(share=groups["share"].mean()).reset_index(drop=True)
    overall = frame.groupby("setup")["share"].transform("mean").to_numpy()
    return frame.iloc[np.argsort(-overall, kind="stable")]
