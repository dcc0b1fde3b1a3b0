"""Multi-objective deterministic particle swarms: Pellegrini et al. (2017), algorithms 1 to 6."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from sbdo_cli.algorithms.mopso import attractors
from sbdo_cli.algorithms.mopso.attractors import Memories
from sbdo_cli.algorithms.mopso.crowding import Crowding, empty_crowding, nearest_uncrowded
from sbdo_cli.algorithms.swarm.particles import Dynamics, Swarm, dynamics_of, move, start_swarm
from sbdo_cli.algorithms.swarm.walls import stop_creeping
from sbdo_cli.core.archive import Archive, evaluate_front
from sbdo_cli.core.gate import Gate
from sbdo_cli.numerics.arrays import WIDTH, Floats, packed_copy, packed_zeros
from sbdo_cli.numerics.calls import borrowed
from sbdo_cli.numerics.jit import compiled
from sbdo_cli.numerics.lanes import pack
from sbdo_cli.numerics.rtree import Tree, empty_tree


class _State(NamedTuple):
    """What a rule does not use has no room."""

    f: Floats
    f_personal: Floats
    social: Floats
    tree: Tree  # of the archive, in the space where distances are measured
    memories: Memories
    crowding: Crowding
    chance: Floats  # [sweep, pack] of r1 and r2; one sweep of ones when there is no chance


def _modpso(
    rule: int,
    gate: Gate,
    particles: int,
    initialization: str,
    coefficients: str,
    wall: str,
    seed: int | None = None,
) -> None:
    dimension, objectives = len(gate.lower), gate.box.objectives
    swarm = start_swarm(gate.lower, gate.upper, particles * dimension * objectives, initialization)
    sweeps, f = -(-gate.budget // swarm.size), packed_zeros(swarm.size, objectives)
    own = (swarm.size, -(-sweeps // WIDTH) if rule <= 2 else 0)
    counts = np.zeros((2, swarm.size), np.int64)
    by_design = empty_tree(gate.budget if rule in (1, 3) else 0, 1 / (gate.upper - gate.lower))
    shape = (len(f), 2, WIDTH)
    state = _State(
        f,
        np.full(f.shape, math.inf),
        packed_copy(swarm.x),
        gate.archive.by_value if rule in (2, 4) else by_design,
        Memories(np.empty((*own, dimension, WIDTH)), np.full((*own, objectives, WIDTH), math.nan), *counts),
        empty_crowding(gate.budget if rule == 5 else 0, dimension, objectives),
        np.ones((1, *shape)) if seed is None else np.random.RandomState(seed).random_sample((sweeps, *shape)),
    )
    _fly(gate, swarm, gate.archive, state, dynamics_of(coefficients, wall), rule)


modpso1, modpso2, modpso3, modpso4, modpso5, modpso6 = (partial(_modpso, rule) for rule in range(1, 7))


@compiled
def _fly(gate: Gate, swarm: Swarm, archive: Archive, state: _State, dynamics: Dynamics, rule: int) -> None:
    swarm, archive, state = borrowed((swarm, archive, state))
    f, social, lower, upper = state.f, state.social, gate.lower, gate.upper
    chi, c1, c2, rebound = dynamics
    by_value, member, sweep = rule in (2, 4), np.empty(swarm.size, np.int64), 0
    while evaluate_front(gate, archive, swarm.x, swarm.size, f, member):
        if rule <= 2:
            attractors.nearest_own(swarm, f, state.memories, by_value, state.tree.scale)
        elif rule <= 4:
            attractors.least_sum(swarm, f)
        if rule <= 4:
            attractors.nearest_member(swarm, f, member, archive, state.tree, by_value, social)
        elif rule == 5:
            attractors.last_to_dominate(swarm, f, state.f_personal)
            nearest_uncrowded(swarm, archive, state.crowding, state.tree.scale, social)
        else:
            attractors.ring_of_swarms(swarm, f, social)
        chance = state.chance[sweep % len(state.chance)]
        sweep += 1
        stop_creeping(sweep, swarm.v, lower, upper)
        for index in range(len(f)):
            r = pack(chance, index)  # equation 7
            move(swarm, index, pack(social, index), (chi, c1 * r[0], c2 * r[1], rebound), lower, upper)
