"""A hull as a design problem: its variables, its constraints, and a simulator that makes each design."""

import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from sbdo_cli.core.constraints import Constraint
from sbdo_cli.core.space import Variable
from sbdo_cli.files import write_text
from sbdo_cli.hull import study_file
from sbdo_cli.hull.files.exporting import export_hull, kind_of
from sbdo_cli.hull.files.plot3d import plot3d_text
from sbdo_cli.hull.geometry.hydrostatics import Hydrostatics
from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.solvers.flow import LEAST_FROUDE, MOST_FROUDE, SolverError
from sbdo_cli.hull.solvers.settings import Solver
from sbdo_cli.hull.study import CROSSING, FREEBOARD, RATIO, SONAR, Reduction, Solutions, Study
from sbdo_cli.inputs import names
from sbdo_cli.inputs.digests import contents, file_digest
from sbdo_cli.inputs.items import Item, from_python
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.simulators.request import (
    HULL_REVISION,
    INFEASIBLE,
    Answer,
    Request,
    SimulationError,
    Simulator,
)
from sbdo_cli.simulators.responses import answer_of

# Raise it when a change alters the built-in solver's numbers, or the geometry of a design.
_REVISION = 2
_STEP = 1e-4  # of a variable, for differences
VOLUME_GRID = "volume.xyz"


@dataclass(frozen=True, eq=False)
class HullSimulator:
    """With a `solver` of the user's, each evaluation's folder gets the hull. Otherwise a built-in
    one serves."""

    study: Study
    declared: dict[str, Any]
    exports: list[str]
    responses: list[str]
    solver: Simulator | None

    @property
    def files(self) -> list[Path]:
        return self.study.files + (self.solver.files if self.solver else [])

    @property
    def sources(self) -> list[Path]:
        return self.solver.sources if self.solver else []

    @property
    def outputs(self) -> list[str]:
        return self.solver.outputs if self.solver else self.responses

    @property
    def details(self) -> dict[str, Any]:
        return self.solver.details if self.solver else {}

    @property
    def identity(self) -> dict[str, Any]:
        own = hull_identity(self.declared, self.study)
        return own | (self.solver.identity if self.solver else {})

    @property
    def seconds(self) -> float:
        calm = self.solver.seconds if self.solver else 1.0 if self.study.solver.has_panels else 3e-3
        return calm + 0.3 * bool(self.study.seakeeping_responses)

    def settings_at(self, level: int | str | None) -> Solver:
        """A level means nothing to sbdo where it is meant for the user's own solver."""
        return self.study.solver.at_level(None if self.solver else level)

    def geometry(self, x: Floats, level: int | str | None) -> dict[str, float]:
        """The responses that need no solver."""
        return self.study.geometry(x, self.settings_at(level).geometry_grid)[2]

    def corrected(
        self, x: list[float], level: int | str | None, stored: dict[str, float]
    ) -> dict[str, float] | None:
        """The responses of revision 1, in which the beam was the waterline's and coefficients were on the
        design's own area. None if that design is not the hull that it was, as after a better import."""
        now = self.geometry(np.array(x), level)
        if not all(
            math.isclose(now.get(name, 0), stored.get(name, -1), rel_tol=1e-7)
            for name in ("length", "displacement", "wetted_area")
        ):
            return None
        scaled = (
            [] if self.solver else [name + ending for name in ("ct", "cw") for ending in self.study.froudes]
        )
        # An entry that has been corrected before has this response.
        growth = 1.0 if "waterline_beam" in stored else 1 + now["wetted_area_change"]
        return stored | now | {name: stored[name] * growth for name in scaled if name in stored}

    def simulate(self, request: Request) -> Answer:
        study, x, settings = (
            self.study,
            np.array(list(request.variables.values())),
            self.settings_at(request.fidelity),
        )
        hull, particulars, responses = study.geometry(x, settings.geometry_grid)
        if not responses:
            raise SimulationError(f"{INFEASIBLE}: nothing of the hull is left in the water")
        if study.seakeeping_responses and (cause := particulars.instability(study.mass.vcg)):
            raise SimulationError(f"{INFEASIBLE}: {cause}")
        responses |= self._built_in(hull, particulars, settings, request.conditions.get("froude"))
        if not self.solver:
            return answer_of(responses, self.responses)
        if responses[CROSSING] > 0:
            raise SimulationError(
                f"{INFEASIBLE}: the hull crosses its centreplane, so the solver was not called"
            )
        write_design(study, study.space.design(x), request.folder, self.exports)
        answer = self.solver.simulate(request._replace(hull=request.folder / self.exports[0]))
        own = answer_of(responses, [name for name in self.responses if name in responses])
        return answer._replace(responses=answer.responses | own.responses)

    def _built_in(
        self,
        hull: Hull,
        particulars: Hydrostatics,
        settings: Solver,
        froude: float | None,
        near: Solutions | None = None,
    ) -> dict[str, float]:
        study = self.study
        try:
            calm = {} if self.solver else study.hydrodynamics(hull, particulars, settings, froude, near)
            waves = study.seakeeping(hull, particulars, settings, froude)
            compared = waves | {name: value for name, value in calm.items() if name + RATIO in self.responses}
            ratios = {
                name + RATIO: study.ratio(name, value, settings, froude) for name, value in compared.items()
            }
        except SolverError as error:
            raise SimulationError(str(error)) from None
        return calm | waves | ratios

    def gradients(
        self, x: Floats, level: int | str | None, froude: float | None, way: str | None = None
    ) -> dict[str, list[float]]:
        """Of the responses that are sbdo's own, by central differences on the flow of this design.

        The `way` "differences" solves each neighbour in full instead.
        """
        study, settings = self.study, self.settings_at(level)
        settings = settings._replace(gradients=way or settings.gradients)

        def responses_at(design: Floats) -> dict[str, float]:
            hull, particulars, found = study.geometry(design, settings.geometry_grid)
            return found | self._built_in(hull, particulars, settings, froude, near)

        try:
            is_linear = not self.solver and settings.gradients != "differences"
            near = (
                study.solutions(*study.geometry(x, settings.geometry_grid)[:2], settings, froude)
                if is_linear
                else None
            )
            pairs = [(responses_at(x + step), responses_at(x - step)) for step in _STEP * np.eye(len(x))]
        except (SolverError, SimulationError):
            return {}
        # The wave's slope is no part of the adjoint's cost.
        own = [
            name for name in self.responses if name in pairs[0][0] and not name.startswith("bow_wave_slope")
        ]
        return {name: [(ahead[name] - behind[name]) / (2 * _STEP) for ahead, behind in pairs] for name in own}


