"""IGES and STEP surfaces, trimmed ones too, as Open CASCADE meshes them."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from sbdo_cli import extras
from sbdo_cli.errors import InputError
from sbdo_cli.inputs.text import decoded, read_bytes
from sbdo_cli.numerics.arrays import Floats

_MEGABYTES = 200
_DEFLECTION, _ANGLE = 3e-5, 0.25  # as a share of the hull's size, and in radians


def read_cad(path: Path, is_step: bool) -> Floats:
    """[triangle, corner, axis], in metres by the file's own unit."""
    kind = "STEP" if is_step else "IGES"
    extras.require("cad", kind)
    from OCP.IFSelect import IFSelect_RetDone
    from OCP.IGESControl import IGESControl_Reader
    from OCP.Message import Message, Message_Gravity
    from OCP.STEPControl import STEPControl_Reader

    for printer in Message.DefaultMessenger_s().Printers():
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    text, reader = (
        decoded(path, read_bytes(path, _MEGABYTES), "replace"),
        STEPControl_Reader() if is_step else IGESControl_Reader(),
    )
    last = text.rstrip().rpartition("\n")[2]
    if not ("END-ISO-10303" in text[-1000:] if is_step else last[72:73] == "T"):
        raise InputError(f"{path}: not {kind}, or cut short. Export it again.")
    with tempfile.TemporaryDirectory() as folder:
        (plain := Path(folder, "hull")).write_bytes(text.encode("ascii", "replace"))
        is_read = reader.ReadFile(str(plain)) == IFSelect_RetDone and reader.TransferRoots()
    if not is_read or not len(triangles := _meshed(reader.OneShape())):
        raise InputError(
            f"{path}: holds no surface that can be read. Export the hull's surfaces, not its lines."
        )
    return triangles / 1000


def _meshed(shape: Any) -> Floats:
    from OCP.Bnd import Bnd_Box
    from OCP.BRep import BRep_Tool
    from OCP.BRepBndLib import BRepBndLib
    from OCP.BRepMesh import BRepMesh_IncrementalMesh
    from OCP.TopAbs import TopAbs_FACE
    from OCP.TopExp import TopExp_Explorer
    from OCP.TopLoc import TopLoc_Location
    from OCP.TopoDS import TopoDS

    BRepBndLib.Add_s(shape, box := Bnd_Box())
    parts, faces = [np.empty((0, 3, 3))], TopExp_Explorer(shape, TopAbs_FACE)
    if faces.More():
        BRepMesh_IncrementalMesh(shape, _DEFLECTION * box.SquareExtent() ** 0.5, False, _ANGLE, False)
    while faces.More():
        if mesh := BRep_Tool.Triangulation_s(TopoDS.Face(faces.Current()), place := TopLoc_Location()):
            move = place.Transformation()
            nodes = np.array([mesh.Node(i + 1).Transformed(move).Coord() for i in range(mesh.NbNodes())])
            parts.append(nodes[np.array([mesh.Triangle(i + 1).Get() for i in range(mesh.NbTriangles())]) - 1])
        faces.Next()
    return np.concatenate(parts)
