"""The global form of variable fidelity: a metamodel of the correction, over the whole box."""

from contextlib import suppress

import numpy as np
from scipy.spatial.distance import cdist

from sbdo_cli.algorithms.definition import Algorithm, Settings
from sbdo_cli.algorithms.model_based.coarse import Coarse, suits_a_ratio
from sbdo_cli.core.constraints import violations
from sbdo_cli.core.evaluator import BudgetSpentError, Evaluator
from sbdo_cli.core.stop import Stop, Stopped
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.streams import Stream
from sbdo_cli.surrogates.models import best_fit

_FIRST_DISTANCE, _LEAST_DISTANCE = 0.01, 1e-6


def corrected_sampling(
    evaluator: Evaluator, model: str, first: Floats, level: str, optimiser: tuple[Algorithm, Settings] | None
) -> Stopped:
    """`first` are the first samples, in the unit cube."""
    coarse, x, distance = Coarse(evaluator, level), first, _FIRST_DISTANCE
    probes = Stream().uniform(500, first.shape[1])
    with suppress(BudgetSpentError):
        fine = evaluator.in_full(evaluator.at_shares(x)).table
        while evaluator.left:
            trial = _predicted_minimum(evaluator, coarse, model, x, fine, optimiser)
            if trial is None or np.abs(x - trial).max(axis=1).min() <= distance:
                # The fine level is known there. So it looks elsewhere, and next time more closely.
                trial, distance = (
                    probes[cdist(probes, x).min(axis=1).argmax()],
                    max(distance / 4, _LEAST_DISTANCE),
                )
            x, fine = (
                np.vstack([x, trial]),
                np.vstack([fine, evaluator.in_full(evaluator.at_shares(trial[None])).table]),
            )
    return Stopped(Stop.NO_NEW_POINT, "the budget that is left does not pay for another step")


def _predicted_minimum(
    evaluator: Evaluator,
    coarse: Coarse,
    model: str,
    x: Floats,
    fine: Floats,
    optimiser: tuple[Algorithm, Settings] | None,
) -> Floats | None:
    rough = coarse(x)
    if (is_good := np.asarray(~np.isnan(fine + rough).any(axis=1))).sum() < 2:
        return None
    good, fine, rough = x[is_good], fine[is_good].clip(-1e100, 1e100), rough[is_good].clip(-1e100, 1e100)
    is_factor = suits_a_ratio(fine, rough)
    betas = np.where(is_factor, fine / np.where(is_factor, rough, 1), fine - rough)
    models = [best_fit(model, good, beta)[1](good, beta) for beta in betas.T]

    def corrected(points: Floats) -> Floats:
        beta, values = np.column_stack([each(points) for each in models]), coarse(points)
        table = np.where(is_factor, beta * values, beta + values)
        table[~is_good[cdist(points, x).argmin(axis=1)]] = np.nan
        return table

    best = np.lexsort((fine[:, 0], violations(evaluator.box.constraints, fine[:, 1:])))[0]
    return coarse.minimum(corrected, good[best], 1.0, optimiser)
