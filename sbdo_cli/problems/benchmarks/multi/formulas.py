"""Multi-objective test functions: the collection of Custodio et al. (2011), and the survey's three."""

import math

from sbdo_cli.numerics.elementary import cos, cos_pi, exp, power, sin, sin_pi
from sbdo_cli.numerics.jit import inlined
from sbdo_cli.numerics.lanes import Lanes, Pack, select, splat, sqrt
from sbdo_cli.problems.benchmarks.multi.wfg import Several

_ROOT2 = math.sqrt(2)
_COS15, _SIN15 = (math.sqrt(6) + _ROOT2) / 4, (math.sqrt(6) - _ROOT2) / 4


@inlined
def _q(x: Pack, a: float, b: float) -> Lanes:
    return (x[0] - a) ** 2 + (x[1] - b) ** 2


@inlined
def _bump(t: Lanes, centre: float, width: float) -> Lanes:
    return exp(-(((t - centre) / width) ** 2))


@inlined
def _ripple(t: Lanes) -> Lanes:
    return 100 * (1 + (t - 0.5) ** 2 - cos_pi(20 * (t - 0.5)))


@inlined
def _arc(u: Lanes, g: Lanes) -> Several:
    return (1 + g) * cos_pi(u / 2), (1 + g) * sin_pi(u / 2)


@inlined
def _hill(x: Pack, a: float, b: float) -> Lanes:
    return exp(-20 * _q(x, a, b))


@inlined
def _himmelblau(a: Lanes, b: Lanes) -> Lanes:
    return (a**2 + b - 11) ** 2 + (a + b**2 - 7) ** 2


@inlined
def _kursawe_first(x: Pack) -> Lanes:
    return -10 * (exp(-0.2 * sqrt(x[0] ** 2 + x[1] ** 2)) + exp(-0.2 * sqrt(x[1] ** 2 + x[2] ** 2)))


@inlined
def _deb512_g(x: Pack) -> Lanes:
    return select(x[1] <= 0.4, 4 - 3 * _bump(x[1], 0.2, 0.02), 4 - 2 * _bump(x[1], 0.7, 0.2))


@inlined
def _deb512(x: Pack, alpha: Lanes) -> Several:
    f, g = 4 * x[0], _deb512_g(x)
    return f, select(f <= g, g * (1 - power(f / g, alpha)), 0.0)


@inlined
def _poloni(a: Lanes, b: Lanes) -> Several:
    return 0.5 * sin(a) - 2 * cos(a) + sin(b) - 1.5 * cos(b), 1.5 * sin(a) - cos(a) + 2 * sin(b) - 0.5 * cos(
        b
    )


@inlined
def _weighted(x: Pack, c: tuple[float, ...], w: tuple[float, ...]) -> Lanes:
    return w[0] * (x[0] - c[0]) ** 2 + w[1] * (x[1] - c[1]) ** 2 + w[2] * (x[2] - c[2]) ** 2


@inlined
def _survey_g(x: Pack) -> Lanes:
    total = 0.0
    for i in range(1, len(x)):
        total += x[i]
    return 1 + 9 / (len(x) + 1) * total


@inlined
def ex005(x: Pack) -> Several:
    return x[0] ** 2 - x[1] ** 2, x[0] / x[1]


@inlined
def kursawe(x: Pack) -> Several:
    total = 0.0
    for i in range(3):
        total += power(abs(x[i]), 0.8) + 5 * sin(x[i]) ** 3
    return _kursawe_first(x), total


@inlined
def fonseca(x: Pack) -> Several:
    return 1 - exp(-_q(x, 1, -1)), 1 - exp(-_q(x, -1, 1))


@inlined
def cl1(x: Pack) -> Several:
    return 200 * (2 * x[0] + _ROOT2 * x[1] + sqrt(x[2]) + x[3]), 0.02 * (
        1 / x[0] + _ROOT2 / x[1] - _ROOT2 / x[2] + 1 / x[3]
    )


@inlined
def deb41(x: Pack) -> Several:
    return x[0], (2 - _bump(x[1], 0.2, 0.004) - 0.8 * _bump(x[1], 0.6, 0.4)) / x[0]


@inlined
def deb512a(x: Pack) -> Several:
    return _deb512(x, 0.25)


@inlined
def deb512b(x: Pack) -> Several:
    return _deb512(x, 4.0)


@inlined
def deb512c(x: Pack) -> Several:
    return _deb512(x, 0.25 + 3.75 * (_deb512_g(x) - 1))


@inlined
def deb513(x: Pack) -> Several:
    g = 1 + 10 * x[1]
    return x[0], g - x[0] ** 2 / g - x[0] * sin_pi(8 * x[0])


@inlined
def deb521a(x: Pack) -> Several:
    g = 1 + sqrt(sqrt(x[1]))
    return x[0], g - x[0] ** 2 / g


@inlined
def deb521b(x: Pack) -> Several:
    return x[0], 1 + x[1] - x[0] ** 2 / (1 + x[1])


