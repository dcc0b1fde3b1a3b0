"""Optimising a Python function, with scipy's conventions."""

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from sbdo_cli.algorithms.catalogue import default_algorithm, get_algorithm
from sbdo_cli.algorithms.definition import Algorithm
from sbdo_cli.algorithms.plugins import from_function
from sbdo_cli.algorithms.solve import solve
from sbdo_cli.core.black_box import USUAL_PENALTY, BlackBox, Outcome
from sbdo_cli.core.constraints import designs_that_set_sizes, violations, with_tolerances
from sbdo_cli.core.space import Space
from sbdo_cli.core.stop import Stop
from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.journal import Journal
from sbdo_cli.inputs.callables import fingerprints
from sbdo_cli.inputs.items import from_python
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.optimize.call_journal import KeptCalls, Rows, kept_in, stored_sizes
from sbdo_cli.optimize.scipy_arguments import (
    Limited,
    limits_of,
    read_box,
    read_constraints,
    read_variables,
    without_scipys_options,
)
from sbdo_cli.problems.formulation import ONLY_LEVEL, Formulation, Goal
from sbdo_cli.simulators.responses import finite_number

Map = Callable[[Callable[[Floats], Any], Iterable[Floats]], Iterable[Any]]

_EVALUATIONS_PER_VARIABLE = 256
_FAILED, _INFEASIBLE, _BROKE_DOWN, _CALLED_OFF = 1, 2, 3, 99


