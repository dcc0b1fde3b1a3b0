"""A user's design problem: a formulation, and the simulator that answers for it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from sbdo_cli.problems.formulation import Formulation
from sbdo_cli.simulators.coupled import Coupled
from sbdo_cli.simulators.fixed_model import FixedModel
from sbdo_cli.simulators.request import Simulator


@dataclass(frozen=True)
class Handling:
    """How simulations are run. None of this changes what a design is worth."""

    timeout: float | None
    retries: int
    keep_all: bool
    give_up_after: int
    gradients: bool = False  # whether the solver is asked for them
    ignores_gradients: bool = False  # even those that it gives unasked


@dataclass(frozen=True)
class DesignProblem(Formulation):
    name: str
    home: Path  # where its files are
    simulator: Simulator
    handling: Handling

    @property
    def hull(self) -> Any:
        """Its hull simulator, if it has one. Asking loads none of the hull code."""
        return self.simulator if hasattr(self.simulator, "study") else None

    @property
    def fixed_model(self) -> FixedModel | None:
        return self.simulator if isinstance(self.simulator, FixedModel) else None

    @property
    def coupled(self) -> Coupled | None:
        return self.simulator if isinstance(self.simulator, Coupled) else None

    @property
    def can_have_gradients(self) -> bool:
        is_built_in = self.hull and not self.hull.solver
        return (
            bool(self.hull.settings_at(self.levels[0].name).gradients)
            if is_built_in
            else not (self.fixed_model or self.coupled or self.handling.ignores_gradients)
        )

    @property
    def runs_users_code(self) -> bool:
        return not self.fixed_model and (not self.hull or bool(self.hull.solver))

    @property
    def _objectives(self) -> int:
        return len(self.objectives)

    @cached_property
    def _identity(self) -> Any:
        parts = [self.name, self.entries | self.simulator.identity, [goal.name for goal in self.objectives]]
        parts += ["without gradients"] * self.handling.ignores_gradients
        return parts + ["with gradients"] * self.handling.gradients

    @property
    def _constrained(self) -> bool:
        return bool(self.constraints)

    @property
    def _traits(self) -> dict[str, Any]:
        return {"shifted": False}

    @property
    def _nanoseconds(self) -> float:
        return 1e9 * self.simulator.seconds * len(self.cases)
