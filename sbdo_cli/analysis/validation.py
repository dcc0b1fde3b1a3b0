"""How a guideline fares on problems that it was not chosen on."""

import re

import numpy as np
import pandas as pd

from sbdo_cli.analysis.scores import Scores, mean_of_known


def families(problems: pd.DataFrame) -> np.ndarray:
    """A built-in function's sizes, shifts and numbered variants are one family. A problem file is its own."""
    named = zip(problems["name"], problems["source"], strict=True)
    return np.array([name if pd.notna(source) else re.split(r"[\d:]", name)[0] for name, source in named])


def cross_validate(scores: Scores, metric: str) -> pd.DataFrame:
    """Leave each family out, choose the best setup on the rest, and score it on that family."""
    by_problem = mean_of_known(scores.values[..., scores.metrics.index(metric)], axis=2)
    family, score = families(scores.problems), mean_of_known(by_problem, axis=1)
    if len(set(family)) < 2:
        return pd.DataFrame()

    def winner(chosen: np.ndarray) -> int:
        return int(
            np.nan_to_num(scores.sign * mean_of_known(by_problem[:, chosen], axis=1), nan=np.inf).argmin()
        )

    overall, winners = winner(family == family), {name: winner(family != name) for name in set(family)}
    held_out = float(
        mean_of_known(by_problem[[winners[name] for name in family], np.arange(len(family))], axis=0)
    )
    row = {
        "families": len(winners),
        "score": score[overall],
        "held_out": held_out,
        "average_setup": float(mean_of_known(score, axis=0)),
        "held_out_rank": 1
        + int((scores.sign * score < scores.sign * held_out - 1e-12 * abs(held_out)).sum()),
        "setups": len(score),
        "same_winner": np.mean([each == overall for each in winners.values()]),
    }
    return pd.DataFrame([row])
