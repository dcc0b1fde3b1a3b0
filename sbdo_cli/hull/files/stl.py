"""STL and OBJ surfaces, through trimesh."""

import io
import re
from pathlib import Path

import numpy as np

from sbdo_cli import extras
from sbdo_cli.errors import InputError
from sbdo_cli.hull.files.frame import Frame
from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.geometry.triangles import all_triangles
from sbdo_cli.inputs.text import decoded, read_bytes
from sbdo_cli.numerics.arrays import Floats

MEGABYTES = 500


def read_stl(path: Path) -> Floats:
    """[triangle, corner, axis]"""
    data = read_bytes(path, MEGABYTES, "Use a coarser mesh.")
    if len(data) != 84 + 50 * int.from_bytes(data[80:84], "little"):
        # Only the solid's name can hold other letters than ASCII.
        data = decoded(path, data, "replace").lower().encode("ascii", "replace")
    return _triangles(path, data, "stl")


def read_obj(path: Path) -> Floats:
    text = decoded(path, read_bytes(path, MEGABYTES, "Use a coarser mesh."), "replace")
    # Without materials, so that no other file is looked for.
    lines = re.findall(r"^[ \t]*([vf])[ \t]+([^#\n]*)", text, re.MULTILINE)
    plain = "".join(
        f"{kind} {' '.join(word.partition('/')[0] for word in rest.split())}\n" for kind, rest in lines
    )
    return _triangles(path, plain.encode("ascii", "replace"), "obj")


def _triangles(path: Path, data: bytes, kind: str) -> Floats:
    extras.require("stl", kind.upper())
    import trimesh

    try:
        triangles = np.asarray(trimesh.load_mesh(io.BytesIO(data), file_type=kind, process=False).triangles)
    except Exception:
        triangles = np.empty(0)
    if not len(triangles) or not np.isfinite(triangles).all():
        raise InputError(f"{path}: not an {kind.upper()} surface, or cut short. Export it again as a mesh.")
    return triangles


def stl_bytes(hull: Hull, frame: Frame) -> bytes:
    """A closed surface: both sides, a deck and the ends."""
    extras.require("stl", "STL")
    import trimesh

    side = hull.points
    # Two more rows and columns draw the edges in to the centreplane.
    closed = np.pad(side, ((1, 1), (1, 1), (0, 0)), mode="edge")
    closed[[0, -1], :, 1] = closed[:, [0, -1], 1] = 0.0
    half = all_triangles(closed)
    corners = frame.outward(np.concatenate([half, half[:, ::-1] * [1, -1, 1]]))
    mesh = trimesh.Trimesh(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3))
    mesh.update_faces(np.diff(np.sort(mesh.faces, axis=1), axis=1).all(axis=1))
    if mesh.volume < 0:
        mesh.invert()
    return trimesh.exchange.stl.export_stl(mesh)
