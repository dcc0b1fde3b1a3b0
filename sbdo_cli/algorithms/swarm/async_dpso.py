"""DPSO without sweeps: Serani et al. (2016), figure 1b. A particle moves as soon as its value is in."""

from typing import Protocol

import numpy as np

from sbdo_cli.algorithms.swarm.particles import (
    Dynamics,
    Swarm,
    dynamics_of,
    move,
    remember,
    spread,
    start_swarm,
    swarm_at,
)
from sbdo_cli.core.gate import Gate, value_at
from sbdo_cli.numerics.arrays import WIDTH, Floats, packed, packed_zeros, unpacked
from sbdo_cli.numerics.jit import compiled
from sbdo_cli.numerics.lanes import pack


class Queue(Protocol):
    def submit(self, particle: int, point: Floats) -> None: ...

    def next_arrival(self) -> int:
        """Wait for a particle whose value the gate can have at once."""


def as_values_arrive(
    gate: Gate, queue: Queue, particles: int, initialization: str, coefficients: str, wall: str
) -> None:
    size = particles * len(gate.lower)
    start = start_swarm(gate.lower, gate.upper, size, initialization)
    # Each particle fills a pack, so that it can be moved alone.
    x, v = (packed(np.repeat(unpacked(each, size), WIDTH, axis=0)) for each in (start.x, start.v))
    swarm, dynamics = swarm_at(x, v, size * WIDTH), dynamics_of(coefficients, wall)
    social = packed_zeros(1, len(gate.lower))
    allowed = gate.budget - (gate.box.start is not None)
    for particle in range(min(size, allowed)):
        queue.submit(particle, swarm.x[particle, :, 0])
    for arrived in range(allowed):
        particle = queue.next_arrival()
        _move_alone(gate, swarm, particle, dynamics, social)
        if size + arrived < allowed:
            queue.submit(particle, swarm.x[particle, :, 0])


@compiled
def _move_alone(gate: Gate, swarm: Swarm, particle: int, dynamics: Dynamics, social: Floats) -> None:
    swarm.f[particle * WIDTH : (particle + 1) * WIDTH] = value_at(gate, swarm.x[particle, :, 0].copy())
    remember(swarm, particle)
    spread(gate.x_best, pack(social, 0))
    move(swarm, particle, pack(social, 0), dynamics, gate.lower, gate.upper)
