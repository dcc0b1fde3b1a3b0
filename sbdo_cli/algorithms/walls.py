"""Walls that keep particles in the box: Serani et al. (2016), section 3.4."""

from sbdo_cli.numerics.jit import inlined
from sbdo_cli.numerics.lanes import Lanes, maximum, minimum, select

# Velocities below this share of the range become zero. Left to decay they turn denormal, which
# slows some processors a hundredfold.
_LEAST_SPEED = 2.0**-200


@inlined
def confine(x: Lanes, v: Lanes, lower: float, upper: float, rebound: float) -> tuple[Lanes, Lanes]:
    """Put a coordinate that has left the box on the bound, and multiply its velocity by `rebound`."""
    inside = minimum(maximum(x, lower), upper)
    v = select(inside != x, rebound * v, v)
    return inside, select(abs(v) >= _LEAST_SPEED * (upper - lower), v, 0.0)
