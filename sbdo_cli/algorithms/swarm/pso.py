"""The particle swarm with random coefficients: Campana et al. (2010), equations 6 and 7."""

import numpy as np

from sbdo_cli.algorithms.swarm.particles import Dynamics, Swarm, dynamics_of, move, remember, spread, swarm_at
from sbdo_cli.algorithms.swarm.walls import stop_creeping
from sbdo_cli.core.gate import Gate, evaluate
from sbdo_cli.numerics.arrays import WIDTH, Floats, packed, packed_zeros
from sbdo_cli.numerics.calls import borrowed
from sbdo_cli.numerics.chance import Chance, fill_uniform, seeded, uniforms
from sbdo_cli.numerics.jit import compiled
from sbdo_cli.numerics.lanes import pack, vectors

# The survey's falling inertia.
FIRST_INERTIA, LAST_INERTIA, INERTIA_DECAY = 1.4, 0.35, 0.975


def pso(gate: Gate, particles: int, coefficients: str, wall: str, inertia: float | str, seed: int) -> None:
    chance, lower, width = seeded(seed), gate.lower, gate.upper - gate.lower
    x, towards = lower + width * uniforms(chance, 2, particles * len(lower), len(lower))
    swarm = swarm_at(packed(np.minimum(x, gate.upper)), packed((towards - x) / 2), len(x))
    inertias = (FIRST_INERTIA, LAST_INERTIA) if isinstance(inertia, str) else (inertia, inertia)
    fly(gate, swarm, dynamics_of(coefficients, wall), inertias, chance, 0.0, packed_zeros(1, len(lower)))


@compiled
def fly(
    gate: Gate,
    swarm: Swarm,
    dynamics: Dynamics,
    inertias: tuple[float, float],
    chance: Chance,
    least_r: float,
    social: Floats,
) -> None:
    """r1 and r2 are uniform from `least_r` to 1, so with 1 this is the deterministic swarm."""
    swarm, draws = borrowed(swarm), np.empty(2 * WIDTH)
    (chi, c1, c2, rebound), (w, last_w) = dynamics, inertias
    g, lower, upper = pack(social, 0), gate.lower, gate.upper
    while evaluate(gate, swarm.x, swarm.size, swarm.f):
        stop_creeping(gate.evaluations // swarm.size, swarm.v, lower, upper)
        spread(gate.x_best, g)
        for index in range(len(swarm.x)):
            remember(swarm, index)
            fill_uniform(chance, draws)
            u, v = vectors(draws), pack(swarm.v, index)
            r1, r2 = 1 - (1 - least_r) * u[0], 1 - (1 - least_r) * u[1]
            for i in range(len(v)):
                v[i] = w * v[i]
            move(swarm, index, g, (chi, c1 * r1, c2 * r2, rebound), lower, upper)
        w = max(last_w, w * INERTIA_DECAY)
