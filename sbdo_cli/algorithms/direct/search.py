"""DIRECT and its hybrids with a line search: Serani (2016), algorithms 4 to 6."""

import math

import numpy as np

from sbdo_cli.algorithms.direct.rectangles import (
    Partition,
    begin,
    centre_in_box,
    divide,
    empty_partition,
    take_potentially_optimal,
)
from sbdo_cli.algorithms.local.line_search import descend
from sbdo_cli.core.gate import Gate, is_open
from sbdo_cli.numerics.calls import borrowed
from sbdo_cli.numerics.jit import compiled


def direct(gate: Gate) -> None:
    _search(gate, empty_partition(gate.lower, gate.budget), 1.0, math.inf, False)


def dirmin(gate: Gate, beta: float, gamma: float) -> None:
    _search(gate, empty_partition(gate.lower, gate.budget), beta, gamma * gate.budget, True)


def dirmin2(gate: Gate, beta: float, gamma: float) -> None:
    _search(gate, empty_partition(gate.lower, gate.budget), beta, gamma * gate.budget, False)


@compiled
def _search(gate: Gate, partition: Partition, beta: float, trigger: float, from_every_centre: bool) -> None:
    partition = borrowed(partition)
    values = partition.values
    room, searched = np.empty(values.size, np.int64), np.zeros(values.size, np.bool_)
    begin(gate, partition)
    count = 1
    while is_open(gate):
        chosen = room[: take_potentially_optimal(partition, gate.f_best, room)]
        if from_every_centre and gate.evaluations >= trigger:
            for rectangle in chosen:
                # A centre stays when its rectangle is divided, and a second search would repeat the first.
                if not searched[rectangle] and is_open(gate):
                    descend(gate, centre_in_box(gate, partition, rectangle), values[rectangle], beta)
                    searched[rectangle] = True
        first_new, count = count, divide(gate, partition, chosen, count)
        if not from_every_centre and gate.evaluations >= trigger and is_open(gate):
            best = first_new + int(np.argmin(values[first_new:count]))
            descend(gate, centre_in_box(gate, partition, best), values[best], beta)
