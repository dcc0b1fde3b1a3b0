"""A user's design problem: named variables and responses, and the simulator that links them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import product
from math import asinh, log, prod, sinh
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.simulators.request import FIDELITY, Simulator

# The columns of the stored tables, beside the user's names.
RESERVED = {"evaluation", "step", "spent", "status", "feasible", "seconds", "message", FIDELITY}


@dataclass(frozen=True)
class Variable:
    name: str
    lower: float
    upper: float
    start: float | None


@dataclass(frozen=True)
class Goal:
    name: str
    maximize: bool
    scale: float

    @property
    def sign(self) -> float:
        return -1.0 if self.maximize else 1.0


@dataclass(frozen=True)
class Constraint:
    name: str
    min: float | None
    max: float | None
    tolerance: float
    scale: float

    def violation(self, value: float) -> float:
        below = 0.0 if self.min is None else self.min - value
        above = 0.0 if self.max is None else value - self.max
        return max(0.0, max(below, above) - self.tolerance) / self.scale

    def describe(self) -> str:
        if self.min == self.max:
            return f"= {self.min:.10g} within {self.tolerance:.3g}"
        limits = {">=": self.min, "<=": self.max}
        return " and ".join(f"{sign} {limit:.10g}" for sign, limit in limits.items() if limit is not None)


@dataclass(frozen=True)
class Fidelity:
    name: int | str | None  # None where a problem declares no levels
    cost: float  # in evaluations of the finest level
    error: float


class Condition(NamedTuple):
    """An uncertain input, as a quadrature rule whose weights add up to one."""

    name: str
    values: list[float]
    weights: list[float]


@dataclass(frozen=True)
class Handling:
    """How simulations are run. None of this changes what a design is worth."""

    timeout: float | None
    retries: int
    keep_all: bool
    give_up_after: int


@dataclass(frozen=True)
class DesignProblem:
    name: str
    path: Path
    variables: list[Variable]
    objectives: list[Goal]
    constraints: list[Constraint]
    penalty: float
    levels: list[Fidelity]  # the finest first
    conditions: list[Condition]
    simulator: Simulator
    handling: Handling

    @cached_property
    def bounds(self) -> Floats:
        return np.array([[variable.lower, variable.upper] for variable in self.variables])

    @property
    def dimension(self) -> int:
        return len(self.variables)

    @property
    def start(self) -> Floats | None:
        values = [variable.start for variable in self.variables]
        return None if None in values else np.array(values)

    @property
    def hull(self) -> Any:
        """Its hull simulator, if it has one. Asking loads none of the hull code."""
        return self.simulator if hasattr(self.simulator, "study") else None

    @property
    def base(self) -> Floats:
        return self.bounds.mean(axis=1) if self.start is None else self.start

    @cached_property
    def cases(self) -> list[tuple[dict[str, float], float]]:
        """The conditions at which every design is simulated, and their weights."""
        rules = [list(zip(each.values, each.weights, strict=True)) for each in self.conditions]
        return [
            (
                {each.name: value for each, (value, _) in zip(self.conditions, nodes, strict=True)},
                prod(weight for _, weight in nodes),
            )
            for nodes in product(*rules)
        ]

    def over_cases(self, answers: Sequence[Mapping[str, float]]) -> dict[str, float]:
        """Each response's expected value. A constraint that is no objective takes its worst case."""
        if len(answers) == 1:
            return dict(answers[0])
        combined = {
            name: sum(weight * answer[name] for answer, (_, weight) in zip(answers, self.cases, strict=True))
            for name in answers[0]
            if all(name in answer for answer in answers)
        }
        for each in self.constraints:
            if all(goal.name != each.name for goal in self.objectives):
                values = sorted((answer[each.name] for answer in answers), reverse=each.max is not None)
                combined[each.name] = max(values, key=each.violation)
        return combined

    def violation(self, responses: Mapping[str, float]) -> float:
        return sum(each.violation(responses[each.name]) for each in self.constraints)

    def merits(self, responses: Mapping[str, float] | None) -> list[float]:
        """What the algorithm minimises: each objective, signed and scaled, with the penalty."""
        if responses is None:
            return [np.nan] * len(self.objectives)
        values = [goal.sign * responses[goal.name] / goal.scale for goal in self.objectives]
        violation = self.violation(responses)
        if not violation:
            return values
        # On this scale a penalty is a factor for large values and a sum for small, so units matter little.
        shift = self.penalty * (violation if violation < 1 else 1 + log(violation))
        return [sinh(min(asinh(value) + shift, 700.0)) for value in values]

    @property
    def labels(self) -> list[str]:
        """Of the variables and the merits."""
        return [variable.name for variable in self.variables] + [
            "negated " * goal.maximize + goal.name + (f" / {goal.scale:g}" if goal.scale != 1 else "")
            for goal in self.objectives
        ]

    @cached_property
    def description(self) -> dict[str, Any]:
        """The whole problem, in entries that can be named when they change."""
        entries: dict[str, Any] = {"the variables": [variable.name for variable in self.variables]}
        parts: dict[str, Sequence[Any]] = {
            "variable": self.variables,
            "objective": self.objectives,
            "constraint": self.constraints,
            "fidelity level": self.levels if self.levels[0].name is not None else [],
        }
        for kind, members in parts.items():
            for member in members:
                fields = asdict(member)
                entries[f"the {kind} {fields.pop('name')}"] = fields
        entries |= {f"the condition {each.name}": [each.values, each.weights] for each in self.conditions}
        return entries | ({"the penalty": self.penalty} if self.constraints else {}) | self.simulator.identity

    @property
    def _objectives(self) -> int:
        return len(self.objectives)

    @property
    def _identity(self) -> Any:
        return [self.name, self.description, [goal.name for goal in self.objectives]]

    @property
    def _traits(self) -> dict[str, Any]:
        return {"shifted": False}

    @property
    def _nanoseconds(self) -> float:
        return 1e9 * self.simulator.seconds * len(self.cases)
