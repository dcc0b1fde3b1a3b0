"""Each gives its objective, and then the responses that configs/engineering.yaml limits, in their own units.

Powers are written as products, since the C library's pow does not give the same bits everywhere.
"""

from math import pi, sqrt

import numpy as np

from sbdo_cli.numerics.linear import dot, product, solve_positive
from sbdo_cli.numerics.scalars import exp, power


def _square(x: float) -> float:
    return x * x


def _cube(x: float) -> float:
    return x * x * x


def spring(d: float, coil: float, turns: float) -> list[float]:
    """A tension spring's volume; its deflection, stress and surge as shares of their limits; its diameter."""
    d2 = d * d
    deflection = _cube(coil) * turns / (71785 * d2 * d2)
    stress = (4 * coil * coil - d * coil) / (12566 * d2 * d * (coil - d)) + 1 / (5108 * d2)
    return [(turns + 2) * coil * d2, deflection, stress, 140.45 * d / (coil * coil * turns), d + coil]


def pressure_vessel(shell: float, head: float, radius: float, length: float) -> list[float]:
    """Its cost; the spare thickness of shell and head, in inches; its volume in cubic inches."""
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius * radius
    cost = material + shell * shell * (3.1661 * length + 19.84 * radius)
    return [
        cost,
        shell - 0.0193 * radius,
        head - 0.00954 * radius,
        pi * radius * radius * (length + 4 / 3 * radius),
    ]


def welded_beam(weld: float, length: float, height: float, width: float) -> list[float]:
    """Its cost; shear and bending stress in psi; the weld's excess width; deflection; buckling load."""
    load, span, young, shear = 6000, 14, 30e6, 12e6
    arm = sqrt(length * length / 4 + _square(weld + height) / 4)
    polar = 2 * sqrt(2) * weld * length * (length * length / 12 + _square(weld + height) / 4)
    direct, torsion = load / (sqrt(2) * weld * length), load * (span + length / 2) * arm / polar
    buckling = 4.013 * young * height * _cube(width) / 6 / _square(span)
    return [
        1.10471 * weld * weld * length + 0.04811 * height * width * (span + length),
        sqrt(direct * direct + direct * torsion * length / arm + torsion * torsion),
        6 * load * span / (width * height * height),
        weld - width,
        4 * load * _cube(span) / (young * _cube(height) * width),
        buckling * (1 - height / (2 * span) * sqrt(young / (4 * shear))),
    ]


def speed_reducer(b: float, m: float, z: float, l1: float, l2: float, d1: float, d2: float) -> list[float]:
    """Its weight; the teeth's bending and contact; each shaft's deflection and stress; proportions."""
    gears = 0.7854 * b * m * m * (3.3333 * z * z + 14.9334 * z - 43.0934) - 1.508 * b * (d1 * d1 + d2 * d2)
    return [
        gears + 7.4777 * (_cube(d1) + _cube(d2)) + 0.7854 * (l1 * d1 * d1 + l2 * d2 * d2),
        b * m * m * z,
        b * _square(m * z),
        m * z * _square(d1 * d1) / _cube(l1),
        m * z * _square(d2 * d2) / _cube(l2),
        sqrt(_square(745 * l1 / (m * z)) + 16.9e6) / (0.1 * _cube(d1)),
        sqrt(_square(745 * l2 / (m * z)) + 157.5e6) / (0.1 * _cube(d2)),
        m * z,
        b / m,
        l1 - 1.5 * d1,
        l2 - 1.1 * d2,
    ]


def two_bar_truss(area: float, half_span: float) -> list[float]:
    """Its weight, and each bar's stress as a share of the limit."""
    length = sqrt(1 + half_span * half_span)
    return [area * length, *(0.124 * length * (8 + sign / half_span) / area for sign in (1, -1))]


def three_bar_truss(outer: float, middle: float) -> list[float]:
    """Its volume in cm^3, and each bar's stress in kN/cm^2. Without outer bars it has no stiffness."""
    stiffness = sqrt(2) * outer * outer + 2 * outer * middle
    stresses = [(sqrt(2) * outer + middle) / stiffness, middle / stiffness, 1 / (outer + sqrt(2) * middle)]
    return [100 * (2 * sqrt(2) * outer + middle), *(2 * each for each in stresses)]


_NODES = np.array([(2, 1), (2, 0), (1, 1), (1, 0), (0, 1), (0, 0)]) * 360.0
_BARS = [(4, 2), (2, 0), (5, 3), (3, 1), (3, 2), (1, 0), (4, 3), (5, 2), (2, 1), (3, 0)]


