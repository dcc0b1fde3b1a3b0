"""Plot3D grids: text, three coordinates, one block."""

from pathlib import Path

import numpy as np

from sbdo_cli.errors import InputError
from sbdo_cli.inputs.text import read_text
from sbdo_cli.numerics.arrays import Floats

SUFFIXES = (".xyz", ".x", ".p3d", ".fmt", ".grd")
_MEGABYTES = 500


def read_plot3d(path: Path) -> Floats:
    """[i, j, k, axis]"""
    text = read_text(path, _MEGABYTES).upper().replace("D", "E").replace(",", " ").lstrip()
    if "\0" in text:
        raise InputError(f"{path}: binary Plot3D is not read. Save the grid as text.")
    try:
        numbers = np.array(text.split(), dtype=float)
    except ValueError as error:
        raise InputError(f"{path}: not a Plot3D grid: {str(error)[:80]}. Save it as plain numbers.") from None
    if not np.isfinite(numbers).all() or len(numbers) < 4:
        raise InputError(f"{path}: not a Plot3D grid of finite numbers. Is it the right file?")
    counts_blocks = len(text.partition("\n")[0].split()) == 1
    if counts_blocks and numbers[0] != 1:
        raise InputError(f"{path}, line 1: {numbers[0]:g} blocks. Join them into one.")
    sizes, values = numbers[counts_blocks:][:3], numbers[counts_blocks:][3:]
    if (sizes < 1).any() or (sizes % 1).any() or len(values) != 3 * sizes.prod():
        shape = " x ".join(f"{size:g}" for size in sizes)
        raise InputError(
            f"{path}: {len(values):,} numbers do not fill a grid of {shape}. Save it whole, without blanking."
        )
    return values.reshape(3, *sizes[::-1].astype(int)).T


def plot3d_text(points: Floats) -> str:
    rows = (" ".join(map(repr, row)) for row in points.T.reshape(-1, points.shape[0]).tolist())
    return "\n".join(["1", " ".join(map(str, points.shape[:3])), *rows, ""])
