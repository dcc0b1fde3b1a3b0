"""A hull under way: its flow, the forces on it, and the attitude at which they balance."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sbdo_cli.hull.geometry import triangles
from sbdo_cli.hull.geometry.hydrostatics import hydrostatics
from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.solvers.flow import Flow, SolverError
from sbdo_cli.hull.solvers.panels.hull_mesh import HullMesh, hull_mesh, wall_sided
from sbdo_cli.hull.solvers.panels.potential import Potential, Waves
from sbdo_cli.hull.solvers.panels.sensitivity import cost_of_a_residual
from sbdo_cli.hull.solvers.panels.surface_mesh import Block, layout_for, surface_blocks
from sbdo_cli.hull.solvers.panels.wave_cut import by_wave_cuts
from sbdo_cli.hull.solvers.settings import Solver
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.blas import ONE_THREAD

_MOST_ROUNDS, _SETTLED = 10, 1e-5
_GREATEST_CHANGE = 0.03  # in one round, in lengths or radians


class Linearised(NamedTuple):
    """What gives the resistance of a slightly different shape, to first order."""

    strengths: Floats
    kept: np.ndarray  # the hull's cells that are panels
    correction: Callable[[Floats], float]  # to the resistance, from a residual


class Running(NamedTuple):
    """In units of the flow's length, the ship's speed and the water's density."""

    hull: Hull  # at its attitude
    mesh: HullMesh
    blocks: list[Block]
    potential: Potential
    by_pressure: float
    by_cuts: float
    sinkage: float = 0.0  # down, at the centre of gravity
    trim: float = 0.0  # bow down, in radians
    linearised: "Linearised | None" = None  # if the solver is set to give gradients

    def profile(self) -> tuple[Floats, Floats]:
        """x and the elevation along the strip next to the hull, from upstream."""
        x = self.blocks[0].nodes[:, 0, 0]
        return (x[1:] + x[:-1]) / 2, self.potential.elevations[0][:, 0]


def flow_round(hull: Hull, froude: float, solver: Solver, near: Linearised | None = None) -> Running:
    """At the attitude that it is given in."""
    mesh, layout = (
        hull_mesh(hull.points, solver.hull_panels, hull.separation, near.kept if near else None),
        layout_for(froude, solver.surface),
    )
    aft, fore = triangles.extents(triangles.wetted(hull.points))[:2]
    if not aft < fore:
        aft, fore = mesh.nodes[..., 0].min(), mesh.nodes[..., 0].max()
    blocks = surface_blocks(mesh.nodes, aft, fore, hull.separation, layout)
    flow = Waves(mesh.panels, blocks, froude, solver.method == "dawson")
    potential, residual = flow.with_strengths(near.strengths) if near else (flow.solve(), np.empty(0))
    panels, gravity = mesh.panels, froude**-2
    # The double-body flow has no drag, so what its panels give is their error, which both flows share.
    dynamic = (potential.pressures - potential.calm_pressures) @ (panels.normals[0] * panels.areas)
    # The water does not push on a dry transom.
    y, z = mesh.nodes[-1, :, 1], mesh.nodes[-1, :, 2]
    static = 2 * hull.hulls * gravity * float(np.trapezoid(y * z, z))
    # Nor does the hull end at the calm surface: the bow wave pushes on it, and the stern wave too.
    facing, sides = [np.zeros_like(each) for each in potential.elevations], iter([(0, 1), (-1, -1)])
    for block, widths in zip(blocks, facing, strict=True):
        if block.edge is None:
            j, sign = next(sides)
            widths[:, j] = gravity * sign * np.diff(block.nodes[:, j, 1])
    pushes = [widths * heights for widths, heights in zip(facing, potential.elevations, strict=True)]
    waves = sum((push * heights).sum() for push, heights in zip(pushes, potential.elevations, strict=True))
    resistance = float(dynamic + static + waves)
    if near:
        return Running(hull, mesh, blocks, potential, resistance + near.correction(residual), math.nan)
    by_cuts = by_wave_cuts(blocks, potential.elevations, aft - layout.first_cut, froude)
    running = Running(hull, mesh, blocks, potential, resistance, by_cuts)
    if not solver.gradients:
        return running
    slopes = flow.by_strengths(panels.normals[0] * panels.areas, [2 * push for push in pushes])
    correction = cost_of_a_residual(solver.gradients, flow.equations, slopes)
    return running._replace(linearised=Linearised(flow.strengths, mesh.kept, correction))


def _moved(hull: Hull, centre: float, sinkage: float, trim: float) -> Hull:
    x, y, z = np.moveaxis(hull.points, -1, 0)
    cosine, sine = math.cos(trim), math.sin(trim)
    moved = [centre + (x - centre) * cosine + z * sine, y, z * cosine - (x - centre) * sine - sinkage]
    return hull.with_points(np.stack(moved, axis=-1))


@ONE_THREAD
def under_way(hull: Hull, flow: Flow, solver: Solver, near: Linearised | None = None) -> Running:
    """The centre of gravity is on the waterline above that of buoyancy. The tow is in line with the drag."""
    hull = Hull(wall_sided(hull.points) / flow.length, hull.separation / flow.length)
    if solver.attitude == "fixed":
        return flow_round(hull, flow.froude, solver, near)
    rest = hydrostatics(hull)
    arm, area = rest.flotation_x - rest.buoyancy_x, rest.waterplane_area
    inertia = rest.longitudinal_metacentric_radius * rest.displacement + area * arm**2
    stiffness = np.array([[area, area * arm], [area * arm, inertia]])
    attitude, compliance, last = np.zeros(2), np.eye(2), None
    for _ in range(_MOST_ROUNDS):
        running = flow_round(_moved(hull, rest.buoyancy_x, *attitude), flow.froude, solver)
        now, panels = hydrostatics(running.hull), running.mesh.panels
        # As volumes of water: the excess of weight, and its moment that presses the bow down.
        suction = running.potential.pressures * panels.normals[2] * panels.areas * flow.froude**2
        excess = rest.displacement - now.displacement + suction.sum()
        moment = suction @ (panels.centres[0] - rest.buoyancy_x) - now.displacement * (
            now.buoyancy_x - rest.buoyancy_x
        )
        wanted = np.linalg.solve(stiffness, [excess, moment])
        if last:
            # Broyden's update learns how the flow's own forces change with the attitude.
            step, relief = last[0], last[1] - wanted
            compliance += np.outer(step - compliance @ relief, relief) / (relief @ relief)
        step = compliance @ wanted
        if max(abs(step[0]), abs(step[1]) / 2) < _SETTLED:
            return running._replace(sinkage=attitude[0], trim=attitude[1])
        if not np.isfinite(step).all():
            break
        step *= min(1.0, _GREATEST_CHANGE / np.abs(step).max())
        attitude, last = attitude + step, (step, wanted)
    raise SolverError(
        f"at Froude number {flow.froude:g} sinkage and trim did not settle in {_MOST_ROUNDS} rounds. "
        "Use finer grids, or a fixed attitude."
    )
