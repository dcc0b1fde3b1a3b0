"""How much the built-in solver's answers depend on the grid."""

import time
from typing import Any

import numpy as np
import pandas as pd

from sbdo_cli.hull.geometry import FINEST, Size
from sbdo_cli.hull.study import Study
from sbdo_cli.numerics.arrays import Floats

LEVELS = [(150, 30), (106, 21), (75, 15), (53, 11), (38, 8)]
_TIMINGS = 15


def _responses(study: Study, x: Floats, size: Size, froude: float | None) -> dict[str, float]:
    hull, particulars, responses = study.geometry(x, size)
    return responses | study.hydrodynamics(hull, particulars, froude)


def finer_than(size: Size) -> Size:
    return max(FINEST[0], 2 * size[0] + 1), max(FINEST[1], 2 * size[1] + 1)


def measure_levels(study: Study, froude: float) -> pd.DataFrame:
    """For the parent: the time of an evaluation on each grid, and its error against a finer one."""
    x, name = np.zeros(len(study.space.bounds)), study.hydrodynamic_responses[0]
    exact = _responses(study, x, finer_than(LEVELS[0]), froude)[name]
    rows: list[Any] = []
    for size in LEVELS:
        times = []
        for _ in range(_TIMINGS):
            start = time.perf_counter()
            value = _responses(study, x, size, froude)[name]
            times.append(time.perf_counter() - start)
        rows.append((f"{size[0]}x{size[1]}", value, 1e3 * min(times), abs(value / exact - 1)))
    table = pd.DataFrame(rows, columns=["grid", "resistance", "milliseconds", "error"])
    return table.assign(cost=table["milliseconds"] / table["milliseconds"][0])
