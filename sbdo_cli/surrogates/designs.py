"""Space-filling designs."""

import numpy as np
from scipy.spatial.distance import pdist

from sbdo_cli.numerics.arrays import Floats

_TRIES = 100


def latin_hypercube(count: int, dimension: int) -> Floats:
    """Of a fixed series of Latin hypercubes, the one whose closest points are furthest apart."""
    # This generator's stream is frozen, so a journal's design is found again in every numpy.
    random = np.random.RandomState(0)
    tries = (np.argsort(random.random_sample((count, dimension)), axis=0) for _ in range(_TRIES))
    return (max(tries, key=lambda ranks: pdist(ranks).min(initial=np.inf)) + 0.5) / count
