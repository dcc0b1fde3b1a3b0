"""Averages, variance and best setups: Serani et al. (2016), equations 19 to 22 and tables 6 to 10."""

import pandas as pd

from sbdo_cli.analysis.scores import Scores


def averages(scores: Scores) -> pd.DataFrame:
    """Mean and population standard deviation of the setups' scores."""
    table = scores.by_setup()
    return pd.DataFrame({"mean": table.mean(), "std": table.std(ddof=0)}).reset_index()


def conditional_means(scores: Scores) -> pd.DataFrame:
    """The mean score of the setups that have a factor at a level (equation 21)."""
    table = scores.by_setup()
    rows = [
        (factor, level, budget, metric, mean)
        for factor in scores.factors()
        for level, means in table.groupby(scores.setups[factor].to_numpy(), sort=False)
        for (budget, metric), mean in means.mean().items()
    ]
    frame = pd.DataFrame(rows, columns=["factor", "level", "budget", "metric", "mean"], dtype=object)
    return frame.astype({"mean": float})


def relative_variance(scores: Scores) -> pd.DataFrame:
    """The variance of each factor's conditional means, and its share of the sum over factors."""
    means = conditional_means(scores)
    table = means.groupby(["budget", "metric", "factor"], sort=False)["mean"].var(ddof=0)
    total = table.groupby(["budget", "metric"], sort=False).transform("sum")
    return pd.DataFrame({"variance": table, "relative_variance": table / total}).reset_index()


def ranks(scores: Scores) -> pd.DataFrame:
    """Each setup's rank by budget and metric. Setups with equal scores share the better rank."""
    return scores.by_setup().rank(method="min", ascending=not scores.higher_is_better).astype("Int64")


def best_setups(scores: Scores, top: int) -> pd.DataFrame:
    """The first setups for each budget and metric. Ties keep the grid's order."""
    blocks = []
    for (budget, metric), column in scores.by_setup().items():
        best = column.dropna().sort_values(kind="stable", key=lambda score: scores.sign * score).head(top)
        head = pd.DataFrame({"budget": budget, "metric": metric, "rank": range(1, len(best) + 1)}, best.index)
        blocks.append(pd.concat([head, scores.setups.loc[best.index], best.rename("score")], axis="columns"))
    return pd.concat(blocks, ignore_index=True)
