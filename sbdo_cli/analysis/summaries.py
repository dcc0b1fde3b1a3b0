"""Averages, variance and best setups: Serani et al. (2016), equations 19 to 22 and tables 6 to 10."""

from itertools import combinations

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


def interactions(scores: Scores) -> pd.DataFrame:
    """The analysis of variance of a full factorial, to the second order. The shares add up to one."""
    table, factors = scores.by_setup(), scores.factors()
    if len(factors) < 2:
        return pd.DataFrame()
    table -= table.mean()

    def means(*names: str) -> pd.DataFrame:
        return table.groupby([scores.setups[name].astype(str) for name in names]).transform("mean")

    effects = {factor: means(factor) for factor in factors}
    variances = {factor: (effect**2).mean() for factor, effect in effects.items()}
    for one, other in combinations(factors, 2):
        variances[f"{one} x {other}"] = ((means(one, other) - effects[one] - effects[other]) ** 2).mean()
    shares = pd.DataFrame(variances).div((table**2).mean(), axis="index")
    shares["the rest"] = (1 - shares.sum(axis="columns", skipna=False)).round(12) + 0.0
    return shares.rename_axis(columns="factors").stack().rename("share").reset_index()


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
