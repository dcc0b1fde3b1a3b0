"""A solver's own gradients. A wrong one would stop a search anywhere, so the first is checked."""

import logging
from collections.abc import Callable

import numpy as np

from sbdo_cli.numerics.arrays import Floats

_log = logging.getLogger("sbdo")

_STEP = 1e-3  # of each range
_TOLERANCE = 0.2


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
