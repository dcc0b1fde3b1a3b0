"""How much the built-in solver's answers depend on the grid."""

import timeit
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sbdo_cli.hull.geometry.surface import FINEST, Size
from sbdo_cli.hull.shape.reduction import sample
from sbdo_cli.hull.solvers.resistance import resistance
from sbdo_cli.hull.study import Study
from sbdo_cli.numerics.arrays import Floats

LEVELS = [(150, 30), (106, 21), (75, 15), (53, 11), (38, 8)]
_TIMINGS, _DESIGNS = 30, 12


def _resistance(study: Study, x: Floats, size: Size, froude: float) -> float:
    hull, particulars, _ = study.geometry(x, size)
    return resistance(hull, particulars, study.flow(froude)).resistance


def finer_than(size: Size) -> Size:
    return max(FINEST[0], 2 * size[0] + 1), max(FINEST[1], 2 * size[1] + 1)


def measure_levels(study: Study, froude: float) -> pd.DataFrame:
    """The parent's resistance and an evaluation's time on each grid, and the error against a finer grid.

    The error is the root mean square over the parent and some designs, as one alone can be right by luck.
    """
    designs = [np.zeros(len(study.space.bounds)), *sample(study.space, _DESIGNS) / 2]
    exact = np.array([_resistance(study, x, finer_than(LEVELS[0]), froude) for x in designs])
    rows: list[Any] = []
    for size in LEVELS:
        values = np.array([_resistance(study, x, size, froude) for x in designs])
        seconds = min(
            timeit.repeat(partial(_resistance, study, designs[0], size, froude), number=1, repeat=_TIMINGS)
        )
        rows.append(
            (f"{size[0]}x{size[1]}", values[0], 1e3 * seconds, np.sqrt(np.mean((values / exact - 1) ** 2)))
        )
    table = pd.DataFrame(rows, columns=["grid", "resistance", "milliseconds", "error"])
    return table.assign(cost=table["milliseconds"] / table["milliseconds"][0])
