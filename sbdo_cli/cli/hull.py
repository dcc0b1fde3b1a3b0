"""sbdo hull"""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from sbdo_cli.cli import options
from sbdo_cli.errors import InputError

if TYPE_CHECKING:
    from sbdo_cli.hull.geometry.surface import Hull
    from sbdo_cli.hull.study import Study
    from sbdo_cli.inputs.items import Item
    from sbdo_cli.report.figures.style import Picture
    from sbdo_cli.report.tables import Table

_DECLARATIONS = {
    "units": "Of the file: m, cm, mm, ft or in.  [default: m]",
    "forward": "The file's axis that points to the bow, such as -x.  [default: +x]",
    "up": "The file's axis that points up.  [default: +z]",
    "waterline": "Its height in the file, in the file's units.  [default: 0]",
    "length": "Scale the hull to this waterline length, in metres.",
    "separation": "Make it a catamaran: metres between the centreplanes.",
    "stations": "Of a matrix of offsets that has no headings: their places, as in 0,5,10.",
    "waterlines": "The same: their heights.",
    "beam": "The same: the beam, if the entries are shares of its half.",
}
_OF_THE_SOLVER = {
    "method": "michell, kelvin or dawson.  [default: michell]",
    "attitude": "fixed, or free to sink and trim.  [default: fixed]",
    "waves": "Their resistance by pressure or by a wave cut: pressure or cut.  [default: pressure]",
    "friction": "ittc or local.  [default: local with panels]",
    "surface": "Panels along and across the water, as in 76x22.  [default: to suit the speed]",
}

_BESIDE_THE_SHAPE = {"froude", "water", "grid", "limits", "sonar", "export", "separation", "solver", "mass"}


@click.group()
def hull() -> None:
    """Hydrostatics, resistance, design-space reduction and export.

    HULL is a geometry file, a problem file, a bundled problem, or one of wigley, destroyer and catamaran.
    """


def _source(command: Callable[..., None]) -> Callable[..., None]:
    for key, text in reversed(_DECLARATIONS.items()):
        command = click.option(f"--{key}", help=text)(command)
    return click.argument("source", metavar="HULL")(command)


def _solver(command: Callable[..., None]) -> Callable[..., None]:
    for key, text in reversed(_OF_THE_SOLVER.items()):
        command = click.option(f"--{key}", help=text)(command)
    return command


_design = click.option(
    "--design", metavar="X1,X2,...", help="Values of a problem's variables, or its results folder."
)
_pictures = click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="For the pictures.  [default: results/NAME/pictures]",
)


class _Subject(NamedTuple):
    study: "Study"
    hulls: dict[str, "Hull"]


def _subject(source: str, design: str | None = None, **declared: str | None) -> _Subject:
    from sbdo_cli.hull.study_file import read_study
    from sbdo_cli.inputs.items import from_python
    from sbdo_cli.problems.design_file import read_hull_section
    from sbdo_cli.problems.lookup import is_file

    fields, home = (
        read_hull_section(Path(source))
        if is_file(source)
        else ({"geometry": from_python(source, "HULL")}, Path())
    )
    items = {
        key: from_python(value.split(",") if key in ("stations", "waterlines") else value, f"--{key}")
        for key, value in declared.items()
        if value is not None
    }
    of_the_solver = {key: items.pop(key) for key in _OF_THE_SOLVER if key in items}
    if "method" in of_the_solver and is_file(source):
        # A file's grid is meant for the file's method.
        fields.pop("grid", None)
    fields |= items
    study = read_study(fields, home, of_the_solver)
    hulls = {"parent": study.full.parent}
    if design is not None:
        given = _stored_values(Path(design), fields, study) if Path(design).is_dir() else design.split(",")
        hulls["design"] = study.space.design(x := _values(given, study))
        if study.space.crossing(x) > 0:
            click.echo("Warning: this design crosses its centreplane, and is cut off there.", err=True)
    return _Subject(study, hulls)


