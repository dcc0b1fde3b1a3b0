"""The gate through which every evaluation passes.

It holds the budget as a hard cap, ranks NaN last, and keeps the best point, a snapshot of it at each
budget, and the history of improvements.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.experimental import structref

from sbdo_cli.numerics.arrays import WIDTH, Floats, Integers, unpacked
from sbdo_cli.numerics.calls import call_kernel, call_python, doubles_at, packs_at
from sbdo_cli.numerics.jit import compiled, inlined

# Takes rows of points and gives their values. Fewer values than points end the run there.
Batch = Callable[[Floats], Floats]

_EVALUATIONS_BETWEEN_SIGNAL_CHECKS = 2**15


class Objective(NamedTuple):
    lower: Floats
    upper: Floats
    function: int | Batch  # the address of a compiled kernel, or a Python function


class Outcome(NamedTuple):
    """What a run had reached at each of its budgets."""

    evaluations: Integers
    f_best: Floats
    x_best: Floats
    improved_at: Integers
    improved_to: Floats


@structref.register
class _GateType(types.StructRef):
    pass


class Gate(structref.StructRefProxy):
    # Python sees the box and the budget; compiled code sees all the fields.
    lower: Floats
    upper: Floats
    budget: int
    kernel: int
    callback: int
    budgets: Integers
    budgets_passed: int
    evaluations: int
    next_signal_check: int
    f_best: float
    x_best: Floats
    f_snapshots: Floats
    x_snapshots: Floats
    improvements: int
    improved_at: Integers
    improved_to: Floats


structref.define_boxing(_GateType, Gate)
_FIELD_TYPES = {int: types.intp, float: types.float64, Floats: types.float64[::1], Integers: types.int64[::1]}
_GATE = _GateType([(name, _FIELD_TYPES[kind]) for name, kind in Gate.__annotations__.items()])


def run_through_gate(
    search: Callable[[Gate], None], objective: Objective, budgets: Sequence[int], history: bool = False
) -> Outcome:
    """Let `search` spend the last of the ascending budgets."""
    lower, upper, function = objective
    kernel, callback = (function, _nothing) if isinstance(function, int) else (0, _callback(function, lower))
    limits = np.array(budgets, dtype=np.int64)
    f_snapshots, x_snapshots = np.empty(len(limits)), np.empty(len(limits) * len(lower))
    room = budgets[-1] if history else 0
    improved_at, improved_to = np.empty(room, dtype=np.int64), np.empty(room)
    gate = _open(
        kernel, id(callback), lower, upper, limits, f_snapshots, x_snapshots, improved_at, improved_to
    )
    gate.lower, gate.upper, gate.budget = lower, upper, budgets[-1]
    search(gate)
    evaluations, improvements = _close(gate)
    return Outcome(
        np.minimum(limits, evaluations),
        f_snapshots,
        x_snapshots.reshape(len(limits), -1),
        improved_at[:improvements].copy(),
        improved_to[:improvements].copy(),
    )


def _nothing(*_: int) -> int:
    return 0


def _callback(batch: Batch, lower: Floats) -> Callable[[int, int, int], int]:
    def callback(x_address: int, count: int, f_address: int) -> int:
        values = batch(unpacked(packs_at(x_address, count, len(lower)), count))
        doubles_at(f_address, count)[: len(values)] = values
        return len(values)

    return callback


@compiled
def _open(
    kernel: int,
    callback: int,
    lower: Floats,
    upper: Floats,
    budgets: Integers,
    f_snapshots: Floats,
    x_snapshots: Floats,
    improved_at: Integers,
    improved_to: Floats,
) -> Any:
    gate = structref.new(_GATE)
    gate.kernel, gate.callback, gate.lower, gate.upper = kernel, callback, lower, upper
    gate.budgets, gate.budget, gate.budgets_passed = budgets, budgets[-1], 0
    gate.evaluations, gate.next_signal_check = 0, _EVALUATIONS_BETWEEN_SIGNAL_CHECKS
    gate.f_best, gate.x_best = math.nan, np.full(lower.size, math.nan)
    gate.f_snapshots, gate.x_snapshots = f_snapshots, x_snapshots
    gate.improvements, gate.improved_at, gate.improved_to = 0, improved_at, improved_to
    return gate


@compiled
def _close(gate: Gate) -> tuple[int, int]:
    while gate.budgets_passed < gate.budgets.size:
        _take_snapshot(gate)
    return gate.evaluations, gate.improvements


@inlined
def _take_snapshot(gate: Gate) -> None:
    gate.f_snapshots[gate.budgets_passed] = gate.f_best
    for i in range(gate.x_best.size):
        gate.x_snapshots[gate.budgets_passed * gate.x_best.size + i] = gate.x_best[i]
    gate.budgets_passed += 1


@inlined
def _record_best(gate: Gate, x: Floats, j: int, value: float) -> None:
    gate.f_best = value
    x_best = gate.x_best
    for i in range(x_best.size):
        x_best[i] = x[j // WIDTH, i, j % WIDTH]
    if gate.improved_at.size and not math.isnan(value):
        gate.improved_at[gate.improvements] = gate.evaluations + j + 1
        gate.improved_to[gate.improvements] = value
        gate.improvements += 1


@inlined
def is_open(gate: Gate) -> bool:
    return gate.evaluations < gate.budget


@compiled
def evaluate(gate: Gate, x: Floats, wanted: int, f: Floats) -> bool:
    """Evaluate the first `wanted` packed points into f, and say whether any budget is left.

    NaN comes back as infinity, and so do spare lanes and points past the budget.
    """
    count = min(wanted, gate.budget - gate.evaluations)
    if gate.kernel:
        call_kernel(gate.kernel, x, (count + WIDTH - 1) // WIDTH, f)
        if gate.evaluations >= gate.next_signal_check:
            # Python acts on Ctrl-C only while it runs Python.
            call_python(gate.callback, (0,))
            gate.next_signal_check = gate.evaluations + _EVALUATIONS_BETWEEN_SIGNAL_CHECKS
    elif count:
        answered = call_python(gate.callback, (np.intp(x.ctypes.data), count, np.intp(f.ctypes.data)))
        if answered < count:
            count, gate.budget = answered, gate.evaluations + answered

    start = 0
    while start < count:
        until_snapshot = gate.budgets[gate.budgets_passed] - gate.evaluations
        end = min(count, until_snapshot)
        best = gate.f_best
        for j in range(start, end):
            if not f[j] >= best:
                if not math.isnan(f[j]) or gate.evaluations + j == 0:
                    best = f[j]
                    _record_best(gate, x, j, best)
                if math.isnan(f[j]):
                    f[j] = math.inf
        if end == until_snapshot:
            _take_snapshot(gate)
        start = end
    for j in range(count, (wanted + WIDTH - 1) // WIDTH * WIDTH):
        f[j] = math.inf
    gate.evaluations += count
    return is_open(gate)
