"""The velocities that flat panels of constant source strength induce: Hess and Smith (1964)."""

import math
from typing import NamedTuple

import numpy as np

from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.jit import compiled, inlined

# Further away than this many of its diagonals, a panel counts as a point source.
_DIAGONALS = 4.0
# The exact integral fades into that over this share of the squared distance, so results have no jumps.
_FADE = 0.25


class Panels(NamedTuple):
    """Each also has a mirror image in y = 0."""

    corners: Floats  # [panel, corner, axis], anticlockwise as seen from the water
    centres: Floats  # [axis, panel]
    normals: Floats  # [axis, panel], into the water
    areas: Floats
    near: Floats  # the squared distance within which the exact integral is used


def flat_panels(corners: Floats) -> Panels:
    """Each quadrilateral is projected on its mean plane."""
    first, second = corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]
    doubled = np.cross(first, second)
    areas = np.linalg.norm(doubled, axis=1) / 2
    normals = doubled / (2 * areas[:, None])
    heights = np.einsum("pca,pa->pc", corners - corners.mean(axis=1, keepdims=True), normals)
    flat = corners - heights[..., None] * normals[:, None]
    a, b, c, d = flat.swapaxes(0, 1)
    share = (np.einsum("pa,pa->p", np.cross(b - a, c - a), normals) / (2 * areas))[:, None]
    centres = (a + c + share * b + (1 - share) * d) / 3
    near = _DIAGONALS**2 * np.maximum((first**2).sum(axis=1), (second**2).sum(axis=1))
    return Panels(np.ascontiguousarray(flat), centres.T.copy(), normals.T.copy(), areas, near)


def quadrilaterals(nodes: Floats) -> Floats:
    """[i, j, corner, axis] from a grid whose (step in j) x (step in i) points into the water."""
    return np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2)


@inlined
def _exact(panels: Panels, p: int, x: float, y: float, z: float) -> tuple[float, float, float]:
    """4 pi times the velocity: a logarithm for each edge along the panel, and the solid angle across it."""
    nx, ny, nz, corners = panels.normals[0, p], panels.normals[1, p], panels.normals[2, p], panels.corners
    dx, dy, dz = x - panels.centres[0, p], y - panels.centres[1, p], z - panels.centres[2, p]
    height = dx * nx + dy * ny + dz * nz
    ax, ay, az = corners[p, 3, 0] - x, corners[p, 3, 1] - y, corners[p, 3, 2] - z
    a, u, v, w, angle = math.sqrt(ax * ax + ay * ay + az * az), 0.0, 0.0, 0.0, 0.0
    in_its_plane = abs(height) < 1e-13
    for corner in range(4):
        bx, by, bz = corners[p, corner, 0] - x, corners[p, corner, 1] - y, corners[p, corner, 2] - z
        b, ex, ey, ez = math.sqrt(bx * bx + by * by + bz * bz), bx - ax, by - ay, bz - az
        length = math.sqrt(ex * ex + ey * ey + ez * ez)
        if length > 1e-14:
            mx, my, mz = ey * nz - ez * ny, ez * nx - ex * nz, ex * ny - ey * nx
            along = math.log((a + b + length) / max(a + b - length, 1e-14 * length)) / length
            u, v, w = u + along * mx, v + along * my, w + along * mz
            if not in_its_plane:
                # The triangle between this edge and the point's foot, by Van Oosterom and Strackee (1983).
                below = a * b + ax * bx + ay * by + az * bz + abs(height) * (a + b)
                angle += 2 * math.atan2(ax * mx + ay * my + az * mz, below)
        ax, ay, az, a = bx, by, bz, b
    if in_its_plane:
        angle = 2 * math.pi if dx * dx + dy * dy + dz * dz < 1e-26 else 0.0
    elif height < 0:
        angle = -angle
    return u + angle * nx, v + angle * ny, w + angle * nz


@compiled
def _fill_row(panels: Panels, doubled: bool, x: float, y: float, z: float, row: Floats, work: Floats) -> None:
    """row[axis, panel] becomes the velocity at one point. A `doubled` panel is mirrored in z = 0 too."""
    u, v, w, cx, cy, cz = row[0], row[1], row[2], panels.centres[0], panels.centres[1], panels.centres[2]
    areas, near = panels.areas, panels.near
    for p in range(areas.size):
        u[p] = v[p] = w[p] = 0.0
    # On the plane of symmetry a panel and its image act alike.
    images, weight = (2, 2.0) if doubled and z == 0 else (4, 1.0) if doubled else (2, 1.0)
    scale, upward = weight / (4 * math.pi), 2.0 - weight
    for image in range(images):
        sy, sz = 1.0 - 2 * (image % 2), 1.0 - 2 * (image // 2)
        for p in range(areas.size):
            dx, dy, dz = x - cx[p], sy * y - cy[p], sz * z - cz[p]
            square = dx * dx + dy * dy + dz * dz
            work[p] = square - near[p]
            strength = scale * areas[p] / (square * math.sqrt(square)) if square > near[p] else 0.0
            u[p] += strength * dx
            v[p] += strength * dy * sy
            w[p] += strength * dz * sz * upward
        for p in range(areas.size):
            if work[p] <= 0:
                du, dv, dw = _exact(panels, p, x, sy * y, sz * z)
                t = 1 + work[p] / (_FADE * near[p])
                if t > 0:
                    share, square = t * t * (3 - 2 * t), work[p] + near[p]
                    far = share * areas[p] / (square * math.sqrt(square))
                    du = (1 - share) * du + far * (x - cx[p])
                    dv = (1 - share) * dv + far * (sy * y - cy[p])
                    dw = (1 - share) * dw + far * (sz * z - cz[p])
                u[p], v[p], w[p] = u[p] + scale * du, v[p] + scale * dv * sy, w[p] + scale * dw * sz * upward


@compiled
def influence(panels: Panels, doubled: bool, points: Floats, directions: Floats) -> Floats:
    """[point, panel]: the velocity along each point's direction, for a strength of 1."""
    matrix = np.empty((points.shape[1], panels.areas.size))
    row, work = np.empty((3, panels.areas.size)), np.empty(panels.areas.size)
    for i in range(points.shape[1]):
        _fill_row(panels, doubled, points[0, i], points[1, i], points[2, i], row, work)
        tx, ty, tz, target = directions[0, i], directions[1, i], directions[2, i], matrix[i]
        for p in range(target.size):
            target[p] = tx * row[0, p] + ty * row[1, p] + tz * row[2, p]
    return matrix


@compiled
def velocities(panels: Panels, doubled: bool, points: Floats, strengths: Floats) -> Floats:
    """[case, axis, point], for rows of strengths."""
    result = np.empty((len(strengths), 3, points.shape[1]))
    row, work = np.empty((3, panels.areas.size)), np.empty(panels.areas.size)
    for i in range(points.shape[1]):
        _fill_row(panels, doubled, points[0, i], points[1, i], points[2, i], row, work)
        for case in range(len(strengths)):
            u = v = w = 0.0
            for p in range(panels.areas.size):
                strength = strengths[case, p]
                u, v, w = u + strength * row[0, p], v + strength * row[1, p], w + strength * row[2, p]
            result[case, 0, i], result[case, 1, i], result[case, 2, i] = u, v, w
    return result
