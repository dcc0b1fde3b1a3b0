"""The steady flow round a hull at one attitude: Serani (2016), section 3.2.1.

The hull's sources have images above the calm surface. Alone they give the double-body flow, and the vertical
speed on the surface comes from its own sources only.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lu_factor, lu_solve

from sbdo_cli.hull.solvers.panels.differences import along_streamlines, slope_correction
from sbdo_cli.hull.solvers.panels.sources import Panels, flat_panels, influence, quadrilaterals, velocities
from sbdo_cli.hull.solvers.panels.surface_mesh import Block
from sbdo_cli.numerics.arrays import Floats

_STREAM = np.array([[-1.0], [0.0], [0.0]])
_SLOWEST = 0.05  # of the double-body flow, which stagnates at a blunt bow


class Potential(NamedTuple):
    pressures: Floats  # on each hull panel, as a coefficient, without the hydrostatic part
    calm_pressures: Floats  # the same in the double-body flow
    elevations: list[Floats]  # [i, j] for each block


def _factors(matrix: Floats) -> tuple[Floats, np.ndarray]:
    """Of the transpose, which is the same memory in LAPACK's order."""
    return lu_factor(matrix.T, overwrite_a=True, check_finite=False)


def double_body(hull: Panels) -> tuple[tuple[Floats, np.ndarray], Floats]:
    """The factors of the hull's influence on itself, and the strengths with which no flow crosses it."""
    factors = _factors(influence(hull, True, hull.centres, hull.normals))
    return factors, lu_solve(factors, hull.normals[0], trans=1)


def pressure_coefficients(disturbances: Floats) -> Floats:
    return 1 - ((_STREAM + disturbances) ** 2).sum(axis=-2)


def solve(hull: Panels, blocks: list[Block], froude: float, is_dawson: bool) -> Potential:
    """The waves disturb a base flow of speed s: the double-body flow for Dawson, and the stream for Kelvin.

    With d the disturbance of that speed, and ' the derivative along the base flow,
    (s^2 d)' + g w = -s^2 s' on the surface, and the elevation is (1 - s^2 - 2 s d) / 2g.
    """
    gravity, (factors, calm) = froude**-2, double_body(hull)
    cells = [quadrilaterals(block.nodes)[:, :, ::-1].reshape(-1, 4, 3) for block in blocks]
    surface, ends = flat_panels(np.concatenate(cells)), np.cumsum([0, *map(len, cells)])
    by_the_hull = velocities(hull, True, surface.centres, calm[None])[0]
    base = _STREAM + by_the_hull * is_dawson
    directions = base / np.linalg.norm(base, axis=0)
    s = np.maximum(np.linalg.norm(base, axis=0), _SLOWEST)
    parts, right = [], []
    for block, start, end in zip(blocks, ends, ends[1:], strict=False):
        inner, inlet = along_streamlines(block, surface.centres[:, start:end], directions[:, start:end])
        own, first = s[start:end], s[start : start + inlet.shape[1]]
        # A dry transom fixes the elevation at its edge.
        entering = 0 * first if block.edge is None else first * (1 - first**2 - 2 * gravity * block.edge) / 2
        parts.append(inner @ sparse.diags_array(own**2))
        right.append(-(own**2) * (inner @ own + inlet @ first) - inlet @ entering)
    derivative = sparse.block_diag(parts, format="csr")
    # The hull's answer to each source of the surface is eliminated, with the factors that are at hand.
    answers = lu_solve(
        factors,
        np.asfortranarray(influence(surface, False, hull.centres, hull.normals)),
        trans=1,
        overwrite_b=True,
        check_finite=False,
    )
    d_by_strength = influence(surface, False, surface.centres, directions)
    missed = sparse.block_diag([slope_correction(block) for block in blocks], format="coo")
    d_by_strength[missed.row, missed.col] += missed.data
    of_the_hull = influence(hull, True, surface.centres, directions)
    d_by_strength = blas.dgemm(
        -1.0, answers, of_the_hull.T, 1.0, d_by_strength.T, trans_a=True, overwrite_c=True
    ).T
    del of_the_hull, factors
    d_without_waves = (by_the_hull * directions).sum(axis=0) * (not is_dawson)
    system = np.ascontiguousarray(derivative @ d_by_strength)
    system[np.diag_indices_from(system)] -= gravity / 2
    strengths = lu_solve(
        _factors(system), np.concatenate(right) - derivative @ d_without_waves, trans=1, check_finite=False
    )
    d = d_without_waves + d_by_strength @ strengths
    on_the_hull = velocities(hull, True, hull.centres, np.array([calm - answers @ strengths, calm]))
    on_the_hull[0] += velocities(surface, False, hull.centres, strengths[None])[0]
    pressures, calm_pressures = pressure_coefficients(on_the_hull)
    elevations = np.split((1 - s**2 - 2 * s * d) / (2 * gravity), ends[1:-1])
    shaped = [each.reshape(len(block.nodes) - 1, -1) for each, block in zip(elevations, blocks, strict=True)]
    return Potential(pressures, calm_pressures, shaped)
