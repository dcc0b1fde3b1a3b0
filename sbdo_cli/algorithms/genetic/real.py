"""RC-MOGA: real genes, Ono and Kobayashi's crossover (UNDX), and a random gene pool in place of mutation."""

import math

import numpy as np

from sbdo_cli.algorithms.genetic.selection import Generation, assess, empty_generation, parent
from sbdo_cli.core.gate import Gate
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.chance import Chance, below, fill_normal, seeded, uniform, uniforms
from sbdo_cli.numerics.fronts import ascending
from sbdo_cli.numerics.jit import compiled, inlined

_POOL, _REPLACED = 3, 0.1  # as multiples of the population
_SIGMA_XI, _SIGMA_ETA = 0.5, 0.35


def rcmoga(gate: Gate, population: int, seed: int) -> None:
    chance, dimension = seeded(seed), len(gate.lower)
    # Children come in pairs, so there is a spare row.
    genes, pool = (uniforms(chance, rows, dimension) for rows in (population + 1, _POOL * population))
    _evolve(gate, empty_generation(gate, population), genes, genes.copy(), pool, chance)


@compiled
def _evolve(
    gate: Gate, generation: Generation, genes: Floats, children: Floats, pool: Floats, chance: Chance
) -> None:
    wheel, dimension = generation.wheel, genes.shape[1]
    normals = np.empty(16 * ((wheel.size + 2) * (dimension + 1) // 32 + 1))
    while assess(gate, generation, genes):
        for j in ascending(generation.fitness)[: math.ceil(_REPLACED * wheel.size)]:
            taken = below(chance, len(pool))
            for i in range(dimension):
                genes[j, i], pool[taken, i] = pool[taken, i], uniform(chance)
        fill_normal(chance, normals)
        for j in range(0, wheel.size, 2):
            a, b, third = (
                genes[parent(wheel, chance)],
                genes[parent(wheel, chance)],
                pool[below(chance, len(pool))],
            )
            undx(a, b, third, normals[j // 2 * (dimension + 1) :], children[j], children[j + 1])
        for j in range(wheel.size):
            for i in range(dimension):
                genes[j, i] = min(max(children[j, i], 0.0), 1.0)


@inlined
def undx(a: Floats, b: Floats, third: Floats, normals: Floats, first: Floats, second: Floats) -> None:
    """m +- (xi d + D sum of eta e), from N + 1 standard normal numbers.

    A normal vector less its part along d is distributed as that sum is, so no basis e is needed.
    """
    dd = along = square = eta_d = 0.0
    for i in range(a.size):
        d, offset = b[i] - a[i], third[i] - a[i]
        dd, along, square, eta_d = dd + d * d, along + d * offset, square + offset**2, eta_d + d * normals[i]
    inverse = 1 / dd if dd > 1e-300 else 0.0
    across = _SIGMA_ETA * math.sqrt(max(square - along**2 * inverse, 0.0) / a.size)
    xi = _SIGMA_XI * normals[a.size] - across * eta_d * inverse
    for i in range(a.size):
        m, step = (a[i] + b[i]) / 2, xi * (b[i] - a[i]) + across * normals[i]
        first[i], second[i] = m + step, m - step
