"""The gate with several objectives. In place of a best point it keeps every non-dominated one."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sbdo_cli.core.black_box import BlackBox, Front, Outcome
from sbdo_cli.core.gate import Gate, call_objective, is_open, run_through_gate
from sbdo_cli.core.stop import Ending
from sbdo_cli.numerics.arrays import WIDTH, Floats, Integers, packed, packed_zeros, unpacked
from sbdo_cli.numerics.calls import borrowed
from sbdo_cli.numerics.jit import compiled
from sbdo_cli.numerics.rtree import ALIVE, Tree, any_below, catch_up, empty_tree, kill_above

ADMITTED, LIVING = range(2)


class Archive(NamedTuple):
    """Every point that was non-dominated when it came, in order. Of equal values the first is kept."""

    x: Floats
    f: Floats
    born: Integers  # the number of its evaluation
    died: Integers  # and of the first that dominated it
    tally: Integers
    by_value: Tree

    def front_after(self, evaluations: int) -> Front:
        admitted = self.tally[ADMITTED]
        members = np.flatnonzero((self.born[:admitted] <= evaluations) & (evaluations < self.died[:admitted]))
        return Front(self.x[members], self.f[members])


def empty_archive(room: int, dimension: int, objectives: int) -> Archive:
    rows = np.empty((room, dimension)), np.empty((room, objectives))
    born, died = np.empty((2, room), np.int64)
    return Archive(*rows, born, died, np.zeros(2, np.int64), empty_tree(room, np.ones(objectives)))


def run_for_front(
    search: Callable[[Gate], Ending], box: BlackBox, budgets: Sequence[int], start_first: bool = True
) -> Outcome:
    archive = empty_archive(budgets[-1], len(box.lower), box.objectives)

    def with_archive(gate: Gate) -> Ending:
        gate.archive = archive
        if start_first and box.start is not None:
            values_at(gate, box.start[None])
        return search(gate)

    outcome = run_through_gate(with_archive, box, budgets, start_first=False)
    return outcome._replace(fronts=tuple(map(archive.front_after, outcome.evaluations)))


def values_at(gate: Gate, points: Floats) -> Floats:
    """Rows of values for rows of points."""
    f = packed_zeros(len(points), gate.box.objectives)
    evaluate_front(gate, gate.archive, packed(points), len(points), f, np.empty(len(points), np.int64))
    return unpacked(f, len(points))


@compiled
def evaluate_front(gate: Gate, archive: Archive, x: Floats, wanted: int, f: Floats, member: Integers) -> bool:
    """Evaluate packed points into the packed f, and say whether any budget is left.

    `member` gets each point's place in the archive, or -1. A point with any value that is not finite comes
    back with all of them infinite, as do points past the budget.
    """
    archive = borrowed(archive)
    tree, count = archive.by_value, archive.tally
    made = call_objective(gate, x, wanted, f)
    for j in range(wanted):
        member[j], valid = -1, j < made
        for m in range(f.shape[1]):
            tree.point[m] = f[j // WIDTH, m, j % WIDTH]
            valid &= abs(tree.point[m]) < math.inf
        if not valid:
            for m in range(f.shape[1]):
                f[j // WIDTH, m, j % WIDTH] = math.inf
        elif not any_below(tree):
            member[j] = new = count[ADMITTED]
            archive.born[new], archive.died[new] = gate.evaluations + j + 1, ALIVE
            for m in range(f.shape[1]):
                archive.f[new, m] = tree.point[m]
            for i in range(x.shape[1]):
                archive.x[new, i] = x[j // WIDTH, i, j % WIDTH]
            count[ADMITTED] += 1
            count[LIVING] += 1 - kill_above(tree, archive.died, archive.born[new])
            catch_up(tree, archive.f, archive.died, count[ADMITTED], count[LIVING])
    gate.evaluations += made
    return is_open(gate)