def _stored_values(folder: Path, fields: dict[str, "Item"], study: "Study") -> list[float]:
    """Values mean another hull in another design space, so it must be the same."""
    import numpy as np

    from sbdo_cli.evaluation.journal import is_optimisation
    from sbdo_cli.hull.simulator import REVISION, hull_identity
    from sbdo_cli.optimize.standing import Standing

    if not is_optimisation(folder):
        raise InputError(
            f"--design: {folder} holds no optimisation. Give the folder that 'sbdo optimize' wrote."
        )
    standing = Standing(folder)
    best, header = standing.record.result["best"], standing.journal.header
    then = header.answers if header else {}
    now = hull_identity({key: value.plain() for key, value in fields.items()}, study)
    for name in sorted(now.keys() | {name for name in then if name.startswith("the hull")}):
        if name == REVISION and then.get(name) != now[name]:
            # Only the measures have changed, if the design still has the size that was stored.
            size = (
                study.geometry(np.array(list(best["variables"].values())), study.solver.geometry_grid)[1]
                if len(best["variables"]) == len(study.space.bounds)
                else None
            )
            if size and math.isclose(size.wetted_area, best["responses"].get("wetted_area", 0), rel_tol=1e-3):
                continue
        if name.removeprefix("the hull's ") not in _BESIDE_THE_SHAPE and then.get(name) != now.get(name):
            raise InputError(
                f"{folder}: was optimised in another design space: {name} differs. "
                f"Its hull is in {folder / 'hull'}."
            )
    return list(best["variables"].values())


def _values(given: Sequence[Any], study: "Study") -> Any:
    import numpy as np

    from sbdo_cli.inputs.items import from_python

    if len(given) != len(study.space.bounds):
        raise InputError(
            f"--design: neither a results folder nor {len(study.space.bounds)} values, one for each variable."
        )
    return np.array(
        [
            from_python(value, "--design").number(*span)
            for value, span in zip(given, study.space.bounds, strict=True)
        ]
    )


def _show(table: "Table", style: str, pictures: list["Picture"], source: str, out: Path | None) -> None:
    from sbdo_cli.report.hulls import save_pictures
    from sbdo_cli.report.tables import render

    click.echo(render([table], style), nl=False)
    if pictures:
        save_pictures(pictures, folder := out or Path("results", Path(source).stem, "pictures"))
        click.echo(f"The pictures are in {folder}.", err=True)


@hull.command()
@_source
@_design
@_pictures
@options.table_format
def info(source: str, out: Path | None, style: str, **given: Any) -> None:
    """Hydrostatics, the lines and the sectional-area curve."""
    from sbdo_cli.report.figures import lines
    from sbdo_cli.report.hulls import particulars

    study, hulls = _subject(source, **given)
    _show(particulars(study, hulls), style, lines.pictures(hulls), source, out)


@hull.command()
@_source
@_design
@click.option("--froude", multiple=True, metavar="FR", help="Can be repeated.  [default: a range of speeds]")
@_solver
@click.option(
    "--grid", metavar="NxM", help="Along the hull and round its girth.  [default: 150x30, or 60x12 panels]"
)
@click.option(
    "--levels", is_flag=True, help="Measure each grid's cost and error, for a problem's 'fidelity'."
)
@_pictures
@options.table_format
def resistance(
    source: str, froude: tuple[str, ...], levels: bool, out: Path | None, style: str, **given: Any
) -> None:
    """Calm-water resistance, waves and pressure."""
    from sbdo_cli.hull.accuracy import measure_levels
    from sbdo_cli.hull.solvers.flow import LEAST_FROUDE, MOST_FROUDE
    from sbdo_cli.hull.solvers.validity import doubts
    from sbdo_cli.inputs.items import from_python
    from sbdo_cli.report import hulls as report
    from sbdo_cli.report.figures.flow import resistance_curve
    from sbdo_cli.report.source import labelled, stacked
    from sbdo_cli.report.tables import Table

    froudes = [from_python(each, "--froude").number(LEAST_FROUDE, MOST_FROUDE) for each in froude]
    study, hulls = _subject(source, **given)
    main, solver = [*froudes, *study.froudes.values(), 0.3][0], study.solver
    if levels:
        title = f"Grids at Froude number {main:g}: {study.label}"
        _show(Table("levels", title, measure_levels(study, main), digits=".4g"), style, [], source, out)
        return
    froudes = sorted(set(froudes) or ({*report.PANEL_FROUDES, main} if solver.has_panels else report.FROUDES))
    for doubt in doubts(study.full.parent, solver, froudes):
        click.echo(f"Warning: {doubt}", err=True)
    curves = report.curves_of(study, found := report.solutions(study, solver, hulls, froudes))
    frame = stacked([labelled(curve, hull=label) for label, curve in curves.items()])
    if (frame["wave_resistance"] < 0).any():
        click.echo(
            "Warning: a wave resistance is below zero, so the grids' error exceeds it. Use finer ones.",
            err=True,
        )
    note = f"Speeds are in m/s and forces in N. {report.method_in_words(solver)}"
    pictures = [resistance_curve(curves), *report.flow_pictures(study, solver, hulls, found, main)]
    _show(Table("resistance", study.label, frame, note, digits=".5g"), style, pictures, source, out)


