"""Deterministic particle swarm optimisation: Serani et al. (2016), algorithms 1 and 2.

All positions of a sweep are known when it starts, so both variants evaluate it as one batch. They
differ only in the global best that each particle sees.
"""

import math

from sbdo_cli.algorithms.swarm.cycle_detection import Checkpoint, empty_checkpoint, skip_if_cycling
from sbdo_cli.algorithms.swarm.particles import (
    Dynamics,
    Swarm,
    dynamics_of,
    follow_the_best,
    move,
    remember,
    spread,
    start_swarm,
)
from sbdo_cli.algorithms.swarm.walls import stop_creeping
from sbdo_cli.core.gate import Gate, evaluate
from sbdo_cli.numerics.arrays import WIDTH, Floats, packed_zeros
from sbdo_cli.numerics.calls import borrowed
from sbdo_cli.numerics.jit import compiled
from sbdo_cli.numerics.lanes import pack


def synchronous(gate: Gate, particles: int, initialization: str, coefficients: str, wall: str) -> None:
    swarm = start_swarm(gate.lower, gate.upper, particles * len(gate.lower), initialization)
    _fly_synchronously(
        gate,
        swarm,
        dynamics_of(coefficients, wall),
        packed_zeros(1, len(gate.lower)),
        empty_checkpoint(swarm),
    )


def asynchronous(gate: Gate, particles: int, initialization: str, coefficients: str, wall: str) -> None:
    swarm = start_swarm(gate.lower, gate.upper, particles * len(gate.lower), initialization)
    _fly_asynchronously(
        gate,
        swarm,
        dynamics_of(coefficients, wall),
        packed_zeros(1, len(gate.lower)),
        empty_checkpoint(swarm),
    )


@compiled
def _fly_synchronously(
    gate: Gate, swarm: Swarm, dynamics: Dynamics, social: Floats, checkpoint: Checkpoint
) -> None:
    swarm, social, checkpoint = borrowed((swarm, social, checkpoint))
    while evaluate(gate, swarm.x, swarm.size, swarm.f):
        follow_the_best(gate, swarm, dynamics, social)
        skip_if_cycling(gate, swarm, dynamics.chi, gate.evaluations // swarm.size, checkpoint)


@compiled
def _fly_asynchronously(
    gate: Gate, swarm: Swarm, dynamics: Dynamics, social: Floats, checkpoint: Checkpoint
) -> None:
    swarm, social, checkpoint = borrowed((swarm, social, checkpoint))
    g, lower, upper = pack(social, 0), gate.lower, gate.upper
    spread(swarm.x[0, :, 0], g)
    f_global, sweep = math.inf, 0
    if gate.f_best < f_global:  # a starting design
        f_global = gate.f_best
        spread(gate.x_best, g)
    while evaluate(gate, swarm.x, swarm.size, swarm.f):
        sweep += 1
        stop_creeping(sweep, swarm.v, lower, upper)
        for index in range(len(swarm.x)):
            f_before = f_global
            if remember(swarm, index):
                # A new global best is seen by its finder and by the particles after it.
                for finder in range(WIDTH):
                    if swarm.f[index * WIDTH + finder] < f_global:
                        f_global = swarm.f[index * WIDTH + finder]
                        for i in range(len(g)):
                            for follower in range(finder, WIDTH):
                                social[0, i, follower] = swarm.x[index, i, finder]
            move(swarm, index, g, dynamics, lower, upper)
            if f_global < f_before:
                spread(social[0, :, WIDTH - 1], g)
        skip_if_cycling(gate, swarm, dynamics.chi, sweep, checkpoint)
