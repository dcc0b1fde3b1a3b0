"""Wide layouts of long tables, for people."""

from collections.abc import Callable

import pandas as pd

Layout = Callable[[pd.DataFrame], pd.DataFrame]


def spread(rows: list[str], across: str, values: str) -> Layout:
    """A pivot that keeps the order of first appearance."""

    def layout(frame: pd.DataFrame) -> pd.DataFrame:
        wide = frame[rows].drop_duplicates()
        for key, part in frame.groupby(across, sort=False):
            wide = wide.merge(part[[*rows, values]].rename(columns={values: key}), on=rows, how="left")
        return wide

    return layout


def mean_and_deviation(frame: pd.DataFrame) -> pd.DataFrame:
    both = [f"{mean:.3f} ({std:.3f})" for mean, std in zip(frame["mean"], frame["std"], strict=True)]
    return spread(["budget"], "metric", "both")(frame.assign(both=both))


def best_side_by_side(frame: pd.DataFrame) -> pd.DataFrame:
    """The papers' layout: for each budget and rank, the setup and score by each metric."""
    setups = frame.drop(columns=["budget", "metric", "rank", "score"]).dropna(axis="columns", how="all")
    if setups["algorithm"].nunique() == 1 and setups.shape[1] > 1:
        setups = setups.drop(columns="algorithm")
    frame = frame.assign(
        setup=[" ".join(str(value) for value in row if pd.notna(value)) for row in setups.to_numpy()]
    )
    wide = frame[["budget", "rank"]].drop_duplicates()
    for metric, part in frame.groupby("metric", sort=False):
        part = part[["budget", "rank", "setup", "score"]].rename(
            columns={"setup": f"best by {metric}", "score": metric}
        )
        wide = wide.merge(part, on=["budget", "rank"], how="left")
    return wide
