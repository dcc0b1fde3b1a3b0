"""Test functions of one dimension only: Serani (2016), appendix A, and Serani et al. (2016), table 5."""

import math

import numpy as np

from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.elementary import cos, exp, log, sin
from sbdo_cli.numerics.jit import inlined
from sbdo_cli.numerics.lanes import Lanes, Pack, select, sqrt

# fmt: off
_HARTMAN_A = np.array([1.0, 1.2, 3.0, 3.2])
_HARTMAN3_B = np.array([[3.0, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
_HARTMAN3_D = np.array([[0.3689, 0.1170, 0.2673], [0.4699, 0.4387, 0.7470],
                        [0.1091, 0.8732, 0.5547], [0.03815, 0.5743, 0.8828]])
_HARTMAN6_B = np.array([[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14],
                        [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]])
_HARTMAN6_D = np.array([[0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
                        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
                        [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650],
                        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381]])
_SHEKEL_C = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])
_SHEKEL_A = np.array([[4, 4, 4, 4], [1, 1, 1, 1], [8, 8, 8, 8], [6, 6, 6, 6], [3, 7, 3, 7],
                      [2, 9, 2, 9], [5, 5, 3, 3], [8, 1, 8, 1], [6, 2, 6, 2], [7, 3.6, 7, 3.6]])
# fmt: on


@inlined
def beale(x: Pack) -> Lanes:
    a, b = x[0], x[1]
    return (1.5 - a + a * b) ** 2 + (2.25 - a + a * b**2) ** 2 + (2.625 - a + a * b**3) ** 2


@inlined
def booth(x: Pack) -> Lanes:
    return (x[0] + 2 * x[1] - 7) ** 2 + (2 * x[0] + x[1] - 5) ** 2


@inlined
def bukin6(x: Pack) -> Lanes:
    return 100 * sqrt(abs(x[1] - 0.01 * x[0] ** 2)) + 0.01 * abs(x[0] + 10)


@inlined
def colville(x: Pack) -> Lanes:
    a, b, c, d = x[0], x[1], x[2], x[3]
    valleys = 100 * (a**2 - b) ** 2 + (a - 1) ** 2 + (c - 1) ** 2 + 90 * (c**2 - d) ** 2
    return valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)


@inlined
def easom(x: Pack) -> Lanes:
    return -cos(x[0]) * cos(x[1]) * exp(-((x[0] - math.pi) ** 2) - (x[1] - math.pi) ** 2)


@inlined
def freudenstein_roth(x: Pack) -> Lanes:
    a, b = x[0], x[1]
    return (-13 + a + ((5 - b) * b - 2) * b) ** 2 + (-29 + a + ((b + 1) * b - 14) * b) ** 2


@inlined
def goldstein_price(x: Pack) -> Lanes:
    a, b = x[0], x[1]
    first = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2)
    return first * (30 + (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2))


@inlined
def _hartman(x: Pack, b: Floats, d: Floats) -> Lanes:
    total = 0.0
    for i in range(4):
        depth = 0.0
        for j in range(len(x)):
            depth += b[i, j] * (x[j] - d[i, j]) ** 2
        total -= _HARTMAN_A[i] * exp(-depth)
    return total


@inlined
def hartman3(x: Pack) -> Lanes:
    return _hartman(x, _HARTMAN3_B, _HARTMAN3_D)


@inlined
def hartman6(x: Pack) -> Lanes:
    return _hartman(x, _HARTMAN6_B, _HARTMAN6_D)


@inlined
def matyas(x: Pack) -> Lanes:
    return 0.26 * (x[0] ** 2 + x[1] ** 2) - 0.48 * x[0] * x[1]


@inlined
def paviani(x: Pack) -> Lanes:
    total, product = 0.0, 1.0
    for i in range(len(x)):
        total += log(x[i] - 2) ** 2 + log(10 - x[i]) ** 2
        product *= x[i]
    return total - exp(0.2 * log(product))


@inlined
def quartic(x: Pack) -> Lanes:
    return x[0] ** 4 / 4 - x[0] ** 2 / 2 + x[0] / 10 + x[1] ** 2 / 2


@inlined
def _schaffer(x: Pack, angle: Lanes) -> Lanes:
    return 0.5 + (sin(angle) ** 2 - 0.5) / (1 + 0.001 * (x[0] ** 2 + x[1] ** 2)) ** 2


@inlined
def schaffer2(x: Pack) -> Lanes:
    return _schaffer(x, x[0] ** 2 - x[1] ** 2)


@inlined
def schaffer6(x: Pack) -> Lanes:
    return _schaffer(x, sqrt(x[0] ** 2 + x[1] ** 2))


@inlined
def _shekel(x: Pack, wells: int) -> Lanes:
    total = 0.0
    for j in range(wells):
        distance = 0.0
        for i in range(4):
            distance += (x[i] - _SHEKEL_A[j, i]) ** 2
        total -= 1 / (_SHEKEL_C[j] + distance)
    return total


@inlined
def shekel5(x: Pack) -> Lanes:
    return _shekel(x, 5)


@inlined
def shekel7(x: Pack) -> Lanes:
    return _shekel(x, 7)


@inlined
def shekel10(x: Pack) -> Lanes:
    return _shekel(x, 10)


@inlined
def _shubert(x: Pack, penalty: float) -> Lanes:
    product = 1.0
    for i in range(2):
        total = 0.0
        for j in range(1, 6):
            total += j * cos((j + 1) * x[i] + j)
        product *= total
    return product + penalty * ((x[0] + 1.42513) ** 2 + (x[1] + 0.80032) ** 2)


@inlined
def shubert_penalty1(x: Pack) -> Lanes:
    return _shubert(x, 0.5)


@inlined
def shubert_penalty2(x: Pack) -> Lanes:
    return _shubert(x, 1.0)


@inlined
def six_hump_camel(x: Pack) -> Lanes:
    a, b = x[0], x[1]
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


@inlined
def test_tube_holder(x: Pack) -> Lanes:
    return -4 * abs(exp(abs(cos((x[0] ** 2 + x[1] ** 2) / 200))) * sin(x[0]) * cos(x[1]))


@inlined
def three_hump_camel(x: Pack) -> Lanes:
    a, b = x[0], x[1]
    return 2 * a**2 - 1.05 * a**4 + a**6 / 6 + a * b + b**2


@inlined
def treccani(x: Pack) -> Lanes:
    return x[0] ** 4 + 4 * x[0] ** 3 + 4 * x[0] ** 2 + x[1] ** 2


@inlined
def tripod(x: Pack) -> Lanes:
    a, b = x[0], x[1]
    above = select(a <= 0, 1 + abs(a + 50), 2 + abs(a - 50)) + abs(b - 50)
    return select(b <= 0, abs(a) + abs(b + 50), above)
