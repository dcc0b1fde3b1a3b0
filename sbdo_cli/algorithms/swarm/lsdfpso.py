"""LS-DF_PSO: Serani (2016), algorithm 3. When a sweep fails, the best point's neighbours are tried."""

import math

import numpy as np

from sbdo_cli.algorithms.local.line_search import THETA, poll_neighbours
from sbdo_cli.algorithms.swarm.particles import Dynamics, Swarm, dynamics_of, follow_the_best, start_swarm
from sbdo_cli.core.gate import Gate, evaluate, is_open
from sbdo_cli.numerics.arrays import WIDTH, Floats, packed, packed_zeros
from sbdo_cli.numerics.jit import compiled

_FIRST_STEP = 0.25
_LEAST_STEP = 1e-3


def lsdfpso(gate: Gate, particles: int, initialization: str, coefficients: str, wall: str) -> None:
    dimension = len(gate.lower)
    swarm = start_swarm(gate.lower, gate.upper, particles * dimension, initialization)
    neighbours = packed(np.tile(gate.lower, (2 * dimension, 1)))
    _fly(gate, swarm, dynamics_of(coefficients, wall), packed_zeros(1, dimension), neighbours)


@compiled
def _fly(gate: Gate, swarm: Swarm, dynamics: Dynamics, social: Floats, neighbours: Floats) -> None:
    f_neighbours = np.empty(len(neighbours) * WIDTH)
    f_before = f_stationary = math.inf
    while evaluate(gate, swarm.x, swarm.size, swarm.f):
        follow_the_best(gate, swarm, dynamics, social)
        # A point whose neighbours have all failed would only get the same ones again.
        if gate.f_best == f_before and f_before < f_stationary:
            step = _FIRST_STEP
            while step > _LEAST_STEP and gate.f_best == f_before and is_open(gate):
                poll_neighbours(gate, step, neighbours, f_neighbours)
                step *= THETA
            if gate.f_best == f_before:
                f_stationary = f_before
        f_before = gate.f_best
