"""Test functions of any dimension: Serani (2016), appendix A, and Serani et al. (2016), table 5."""

import math

from sbdo_cli.numerics.elementary import cos, cos_pi, exp, log, sin, sin_pi, split_exponent
from sbdo_cli.numerics.jit import inlined
from sbdo_cli.numerics.lanes import Lanes, Pack, minimum, select, splat, sqrt


@inlined
def sphere(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x)):
        total += x[i] ** 2
    return total


@inlined
def ackley(x: Pack) -> Lanes:
    waves = 0.0
    for i in range(len(x)):
        waves += cos_pi(2 * x[i])
    return 20 * (1 - exp(-0.2 * sqrt(sphere(x) / len(x)))) + math.e * (1 - exp(waves / len(x) - 1))


@inlined
def alpine(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x)):
        total += abs(x[i] * sin(x[i]) + 0.1 * x[i])
    return total


@inlined
def cosine_mixture(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x)):
        total += x[i] ** 2 - 0.1 * cos_pi(5 * x[i])
    return total


@inlined
def dixon_price(x: Pack) -> Lanes:
    total = (x[0] - 1) ** 2
    for i in range(1, len(x)):
        total += (i + 1) * (2 * x[i] ** 2 - x[i - 1]) ** 2
    return total


@inlined
def exponential(x: Pack) -> Lanes:
    return -exp(-0.5 * sphere(x))


@inlined
def griewank(x: Pack) -> Lanes:
    product = 1.0
    for i in range(len(x)):
        product *= cos(x[i] * (1 / math.sqrt(i + 1)))
    return 1 + sphere(x) / 4000 - product


@inlined
def _levy(x: Pack, scale: float) -> Lanes:
    """Levy's function of y = 1 + scale (x - 1). It is written in d = y - 1, as sin^2 has period pi."""
    d = scale * (x[0] - 1)
    total = 10 * sin_pi(d) ** 2
    for i in range(1, len(x)):
        previous, d = d, scale * (x[i] - 1)
        total += previous**2 * (1 + 10 * sin_pi(d) ** 2)
    return math.pi / len(x) * (total + d**2)


@inlined
def levy5(x: Pack) -> Lanes:
    return _levy(x, 0.25)


@inlined
def levy10(x: Pack) -> Lanes:
    return _levy(x, 1.0)


@inlined
def levy15(x: Pack) -> Lanes:
    total = sin_pi(3 * x[0]) ** 2
    for i in range(1, len(x)):
        total += (x[i - 1] - 1) ** 2 * (1 + sin_pi(3 * x[i]) ** 2)
    last = x[len(x) - 1]
    return 0.1 * (total + (last - 1) ** 2 * (1 + sin_pi(2 * last) ** 2))


@inlined
def mishra11(x: Pack) -> Lanes:
    # The product is kept as mantissa and exponent: it cannot underflow, and one logarithm serves.
    total, least, mantissas, exponents = 0.0, splat(math.inf), 1.0, 0.0
    for i in range(len(x)):
        mantissa, exponent = split_exponent(abs(x[i]))
        total += abs(x[i])
        least = minimum(abs(x[i]), least)
        mantissas *= mantissa
        exponents += exponent
    geometric_mean = exp((log(mantissas) + 0.6931471805599453 * exponents) / len(x))
    return (total / len(x) - select(least > 0, geometric_mean, 0.0)) ** 2


@inlined
def multi_modal(x: Pack) -> Lanes:
    total, product = 0.0, 1.0
    for i in range(len(x)):
        total += abs(x[i])
        product *= abs(x[i])
    return total * product


@inlined
def pathological(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x) - 1):
        wave = sin(sqrt(100 * x[i] ** 2 + x[i + 1] ** 2)) ** 2
        total += 0.5 + (wave - 0.5) / (1 + 0.001 * (x[i] - x[i + 1]) ** 4)
    return total


@inlined
def powell(x: Pack) -> Lanes:
    total = 0.0
    for i in range(0, len(x), 4):
        a, b, c, d = x[i], x[i + 1], x[i + 2], x[i + 3]
        total += (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4
    return total


@inlined
def rastrigin(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x)):
        total += x[i] ** 2 - 10 * cos_pi(2 * x[i])
    return 10 * len(x) + total


@inlined
def rosenbrock(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x) - 1):
        total += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (x[i] - 1) ** 2
    return total


@inlined
def schwefel(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x)):
        total += x[i] * sin(sqrt(abs(x[i])))
    return 418.9829 * len(x) - total


@inlined
def styblinski_tang(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x)):
        total += x[i] ** 4 - 16 * x[i] ** 2 + 5 * x[i]
    return 0.5 * total


@inlined
def trigonometric2(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x)):
        t = (x[i] - 0.9) ** 2
        s = sin(7 * t) ** 2
        total += s * (32 - 24 * s) + t  # 8 sin^2(7t) + 6 sin^2(14t), by the double angle
    return 1 + total


@inlined
def vincent(x: Pack) -> Lanes:
    total = 0.0
    for i in range(len(x)):
        total -= sin(10 * log(x[i]))
    return total


@inlined
def xin_she_yang2(x: Pack) -> Lanes:
    total, waves = 0.0, 0.0
    for i in range(len(x)):
        total += abs(x[i])
        waves += sin(x[i] ** 2)
    return total * exp(-waves)


@inlined
def xin_she_yang4(x: Pack) -> Lanes:
    waves, root_waves = 0.0, 0.0
    for i in range(len(x)):
        waves += sin(x[i]) ** 2
        root_waves += sin(sqrt(abs(x[i]))) ** 2
    return (waves - exp(-sphere(x))) * exp(-root_waves)


@inlined
def zakharov(x: Pack) -> Lanes:
    s = 0.0
    for i in range(len(x)):
        s += 0.5 * (i + 1) * x[i]
    return sphere(x) + s**2 + s**4
