"""The multi-fidelity benchmarks of Mainini et al. (2022). Level 1 is the finest."""

import math

from sbdo_cli.numerics.elementary import cos, cos_pi, sin
from sbdo_cli.numerics.jit import inlined
from sbdo_cli.numerics.lanes import Lanes, Pack, select, splat
from sbdo_cli.problems.benchmarks.single.scalable import rosenbrock

_COS_TURN, _SIN_TURN = 0.9800665778412416, 0.19866933079506122  # of 0.2


@inlined
def forrester(x: Pack) -> tuple[Lanes, ...]:
    wave = sin(12 * x[0] - 4)
    f = (6 * x[0] - 2) ** 2 * wave
    return f, (5.5 * x[0] - 2.5) ** 2 * wave, 0.75 * f + 5 * (x[0] - 0.5) - 2, 0.5 * f + 10 * (x[0] - 0.5) - 5


@inlined
def forrester_jump(x: Pack) -> tuple[Lanes, ...]:
    jump = select(x[0] > 0.5, 1.0, 0.0)
    f = forrester(x)[0] + 10 * jump
    return f, 0.5 * f + 10 * (x[0] - 0.5) - 5 - 2 * jump


@inlined
def rosenbrock_levels(x: Pack) -> tuple[Lanes, ...]:
    f, total, middle = rosenbrock(x), x[len(x) - 1], 0.0
    for i in range(len(x) - 1):
        total += x[i]
        middle += 50 * (x[i + 1] - x[i] ** 2) ** 2 + (2 + x[i]) ** 2
    return f, middle - 0.5 * total, (f - 4 - 0.5 * total) / (10 + 0.25 * total)


@inlined
def _rastrigin_term(z: Lanes, t: float) -> Lanes:
    return z**2 + 1 - cos_pi(10 * z) + t * cos_pi(10 * t * z + 0.5 * t + 1) ** 2


@inlined
def _rastrigin_at(x: Pack, t: float) -> Lanes:
    u, v = x[len(x) - 2] - 0.1, x[len(x) - 1] - 0.1
    total = _rastrigin_term(u * _COS_TURN - v * _SIN_TURN, t) + _rastrigin_term(
        u * _SIN_TURN + v * _COS_TURN, t
    )
    for i in range(len(x) - 2):
        total += _rastrigin_term(x[i] - 0.1, t)
    return total


@inlined
def rastrigin_levels(x: Pack) -> tuple[Lanes, ...]:
    return _rastrigin_at(x, 0.0), _rastrigin_at(x, 0.5), _rastrigin_at(x, 0.75)


@inlined
def heterogeneous_line(x: Pack) -> tuple[Lanes, ...]:
    u = x[0] - 0.9
    f = sin(30 * u**4) * cos(2 * u) + u / 2
    return f, (f - 1 + x[0]) / (1 + 0.25 * x[0])


@inlined
def heterogeneous(x: Pack) -> tuple[Lanes, ...]:
    a, b, c = x[0], x[1], x[2] if len(x) > 2 else splat(0.0)
    f = sin(21 * (a - 0.9) ** 4) * cos(2 * (a - 0.9)) + (a - 0.7) / 2 + 2 * b**2 * sin(a * b)
    f += 3 * c**3 * sin(a * b * c)
    return f, (f - 2 + a + b + c) / (5 + 0.25 * a + 0.5 * b - 0.75 * c)


@inlined
def _pull(x: Pack, p: Lanes, q: Lanes) -> tuple[Lanes, Lanes]:
    m1, m2 = (x[2], x[3]) if len(x) > 2 else (splat(1.0), splat(1.0))
    return (x[1] * q - (x[0] + x[1]) * p) / m1, (x[1] * p - (x[0] + x[1]) * q) / m2


@inlined
def _swing(x: Pack, steps: int) -> Lanes:
    """The classical Runge-Kutta method, written for a second-order system."""
    h, p, q, u, v = 6 / steps, splat(1.0), splat(0.0), splat(0.0), splat(0.0)
    for _ in range(steps):
        a1, b1 = _pull(x, p, q)
        a2, b2 = _pull(x, p + h / 2 * u, q + h / 2 * v)
        a3, b3 = _pull(x, p + h / 2 * (u + h / 2 * a1), q + h / 2 * (v + h / 2 * b1))
        a4, b4 = _pull(x, p + h * (u + h / 2 * a2), q + h * (v + h / 2 * b2))
        p, q = p + h * (u + h / 6 * (a1 + a2 + a3)), q + h * (v + h / 6 * (b1 + b2 + b3))
        u, v = u + h / 6 * (a1 + 2 * (a2 + a3) + a4), v + h / 6 * (b1 + 2 * (b2 + b3) + b4)
    return p


@inlined
def springs(x: Pack) -> tuple[Lanes, ...]:
    return _swing(x, 600), _swing(x, 10)


@inlined
def paciorek(x: Pack) -> tuple[Lanes, ...]:
    r = 1 / (x[0] * x[1])
    return sin(r), sin(r) - 9 * 0.5**2 * cos(r)


PACIOREK_VALLEYS = [2 / (3 * math.pi), 2 / (7 * math.pi)]  # of the product of the two variables
