"""Optimising a Python function, with scipy's conventions."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning

from sbdo_cli.algorithms.catalogue import DEFAULT_ALGORITHM, get_algorithm
from sbdo_cli.algorithms.plugins import from_function
from sbdo_cli.algorithms.solve import solve
from sbdo_cli.core.black_box import BlackBox
from sbdo_cli.errors import InputError
from sbdo_cli.inputs.items import from_python
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.simulators.responses import finite_number

Map = Callable[[Callable[[Floats], Any], Iterable[Floats]], Iterable[Any]]

_EVALUATIONS_PER_VARIABLE = 256
# scipy.optimize.minimize passes these to every method.
_NOT_USED = ["jac", "hess", "hessp", "tol", "disp"]


def minimize(
    fun: Callable[..., Any],
    bounds_or_x0: Any = None,
    /,
    *,
    bounds: Any = None,
    x0: ArrayLike | None = None,
    algorithm: str | Callable[..., Any] = DEFAULT_ALGORITHM,
    max_evaluations: int | None = None,
    args: Any = (),
    callback: Callable[..., Any] | None = None,
    workers: int | Map = 1,
    **settings: Any,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` in a box: `minimize(fun, bounds, algorithm="adpso", particles=4)`.

    `bounds` is a scipy `Bounds` or a (lower, upper) pair for each variable. Given as a keyword, it makes
    the second argument `x0`, so this function also serves as the `method` of `scipy.optimize.minimize`.
    `x0` is evaluated first. `max_evaluations` is 256 per variable unless given. `callback` is called after
    each batch, and may raise StopIteration. `workers` is a number of processes, -1 for all cores, or a
    function like `map`. Other keywords are the algorithm's settings.
    """
    if bounds is None:
        bounds = None if "constraints" in settings and np.ndim(bounds_or_x0) == 1 else bounds_or_x0
    elif x0 is None:
        x0 = bounds_or_x0
    lower, upper, start = _box(bounds, x0)
    max_evaluations = _without_scipys_options(settings, max_evaluations)
    chosen = (
        get_algorithm(algorithm) if isinstance(algorithm, str) else from_function("the algorithm", algorithm)
    )
    chosen.check_usable(1)
    wanted = _EVALUATIONS_PER_VARIABLE * len(lower) if max_evaluations is None else max_evaluations
    budget = from_python(wanted, "max_evaluations").integer(1, 10**12)
    values = chosen.read_settings(from_python(settings, "minimize").pairs(), len(lower), budget)
    call = partial(_value, fun, args if isinstance(args, tuple) else (args,))
    with _mapper(workers) as mapper:
        batches = _Batches(partial(mapper, call), callback)
        outcome = solve(chosen, values, BlackBox(lower, upper, batches, start), [budget])
    best, made = float(outcome.f_best[0]), int(outcome.evaluations[0])
    status, message = 0, outcome.reason
    if batches.stopped:
        status, message = 99, "the callback raised StopIteration"
    elif not best < math.inf:
        status, message = 1, "no evaluation gave a finite value"
    return OptimizeResult(
        x=outcome.x_best[0],
        fun=best,
        nfev=made,
        nit=batches.count,
        success=not status,
        status=status,
        message=message,
    )


def _without_scipys_options(settings: dict[str, Any], max_evaluations: int | None) -> int | None:
    if settings.pop("constraints", None):
        raise InputError(
            "minimize takes bounds only. Declare constraints in a problem file for 'sbdo optimize'."
        )
    if "maxiter" in settings:
        raise InputError("minimize counts evaluations, not iterations. Give 'max_evaluations' for 'maxiter'.")
    for name in _NOT_USED:
        if settings.pop(name, None):
            warnings.warn(f"sbdo does not use '{name}'.", OptimizeWarning, stacklevel=3)
    return settings.pop("maxfev", None) if max_evaluations is None else max_evaluations


def _box(bounds: Any, x0: ArrayLike | None) -> tuple[Floats, Floats, Floats | None]:
    start = None if x0 is None else np.array(x0, dtype=float, ndmin=1)
    try:
        pairs = np.c_[bounds.lb, bounds.ub] if isinstance(bounds, Bounds) else list(bounds)
        box = np.array(pairs, dtype=float)
    except (TypeError, ValueError):
        box = np.empty(0)
    if box.ndim != 2 or box.shape[1] != 2 or not len(box) or not np.isfinite(np.ptp(box, axis=1)).all():
        raise InputError("bounds: give a finite (lower, upper) pair for each variable, or a scipy Bounds.")
    if start is not None and len(box) == 1:
        box = box.repeat(len(start), axis=0)
    lower, upper = box.T.copy()
    if (lower > upper).any():
        raise InputError(f"bounds: variable {np.argmax(lower > upper)} has its lower bound above its upper.")
    if start is not None and (start.shape != lower.shape or np.isnan(start).any()):
        raise InputError(f"x0: give {len(lower)} numbers, one for each pair of bounds.")
    if start is not None and ((start < lower) | (start > upper)).any():
        warnings.warn("x0 lies outside the bounds, and was moved onto them.", OptimizeWarning, stacklevel=3)
        start = start.clip(lower, upper)
    return lower, upper, start


def _value(fun: Callable[..., Any], args: Sequence[Any], x: Floats) -> float:
    value = fun(x, *args)
    if not isinstance(value, float) and np.size(value) != 1:
        raise InputError(f"the function must return one number, not {value!r}.")
    return math.nan if (number := finite_number(value)) is None else number


@contextmanager
def _mapper(workers: int | Map) -> Iterator[Map]:
    if callable(workers) or workers == 1:
        yield workers if callable(workers) else map
        return
    if not isinstance(workers, int | np.integer) or workers == 0:
        raise InputError("workers: give a number of processes, -1 for all cores, or a function like map.")
    import joblib

    with joblib.Parallel(int(workers)) as parallel:
        yield lambda call, points: parallel(map(joblib.delayed(call), points))


class _Batches:
    def __init__(
        self, values_at: Callable[[Floats], Iterable[float]], callback: Callable[..., Any] | None
    ) -> None:
        self._values_at, self._callback = values_at, callback
        self._best = OptimizeResult(x=None, fun=math.inf, nfev=0)
        self.count, self.stopped = 0, False

    def __call__(self, points: Floats) -> Floats:
        if self.stopped:
            return np.empty(0)
        values = np.array(list(self._values_at(points.copy())), dtype=float)
        if len(values) != len(points):
            raise RuntimeError("the function raised StopIteration, or the map gave too few values")
        self.count += 1
        if self._callback:
            self._report(self._callback, points, np.fmin(values, math.inf))
        return values

    def _report(self, callback: Callable[..., Any], points: Floats, values: Floats) -> None:
        best, index = self._best, values.argmin()
        if best.x is None or values[index] < best.fun:
            best.update(x=points[index], fun=float(values[index]))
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
