"""Space-filling designs."""

import numpy as np
from scipy.spatial.distance import pdist

from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.surrogates.settings import orthogonal_levels

_TRIES = 100


def latin_hypercube(count: int, dimension: int) -> Floats:
    """Of a fixed series of Latin hypercubes, the one whose closest points are furthest apart."""
    # This generator's stream is frozen, so a journal's design is found again in every numpy.
    random = np.random.RandomState(0)
    tries = (np.argsort(random.random_sample((count, dimension)), axis=0) for _ in range(_TRIES))
    return (max(tries, key=lambda ranks: pdist(ranks).min(initial=np.inf)) + 0.5) / count


def sobol(count: int, dimension: int) -> Floats:
    """The survey's LP-tau net: Sobol's sequence, unscrambled."""
    from scipy.stats import qmc

    return qmc.Sobol(dimension, scramble=False).random_base2((count - 1).bit_length())[:count]


def orthogonal_array(count: int, dimension: int) -> Floats:
    """Bose's, of strength 2: any two columns hold each pair of levels once. It has at least `count` rows."""
    levels = orthogonal_levels(count, dimension)
    a, b = np.divmod(np.arange(levels**2), levels)
    return (np.column_stack([a, *((b + k * a) % levels for k in range(dimension - 1))]) + 0.5) / levels


def first_design(name: str | None, count: int, dimension: int) -> Floats:
    return {"sobol": sobol, "orthogonal": orthogonal_array}.get(str(name), latin_hypercube)(count, dimension)


def validation_points(count: int, dimension: int) -> Floats:
    return np.random.RandomState(2).random_sample((count, dimension))
