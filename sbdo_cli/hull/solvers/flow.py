"""The water, and a steady speed through it."""

import math
from typing import NamedTuple

from sbdo_cli.errors import SbdoError

LEAST_FROUDE, MOST_FROUDE = 0.08, 3.0


class SolverError(SbdoError):
    """This hull has no answer at this speed."""


class Water(NamedTuple):
    """Fresh, at 15 degrees Celsius, unless given."""

    density: float = 999.1
    viscosity: float = 1.139e-6  # kinematic
    gravity: float = 9.81


class Flow(NamedTuple):
    froude: float
    length: float  # of the parent, so that a longer design runs at the same speed
    water: Water = Water()

    @property
    def speed(self) -> float:
        return self.froude * math.sqrt(self.water.gravity * self.length)
