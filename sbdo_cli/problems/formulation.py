"""What a search depends on: variables, objectives and limits. It is plain data, and a journal stores it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from itertools import islice, product
from math import nan, prod
from typing import Any, NamedTuple, Self

import numpy as np

from sbdo_cli.core.black_box import USUAL_PENALTY
from sbdo_cli.core.constraints import Constraint, designs_that_set_sizes, with_tolerances
from sbdo_cli.core.space import Space, Variable
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.derived import Derived, in_one_case, simulated_names
from sbdo_cli.simulators.request import FIDELITY

# The columns of the stored tables, beside the user's names.
RESERVED = {"evaluation", "step", "spent", "status", "feasible", "seconds", "message", FIDELITY}


@dataclass(frozen=True)
class Goal:
    name: str
    maximize: bool
    scale: float

    @property
    def sign(self) -> float:
        return -1.0 if self.maximize else 1.0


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


ONLY_LEVEL = Fidelity(None, 1.0, 0.0)


def as_data(member: Any) -> dict[str, Any]:
    """Its fields, less those that are off, so that a new option changes no stored identity."""
    values = {each.name: (getattr(member, each.name), each.default) for each in fields(member)}
    return {name: value for name, (value, usual) in values.items() if value or usual in (MISSING, None)}


@dataclass(frozen=True)
class Formulation:
    variables: list[Variable]
    objectives: list[Goal]
    constraints: list[Constraint]
    penalty: float
    levels: list[Fidelity]  # the finest first
    conditions: list[Condition]
    derived: list[Derived] = field(default_factory=list, kw_only=True)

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
    def base(self) -> Floats:
        if self.start is not None:
            return self.start
        space = Space(self.variables)
        return space.decode((space.lower + space.upper)[None] / 2)[0]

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
        answers = [in_one_case(self.derived, answer) for answer in answers]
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

    @property
    def designs_that_set_sizes(self) -> int:
        """How many successes `judged` goes by."""
        is_needed = any(each.relative_tolerance for each in self.constraints)
        return designs_that_set_sizes(len(Space(self.variables).free)) * is_needed

    def judged(self, answers: Iterable[Mapping[str, float] | None]) -> Self:
        """With the tolerances that follow from a search's answers, in its order."""
        first = islice(filter(None, answers), self.designs_that_set_sizes)
        if not (rows := [[each[limit.name] for limit in self.constraints] for each in first]):
            return self
        dimension = len(Space(self.variables).free)
        return replace(self, constraints=with_tolerances(self.constraints, np.array(rows), dimension))

    @cached_property
    def responses(self) -> list[str]:
        """The names of those that the simulator must give."""
        return simulated_names([goal.name for goal in self.objectives], self.constraints, self.derived)

    def row(self, responses: Mapping[str, float] | None) -> list[float]:
        """What an algorithm is told: each objective, signed and scaled, and each constraint's value."""
        if responses is None:
            return [nan] * (len(self.objectives) + len(self.constraints))
        values = [goal.sign * responses[goal.name] / goal.scale for goal in self.objectives]
        return values + [responses[each.name] for each in self.constraints]

    def allows(self, x: Sequence[float]) -> bool:
        return all(variable.allows(value) for variable, value in zip(self.variables, x, strict=True))

    @property
    def labels(self) -> list[str]:
        """Of the variables and the merits."""
        return [variable.name for variable in self.variables] + [
            "negated " * goal.maximize + goal.name + (f" / {goal.scale:g}" if goal.scale != 1 else "")
            for goal in self.objectives
        ]

    @property
    def entries(self) -> dict[str, Any]:
        """All of it, as data. Stored run ids rest on this form."""
        entries: dict[str, Any] = {"the variables": [variable.name for variable in self.variables]}
        parts: dict[str, Sequence[Any]] = {
            "variable": self.variables,
            "objective": self.objectives,
            "constraint": self.constraints,
            "derived response": self.derived,
            "fidelity level": self.levels if self.levels[0].name is not None else [],
        }
        for kind, members in parts.items():
            for member in members:
                data = as_data(member)
                entries[f"the {kind} {data.pop('name')}"] = data
        entries |= {f"the condition {each.name}": [each.values, each.weights] for each in self.conditions}
        return entries | ({"the penalty": self.penalty} if self.constraints else {})

    @staticmethod
    def from_entries(entries: Mapping[str, Any]) -> "Formulation":
        def named(kind: str) -> list[tuple[str, Any]]:
            start = f"the {kind} "
            return [(key.removeprefix(start), data) for key, data in entries.items() if key.startswith(start)]

        return Formulation(
            [Variable(name, **data) for name, data in named("variable")],
            [Goal(name, **data) for name, data in named("objective")],
            [Constraint(name, **data) for name, data in named("constraint")],
            entries.get("the penalty", USUAL_PENALTY),
            [Fidelity(level_name(name), **data) for name, data in named("fidelity level")] or [ONLY_LEVEL],
            [Condition(name, *data) for name, data in named("condition")],
            derived=[Derived(name, **data) for name, data in named("derived response")],
        )


def level_name(text: str) -> int | str:
    return int(text) if text.isascii() and text.isdecimal() and text == str(int(text)) else text
