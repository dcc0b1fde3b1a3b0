"""The fish shoal algorithm: Serani (2016), section 1.5, with its signs turned for minimising."""

import math
from typing import NamedTuple

import numpy as np

from sbdo_cli.algorithms.swarm.particles import Swarm, remember, start_swarm
from sbdo_cli.algorithms.swarm.twins import Twins, twins_of
from sbdo_cli.algorithms.swarm.walls import confine, stop_creeping
from sbdo_cli.core.gate import Gate, evaluate, leave_out_repeats
from sbdo_cli.numerics.arrays import WIDTH, Floats, Integers, packed_zeros
from sbdo_cli.numerics.calls import borrowed
from sbdo_cli.numerics.elementary import power
from sbdo_cli.numerics.jit import compiled, inlined
from sbdo_cli.numerics.lanes import Lanes, Pack, minimum, pack, select, splat, sqrt, vectors


class _Shoal(NamedTuple):
    xi: float
    k: float
    dt: float
    alpha: float
    rebound: float


def fsa(
    gate: Gate, particles: int, initialization: str, xi: float, q: float, p: float, alpha: float, wall: str
) -> None:
    dimension = len(gate.lower)
    size, half = particles * dimension, np.full(dimension, 0.5)
    # Equation 1.24 read literally gives xi / q, with which most setups hardly move; see docs/methods.md.
    dt = min(2 / xi, 2 / math.sqrt(q)) / p
    shoal = _Shoal(xi, q / size, dt, alpha, -1.0 if wall == "EW" else 0.0)
    twins = twins_of(gate, size, initialization)
    swarm = start_swarm(-half, half, size, f"{initialization}.1", twins.flown)
    room = (
        packed_zeros(swarm.size, dimension),
        np.empty((swarm.size, dimension)),
        packed_zeros(1, swarm.size),
        packed_zeros(1, dimension),
    )
    _swim(gate, swarm, twins, shoal, *room)


@compiled
def _swim(
    gate: Gate,
    swarm: Swarm,
    twins: Twins,
    shoal: _Shoal,
    designs: Floats,
    b: Floats,
    weights: Floats,
    food: Floats,
) -> None:
    leave_out_repeats(gate, twins.flown, twins.stand_in.size)
    swarm, fish, b = borrowed((swarm, twins.stand_in, b))
    lower, upper, dimension = gate.lower, gate.upper, gate.lower.size
    half, total = np.full(dimension, 0.5), np.empty(dimension)
    for sweep in range(1, gate.budget + 1):
        for index in range(len(swarm.x)):
            x, design = pack(swarm.x, index), pack(designs, index)
            for i in range(dimension):
                design[i] = minimum(lower[i] + (x[i] + 0.5) * (upper[i] - lower[i]), upper[i])
        if not evaluate(gate, designs, swarm.size, swarm.f):
            return
        for index in range(len(swarm.x)):
            remember(swarm, index)
        total[:], worst, best = 0.0, -math.inf, math.inf
        for j in range(swarm.size):
            worst = max(worst, swarm.f[j]) if swarm.f[j] < math.inf else worst
            best = min(best, swarm.f_personal[j])
            for i in range(dimension):
                b[j, i] = swarm.x_personal[j // WIDTH, i, j % WIDTH]
        for j in fish:
            for i in range(dimension):
                total[i] += swarm.x[j // WIDTH, i, j % WIDTH]
        stop_creeping(sweep, swarm.v, -half, half)
        for index in range(len(swarm.x)):
            _food_force(
                swarm, index, b, fish, worst, worst - best, shoal.alpha, pack(weights, 0), pack(food, 0)
            )
            _move(swarm, index, fish.size, shoal, total, pack(food, 0))


@inlined
def _to_the_power(r: Lanes, alpha: float) -> Lanes:
    if alpha == 0.5:
        return sqrt(r)
    return r if alpha == 1 else r * r if alpha == 2 else power(r, alpha)


@inlined
def _food_force(
    swarm: Swarm,
    index: int,
    b: Floats,
    fish: Integers,
    worst: float,
    rho: float,
    alpha: float,
    w: Pack,
    phi: Pack,
) -> None:
    """The food force phi on one pack of fish, equation 1.15. A point with no value counts as the worst."""
    x, f_x = pack(swarm.x, index), minimum(vectors(swarm.f)[index], worst)
    for i in range(len(x)):
        phi[i] = 0.0
    if not 0 < rho < math.inf:
        return
    # Three short loops, as the processor overlaps their rounds better than those of one long loop.
    _squared_distances(x, b, w)
    for j in range(len(b)):
        r, gain = sqrt(w[j]), f_x - min(swarm.f_personal[j], worst)
        divisor = rho * r * (1 + _to_the_power(r, alpha))
        w[j] = select(divisor > 0, 2 * gain / divisor, 0.0)
    _pull(x, b, fish, w, phi)


@inlined
def _squared_distances(x: Pack, b: Floats, squares: Pack) -> None:
    """Four sums at a time stay in registers and do not wait for each other. The last point may come twice."""
    last = len(b) - 1
    for j0 in range(0, len(b), 4):
        j1, j2, j3 = min(j0 + 1, last), min(j0 + 2, last), min(j0 + 3, last)
        b0, b1, b2, b3 = b[j0], b[j1], b[j2], b[j3]
        s0 = s1 = s2 = s3 = splat(0.0)
        for i in range(len(x)):
            s0, s1 = s0 + (b0[i] - x[i]) ** 2, s1 + (b1[i] - x[i]) ** 2
            s2, s3 = s2 + (b2[i] - x[i]) ** 2, s3 + (b3[i] - x[i]) ** 2
        squares[j0], squares[j1], squares[j2], squares[j3] = s0, s1, s2, s3


@inlined
def _pull(x: Pack, b: Floats, fish: Integers, w: Pack, phi: Pack) -> None:
    """The sum of w (b - x) over all fish, along three axes at a time."""
    last = len(x) - 1
    for i0 in range(0, len(x), 3):
        i1, i2 = min(i0 + 1, last), min(i0 + 2, last)
        x0, x1, x2 = x[i0], x[i1], x[i2]
        s0 = s1 = s2 = splat(0.0)
        for number in range(fish.size):
            # Unsigned indices need no test for counting from the end.
            j = np.uint64(fish[number])
            weight = w[fish[number]]
            s0, s1, s2 = (
                s0 + weight * (b[j, np.uint64(i0)] - x0),
                s1 + weight * (b[j, np.uint64(i1)] - x1),
                s2 + weight * (b[j, np.uint64(i2)] - x2),
            )
        phi[i0], phi[i1], phi[i2] = s0, s1, s2


@inlined
def _move(swarm: Swarm, index: int, size: int, shoal: _Shoal, total: Floats, phi: Pack) -> None:
    """Equations 1.14 and 1.19, with m = 1 and h = k."""
    xi, k, dt, _, rebound = shoal
    x, v = pack(swarm.x, index), pack(swarm.v, index)
    for i in range(len(x)):
        delta = size * x[i] - total[i]
        velocity = (1 - xi * dt) * v[i] + dt * (k * phi[i] - k * delta)
        x[i], v[i] = confine(x[i] + velocity * dt, velocity, -0.5, 0.5, rebound)
