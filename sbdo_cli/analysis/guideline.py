"""The recommended setup, and how sure that choice is."""

import numpy as np
import pandas as pd

from sbdo_cli.analysis.scores import Scores, mean_of_known
from sbdo_cli.analysis.validation import families
from sbdo_cli.numerics.arrays import Floats

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2
_NUMBERS_AT_A_TIME = 4_000_000


def contenders(scores: Scores, metric: str, resamples: int, seed: int) -> pd.DataFrame:
    """The setup with the best mean over problems and budgets, then those that cannot be told from it.

    Families of functions are resampled with replacement, the same draws for every setup, since the sizes
    and shifts of one function fare alike. `low` and `high` are
    percentiles of a setup's resampled score. `matches_winner` is the share of resamples in which it
    does at least as well as the winner; it is listed if that is at least the interval's tail.
    """
    by_problem = mean_of_known(scores.values[..., scores.metrics.index(metric)], axis=2)
    score = mean_of_known(by_problem, axis=1)
    order = np.argsort(scores.sign * score, kind="stable")
    family = pd.factorize(families(scores.problems))[0]
    count = family.max() + 1
    # This generator's stream is frozen, so a seed means the same in every numpy.
    weights = np.random.RandomState(seed).multinomial(count, np.full(count, 1 / count), resamples).T[family]
    winner = _resampled(by_problem[order[:1]], weights)
    step = max(1, _NUMBERS_AT_A_TIME // resamples)
    blocks = []
    for start in range(0, len(order), step):
        setups = order[start : start + step]
        draws = _resampled(by_problem[setups], weights)
        # Equal scores may differ in their last bits after a matrix product.
        matches = (scores.sign * draws <= scores.sign * winner + 1e-12 * np.abs(winner)).mean(axis=1)
        close = matches >= _TAIL
        if close.any():
            low, high = np.nanquantile(draws[close], [_TAIL, 1 - _TAIL], axis=1, method="nearest")
            columns = {
                "score": score[setups[close]],
                "low": low,
                "high": high,
                "matches_winner": matches[close],
            }
            blocks.append(pd.DataFrame(columns, setups[close]))
    if not blocks:
        return pd.DataFrame()
    table = pd.concat(blocks)
    rank = pd.Series(scores.sign * score).rank(method="min").astype("Int64").rename("rank")
    return pd.concat([rank[table.index], scores.setups.loc[table.index], table], axis="columns")


def _resampled(by_problem: Floats, weights: np.ndarray) -> Floats:
    finite = np.isfinite(by_problem)
    with np.errstate(invalid="ignore"):
        means = np.where(finite, by_problem, 0.0) @ weights / (finite.astype(float) @ weights)
    return np.where(np.isinf(by_problem).any(axis=1, keepdims=True), np.inf, means)
