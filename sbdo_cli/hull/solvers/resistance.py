"""Calm-water resistance. A wave solver is a function of a hull and a flow; friction is the ITTC-57 line."""

import math
from collections.abc import Callable
from typing import NamedTuple

from sbdo_cli.hull.geometry.hydrostatics import Hydrostatics
from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.solvers.flow import Flow
from sbdo_cli.hull.solvers.michell import michell

WaveSolver = Callable[[Hull, Flow], float]


class Resistance(NamedTuple):
    """Forces in newtons. The coefficients are on the wetted area at rest."""

    resistance: float
    wave_resistance: float
    friction: float
    ct: float
    cw: float
    resistance_per_weight: float


def resistance(hull: Hull, particulars: Hydrostatics, flow: Flow, solver: WaveSolver = michell) -> Resistance:
    water = flow.water
    force = water.density * flow.speed**2 * particulars.wetted_area / 2
    reynolds = flow.speed * particulars.length / water.viscosity
    wave, friction = solver(hull, flow), force * 0.075 / (math.log10(reynolds) - 2) ** 2
    total, weight = wave + friction, water.density * water.gravity * particulars.displacement
    return Resistance(total, wave, friction, total / force, wave / force, total / weight)
