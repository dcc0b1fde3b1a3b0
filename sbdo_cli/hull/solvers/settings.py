"""Which solver gives the resistance, and on which grids."""

import re
from typing import NamedTuple

from sbdo_cli.errors import InputError
from sbdo_cli.hull.geometry.surface import USUAL, Size
from sbdo_cli.inputs import names
from sbdo_cli.inputs.items import Item

MAX_PANELS = 16_500
CHOICES = {
    "method": ["michell", "kelvin", "dawson"],
    "waves": ["pressure", "cut"],
    "attitude": ["fixed", "free"],
    "friction": ["ittc", "local"],
    "gradients": ["adjoint", "direct"],
}
KEYS = [*CHOICES, "surface"]
_USUAL_PANELS = (60, 12)
_GRID = r"(\d{1,4}) *[xX\u00d7] *(\d{1,3})"


class Solver(NamedTuple):
    method: str = "michell"
    waves: str = "pressure"
    attitude: str = "fixed"
    friction: str | None = None  # local with panels, and otherwise the ITTC-57 line
    grid: Size | None = None
    surface: Size | None = None  # suited to the speed, unless given
    gradients: str | None = None

    @property
    def has_panels(self) -> bool:
        return self.method != "michell"

    @property
    def hull_panels(self) -> Size:
        return self.grid or _USUAL_PANELS

    @property
    def geometry_grid(self) -> Size:
        """On which a design is made and measured. Panels are cut from a fine one at each attitude."""
        return (max(201, self.hull_panels[0]), 61) if self.has_panels else self.grid or USUAL

    @property
    def has_local_friction(self) -> bool:
        return self.friction == "local" or (self.friction is None and self.has_panels)

    @property
    def name(self) -> str:
        """As a level of fidelity."""
        grids = [self.hull_panels, self.surface] if self.has_panels else [self.geometry_grid]
        return " ".join([self.method] * self.has_panels + ["{}x{}".format(*each) for each in grids if each])

    def at_level(self, level: object) -> "Solver":
        """A level's name is a method, a hull's grid and a surface's grid, or some of these."""
        if level is None:
            return self
        word = re.match(r"[A-Za-z]*", text := str(level))
        assert word
        method = names.choose(word[0], CHOICES["method"], "solver") if word[0] else self.method
        rest = text[word.end() :].strip()
        grids = re.fullmatch(f"({_GRID})?[ /]*({_GRID})?", rest)
        if not grids or (grids[4] and method == "michell"):
            raise InputError(
                f"{names.quoted(text)} is not a grid or a solver. Write it as 150x30, michell, or dawson "
                "90x25 76x22."
            )
        solver = (
            self._replace(method=method)
            if self.has_panels == (method != "michell")
            else Solver(method, friction=self.friction)
        )
        return solver._replace(
            grid=grid_size(grids[1]) if grids[1] else solver.grid,
            surface=surface_size(grids[4]) if grids[4] else solver.surface,
        )

    def panel_count(self, hulls: int) -> int:
        along, across = self.surface or (130, 16)
        return hulls * self.hull_panels[0] * self.hull_panels[1] + along * (
            across + (hulls - 1) * (across // 3)
        )

    def check_size(self, hulls: int) -> None:
        if self.has_panels and (count := self.panel_count(hulls)) > MAX_PANELS:
            raise InputError(
                f"these grids have {count:,} panels, and the limit is {MAX_PANELS:,}. Use coarser ones."
            )


def grid_size(name: object, least: Size = (10, 5)) -> Size:
    match = re.fullmatch(_GRID, str(name))
    if not match or not (least[0] <= int(match[1]) <= 1000 and least[1] <= int(match[2]) <= 250):
        raise InputError(
            f"'{name}' is not a grid. Write it as 150x30; the limits are {least[0]}x{least[1]} and 1000x250."
        )
    return int(match[1]), int(match[2])


def surface_size(name: object) -> Size:
    return grid_size(name, (30, 5))


def read_solver(section: Item | None, grid: Item | None, options: dict[str, Item]) -> Solver:
    """`options` are those of the command line, which go before the file's keys."""
    fields = {} if section is None else section.fields(KEYS) if section.is_mapping else {"method": section}
    fields |= options
    chosen = {key: fields[key].choice(valid, key) for key, valid in CHOICES.items() if key in fields}
    solver = Solver()._replace(**chosen)  # type: ignore[arg-type]
    if not solver.has_panels:
        # The command line may ask for thin-ship theory on a file that was written for panels.
        for key, item in (options if "method" in options else fields).items():
            if key in ("waves", "surface", "gradients") or (key == "attitude" and solver.attitude == "free"):
                item.fail("this is for the panel method. Choose the method dawson or kelvin.")
        solver = Solver(friction=solver.friction)
    elif "surface" in fields:
        with fields["surface"].blamed():
            solver = solver._replace(surface=surface_size(fields["surface"].text()))
    if solver.gradients and (solver.attitude, solver.waves) != ("fixed", "pressure"):
        fields["gradients"].fail(
            "these need 'attitude: fixed' and 'waves: pressure'. Set those, or remove this key."
        )
    if grid:
        with grid.blamed():
            solver = solver._replace(grid=grid_size(grid.text()))
    return solver
