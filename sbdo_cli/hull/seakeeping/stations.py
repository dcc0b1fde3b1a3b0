"""A hull cut into stations, each as a polygon from the keel to the waterline."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.geometry.triangles import wetted
from sbdo_cli.numerics.arrays import Complexes, Floats

STATIONS, PANELS = 31, 16
_THINNEST = 1e-4  # of the girth, so that the two sides of a skeg stay apart


class Stations(NamedTuple):
    x: Floats
    widths: Floats  # the weights of Gauss's rule along the ship
    nodes: Complexes  # [station, node] as y + i z


def stations_of(hull: Hull, count: int = STATIONS, panels: int = PANELS) -> Stations:
    """They span all that is under water, a bulb included. One that cuts no hull is left out."""
    along = wetted(hull.points)[..., 0]
    shares, weights = leggauss(count)
    x, widths = along.min() + np.ptp(along) * (shares + 1) / 2, np.ptp(along) * weights / 2
    contours = [_under_water(_cut(hull.points, each)) for each in x]
    is_wet = [len(each) > 1 for each in contours]
    nodes = [_evenly(each, panels) for each in contours if len(each) > 1]
    return Stations(x[is_wet], widths[is_wet], np.array(nodes))


def _cut(points: Floats, x: float) -> Complexes:
    """Where the grid's lines of both kinds pass through the plane, in the order of j from the keel up."""
    ahead, found = points[..., 0] > x, []
    for di, dj in ((1, 0), (0, 1)):
        i, j = np.nonzero(ahead[di:, dj:] != ahead[: ahead.shape[0] - di, : ahead.shape[1] - dj])
        a, b = points[i, j], points[i + di, j + dj]
        share = (x - a[:, 0]) / (b[:, 0] - a[:, 0])
        found.append(np.c_[j + dj * share, (a + share[:, None] * (b - a))[:, 1:]])
    girth, y, z = np.concatenate(found).T
    return (y + 1j * z)[np.argsort(-girth, kind="stable")]


def _under_water(contour: Complexes) -> Complexes:
    """From the centreplane to the waterline, or back to the centreplane over a submerged bulb."""
    if len(dry := np.flatnonzero(contour.imag >= 0)):
        if not dry[0]:
            return contour[:0]
        wet, above = contour[dry[0] - 1], contour[dry[0]]
        contour = np.r_[contour[: dry[0]], (wet + (above - wet) * wet.imag / (wet.imag - above.imag)).real]
    if not len(broad := np.flatnonzero(contour.real > 0)):
        return contour[:0]
    contour = contour[max(broad[0] - 1, 0) : broad[-1] + 2]
    closed = np.r_[1j * contour[0].imag, contour]
    return np.r_[closed, 1j * closed[-1].imag] if closed[-1].imag < 0 else closed


def _evenly(contour: Complexes, panels: int) -> Complexes:
    girth = np.r_[0, np.cumsum(np.abs(np.diff(contour)))]
    nodes = np.interp(np.linspace(0, girth[-1], panels + 1), girth, contour)
    is_open = nodes[-1].imag == 0
    held = slice(1, None if is_open else -1)
    nodes.real[held] = np.maximum(nodes.real[held], _THINNEST * girth[-1])
    return nodes
