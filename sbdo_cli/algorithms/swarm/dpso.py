"""Deterministic particle swarm optimisation: Serani et al. (2016), algorithms 1 and 2.

All positions of a sweep are known when it starts, so both variants evaluate it as one batch. They
differ only in the global best that each particle sees.
"""

import math
from functools import partial
from typing import Any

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
from sbdo_cli.algorithms.swarm.twins import twins_of
from sbdo_cli.algorithms.swarm.walls import stop_creeping
from sbdo_cli.core.gate import Gate, evaluate, leave_out_repeats
from sbdo_cli.numerics.arrays import WIDTH, Floats, Integers, packed_zeros
from sbdo_cli.numerics.calls import borrowed
from sbdo_cli.numerics.jit import compiled
from sbdo_cli.numerics.lanes import pack


def _run(
    fly: Any, in_turn: bool, gate: Gate, particles: int, initialization: str, coefficients: str, wall: str
) -> None:
    size = particles * len(gate.lower)
    flown = twins_of(gate, size, initialization, only_neighbours=in_turn).flown
    swarm, social = (
        start_swarm(gate.lower, gate.upper, size, initialization, flown),
        packed_zeros(1, len(gate.lower)),
    )
    fly(gate, swarm, flown, size, dynamics_of(coefficients, wall), social, empty_checkpoint(swarm))


@compiled
def _fly_synchronously(
    gate: Gate,
    swarm: Swarm,
    flown: Integers,
    size: int,
    dynamics: Dynamics,
    social: Floats,
    checkpoint: Checkpoint,
) -> None:
    swarm, social, checkpoint = borrowed((swarm, social, checkpoint))
    leave_out_repeats(gate, flown, size)
    while evaluate(gate, swarm.x, swarm.size, swarm.f):
        follow_the_best(gate, swarm, dynamics, social)
        skip_if_cycling(gate, swarm, dynamics.chi, gate.evaluations // size, checkpoint)


@compiled
def _fly_asynchronously(
    gate: Gate,
    swarm: Swarm,
    flown: Integers,
    size: int,
    dynamics: Dynamics,
    social: Floats,
    checkpoint: Checkpoint,
) -> None:
    swarm, social, checkpoint = borrowed((swarm, social, checkpoint))
    leave_out_repeats(gate, flown, size)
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


synchronous, asynchronous = partial(_run, _fly_synchronously, False), partial(_run, _fly_asynchronously, True)
