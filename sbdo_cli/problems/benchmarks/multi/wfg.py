"""The WFG problems of Huband et al. (2006), with eight variables and three objectives."""

import math
from typing import TypeAlias

from sbdo_cli.numerics.elementary import cos_pi, power, sin_pi
from sbdo_cli.numerics.jit import inlined
from sbdo_cli.numerics.lanes import Lanes, Pack, maximum, minimum, select, splat
from sbdo_cli.numerics.numba_internals import tuple_setitem

Several: TypeAlias = tuple[Lanes, ...]


@inlined
def _unit(value: Lanes) -> Lanes:
    return minimum(maximum(value, 0.0), 1.0)


@inlined
def _eight(x: Pack) -> Several:
    return x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]


@inlined
def _normalised(x: Pack) -> Several:
    return x[0] / 2, x[1] / 4, x[2] / 6, x[3] / 8, x[4] / 10, x[5] / 12, x[6] / 14, x[7] / 16


@inlined
def _shifted(y: Several) -> Several:
    for i in range(4, 8):
        y = tuple_setitem(y, i, _unit(select(y[i] <= 0.35, (0.35 - y[i]) / 0.35, (y[i] - 0.35) / 0.65)))
    return y


@inlined
def _deceptive(y: Several, end: int) -> Several:
    for i in range(end):
        sides = select(y[i] < 0.349, (0.349 - y[i]) / 0.349, (y[i] - 0.351) / 0.649)
        y = tuple_setitem(y, i, _unit(select(sides > 0, 1 - 0.95 * sides, abs(y[i] - 0.35) / 0.001)))
    return y


@inlined
def _multimodal(y: Several, start: int, b: float) -> Several:
    for i in range(start, 8):
        q = (0.35 - y[i]) / select(y[i] <= 0.35, 0.7, 1.3)
        y = tuple_setitem(y, i, _unit((1 + cos_pi(122 * (0.5 - q)) + 4 * b * q**2) / (b + 2)))
    return y


@inlined
def _biased(y: Several, start: int, end: int, by_later: bool) -> Several:
    """Raise each to a power that the mean of the later, or of the earlier, components sets."""
    result = y
    for i in range(start, end):
        first, last = (i + 1, 8) if by_later else (0, i)
        total = splat(0.0)
        for k in range(first, last):
            total += y[k]
        u = total / (last - first)
        result = tuple_setitem(result, i, _unit(power(y[i], select(u <= 0.5, 0.02 + 1.96 * u, 98 * u - 48))))
    return result


@inlined
def _entangled(a: Lanes, b: Lanes) -> Lanes:
    return (a + b + 2 * abs(a - b)) / 3


@inlined
def _means(y: Several) -> Several:
    return (y[0] + y[1]) / 2, (y[2] + y[3]) / 2, (y[4] + y[5] + y[6] + y[7]) / 4


@inlined
def _pairs(y: Several) -> Several:
    return (y[0] + y[1]) / 2, (y[2] + y[3]) / 2, (_entangled(y[4], y[5]) + _entangled(y[6], y[7])) / 2


@inlined
def _nonseparable(y: Several) -> Several:
    a, b, c, d = y[4], y[5], y[6], y[7]
    gaps = abs(a - b) + abs(a - c) + abs(a - d) + abs(b - c) + abs(b - d) + abs(c - d)
    return _entangled(y[0], y[1]), _entangled(y[2], y[3]), (a + b + c + d + 2 * gaps) / 10


@inlined
def _concave(t: Several, scaled: bool = True) -> Several:
    s1, s2, s3 = (2, 4, 6) if scaled else (1, 1, 1)
    a, b = t[0] / 2, t[1] / 2
    return t[2] + s1 * sin_pi(a) * sin_pi(b), t[2] + s2 * sin_pi(a) * cos_pi(b), t[2] + s3 * cos_pi(a)


@inlined
def _convex(t: Several, last: Lanes) -> Several:
    first = 1 - cos_pi(t[0] / 2)
    return (
        t[2] + 2 * first * (1 - cos_pi(t[1] / 2)),
        t[2] + 4 * first * (1 - sin_pi(t[1] / 2)),
        t[2] + 6 * last,
    )


@inlined
def i1(x: Pack) -> Several:
    return _concave(_means(_shifted(_eight(x))), False)


@inlined
def i2(x: Pack) -> Several:
    return _concave(_means(_shifted(_biased(_eight(x), 0, 7, True))), False)


@inlined
def i3(x: Pack) -> Several:
    return _concave(_means(_shifted(_biased(_eight(x), 1, 8, False))), False)


@inlined
def i4(x: Pack) -> Several:
    return _concave(_nonseparable(_shifted(_eight(x))), False)


@inlined
def i5(x: Pack) -> Several:
    return _concave(_nonseparable(_shifted(_biased(_eight(x), 1, 8, False))), False)


@inlined
def wfg1(x: Pack) -> Several:
    y = _shifted(_normalised(x))
    for i in range(8):
        flat = select(y[i] < 0.75, 0.8 * y[i] / 0.75, 0.8 + 0.2 * maximum(y[i] - 0.85, 0.0) / 0.15)
        y = tuple_setitem(y, i, _unit(power(y[i] if i < 4 else _unit(flat), 0.02)))
    t = (y[0] + 2 * y[1]) / 3, (3 * y[2] + 4 * y[3]) / 7, (5 * y[4] + 6 * y[5] + 7 * y[6] + 8 * y[7]) / 26
    return _convex(t, 1 - t[0] + sin_pi(10 * t[0]) / (10 * math.pi))


@inlined
def wfg2(x: Pack) -> Several:
    t = _pairs(_shifted(_normalised(x)))
    return _convex(t, 1 - t[0] * cos_pi(5 * t[0]) ** 2)


@inlined
def wfg3(x: Pack) -> Several:
    p1, t2, t3 = _pairs(_shifted(_normalised(x)))
    p2 = t3 * (t2 - 0.5) + 0.5
    return t3 + 2 * p1 * p2, t3 + 4 * p1 * (1 - p2), t3 + 6 * (1 - p1)


@inlined
def wfg4(x: Pack) -> Several:
    return _concave(_means(_multimodal(_normalised(x), 0, 10.0)))


@inlined
def wfg5(x: Pack) -> Several:
    return _concave(_means(_deceptive(_normalised(x), 8)))


@inlined
def wfg6(x: Pack) -> Several:
    return _concave(_nonseparable(_shifted(_normalised(x))))


@inlined
def wfg7(x: Pack) -> Several:
    return _concave(_means(_shifted(_biased(_normalised(x), 0, 4, True))))


@inlined
def wfg8(x: Pack) -> Several:
    return _concave(_means(_shifted(_biased(_normalised(x), 4, 8, False))))


@inlined
def wfg9(x: Pack) -> Several:
    return _concave(_nonseparable(_multimodal(_deceptive(_biased(_normalised(x), 0, 7, True), 4), 4, 95.0)))
