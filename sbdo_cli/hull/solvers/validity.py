"""Warnings for a solver that is used outside what it can do."""

import math
from collections.abc import Iterable, Iterator

from sbdo_cli.hull.geometry.form import entry_angle
from sbdo_cli.hull.geometry.hydrostatics import hydrostatics
from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.solvers.settings import Solver

# The displacement over length squared times draught. Wigley's hull has 0.044, and a tanker 0.15.
_FULLEST_THIN_SHIP, _BLUNTEST_THIN_SHIP = 0.08, 30.0
_FEWEST_PANELS_TO_A_WAVE = 12
_LEAST_DRY_TRANSOM_FROUDE = 2.0
_PLANING = 1.0


def doubts(hull: Hull, solver: Solver, froudes: Iterable[float]) -> Iterator[str]:
    size, froudes = hydrostatics(hull), sorted(froudes)
    fullness, angle = (
        size.displacement / hull.hulls / (size.length**2 * size.draught),
        entry_angle(hull, size),
    )
    is_full = fullness > _FULLEST_THIN_SHIP or angle > _BLUNTEST_THIN_SHIP
    if is_full and solver.method != "dawson":
        theory = "the Neumann-Kelvin method" if solver.has_panels else "thin-ship theory"
        yield (
            f"{theory} does not hold for so full a hull (volume / (L^2 T) is {fullness:.2f}, and the half "
            "angle "
            f"of entry {angle:.0f} degrees). Its wave resistance may be several times too high, most of all "
            "at low speed. Use the method dawson."
        )
    elif is_full and solver.waves == "pressure":
        yield (
            "on so full a hull the wave resistance by pressure is a small difference of large forces, "
            "and may "
            "be far too low or even negative. Compare it with that of a wave cut, and on finer grids."
        )
    if froudes[-1] > _PLANING:
        yield f"above Froude number {_PLANING:g} a hull begins to plane, which no built-in solver models."
    if not solver.has_panels:
        return
    from sbdo_cli.hull.solvers.panels.surface_mesh import layout_for

    def to_a_wave(froude: float) -> float:
        return (
            2 * math.pi * froude**2 * min(layout_for(froude, solver.surface).along, 2 * solver.hull_panels[0])
        )

    if coarse := [froude for froude in froudes if to_a_wave(froude) < _FEWEST_PANELS_TO_A_WAVE]:
        yield (
            f"at Froude number {coarse[-1]:g}{' and below' * bool(coarse[1:])} there are only "
            f"{to_a_wave(coarse[-1]):.0f} panels "
            f"to the wavelength, and {_FEWEST_PANELS_TO_A_WAVE} are needed for the wave resistance. Use a "
            "finer 'surface' and 'grid'."
        )
    stern = hull.points[-1]
    depth = -stern[:, 2].min() if stern[stern[:, 2] <= 0, 1].max(initial=0) > 0.05 * size.beam else 0.0
    if depth > 0 and froudes[0] < (least := _LEAST_DRY_TRANSOM_FROUDE * math.sqrt(depth / size.length)):
        yield (
            f"below Froude number {least:.2f} this transom would be wet, and the panel method takes it as "
            "dry."
        )
