"""Responses that are computed from others: sums, distances from goals, and statistics over conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sbdo_cli.core.constraints import Constraint
from sbdo_cli.numerics.arrays import Floats

OF_ONE_CASE = ["sum", "goals"]


@dataclass(frozen=True)
class Derived:
    """`terms` has, for each response that it uses: its weight in a `sum`; its goal and scale under `goals`;
    its least and greatest value under `probability`; the sign of its bad side under `worst`; and under
    `mean_plus`, the factors of its mean and its deviation."""

    name: str
    kind: str
    terms: dict[str, Any]

    def of(self, values: Mapping[str, Any]) -> Any:
        """A sum or a distance from goals, of numbers or of arrays."""
        if self.kind == "sum":
            return sum(weight * values[name] for name, weight in self.terms.items())
        return sum(np.square((values[name] - goal) / scale) for name, (goal, scale) in self.terms.items())

    def margins(self, values: Mapping[str, Floats]) -> list[Floats]:
        """How far inside each limit of a probability the values are, as shares of the limit."""
        spans = [(values[name], *span) for name, span in self.terms.items()]
        above = [(each - least) / (abs(least) or 1) for each, least, _ in spans if least is not None]
        return above + [(most - each) / (abs(most) or 1) for each, _, most in spans if most is not None]

    def statistic(self, values: Mapping[str, Floats], weights: Floats) -> float:
        """From each response's value in every case."""
        ((name, given),) = self.terms.items()
        if self.kind == "worst":
            return float(given * (given * values[name]).max())
        mean = (weights * values[name]).sum()
        return float(given[0] * mean + given[1] * np.sqrt((weights * (values[name] - mean) ** 2).sum()))


def in_one_case(derived: Sequence[Derived], answer: Mapping[str, Any]) -> dict[str, Any]:
    """The answer, with all that follows from it alone. Each of `derived` comes after those that it uses."""
    values = dict(answer)
    for each in derived:
        values.pop(each.name, None)
        if each.kind in OF_ONE_CASE and each.terms.keys() <= values.keys():
            values[each.name] = each.of(values)
    return values


def simulated_names(
    objectives: Sequence[str], constraints: Sequence[Constraint], derived: Sequence[Derived]
) -> list[str]:
    """In Dakota's order: objectives, inequalities, equalities. A derived one stands for those that it
    uses."""
    uses = {each.name: list(each.terms) for each in derived}

    def expanded(names: Sequence[str]) -> list[str]:
        return [part for name in names for part in (expanded(uses[name]) if name in uses else [name])]

    ordered = sorted(constraints, key=lambda constraint: constraint.min == constraint.max)
    return list(dict.fromkeys(expanded([*objectives, *(each.name for each in ordered)])))
