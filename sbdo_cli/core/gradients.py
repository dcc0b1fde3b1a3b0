"""A solver's own gradients. A wrong one would stop a search anywhere, so they are checked."""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sbdo_cli.numerics.arrays import Floats

_log = logging.getLogger("sbdo")

_STEP = 1e-3  # of each range
_TOLERANCE = 0.2
_LEAST_STEP = 1e-5  # over which values say more than their rounding does


class Tangent(NamedTuple):
    point: Floats
    answers: Floats
    slopes: Floats


def contradict(a: Tangent, b: Tangent, ranges: Floats) -> bool:
    """Whether the values at two points differ by more than the slopes at both can explain. It costs nothing,
    but a strong bend can look the same."""
    step = b.point - a.point
    before, after = a.slopes * step, b.slopes * step
    missed = b.answers - a.answers - (before + after).sum(axis=1) / 2
    doubt = _TOLERANCE * np.abs(before + after).sum(axis=1) / 2 + np.abs((after - before).sum(axis=1))
    is_long = (np.abs(step) > _LEAST_STEP * ranges).any()
    return bool(is_long and (np.abs(missed) > doubt + 1e-6 * np.abs(b.answers)).any())


def agree_with_differences(
    slopes: Floats, point: Floats, lower: Floats, upper: Floats, table_at: Callable[[Floats], Floats]
) -> bool:
    """Two more evaluations, along a line on which each variable lowers the objective if the slopes are
    right."""
    step = _STEP * (upper - lower) * np.sqrt(1 + np.arange(len(point)) % 3) * np.where(slopes[0] > 0, -1, 1)
    step[(point + 2 * step < lower) | (point + 2 * step > upper)] *= -1
    here, near, far = table_at(point + np.outer([0, 1, 2], step))
    measured, claimed = 2 * (near - here) - (far - here) / 2, (slopes * step).sum(axis=1)
    # Where the values bend or jitter as much as they change, differences show nothing.
    doubt = (
        _TOLERANCE * np.abs(slopes * step).sum(axis=1) + np.abs(far - 2 * near + here) + 1e-9 * np.abs(here)
    )
    for row in np.flatnonzero(np.abs(measured - claimed) > doubt)[:1].tolist():
        _log.warning(
            "the solver's gradients seem wrong, so sbdo goes on without them. Over a short step they say "
            "that "
            f"{'a constraint' if row else 'the objective'} changes by {claimed[row]:.3g}, and it changed by "
            f"{measured[row]:.3g}. Check their signs, order and units."
        )
        return False
    return True
