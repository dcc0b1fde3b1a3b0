"""DPSO without sweeps: Serani et al. (2016), figure 1b. A particle moves as soon as its value is in."""

from collections import deque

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
from sbdo_cli.core.gate import Gate, budget_left, is_open, value_at
from sbdo_cli.numerics.arrays import WIDTH, Floats, packed, packed_zeros, unpacked
from sbdo_cli.numerics.jit import compiled
from sbdo_cli.numerics.lanes import pack


class _InTurn:
    """Where nothing runs side by side, values arrive in the order in which they were asked for."""

    def __init__(self) -> None:
        self._tickets: deque[int] = deque()

    def submit(self, ticket: int, design: Floats) -> None:
        self._tickets.append(ticket)

    def next_arrival(self) -> int:
        return self._tickets.popleft()


def async_dpso(gate: Gate, particles: int, initialization: str, coefficients: str, wall: str) -> None:
    size, arrivals, space = particles * len(gate.lower), gate.box.arrivals or _InTurn(), gate.box.space
    start = start_swarm(gate.lower, gate.upper, size, initialization)
    # Each particle fills a pack, so that it can be moved alone.
    x, v = (packed(np.repeat(unpacked(each, size), WIDTH, axis=0)) for each in (start.x, start.v))
    swarm, dynamics = swarm_at(x, v, size * WIDTH), dynamics_of(coefficients, wall)
    social, allowed = packed_zeros(1, len(gate.lower)), budget_left(gate)

    def submit(particle: int) -> None:
        point = swarm.x[particle, :, 0].copy()
        arrivals.submit(particle, space.decode(point[None])[0] if space else point)

    for particle in range(min(size, allowed)):
        submit(particle)
    for arrived in range(allowed):
        particle = arrivals.next_arrival()
        _move_alone(gate, swarm, particle, dynamics, social)
        if not is_open(gate):
            return
        if size + arrived < allowed:
            submit(particle)


@compiled
def _move_alone(gate: Gate, swarm: Swarm, particle: int, dynamics: Dynamics, social: Floats) -> None:
    swarm.f[particle * WIDTH : (particle + 1) * WIDTH] = value_at(gate, swarm.x[particle, :, 0].copy())
    remember(swarm, particle)
    spread(gate.x_best, pack(social, 0))
    move(swarm, particle, pack(social, 0), dynamics, gate.lower, gate.upper)
