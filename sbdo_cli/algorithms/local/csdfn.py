"""CS-DFN and its multi-fidelity form: Liuzzi et al., algorithm 1 and table 3."""

import math
from functools import partial

import numpy as np

from sbdo_cli.algorithms.local.line_search import THETA, largest, search_line, sweep_coordinates
from sbdo_cli.core.black_box import BlackBox
from sbdo_cli.core.gate import Gate, charge, is_open, run_through_gate, value_at
from sbdo_cli.core.stop import Stop, Stopped
from sbdo_cli.numerics.arrays import Floats, Integers
from sbdo_cli.numerics.jit import compiled, inlined
from sbdo_cli.numerics.sampling import primes

_ETA = 1e-3
_LEAST_STEP = 1e-6
_FIRST_DIRECTION = 1000
_CONVERGED = Stopped(Stop.CONVERGED, f"the line search converged to steps of {_LEAST_STEP:g}")


def csdfn(gate: Gate) -> Stopped:
    _search(gate, gate.start.copy(), np.ones(len(gate.start)), _ETA, finest=True)
    return _CONVERGED


def mfcsdfn(gate: Gate, variant: str) -> Stopped:
    """Each coarse level has a gate of its own, so values from two levels never meet."""

    def threshold(error: float) -> float:
        return max(error, _ETA) if variant[0] == "B" else _ETA

    y, steps = gate.start.copy(), np.ones(len(gate.start))
    # One evaluation is held back, so that the result always has a value at the finest level.
    spent, allowed = 0.0, gate.budget - (gate.box.start is not None) - 1
    for level in gate.box.coarser:
        if (budget := int((allowed - spent) / level.cost)) < 2:
            break
        search = partial(_search, y=y, steps=steps, eta=threshold(level.error), finest=False)
        outcome = run_through_gate(search, BlackBox(gate.lower, gate.upper, level.function), [budget])
        spent += outcome.evaluations[0] * level.cost
        steps[:] = np.copysign(1.0 if variant[1] == "1" else np.minimum(1.0, 10 * np.abs(steps)), steps)
    charge(gate, min(math.ceil(spent), max(allowed, 0)))
    _search(gate, y, steps, threshold(gate.box.error), finest=True)
    return _CONVERGED


def _search(gate: Gate, y: Floats, steps: Floats, eta: float, finest: bool) -> None:
    _descend(gate, y, steps, eta, finest, np.array(primes(len(y))))


@compiled
def _descend(gate: Gate, y: Floats, steps: Floats, eta: float, finest: bool, bases: Integers) -> None:
    """Moves y and updates the steps. A coarse level ends once the steps along the axes are within eta."""
    is_known = gate.f_best < math.inf and (gate.x_best == y).all()
    f_y = gate.f_best if is_known else value_at(gate, y)
    direction, trial = np.empty(y.size), np.empty(y.size)
    dense_step, number = min(1.0, 10 * eta), _FIRST_DIRECTION
    while is_open(gate) and max(largest(steps), dense_step) > _LEAST_STEP:
        f_y = sweep_coordinates(gate, y, f_y, steps)
        if largest(steps) <= eta:
            _dense_direction(number, bases, direction)
            alpha, f_y = search_line(gate, y, f_y, direction, dense_step, trial)
            dense_step, number = alpha if alpha > 0 else THETA * dense_step, number + 1
            if not finest:
                return


@inlined
def _dense_direction(number: int, bases: Integers, direction: Floats) -> None:
    """A Halton point, seen from the centre of the cube."""
    square = 0.0
    for i in range(direction.size):
        rest, scale, direction[i] = number, 1.0, -0.5
        while rest:
            scale /= bases[i]
            direction[i] += rest % bases[i] * scale
            rest //= bases[i]
        square += direction[i] ** 2
    for i in range(direction.size):
        direction[i] /= math.sqrt(square)