def hull_identity(declared: dict[str, Any], study: Study) -> dict[str, Any]:
    own = {f"the hull's {key}": value for key, value in declared.items()}
    return own | contents(study.files) | {HULL_REVISION: _REVISION}


def write_design(study: Study, hull: Hull, folder: Path, exports: list[str]) -> None:
    for name in exports:
        export_hull(hull, study.frame, folder / name)
    if study.volume_grid:
        points = study.volume_grid.deformed(hull.points - study.full.parent.points)
        write_text(folder / VOLUME_GRID, plot3d_text(study.frame.outward(points)))


class HullSection:
    def __init__(self, item: Item, home: Path, modes: int | None = None) -> None:
        self._item = item
        self._fields = item.fields(study_file.KEYS, ["geometry", "shape"])
        if modes:
            others = self._fields["reduce"].fields(Reduction._fields) if "reduce" in self._fields else {}
            kept = {key: value.plain() for key, value in others.items() if key != "variance"}
            self._fields["reduce"] = from_python(kept | {"modes": modes}, item.source)
        self._declared = {key: value.plain() for key, value in self._fields.items()}
        self.study = self._study(home)
        with self._fields.get("reduce", item).blamed():
            bounds = self.study.space.bounds.tolist()
        self.variables = [
            Variable(f"x{number}", low, high, 0.0) for number, (low, high) in enumerate(bounds, 1)
        ]

    def _study(self, home: Path) -> Study:
        """A campaign reads its problems for every task, and a reduction takes a second."""
        known, key = _studies(home), repr(self._declared)
        if key not in known or file_digest(*known[key][0].files) != known[key][1]:
            study = study_file.read_study(self._fields, home)
            known[key] = study, file_digest(*study.files)
        return known[key][0]

    @property
    def constraints(self) -> list[Constraint]:
        limits = [Constraint(f"{name}_change", *span, 0.0, 0.25) for name, span in self.study.limits.items()]
        sonar = [Constraint(SONAR, 0.0, None, 0.0, 1.0)] if self.study.sonar else []
        # Under water, the top edge would leave a hole in the hull.
        if self.study.full.fields[:, :, 0, 2].any():
            # Rounded, or its last bit would make this a changed problem on another processor.
            draught = float(f"{self.study.full.particulars.draught:.6g}")
            limits.append(Constraint(FREEBOARD, 0.0, None, 1e-9, draught))
        if self.study.seakeeping_responses:
            limits.append(
                Constraint("gm", 0.0, None, 0.0, float(f"{self.study.full.particulars.beam / 10:.6g}"))
            )
        return [Constraint(CROSSING, None, 0.0, 0.0, 1.0), *limits, *sonar]

    def simulator(self, responses: list[str], solver: Simulator | None) -> HullSimulator:
        exports = ["hull.csv"]
        if "export" in self._fields:
            exports = [Path(element.text()).name for element in self._fields["export"].elements()]
            with self._fields["export"].blamed():
                for name in exports:
                    kind_of(Path(name))
        return HullSimulator(self.study, self._declared, exports, responses, solver)

    def check_built_in(
        self,
        fields: dict[str, Item],
        responses: list[str],
        levels: list[int | str | None],
        conditions: dict[str, list[float]],
    ) -> None:
        """That the built-in solver can give what the rest of the file asks for."""
        if not (self.study.froudes or self.study.seakeeping_responses):
            self._item.fail("the key 'froude' is missing. Add it, or name a 'simulator' of your own.")
        for level in levels:
            with fields.get("fidelity", self._item).blamed():
                (solver := self.study.solver.at_level(level)).check_size(self.study.full.parent.hulls)
            calm = self.study.hydrodynamic_responses(solver)
            offered = [*calm, *(name + RATIO for name in calm), *self.study.own_responses]
            for name in responses:
                if solver.gradients and name.startswith("bow_wave_slope"):
                    self._fields["solver"].fail("bow_wave_slope has no gradient. Remove the key 'gradients'.")
                if name not in offered:
                    fields["objectives"].fail(
                        f"{solver.method} gives no {names.quoted(name)}. {names.suggestion(name, offered)}"
                    )
        for name, values in conditions.items():
            if name != "froude" or not all(LEAST_FROUDE <= value <= MOST_FROUDE for value in values):
                fields["uncertain"].fail(
                    f"the built-in solver takes only 'froude', from {LEAST_FROUDE} to {MOST_FROUDE:g}."
                )
            if len(self.study.froudes) != 1:
                fields["uncertain"].fail(
                    "an uncertain speed replaces the hull's one 'froude'. Give it only one."
                )


@lru_cache(maxsize=2)
def _studies(home: Path) -> dict[str, tuple[Study, str]]:
    return {}