def minimize(
    fun: Callable[..., Any],
    bounds_or_x0: Any = None,
    /,
    *,
    bounds: Any = None,
    x0: ArrayLike | None = None,
    algorithm: str | Callable[..., Any] | None = None,
    max_evaluations: int | None = None,
    args: Any = (),
    callback: Callable[..., Any] | None = None,
    workers: int | Map = 1,
    constraints: Any = (),
    integrality: ArrayLike | None = None,
    journal: str | PathLike[str] | None = None,
    **settings: Any,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` in a box: `minimize(fun, bounds, max_evaluations=500)`.

    `bounds` is a scipy `Bounds` or a (lower, upper) pair for each variable. Given as a keyword, it makes
    the second argument `x0`, so this function also serves as the `method` of `scipy.optimize.minimize`.
    `x0` is evaluated first. `max_evaluations` is 256 per variable unless given. `callback` is called after
    each batch, and may raise StopIteration. `workers` is a number of processes, -1 for all cores, or a
    function like `map`. `constraints` and `integrality` are as in scipy. `journal` is a folder that keeps
    every evaluation, so that the same call resumes. Other keywords are the algorithm's settings.
    """
    if bounds is None:
        # scipy.optimize.minimize passes x0 second, and always passes 'jac'.
        bounds = None if "jac" in settings and np.ndim(bounds_or_x0) == 1 else bounds_or_x0
    elif x0 is None:
        x0 = bounds_or_x0
    variables = read_variables(*read_box(bounds, x0), integrality)
    max_evaluations, dimension = without_scipys_options(settings, max_evaluations), len(variables)
    wanted = _EVALUATIONS_PER_VARIABLE * dimension if max_evaluations is None else max_evaluations
    budget = from_python(wanted, "max_evaluations").integer(1, 10**12)
    chosen = _algorithm(algorithm, settings, dimension, budget)
    values = chosen.read_settings(from_python(settings, "minimize").pairs(), dimension, budget)
    problem = Formulation(variables, [Goal("fun", False, 1.0)], [], USUAL_PENALTY, [ONLY_LEVEL], [])
    call = _Call(fun, args if isinstance(args, tuple) else (args,), read_constraints(constraints, dimension))
    folder = None if journal is None else Path(journal)
    untouched = fingerprints(call.code) if folder else {}
    call.find_sizes(problem.base, folder)
    problem = replace(problem, constraints=limits_of(call.limited, call.sizes))
    is_mixed = any(each.integer for each in variables)
    with ExitStack() as stack:
        rows: Rows = partial(stack.enter_context(_mapper(workers)), call)
        if folder:
            search = {
                "name": folder.name,
                "algorithm": {"name": chosen.name, **values},
                "max_evaluations": budget,
            }
            rows = stack.enter_context(kept_in(folder, rows, problem, search, call.code, untouched))
        elif is_mixed:
            rows = KeptCalls(rows, problem, Journal())
        batches = _Batches(rows, problem, callback)
        lower, upper = problem.bounds.T.copy()
        space, limits = Space(variables) if is_mixed else None, tuple(problem.constraints)
        box = BlackBox(lower, upper, batches, problem.start, constraints=limits, space=space)
        return _result(solve(chosen, values, box, [budget]), batches)


def _algorithm(given: Any, settings: Iterable[str], dimension: int, budget: int) -> Algorithm:
    if given is None:
        return default_algorithm(1, settings, dimension, budget)
    chosen = get_algorithm(given) if isinstance(given, str) else from_function("the algorithm", given)
    chosen.check_usable(1)
    return chosen


def _result(outcome: Outcome, batches: "_Batches") -> OptimizeResult:
    x, best = outcome.x_best[0], float(outcome.f_best[0])
    result = OptimizeResult(x=x, fun=best, nfev=int(outcome.evaluations[0]), nit=batches.count)
    if outcome.violation is not None and best < math.inf:
        result.fun, result.maxcv = batches.at(x)
    status, message = 0, outcome.reason
    if batches.stopped:
        status, message = _CALLED_OFF, "the callback raised StopIteration"
    elif not best < math.inf:
        status, message = _FAILED, "no evaluation gave a finite value"
    elif outcome.violation is not None and outcome.violation[0]:
        status, message = (
            _INFEASIBLE,
            f"no design met the constraints; the nearest misses one by {result.maxcv:.3g}",
        )
    elif outcome.stop == Stop.BROKE_DOWN:
        status = _BROKE_DOWN
    result.update(success=not status, status=status, message=message)
    return result


class _Call:
    """Gives the objective and then the constraints' values. It can be sent to another process."""

    def __init__(self, fun: Callable[..., Any], args: Sequence[Any], limited: list[Limited]) -> None:
        self._fun, self._args, self.limited = fun, args, limited
        self.sizes: list[int] = []
        self._first: dict[bytes, list[list[float]]] = {}

    @property
    def code(self) -> dict[str, Any]:
        constraints = {f"constraints[{index}]": each[:2] for index, each in enumerate(self.limited)}
        return {"fun": self._fun, "args": self._args, **constraints}

    def find_sizes(self, first: Floats, folder: Path | None) -> None:
        """Only a call tells how many values a constraint has. Its answer is kept for the first evaluation."""
        if folder and self.limited and (sizes := stored_sizes(folder, len(self.limited))):
            self.sizes = sizes
        else:
            self._first[first.tobytes()] = values = [each(first) for each in self.limited]
            self.sizes = list(map(len, values))

    def __call__(self, x: Floats) -> list[float]:
        value = self._fun(x.copy() if self.limited else x, *self._args)
        if not isinstance(value, float) and np.size(value) != 1:
            raise InputError(f"the function must return one number, not {value!r}.")
        if (number := finite_number(value)) is None:
            return [math.nan] * (1 + sum(self.sizes))
        row = [number]
        if self.limited:
            answers = self._first.get(x.tobytes()) or [each(x) for each in self.limited]
            for values, size in zip(answers, self.sizes, strict=True):
                if len(values) != size and not all(map(math.isnan, values)):
                    raise InputError(
                        f"constraints: one gave {size} values before, and now gives {len(values)}."
                    )
                row += values if len(values) == size else [math.nan] * size
        return row


@contextmanager
def _mapper(workers: int | Map) -> Iterator[Map]:
    if callable(workers) or workers == 1:
        yield workers if callable(workers) else map
        return
    if not isinstance(workers, int | np.integer) or workers == 0:
        raise InputError("workers: give a number of processes, -1 for all cores, or a function like map.")
    import joblib

    with joblib.Parallel(int(workers), return_as="generator") as parallel:
        yield lambda call, points: parallel(map(joblib.delayed(call), points))


class _Batches:
    def __init__(self, rows: Rows, problem: Formulation, callback: Callable[..., Any] | None) -> None:
        self._rows, self._limits, self._callback = rows, problem.constraints, callback
        self._best, self._standing = OptimizeResult(x=None, fun=math.inf, nfev=0), (math.inf, math.inf)
        self._seen: dict[bytes, Floats] = {}
        self._first_values, self._dimension = np.empty((0, len(self._limits))), problem.dimension
        self.count, self.stopped = 0, False

    def __call__(self, points: Floats) -> Floats:
        if self.stopped:
            return np.empty(0)
        table = np.array(list(self._rows(points.copy())), dtype=float)
        if len(table) != len(points):
            raise RuntimeError("the function raised StopIteration, or the map gave too few values")
        self.count += 1
        if self._limits:
            table[np.isnan(table).any(axis=1)] = math.nan
            self._seen.update(zip(map(np.ndarray.tobytes, points + 0.0), table, strict=True))
        if self._callback:
            self._report(self._callback, points, table)
        return table if self._limits else table[:, 0]

    def at(self, x: Floats) -> tuple[float, float]:
        """An evaluated design's objective, and the most by which it misses a limit."""
        value, *others = self._seen[(x + 0.0).tobytes()].tolist()
        exact = (replace(each, tolerance=0.0, scale=1.0) for each in self._limits)
        return value, max(each.violation(other) for each, other in zip(exact, others, strict=True))

    def _report(self, callback: Callable[..., Any], points: Floats, table: Floats) -> None:
        if len(self._first_values) < designs_that_set_sizes(self._dimension):
            self._first_values = np.concatenate([self._first_values, table[~np.isnan(table[:, 0]), 1:]])
        excess = violations(with_tolerances(self._limits, self._first_values, self._dimension), table[:, 1:])
        values, excess, best = np.fmin(table[:, 0], math.inf), np.fmin(excess, math.inf), self._best
        index = np.lexsort((values, excess))[0]
        if best.x is None or (excess[index], values[index]) < self._standing:
            best.update(x=points[index], fun=float(values[index]))
            self._standing = excess[index], values[index]
        best.update(nfev=best.nfev + len(points), nit=self.count)
        try:
            wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
        except ValueError:
            wants_result = False
        try:
            if wants_result:
                callback(intermediate_result=OptimizeResult(best, x=best.x.copy()))
            else:
                callback(best.x.copy())
        except StopIteration:
            self.stopped = True
