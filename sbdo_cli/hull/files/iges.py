"""A hull as IGES: a bicubic B-spline surface for each side, fitted to the grid by least squares."""

from collections.abc import Iterator
from textwrap import wrap

import numpy as np
from scipy.interpolate import BSpline

from sbdo_cli.hull.files.frame import Frame
from sbdo_cli.hull.geometry.surface import FINEST, Hull, clamped_knots
from sbdo_cli.numerics.arrays import Floats

_CONTROL_POINTS = (80, 30)
_UNITS = {"in": "1,2HIN", "mm": "2,2HMM", "ft": "4,2HFT", "m": "6,1HM", "cm": "10,2HCM"}
_SURFACE = 128


def fitted(hull: Hull) -> tuple[Floats, float]:
    """Control points [i, j, axis], and the greatest distance of a node from its place on their surface."""
    points = hull.at(FINEST).points
    bases, inverses = [], []
    for nodes, count in zip(FINEST, _CONTROL_POINTS, strict=True):
        bases.append(
            basis := BSpline.design_matrix(np.linspace(0, 1, nodes), clamped_knots(count, 3), 3).toarray()
        )
        # The edges weigh most, so that the two sides meet at the keel and the stem.
        weights = np.r_[1e6, np.ones(nodes - 2), 1e6]
        inverses.append(np.linalg.pinv(basis * weights[:, None]) * weights)
    control = np.einsum("ai,bj,ijk->abk", *inverses, points, optimize=True)
    control[..., 1] = np.maximum(control[..., 1], 0.0)
    errors = np.einsum("ia,jb,abk->ijk", *bases, control, optimize=True) - points
    return control, float(np.linalg.norm(errors, axis=-1).max())


def _parameters(control: Floats) -> Iterator[str]:
    counts = control.shape[:2]
    yield from map(str, [_SURFACE, counts[0] - 1, counts[1] - 1, 3, 3, 0, 0, 1, 0, 0])
    knots = [clamped_knots(count, 3) for count in counts]
    for value in np.r_[*knots, np.ones(control[..., 0].size), control.swapaxes(0, 1).ravel(), 0, 1, 0, 1]:
        yield "1." if value == 1 else f"{value:.10E}"


def iges_text(hull: Hull, frame: Frame) -> str:
    control = fitted(hull)[0]
    sides = [frame.outward(control), frame.outward(control[::-1] * [1, -1, 1])]
    date, size = "15H20000101.000000", np.abs(sides[0]).max()
    header = (
        f"1H,,1H;,4Hhull,8Hhull.igs,4Hsbdo,4Hsbdo,32,38,6,308,15,4Hhull,1.,{_UNITS[frame.units]},1,1.,"
        f"{date},{1e-8 * size:.3E},{size:.3E},,,11,0;"
    )
    sections: dict[str, list[str]] = {
        "S": ["A hull from sbdo"],
        "G": [header[i : i + 72] for i in range(0, len(header), 72)],
        "D": [],
        "P": [],
    }
    for side in sides:
        lines = [line.replace(" ", "") for line in wrap(", ".join(_parameters(side)) + ";", 64)]
        entry, first = len(sections["D"]) + 1, len(sections["P"]) + 1
        fields = [
            [_SURFACE, first, 0, 0, 0, 0, 0, 0, "00000000"],
            [_SURFACE, 0, 0, len(lines), 0, "", "", "", 0],
        ]
        sections["D"] += ["".join(f"{field:>8}" for field in row) for row in fields]
        sections["P"] += [f"{line:<64}{entry:>8}" for line in lines]
    sections["T"] = ["".join(f"{letter}{len(lines):>7}" for letter, lines in sections.items())]
    return "".join(
        f"{line:<72}{letter}{number:>7}\n"
        for letter, lines in sections.items()
        for number, line in enumerate(lines, 1)
    )
