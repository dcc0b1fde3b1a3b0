"""BC-MOGA: strings of bits, with one-point crossover and mutation."""

import numpy as np

from sbdo_cli.algorithms.genetic.selection import Generation, assess, empty_generation, parent
from sbdo_cli.core.gate import Gate
from sbdo_cli.numerics.arrays import Integers
from sbdo_cli.numerics.chance import Chance, below, seeded, uniform, uniforms
from sbdo_cli.numerics.jit import compiled, inlined

_BITS, _CROSSOVER_RATE, _MUTATION_RATE = 16, 0.75, 0.3


def bcmoga(gate: Gate, population: int, seed: int) -> None:
    chance = seeded(seed)
    # Children come in pairs, so there is a spare row.
    genes = (2**_BITS * uniforms(chance, population + 1, len(gate.lower))).astype(np.int64)
    _evolve(gate, empty_generation(gate, population), genes, genes.copy(), chance)


@compiled
def _evolve(gate: Gate, generation: Generation, genes: Integers, children: Integers, chance: Chance) -> None:
    shares, length, wheel = np.empty(genes.shape), _BITS * genes.shape[1], generation.wheel
    while True:
        for j in range(len(genes)):
            for i in range(genes.shape[1]):
                shares[j, i] = genes[j, i] / (2**_BITS - 1)
        if not assess(gate, generation, shares):
            return
        for j in range(0, wheel.size, 2):
            cut = 1 + below(chance, length - 1) if uniform(chance) < _CROSSOVER_RATE else length
            cross(
                genes[parent(wheel, chance)], genes[parent(wheel, chance)], cut, children[j], children[j + 1]
            )
        for j in range(wheel.size):
            if uniform(chance) < _MUTATION_RATE:
                bit = below(chance, length)
                children[j, bit // _BITS] ^= 1 << bit % _BITS
        genes, children = children, genes


@inlined
def cross(a: Integers, b: Integers, cut: int, first: Integers, second: Integers) -> None:
    """The children exchange all but the first `cut` bits."""
    for i in range(a.size):
        tail = (1 << min(max((i + 1) * _BITS - cut, 0), _BITS)) - 1
        exchanged = (a[i] ^ b[i]) & tail
        first[i], second[i] = a[i] ^ exchanged, b[i] ^ exchanged
