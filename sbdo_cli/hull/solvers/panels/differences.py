"""The derivative along the streamlines of the calm surface, as a matrix."""

import math

import numpy as np
from scipy import sparse

from sbdo_cli.hull.solvers.panels.surface_mesh import Block
from sbdo_cli.numerics.arrays import Floats


def _upstream_weights(distances: Floats, count: int) -> Floats:
    """[point, back]. With four points it is Dawson's (1977) operator, which hardly damps the waves."""
    powers = np.array([0, 1, 2, 4][:count])
    unit = distances[:, 1:2]
    system = (-distances[:, None, :count] / unit[:, None]) ** powers[:, None]
    return (
        np.linalg.solve(system, np.broadcast_to((powers == 1)[:, None], (len(unit), count, 1)))[..., 0] / unit
    )


def along_streamlines(
    block: Block, centres: Floats, directions: Floats
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Its parts for the values at the centres, and for those that flow in at the start of each strip.

    Differences look upstream only, which keeps waves from running ahead of the ship.
    """
    rows, strips = block.nodes.shape[0] - 1, block.nodes.shape[1] - 1
    inlet = (block.nodes[0, 1:, :2] + block.nodes[0, :-1, :2]) / 2
    places = np.concatenate([inlet[None], centres[:2].T.reshape(rows, strips, 2)])
    steps = np.diff(places, axis=0)
    way = np.concatenate([np.zeros((1, strips)), np.linalg.norm(steps, axis=-1).cumsum(axis=0)])
    # The grid's lines only resemble streamlines. A difference across the strips makes up the rest.
    line = np.gradient(places, axis=0)[1:].reshape(-1, 2)
    line /= np.linalg.norm(line, axis=1, keepdims=True)
    along = directions[0] / line[:, 0]
    across, numbers = directions[1] - along * line[:, 1], np.arange((rows + 1) * strips).reshape(-1, strips)
    entries = []
    # Far ahead the surface is level, so the first row has no derivative, and nothing flows in.
    first = int(block.edge is None)
    for i in range(1 + first, rows + 1):
        # The last two rows damp the waves, which would otherwise meet the open end.
        count = 2 if i > rows - 2 else min(i + 1 - first, 4)
        back = i - np.arange(count)
        weights = _upstream_weights((way[i] - way[back]).T, count) * along[numbers[i - 1], None]
        entries.append((weights.ravel(), np.repeat(numbers[i - 1], count), numbers[back].T.ravel()))
    left, right = (np.clip(np.arange(strips) + step, 0, strips - 1) for step in (-1, 1))
    slopes = across / (places[1:, right, 1] - places[1:, left, 1]).ravel()
    entries += [
        (sign * slopes, numbers[:-1].ravel(), numbers[1:, side].ravel())
        for sign, side in ((1, right), (-1, left))
    ]
    values, *indices = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csr_array((values, tuple(indices)), shape=(rows * strips, numbers.size))
    return matrix[:, strips:], matrix[:, :strips]


def slope_correction(block: Block) -> sparse.csr_array:
    """The speed along a strip that is missed because each panel's strength is constant.

    Fourier analysis gives -(ln 2 / 2 pi) h times the slope of the strength, for panels of length h. Without
    it the waves come out too short, by 8 % at 18 panels to the wavelength.
    """
    rows, strips = block.nodes.shape[0] - 1, block.nodes.shape[1] - 1
    # At the ends the strength is singular, and its slope would set off waves.
    slopes = (np.eye(rows, k=1) - np.eye(rows, k=-1)) / 2
    slopes[[0, 1, -1]] = 0.0
    return sparse.kron(slopes, sparse.eye_array(strips), "csr") * (-math.log(2) / (2 * math.pi))