@inlined
def jin1(x: Pack) -> Several:
    return _q(x, 0, 0) / 2, _q(x, 2, 2) / 2


@inlined
def jin2(x: Pack) -> Several:
    g = 1 + 9 * x[1]
    return x[0], g * (1 - sqrt(x[0] / g))


@inlined
def jin3(x: Pack) -> Several:
    g = 1 + 9 * x[1]
    return x[0], g * (1 - (x[0] / g) ** 2)


@inlined
def jin4(x: Pack) -> Several:
    g = 1 + 9 * x[1]
    return x[0], g * (1 - sqrt(sqrt(x[0] / g)) - (x[0] / g) ** 4)


@inlined
def dtlz1(x: Pack) -> Several:
    half = 0.5
    for i in range(2, 7):
        half += 0.5 * _ripple(x[i])
    return half * x[0] * x[1], half * x[0] * (1 - x[1]), half * (1 - x[0])


@inlined
def dtlz1n2(x: Pack) -> Several:
    half = 0.5 * (1 + _ripple(x[1]))
    return half * x[0], half * (1 - x[0])


@inlined
def dtlz2n2(x: Pack) -> Several:
    return _arc(x[0], (x[1] - 0.5) ** 2)


@inlined
def dtlz3n2(x: Pack) -> Several:
    return _arc(x[0], _ripple(x[1]))


@inlined
def dtlz4n2(x: Pack) -> Several:
    return _arc(x[0] ** 100, (x[1] ** 100 - 0.5) ** 2)


@inlined
def dtlz5n2(x: Pack) -> Several:
    return _arc(x[0], power(x[1], 0.1))


@inlined
def dtlz6n2(x: Pack) -> Several:
    return x[0], 2 * (2 + 9 * x[1]) - x[0] * (1 + sin_pi(3 * x[0]))


@inlined
def oka1(x: Pack) -> Several:
    u, v = _COS15 * x[0] - _SIN15 * x[1], _SIN15 * x[0] + _COS15 * x[1]
    return u, math.sqrt(2 * math.pi) - sqrt(abs(u)) + 2 * power(abs(v - 3 * cos(u) - 3), 1 / 3)


@inlined
def oka2(x: Pack) -> Several:
    off = power(abs(x[1] - 5 * cos(x[0])), 1 / 3) + power(abs(x[2] - 5 * sin(x[0])), 1 / 3)
    return x[0], 1 - ((x[0] + math.pi) / (2 * math.pi)) ** 2 + off


@inlined
def bk1(x: Pack) -> Several:
    return _q(x, 0, 0), _q(x, 5, 5)


@inlined
def far1(x: Pack) -> Several:
    corners = _hill(x, -0.6, 0.6) + _hill(x, 0.6, -0.6) + _hill(x, -0.6, -0.6) - _hill(x, 0.6, 0.6)
    others = _hill(x, 0.4, 0.6) - _hill(x, -0.5, 0.7) - _hill(x, 0.5, -0.7) + _hill(x, -0.4, -0.8)
    return corners - 2 * exp(-15 * _q(x, 0.1, 0)), 2 * _hill(x, 0, 0) + others


@inlined
def ikk1(x: Pack) -> Several:
    return x[0] ** 2, (x[0] - 20) ** 2, x[1] ** 2


@inlined
def im1(x: Pack) -> Several:
    return 2 * sqrt(x[0]), 5 + x[0] * (1 - x[1])


@inlined
def le1(x: Pack) -> Several:
    return sqrt(sqrt(sqrt(_q(x, 0, 0)))), sqrt(sqrt(_q(x, 0.5, 0.5)))


@inlined
def lrs1(x: Pack) -> Several:
    return _q(x, 0, 0), _q(x, -2, 0)


@inlined
def mhhm2(x: Pack) -> Several:
    return _q(x, 0.8, 0.6), _q(x, 0.85, 0.7), _q(x, 0.9, 0.6)


@inlined
def mlf2(x: Pack) -> Several:
    return _himmelblau(x[0], x[1]) / 200 - 5, _himmelblau(2 * x[0], 2 * x[1]) / 200 - 5


@inlined
def mop2(x: Pack) -> Several:
    below = above = 0.0
    for i in range(4):
        below, above = below + (x[i] - 0.5) ** 2, above + (x[i] + 0.5) ** 2
    return 1 - exp(-below), 1 - exp(-above)


@inlined
def mop3(x: Pack) -> Several:
    (u0, v0), (u, v) = _poloni(splat(1.0), splat(2.0)), _poloni(x[0], x[1])
    return 1 + (u0 - u) ** 2 + (v0 - v) ** 2, _q(x, -3, -1)


@inlined
def mop4(x: Pack) -> Several:
    total = 0.0
    for i in range(3):
        total += power(abs(x[i]), 0.8) + 5 * sin(x[i] ** 3)
    return _kursawe_first(x), total


