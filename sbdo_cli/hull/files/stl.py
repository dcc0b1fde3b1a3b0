"""STL surfaces, through trimesh."""

import io
from pathlib import Path

import numpy as np

from sbdo_cli import extras
from sbdo_cli.errors import InputError
from sbdo_cli.hull.files.frame import Frame
from sbdo_cli.hull.geometry.surface import FINEST, Hull
from sbdo_cli.inputs.text import decoded, read_bytes
from sbdo_cli.numerics.arrays import Floats

_MEGABYTES = 500


def stl_offsets(path: Path, frame: Frame) -> Floats:
    """Rows of x, y, z: the outermost half-breadths of plane sections, so a deck or a lining does no harm."""
    extras.require("stl", "STL")
    import trimesh

    data = read_bytes(path, _MEGABYTES, "Use a coarser mesh.")
    is_binary = len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
    if not is_binary:
        # Only the solid's name can hold other letters than ASCII.
        data = decoded(path, data, "replace").encode("ascii", "replace")
    try:
        mesh = trimesh.load_mesh(io.BytesIO(data), file_type="stl")
        mesh.vertices = frame.inward(np.asarray(mesh.vertices))
        (aft, port, _), (fore, starboard, _) = mesh.bounds
    except Exception:
        raise InputError(f"{path}: not an STL surface, or cut short. Export it again.") from None
    if min(abs(port), abs(starboard), abs(port + starboard)) > 0.02 * (starboard - port):
        raise InputError(f"{path}: the hull does not lie about the centreplane. Move one hull to y = 0.")
    rows, margin = [], 1e-5 * (fore - aft)
    for x in np.linspace(aft + margin, fore - margin, FINEST[0]):
        segments = trimesh.intersections.mesh_plane(mesh, [1, 0, 0], [x, 0, 0])
        if len(segments):
            y, z = np.abs(segments[..., 1]), segments[..., 2]
            heights = z.min() + np.ptp(z) * np.linspace(1e-3, 1 - 1e-7, 150)[:, None] ** 2
            with np.errstate(all="ignore"):
                share = (heights - z[:, 0]) / (z[:, 1] - z[:, 0])
                breadths = np.where((share >= 0) & (share <= 1), y[:, 0] + share * (y[:, 1] - y[:, 0]), 0.0)
            rows.append(np.c_[np.full(len(heights), x), breadths.max(axis=1), heights])
    return np.vstack(rows) if rows else np.zeros((1, 3))


def stl_bytes(hull: Hull, frame: Frame) -> bytes:
    """A closed surface: both sides, a deck and the ends."""
    extras.require("stl", "STL")
    import trimesh

    side = hull.points
    # Two more rows and columns draw the edges in to the centreplane.
    closed = np.pad(side, ((1, 1), (1, 1), (0, 0)), mode="edge")
    closed[[0, -1], :, 1] = closed[:, [0, -1], 1] = 0.0
    a, b, c, d = closed[:-1, :-1], closed[:-1, 1:], closed[1:, 1:], closed[1:, :-1]
    half = np.concatenate([np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])
    half = half[half[..., 1].any(axis=1)]
    corners = frame.outward(np.concatenate([half, half[:, ::-1] * [1, -1, 1]]))
    mesh = trimesh.Trimesh(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3))
    mesh.update_faces(np.diff(np.sort(mesh.faces, axis=1), axis=1).all(axis=1))
    if mesh.volume < 0:
        mesh.invert()
    return trimesh.exchange.stl.export_stl(mesh)
