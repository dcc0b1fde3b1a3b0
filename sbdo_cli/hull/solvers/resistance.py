"""Calm-water resistance: the waves by the chosen solver, and a flat plate's friction."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sbdo_cli.hull.geometry.hydrostatics import Hydrostatics
from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.geometry.triangles import wetted
from sbdo_cli.hull.solvers.flow import Flow
from sbdo_cli.hull.solvers.michell import michell
from sbdo_cli.hull.solvers.settings import Solver
from sbdo_cli.numerics.arrays import Floats

if TYPE_CHECKING:
    from sbdo_cli.hull.solvers.panels.running import Running

FORCES = ["resistance", "wave_resistance", "friction", "ct", "cw", "resistance_per_weight"]
OF_PANELS = ["sinkage", "trim", "bow_wave_slope"]
_LEAST_REYNOLDS = 1e4
_BOW = 0.25  # of the length


class Solution(NamedTuple):
    responses: dict[str, float]  # forces in newtons, sinkage in metres, trim in degrees
    running: "Running | None"


def local_friction_coefficients(reynolds: Floats) -> Floats:
    """Schlichting's formula, by the Reynolds number on the distance from the leading edge."""
    return (2 * np.log10(np.maximum(reynolds, _LEAST_REYNOLDS)) - 0.65) ** -2.3


def _friction_area(hull: Hull, unit_reynolds: float, length: float | None) -> float:
    """The wetted area times its mean coefficient. With a length, that is the ITTC-57 line's."""
    a, b, c = wetted(hull.points).swapaxes(0, 1)
    areas, x = hull.hulls * np.linalg.norm(np.cross(b - a, c - a), axis=1), (a + b + c)[:, 0] / 3
    if length:
        return float(areas.sum() * _ittc(unit_reynolds * length))
    stem = max(corner[:, 0].max() for corner in (a, b, c))
    return float(np.sum(areas * local_friction_coefficients(unit_reynolds * (stem - x))))


def _ittc(reynolds: float) -> float:
    return 0.075 / (math.log10(reynolds) - 2) ** 2


def solution(
    hull: Hull,
    particulars: Hydrostatics,
    flow: Flow,
    solver: Solver,
    area: float | None = None,
    near: "Running | None" = None,
) -> Solution:
    """The coefficients are on `area`, which is the hull's own wetted area at rest unless given.

    With the flow of a shape very `near` this one, the forces are right to first order, and cost less.
    """
    water, running, more = flow.water, None, {}
    pressure, unit_reynolds = water.density * flow.speed**2 / 2, flow.speed / water.viscosity
    if solver.has_panels:
        from sbdo_cli.hull.solvers.panels.running import under_way

        running = under_way(hull, flow, solver, near.linearised if near else None)
        wave = (
            2
            * pressure
            * flow.length**2
            * (running.by_cuts if solver.waves == "cut" else running.by_pressure)
        )
        hull, (x, heights) = running.hull.with_points(running.hull.points * flow.length), running.profile()
        slopes = np.abs(np.diff(heights) / np.diff(x))[x[1:] > particulars.fore_end / flow.length - _BOW]
        more = {
            "sinkage": running.sinkage * flow.length,
            "trim": math.degrees(running.trim),
            "bow_wave_slope": slopes.max(),
        }
    else:
        wave = michell(hull, flow)
    if running or solver.has_local_friction:
        friction = pressure * _friction_area(
            hull, unit_reynolds, None if solver.has_local_friction else particulars.length
        )
    else:
        friction = pressure * particulars.wetted_area * _ittc(unit_reynolds * particulars.length)
    total, force = wave + friction, pressure * (area or particulars.wetted_area)
    values = (
        total,
        wave,
        friction,
        total / force,
        wave / force,
        total / (water.density * water.gravity * particulars.displacement),
    )
    return Solution(
        {name: float(value) for name, value in (dict(zip(FORCES, values, strict=True)) | more).items()},
        running,
    )
