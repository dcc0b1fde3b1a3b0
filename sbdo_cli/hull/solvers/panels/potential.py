"""The steady flow round a hull at one attitude: Serani (2016), section 3.2.1.

The hull's sources have images above the calm surface. Alone they give the double-body flow, and the vertical
speed on the surface comes from its own sources only.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sbdo_cli.hull.solvers.panels.differences import along_streamlines, slope_correction
from sbdo_cli.hull.solvers.panels.equations import OnTheHull, solve_together
from sbdo_cli.hull.solvers.panels.sources import Panels, flat_panels, influence, quadrilaterals, velocities
from sbdo_cli.hull.solvers.panels.surface_mesh import Block
from sbdo_cli.numerics.arrays import Floats

_STREAM = np.array([[-1.0], [0.0], [0.0]])
_SLOWEST = 0.05  # of the double-body flow, which stagnates at a blunt bow


class Potential(NamedTuple):
    pressures: Floats  # on each hull panel, as a coefficient, without the hydrostatic part
    calm_pressures: Floats  # the same in the double-body flow
    elevations: list[Floats]  # [i, j] for each block


def double_body(hull: Panels) -> tuple[OnTheHull, Floats]:
    """The hull's influence on itself, and the strengths with which no flow crosses it."""
    equations = OnTheHull(influence(hull, True, hull.centres, hull.normals))
    return equations, equations.solve(hull.normals[0])


def pressure_coefficients(disturbances: Floats) -> Floats:
    return 1 - ((_STREAM + disturbances) ** 2).sum(axis=-2)


def solve(hull: Panels, blocks: list[Block], froude: float, is_dawson: bool) -> Potential:
    """The waves disturb a base flow of speed s: the double-body flow for Dawson, and the stream for Kelvin.

    With d the disturbance of that speed, and ' the derivative along the base flow,
    (s^2 d)' + g w = -s^2 s' on the surface, and the elevation is (1 - s^2 - 2 s d) / 2g.
    """
    gravity, (equations, calm) = froude**-2, double_body(hull)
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
    d_by_hull, d_by_surface = (
        influence(each, each is hull, surface.centres, directions) for each in (hull, surface)
    )
    missed = sparse.block_diag([slope_correction(block) for block in blocks], format="coo")
    d_by_surface[missed.row, missed.col] += missed.data
    d_without_waves = (by_the_hull * directions).sum(axis=0) * (not is_dawson)
    added, strengths = solve_together(
        equations,
        influence(surface, False, hull.centres, hull.normals),
        d_by_hull,
        d_by_surface,
        derivative,
        -gravity / 2,
        np.concatenate(right) - derivative @ d_without_waves,
    )
    d = d_without_waves + d_by_hull @ added + d_by_surface @ strengths
    on_the_hull = velocities(hull, True, hull.centres, np.array([calm + added, calm]))
    on_the_hull[0] += velocities(surface, False, hull.centres, strengths[None])[0]
    pressures, calm_pressures = pressure_coefficients(on_the_hull)
    elevations = np.split((1 - s**2 - 2 * s * d) / (2 * gravity), ends[1:-1])
    shaped = [each.reshape(len(block.nodes) - 1, -1) for each, block in zip(elevations, blocks, strict=True)]
    return Potential(pressures, calm_pressures, shaped)