@inlined
def mop5(x: Pack) -> Several:
    r = _q(x, 0, 0)
    return (
        r / 2 + sin(r),
        15 + (3 * x[0] - 2 * x[1] + 4) ** 2 / 8 + (x[0] - x[1] + 1) ** 2 / 27,
        1 / (1 + r) - 1.1 * exp(-r),
    )


@inlined
def mop7(x: Pack) -> Several:
    return (
        3 + (x[0] - 2) ** 2 / 2 + (x[1] + 1) ** 2 / 13,
        -17 + (x[0] + x[1] - 3) ** 2 / 36 + (x[1] - x[0] + 2) ** 2 / 8,
        -13 + (x[0] + 2 * x[1] - 1) ** 2 / 175 + (2 * x[1] - x[0]) ** 2 / 17,
    )


@inlined
def sk2(x: Pack) -> Several:
    waves = (sin(x[0]) + sin(x[1]) + sin(x[2]) + sin(x[3])) / (
        1 + 0.01 * (x[0] ** 2 + x[1] ** 2 + x[2] ** 2 + x[3] ** 2)
    )
    return _q(x, 2, -3) + (x[2] - 5) ** 2 + (x[3] - 4) ** 2 - 5, -waves


@inlined
def sp1(x: Pack) -> Several:
    return (x[0] - x[1]) ** 2 + (x[0] - 1) ** 2, (x[0] - x[1]) ** 2 + (x[1] - 3) ** 2


@inlined
def ssfyy1(x: Pack) -> Several:
    return _q(x, 0, 0), _q(x, 1, 2)


@inlined
def tkly1(x: Pack) -> Several:
    product = 1 / x[0]
    for i in range(1, 4):
        product *= 2 - _bump(x[i], 0.1, 0.004) - 0.8 * _bump(x[i], 0.9, 0.4)
    return x[0], product


@inlined
def vfm1(x: Pack) -> Several:
    return _q(x, 0, 1), _q(x, 0, -1) + 1, _q(x, 1, 0) + 2


@inlined
def vu1(x: Pack) -> Several:
    return 1 / (1 + _q(x, 0, 0)), 1 + x[0] ** 2 + 3 * x[1] ** 2


@inlined
def vu2(x: Pack) -> Several:
    return 1 + x[0] + x[1], x[0] ** 2 + 2 * x[1] - 1


@inlined
def lovison1(x: Pack) -> Several:
    return 1.05 * x[0] ** 2 + 0.98 * x[1] ** 2, 0.99 * (x[0] - 3) ** 2 + 1.03 * (x[1] - 2.5) ** 2


@inlined
def lovison2(x: Pack) -> Several:
    return x[1], (x[0] ** 3 - x[1]) / (1 + x[0])


@inlined
def lovison3(x: Pack) -> Several:
    return _q(x, 0, 0), (x[0] - 6) ** 2 - (x[1] + 0.3) ** 2


@inlined
def lovison4(x: Pack) -> Several:
    return _q(x, 0, 0) + 4 * exp(-_q(x, -2, 0)) + 4 * exp(-_q(x, 2, 0)), _q(x, 6, -0.5)


@inlined
def lovison5(x: Pack) -> Several:
    w1 = _weighted(x, (0.218418, 0.914311, 0.103064), (0.407247, 0.665212, 0.575807))
    w2 = _weighted(x, (-0.620254, -0.788548, -0.47373), (0.942022, 0.363525, 0.00308876))
    w3 = _weighted(x, (0.843784, 0.428212, -0.300792), (0.755598, 0.450103, 0.170122))
    return (
        w1,
        w2 + 0.675617 * sin_pi((x[0] + x[1]) / 0.492722),
        w3 - 0.180332 * cos_pi((x[0] - x[1]) / 0.0646786),
    )


@inlined
def lovison6(x: Pack) -> Several:
    w1 = _weighted(x, (0.218418, -0.788548, -0.300792), (0.942022, 0.363525, 0.00308876))
    w2 = _weighted(x, (-0.620254, 0.428212, -0.185507), (0.755598, 0.450103, 0.170122))
    w3 = _weighted(x, (0.843784, 0.103064, 0.330423), (0.787748, 0.837808, 0.590166))
    w4 = _weighted(x, (0.914311, -0.47373, 0.151614), (0.203093, 0.253639, 0.532339))
    return (
        w1 + 0.666503 * exp(-w4 / 0.281032),
        w2 + 0.945716 * sin_pi((x[0] + x[1]) / 0.508749),
        w3 + 0.334582 * cos_pi((x[0] - x[1]) / 0.0265389),
    )


@inlined
def survey_convex(x: Pack) -> Several:
    g = _survey_g(x)
    return x[0], g * (1 - sqrt(x[0] / g))


@inlined
def survey_concave(x: Pack) -> Several:
    g = _survey_g(x)
    return x[0], g * (1 - (x[0] / g) ** 2)


@inlined
def survey_broken(x: Pack) -> Several:
    g = _survey_g(x)
    return x[0], g * (1 - sqrt(x[0] / g) - x[0] / g * sin_pi(10 * x[0]))