def ten_bar_truss(*areas: float) -> list[float]:
    """Its weight in pounds; each bar's stress in ksi; how far each free node sinks, in inches."""
    stretch, lengths = np.zeros((10, 6, 2)), np.zeros(10)
    for bar, (start, end) in enumerate(_BARS):
        along = _NODES[end] - _NODES[start]
        lengths[bar] = sqrt(along[0] * along[0] + along[1] * along[1])
        stretch[bar, start], stretch[bar, end] = -along / lengths[bar], along / lengths[bar]
    rows, young = stretch[:, :4].reshape(10, 8), 1e4
    stiffness = product(rows.T * (young * np.array(areas) / lengths), rows)
    moves = solve_positive(stiffness, np.array([0, 0, 0, -100.0, 0, 0, 0, -100.0]))
    return [
        0.1 * dot(np.array(areas), lengths),
        *(young * product(rows, moves) / lengths),
        *moves[1::2],
    ]


def cantilever(*sides: float) -> list[float]:
    """The weight of five hollow square sections, and the tip's deflection as a share of its limit."""
    weight = deflection = 0.0
    for side, factor in zip(sides, (61, 37, 19, 7, 1), strict=True):
        weight, deflection = weight + 0.0624 * side, deflection + factor / _cube(side)
    return [weight, deflection]


def stepped_cantilever(*sizes: float) -> list[float]:
    """Five widths, five heights, in cm: its volume, stresses in N/cm^2, deflection, height over width."""
    load, step, young, sections = 5e4, 100.0, 2e7, list(zip(sizes[:5], sizes[5:], strict=True))
    volume = deflection = 0.0
    for (width, height), factor in zip(sections, (61, 37, 19, 7, 1), strict=True):
        volume += step * width * height
        deflection += 4 * load * _cube(step) * factor / (young * width * _cube(height))
    stresses = [
        6 * load * step * (5 - i) / (width * height * height) for i, (width, height) in enumerate(sections)
    ]
    return [volume, *stresses, deflection, *(height / width for width, height in sections)]


def tubular_column(d: float, t: float) -> list[float]:
    """Its cost; its stress, and that stress less the buckling stress, in kgf/cm^2."""
    stress = 2500 / (pi * d * t)
    return [9.82 * d * t + 2 * d, stress, stress - pi * pi * 0.85e6 * (d * d + t * t) / (8 * 250 * 250)]


def i_beam(height: float, width: float, web: float, flange: float) -> list[float]:
    """Its deflection in cm, its section in cm^2, and its stress in kN/cm^2."""
    inner = height - 2 * flange
    strong = web * _cube(inner) + 2 * width * flange * (4 * flange * flange + 3 * height * inner)
    weak = inner * _cube(web) + 2 * flange * _cube(width)
    return [60000 / strong, 2 * width * flange + web * inner, 180000 * height / strong + 15000 * width / weak]


def bulkhead(width: float, depth: float, length: float, t: float) -> list[float]:
    """A tanker's corrugated bulkhead: its weight, and the spare modulus, inertia, thicknesses and length."""
    pitch = width + sqrt(abs(length * length - depth * depth))
    return [
        5.885 * t * (width + length) / pitch,
        t * depth * (0.4 * width + length / 6) - 8.94 * pitch,
        t * depth * depth * (0.2 * width + length / 12) - 2.2 * power(8.94 * pitch, 4 / 3),
        t - 0.0156 * width,
        t - 0.0156 * length,
        length - depth,
    ]


def gas_compressor(length: float, ratio: float, diameter: float, excess: float) -> list[float]:
    """A pipeline's yearly cost in dollars, and a bound on the square of its compression ratio."""
    pumping = 8.61e5 * sqrt(length) * ratio * power(diameter, -2 / 3) / sqrt(excess)
    cost = pumping + 3.69e4 * diameter + (7.72e8 * power(ratio, 0.219) - 765.43e6) / length
    return [cost, (excess + 1) / (ratio * ratio)]


def dispatch(p1: float, p2: float, p3: float) -> list[float]:
    """The fuel cost of three generators in dollars an hour, and their power in MW."""
    first, second = 561 + 7.92 * p1 + 0.001562 * p1 * p1, 310 + 7.85 * p2 + 0.00194 * p2 * p2
    return [first + second + 78 + 7.97 * p3 + 0.00482 * p3 * p3, p1 + p2 + p3]


def reactor_network(a1: float, a2: float, b1: float, b2: float, v1: float, v2: float) -> list[float]:
    """Two tanks in series turn A into B into C: the yield of B negated, four mass balances, and the cost."""
    k1, k3 = 0.09755988, 0.0391908
    return [
        -b2,
        a1 + k1 * a1 * v1,
        a2 - a1 + 0.99 * k1 * a2 * v2,
        b1 + a1 + k3 * b1 * v1,
        b2 - b1 + a2 - a1 + 0.9 * k3 * b2 * v2,
        sqrt(v1) + sqrt(v2),
    ]


def sellar(z1: float, z2: float, x: float, y1: float, y2: float) -> list[float]:
    """Two coupled disciplines, with their outputs as variables: the objective, and each one's mismatch."""
    return [x * x + z2 + y1 + exp(-y2), z1 * z1 + z2 + x - 0.2 * y2 - y1, sqrt(y1) + z1 + z2 - y2]
