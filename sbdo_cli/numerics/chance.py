"""Seeded random numbers for compiled code. They have the same bits on every machine."""

import numpy as np

from sbdo_cli.numerics import elementary
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.hashing import mixed
from sbdo_cli.numerics.jit import compiled, inlined
from sbdo_cli.numerics.lanes import sqrt, vectors

Chance = np.ndarray  # one 64-bit word


def seeded(seed: int) -> Chance:
    return mixed(np.array([seed], np.uint64))


@inlined
def uniform(chance: Chance) -> float:
    """In (0, 1), by SplitMix64 (Steele, Lea and Flood 2014)."""
    word = chance[0] = chance[0] + np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return (np.int64((word ^ word >> np.uint64(31)) >> np.uint64(12)) + 0.5) / 2.0**52


@inlined
def below(chance: Chance, limit: int) -> int:
    return int(uniform(chance) * limit)


@compiled
def fill_uniform(chance: Chance, values: Floats) -> None:
    for i in range(values.size):
        values[i] = uniform(chance)


def uniforms(chance: Chance, *shape: int) -> Floats:
    fill_uniform(chance, (values := np.empty(shape)).ravel())
    return values


@compiled
def fill_normal(chance: Chance, values: Floats) -> None:
    """By Box and Muller's method. The size must be a multiple of 16."""
    fill_uniform(chance, values)
    both = vectors(values)
    for i in range(0, len(both), 2):
        radius, turn = sqrt(-2 * elementary.log(both[i])), 2 * both[i + 1]
        both[i], both[i + 1] = radius * elementary.cos_pi(turn), radius * elementary.sin_pi(turn)
