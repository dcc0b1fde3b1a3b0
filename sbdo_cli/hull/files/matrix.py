"""A table of offsets as a matrix: half-breadths by station and waterline, either way round."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sbdo_cli.errors import InputError
from sbdo_cli.hull.files.frame import UNITS, Frame
from sbdo_cli.inputs import names
from sbdo_cli.inputs.columns import cells_of, lines_of
from sbdo_cli.numerics.arrays import Floats

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_NO_HULL = {"", "-", "\u2013", "\u2014"}
_FEWEST_COLUMNS, _LINES_BEFORE_THE_TABLE = 4, 50


class Headings(NamedTuple):
    """For a matrix that has none of its own. All are in the file's units."""

    stations: list[float] | None = None
    waterlines: list[float] | None = None
    beam: float | None = None  # if the entries are shares of its half


def _table(path: Path) -> list[tuple[int, list[str]]]:
    """The numbered lines from the first that is all numbers, apart from its first cell."""
    lines = lines_of(path)
    for start, line in enumerate(lines[:_LINES_BEFORE_THE_TABLE]):
        for separator in ";\t,| ":
            cells = cells_of(line.rstrip(separator), separator)
            numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells[1:])
            # One bad cell must not make a title of the headings.
            if numbers >= max(_FEWEST_COLUMNS - 1, len(cells) - 2):
                rows = [
                    (number, cells_of(each, separator))
                    for number, each in enumerate(lines[start:], start + 1)
                ]
                return [
                    (start + 1, cells),
                    *(row for row in rows[1:] if any(row[1]) and not row[1][0].startswith("# ")),
                ]
    return []


def _values(path: Path, number: int, cells: list[str], width: int) -> list[float]:
    if len(cells) < width or any(cells[width:]):
        hint = (
            "With decimal commas, use semicolons between."
            if len(cells) > width
            else "Put 0 where there is no hull."
        )
        raise InputError(f"{path}, line {number}: {len(cells)} values for {width} columns. {hint}")
    for cell in cells:
        if cell not in _NO_HULL and not _NUMBER.fullmatch(cell):
            raise InputError(
                f"{path}, line {number}: {names.quoted(cell)} is not a number. Correct or remove it."
            )
    return [np.nan if cell in _NO_HULL else float(cell.replace(",", ".")) for cell in cells[:width]]


def _is_ordered(values: Floats) -> bool:
    return bool((np.diff(values) > 0).all() or (np.diff(values) < 0).all())


def read_matrix(path: Path, frame: Frame, given: Headings) -> Floats | None:
    """Rows of x, y, z in our axes, or None if the file is no matrix."""
    if len(table := _table(path)) < 3:
        return None
    (start, first), corner = table[0], table[0][1][0]
    is_short = len(table[1][1]) == len(first) + 1 and table[1][1][-1] and _NUMBER.fullmatch(corner)
    table[0] = start, ["0", *first[not is_short :]] if is_short or not _NUMBER.fullmatch(corner) else first
    for unit in set(re.findall(r"[(\[]([a-z]+)[)\]]", corner.lower())) & UNITS.keys() - {frame.units}:
        raise InputError(f"{path}: the header says {unit}, not {frame.units}. Declare the units as {unit}.")
    values = np.array([_values(path, number, cells, len(table[0][1])) for number, cells in table])
    is_blank, has_breadth = np.isnan(values), values > 0
    is_hole = (
        is_blank[1:-1, 1:-1]
        & has_breadth[:-2, 1:-1]
        & has_breadth[2:, 1:-1]
        & has_breadth[1:-1, :-2]
        & has_breadth[1:-1, 2:]
    )
    if is_hole[1:, 1:].any():
        raise InputError(
            f"{path}, line {table[2 + is_hole[1:, 1:].any(axis=1).argmax()][0]}: a cell inside the hull "
            "is empty. Fill it."
        )
    values[is_blank] = 0.0
    if given.stations and given.waterlines:
        x, z = np.array(given.stations), np.array(given.waterlines)
        fitting = [
            each
            for each in (values, values.T, values[1:, 1:], values[1:, 1:].T)
            if each.shape == (len(x), len(z))
        ]
        if not fitting:
            raise InputError(
                f"{path}: {len(x)} stations and {len(z)} waterlines do not fit {len(values)} rows of "
                f"{values.shape[1]}. Count them again."
            )
        y = fitting[0]
    elif (
        _is_ordered(x := values[1:, 0])
        and _is_ordered(z := values[0, 1:])
        and np.ptp(np.r_[x, z]) > 2 * values[1:, 1:].max()
    ):
        x, z, y = (x, z, values[1:, 1:]) if np.ptp(x) > np.ptp(z) else (z, x, values[1:, 1:].T)
    else:
        raise InputError(
            f"{path}: a matrix of offsets, whose first row and column are not the places of its "
            "waterlines and "
            "stations. Add those, or declare 'stations' and 'waterlines', and 'beam' if the entries are "
            "shares of its half."
        )
    grid = np.broadcast_arrays(x[:, None], y * (given.beam / 2 if given.beam else 1.0), z)
    return frame.inward(np.stack(grid, axis=-1).reshape(-1, 3)[:, np.argsort(frame.axes)])
