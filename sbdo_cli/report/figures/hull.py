"""Figures of hulls: the body plan, resistance, waves and modes."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.geometry.triangles import half_breadths
from sbdo_cli.hull.solvers.flow import Flow
from sbdo_cli.hull.solvers.michell import wave_elevation
from sbdo_cli.hull.study import Study
from sbdo_cli.report.figures.style import COLOURS, GREY, PAGE, Picture, legend_below, look, panels

_MODES_SHOWN = 6
_STATIONS = [0.005, 0.1, 0.2, 0.3, 0.4, 0.499, 0.6, 0.7, 0.8, 0.88, 0.955]


def body_plan(hulls: dict[str, Hull]) -> Picture:
    return Picture(
        "body-plan", "Sections: the stern on the left, the bow on the right.", partial(_body_plan, hulls)
    )


def _body_plan(hulls: dict[str, Hull]) -> Any:
    figure, grid = panels()
    axes, first = grid[0, 0], next(iter(hulls.values())).points
    xs = first[..., 0].min() + np.ptp(first[..., 0]) * np.array(_STATIONS)
    figure.set_size_inches(PAGE, 1 + min(4.5, 0.9 * PAGE * np.ptp(first[..., 2]) / (2 * first[..., 1].max())))
    for index, (label, hull) in enumerate(hulls.items()):
        zs = np.linspace(
            hull.points[..., 2].min() - 1e-3 * np.ptp(first[..., 2]), hull.points[..., 2].max(), 900
        )
        style = {"color": GREY, "linestyle": "--"} if index + 1 < len(hulls) else {"color": COLOURS[0]}
        for share, y in zip(_STATIONS, half_breadths(hull.points, xs, zs), strict=True):
            shown = np.where((y > 0) | (np.r_[y[1:], 0] > 0), y, np.nan) * np.sign(share - 0.5)
            axes.plot(
                shown, zs, linewidth=0.9, **style, **({"label": label} if share == _STATIONS[0] else {})
            )
    axes.axhline(0, color="black", linewidth=0.6)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.set(
        aspect="equal",
        xlabel="half-breadth, m (stern left, bow right)",
        ylabel="height above the waterline, m",
    )
    legend_below(figure, axes)
    return figure


def resistance_curve(curves: dict[str, pd.DataFrame]) -> Picture:
    def draw() -> Any:
        figure, grid = panels(1, 2, height=2.8)
        for index, (label, curve) in enumerate(curves.items()):
            style = look(len(curves) - 1 - index, marked=len(curve) < 12)
            grid[0, 0].plot(curve["froude"], curve["resistance"], label=label, **style)
            grid[0, 1].plot(curve["froude"], 1e3 * curve["cw"], **style)
        grid[0, 0].set(xlabel="Froude number", ylabel="total resistance, N", ylim=(0, None))
        grid[0, 1].set(xlabel="Froude number", ylabel="1000 Cw", ylim=(0, None))
        legend_below(figure, grid[0, 0])
        return figure

    return Picture("resistance", "Michell's wave resistance, and the total with the ITTC-57 line.", draw)


def wave_pattern(hulls: dict[str, Hull], flow: Flow) -> Picture:
    def draw() -> Any:
        figure, grid = panels()
        figure.set_size_inches(PAGE, 3.7)
        axes, sides = grid[0, 0], [list(hulls.items())[-1], next(iter(hulls.items()))]
        bow = max(hull.points[..., 0].max() for hull in hulls.values())
        xs, ys = bow + flow.length * np.linspace(-2.8, 0.1, 400), flow.length * np.linspace(0, 0.8, 130)
        heights = [wave_elevation(hull, flow, xs, ys) for _, hull in sides]
        most = np.quantile(np.abs(heights), 0.995)
        for sign, (label, hull), height in zip((1, -1), sides, heights, strict=True):
            mesh = axes.pcolormesh(
                xs, sign * ys, height.T, cmap="RdBu_r", vmin=-most, vmax=most, rasterized=True
            )
            y = half_breadths(hull.points, xs, np.zeros(1))[:, 0]
            edges = sign * np.maximum(hull.separation / 2 - y, 0), sign * (hull.separation / 2 + y)
            axes.fill_between(xs, *edges, where=y > 0, color="#333333", linewidth=0.6)
            axes.text(xs[-1], sign * 0.9 * ys[-1], f"{label} ", ha="right", va="center")
        axes.set(aspect="equal", xlabel="x, m", ylabel="y, m", title=f"Froude number {flow.froude:g}")
        axes.grid(False)
        figure.colorbar(mesh, label="wave elevation, m", shrink=0.8)
        return figure

    return Picture("wave-pattern", "Free waves by thin-ship theory, without the local disturbance.", draw)


def modes(study: Study) -> list[Picture]:
    return [
        Picture(
            "retained-variance",
            "The share of the variance that the first modes hold.",
            partial(_variance, study),
        ),
        Picture(
            "modes", "The first modes, as outward displacement, seen from the side.", partial(_modes, study)
        ),
    ]


def _variance(study: Study) -> Any:
    figure, grid = panels()
    retained = 100 * study.expansion.retained[: max(12, 2 * len(study.space.bounds))]
    grid[0, 0].plot(np.arange(1, len(retained) + 1), retained, **look(0))
    grid[0, 0].axvline(len(study.space.bounds), color=GREY, linestyle="--")
    grid[0, 0].set(xlabel="modes (dashed: those kept)", ylabel="retained variance, %", ylim=(0, 103))
    grid[0, 0].locator_params(axis="x", integer=True)
    return figure


def _modes(study: Study) -> Any:
    expansion, points = study.expansion, study.full.parent.points
    shown = expansion.reduced(study.full, min(_MODES_SHOWN, len(expansion.modes))).fields
    figure, grid = panels(-(-len(shown) // 2), 2, height=1.3, sharex=True, sharey=True)
    normals = np.cross(*np.gradient(points, axis=(0, 1))[::-1])
    outward = (shown * normals).sum(axis=-1) / np.maximum(np.linalg.norm(normals, axis=-1), 1e-300)
    limits = {"vmin": -np.abs(outward).max(), "vmax": np.abs(outward).max()}
    for number, (axes, values) in enumerate(zip(grid.flat, outward, strict=False)):
        mesh = axes.pcolormesh(
            points[..., 0],
            points[..., 2],
            values,
            shading="gouraud",
            cmap="RdBu_r",
            rasterized=True,
            **limits,
        )
        axes.plot(points[:, -1, 0], points[:, -1, 2], color="black", linewidth=0.6)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set_title(
            f"mode {number + 1}: {expansion.eigenvalues[number] / expansion.eigenvalues.sum():.0%}"
        )
        axes.grid(False)
    for axes in grid.flat[len(shown) :]:
        axes.set_visible(False)
    figure.supxlabel("x, m", size=8)
    figure.supylabel("z, m", size=8)
    figure.colorbar(mesh, ax=grid, label="displacement, m", shrink=0.9)
    return figure