@hull.command()
@click.argument("source", metavar="PROBLEM")
@click.option("--max-evaluations", metavar="N", help="For the most modes, in place of the file's.")
@click.option(
    "--jobs", "-j", type=click.IntRange(1, 1024), default=1, metavar="N", help="Simulations at a time."
)
@options.out
@options.table_format
def modes(source: str, max_evaluations: str | None, jobs: int, out: Path | None, style: str) -> None:
    """Optimise with one mode, then with two, and so on, and set the gain against the retained variance."""
    from sbdo_cli.optimize.mode_study import mode_study
    from sbdo_cli.report.figures.hull import gain_by_modes
    from sbdo_cli.report.tables import Table

    folder = out or Path("results", f"{Path(source).stem}-modes")
    frame = mode_study(Path(source), folder, max_evaluations, jobs)
    note = "The gain is in per cent of the parent's objective. Each run has the same budget per mode."
    _show(
        Table("gains", "Gain by number of modes", frame, note, digits=".4g"),
        style,
        [gain_by_modes(frame)],
        source,
        folder,
    )


@hull.command()
@click.argument("source", metavar="PROBLEM")
@click.option(
    "--variance", type=click.FloatRange(0.01, 1), help="The share to retain.  [default: the file's, or 0.9]"
)
@_pictures
@options.table_format
def reduce(source: str, variance: float | None, out: Path | None, style: str) -> None:
    """The modes of a problem's design space, and the variance that they retain."""
    from dataclasses import replace

    from sbdo_cli.hull.study import Reduction
    from sbdo_cli.report.figures.hull import modes
    from sbdo_cli.report.hulls import retained_variance

    study = _subject(source).study
    if not len(study.full.bounds):
        raise InputError(f"{source}: has no design space. Give a problem file whose hull has a 'shape'.")
    reduction = study.reduction or Reduction()
    reduced = replace(
        study, reduction=reduction._replace(variance=variance, modes=None) if variance else reduction
    )
    _show(retained_variance(reduced), style, modes(reduced), source, out)
    if reduced.reduction != study.reduction:
        click.echo(
            f"To optimise in this space, give the hull 'reduce: {{modes: {len(reduced.space.bounds)}}}'.",
            err=True,
        )


@hull.command()
@_source
@_design
@click.argument("file", type=click.Path(path_type=Path))
def export(source: str, file: Path, **given: Any) -> None:
    """Write HULL to FILE: NAME.csv for a grid, NAME-offsets.csv, NAME.xyz for Plot3D, NAME.stl or
    NAME.igs."""
    from sbdo_cli.hull.files.exporting import export_hull, kind_of
    from sbdo_cli.hull.files.iges import fitted

    study, hulls = _subject(source, **given)
    if file.resolve() in [path.resolve() for path in study.files]:
        raise InputError(f"{file}: this is the hull's own source. Give another name.")
    export_hull(list(hulls.values())[-1], study.frame, file)
    click.echo(f"Wrote {file}.", err=True)
    if kind_of(file) == "iges":
        click.echo(
            f"Its surfaces lie within {1e3 * fitted(list(hulls.values())[-1])[1]:.2g} mm of the grid.",
            err=True,
        )
