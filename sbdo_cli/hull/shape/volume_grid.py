"""Carrying a surface's displacement into a volume grid: Serani (2016), section 2.4.1."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from sbdo_cli.errors import InputError
from sbdo_cli.hull.geometry.surface import Hull, resampled
from sbdo_cli.numerics.arrays import Floats

_REFINEMENT = 4


def _refined(field: Floats) -> Floats:
    """Every node stays a node, so a wall that is the hull's own grid moves exactly with it."""
    size = (field.shape[0] - 1) * _REFINEMENT + 1, (field.shape[1] - 1) * _REFINEMENT + 1
    return resampled(field, size).reshape(-1, 3)


@dataclass(frozen=True, eq=False)
class VolumeGrid:
    points: Floats  # [i, j, k, axis]
    nearest: np.ndarray  # on the refined hull, for each grid line's node on the wall
    sides: Floats
    shares: Floats  # of the wall's displacement

    def deformed(self, displacement: Floats) -> Floats:
        return self.points + self.shares[..., None] * _refined(displacement)[self.nearest] * self.sides


def attach(points: Floats, hull: Hull, outer: float, curvilinear: bool) -> VolumeGrid:
    """The face that lies on the hull is the wall, and the opposite one moves by `outer` times as much."""
    tree = KDTree(_refined(hull.points))

    def look_up(axis: int, end: int) -> tuple[Floats, np.ndarray]:
        face = points.take([end], axis)
        return tree.query(np.where([False, True, False], np.abs(face), face))

    gaps = {(axis, end): look_up(axis, end)[0].max() for axis in range(3) for end in (0, -1)}
    axis, end = min(gaps, key=gaps.__getitem__)
    if min(points.shape[:3]) < 2 or gaps[axis, end] > 0.01 * np.ptp(hull.points[..., 0]):
        raise InputError(
            "no face of this volume grid lies on the hull. Give it in the hull file's units and axes."
        )
    wall, outward = points.take([end], axis), np.flip(points, axis) if end else points
    distance = np.linalg.norm(outward - wall, axis=-1)  # equation 2.18
    if curvilinear:  # equation 2.19
        distance = np.linalg.norm(np.diff(outward, axis=axis, prepend=wall), axis=-1).cumsum(axis)
    shares = 1 + (outer - 1) * distance / np.maximum(distance.take([-1], axis), 1e-300)  # equation 2.16
    sides = np.where([False, True, False] & (wall < 0), -1.0, 1.0)
    return VolumeGrid(points, look_up(axis, end)[1], sides, np.flip(shares, axis) if end else shares)
