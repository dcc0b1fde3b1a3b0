"""Tables and files of hulls."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sbdo_cli import extras
from sbdo_cli.files import claim
from sbdo_cli.hull.geometry.hydrostatics import hydrostatics
from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.simulator import VOLUME_GRID, HullSimulator, write_design
from sbdo_cli.hull.solvers.resistance import resistance
from sbdo_cli.hull.study import Study
from sbdo_cli.report.figures import hull as figures
from sbdo_cli.report.figures.style import Picture, save_figure
from sbdo_cli.report.tables import Table

HULL = "hull"
FROUDES = np.round(np.arange(0.15, 0.601, 0.01), 2).tolist()
_UNITS = {"displacement": "m3", "wetted_area": "m2", "waterplane_area": "m2"}


def particulars(study: Study, hulls: dict[str, Hull]) -> Table:
    frame = pd.DataFrame({label: hydrostatics(hull)._asdict() for label, hull in hulls.items()})
    frame = frame.reset_index(names="quantity")
    frame.insert(1, "unit", [_UNITS.get(name, "m") for name in frame["quantity"]])
    note = "Length and beam are on the waterline, and the draught is amidships. z is up from the waterline."
    if study.full.parent.separation:
        note += " Length and beam are those of one hull; areas, displacement and radii count both."
    return Table("hydrostatics", study.label, frame, note, digits=".5g")


def resistance_curves(
    study: Study, hulls: dict[str, Hull], froudes: Sequence[float]
) -> dict[str, pd.DataFrame]:
    curves = {}
    for label, hull in hulls.items():
        coarse, flows = hull.at(study.grid), [study.flow(froude) for froude in froudes]
        size = hydrostatics(coarse)
        rows = [
            {"froude": flow.froude, "speed": flow.speed, **resistance(coarse, size, flow)._asdict()}
            for flow in flows
        ]
        curves[label] = pd.DataFrame(rows)
    return curves


def retained_variance(study: Study) -> Table:
    expansion, kept = study.expansion, len(study.space.bounds)
    columns = {
        "eigenvalue": expansion.eigenvalues,
        "retained": expansion.retained,
        "amplitude": expansion.amplitudes,
    }
    frame = pd.DataFrame({"mode": np.arange(1, len(expansion.modes) + 1), **columns})
    share = expansion.retained[kept - 1]
    note = (
        f"{len(study.full.bounds)} variables become {kept}, which retain {share:.1%} of the variance. "
        "An eigenvalue is a mean square displacement in m2, and an amplitude the root of one."
    )
    return Table("modes", f"Karhunen-Loeve expansion: {study.label}", frame, note, digits=".4g")


def save_pictures(pictures: Sequence[Picture], folder: Path) -> None:
    for picture in pictures:
        save_figure(picture, folder, ["png"])


def save_optimum(simulator: HullSimulator, result: dict[str, Any], folder: Path) -> None:
    """The best hull in every format, and its pictures beside the parent's."""
    study, folder = simulator.study, folder / HULL
    names = [
        *simulator.exports,
        "hull.csv",
        "hull-offsets.csv",
        "hull.xyz",
        *["hull.stl"] * extras.installed("stl"),
    ]
    designs = {"": result["best"]} | {
        f"extreme-{n}": each for n, each in enumerate(result.get("extremes", {}).values(), 1)
    }
    made = {
        place: study.space.design(np.array(list(each["variables"].values())))
        for place, each in designs.items()
    }
    for place, hull in made.items():
        for name in [*names, *[VOLUME_GRID] * bool(study.volume_grid)]:
            claim(folder / place / name)
        write_design(study, hull, folder / place, list(dict.fromkeys(names)))
    hulls = {"parent": study.full.parent, "optimised": made[""]}
    pictures = [figures.body_plan(hulls), *(figures.modes(study) if study.reduction else [])]
    if not simulator.solver:
        froudes = sorted({*FROUDES, *study.froudes.values()})
        pictures.append(figures.resistance_curve(resistance_curves(study, hulls, froudes)))
        coarse = {label: hull.at(study.grid) for label, hull in hulls.items()}
        pictures.append(figures.wave_pattern(coarse, study.flow(next(iter(study.froudes.values())))))
    save_pictures(pictures, folder)
