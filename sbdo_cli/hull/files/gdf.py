"""WAMIT's geometry files of flat panels."""

from pathlib import Path

import numpy as np

from sbdo_cli.errors import InputError
from sbdo_cli.inputs import names
from sbdo_cli.inputs.text import decoded, read_bytes
from sbdo_cli.numerics.arrays import Floats

_MEGABYTES = 100


def read_gdf(path: Path) -> Floats:
    """[triangle, corner, axis]. A title, the units, two flags of symmetry and the count come
    before the panels."""
    lines = decoded(path, read_bytes(path, _MEGABYTES), "replace").replace(",", " ").split("\n")
    try:
        mirrored, count = int(lines[2].split()[0]), int(lines[3].split()[0])
    except (IndexError, ValueError):
        raise InputError(
            f"{path}: lines 3 and 4 must give the symmetry and the number of panels, as in WAMIT."
        ) from None
    numbers = []
    for number, line in enumerate(lines[4:], 5):
        for word in line.split():
            try:
                numbers.append(float(word.lower().replace("d", "e")))
            except ValueError:
                raise InputError(
                    f"{path}, line {number}: {names.quoted(word)} is not a number. Correct it."
                ) from None
    if count < 1 or len(numbers) != 12 * count or not np.isfinite(numbers).all():
        raise InputError(
            f"{path}: {len(numbers):,} numbers do not make {count:,} panels of four corners. "
            "Save it whole, in the low-order form."
        )
    panels = np.reshape(numbers, (-1, 4, 3))
    triangles = np.concatenate([panels[:, :3], panels[:, [0, 2, 3]]])
    return np.concatenate([triangles, triangles * [-1, 1, 1]]) if mirrored else triangles
