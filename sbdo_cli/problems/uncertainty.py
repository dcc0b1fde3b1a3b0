"""Uncertain conditions, as quadrature rules."""

import math

import numpy as np
from numpy.polynomial import hermite_e, legendre

from sbdo_cli.inputs.items import Item
from sbdo_cli.problems.formulation import Condition

MAX_CASES = 1000
_FORMS = "{lower: 1, upper: 2}, {mean: 1, std: 0.1} or {values: [1, 2], weights: [3, 1]}"


def read_conditions(item: Item) -> list[Condition]:
    conditions = [_condition(name.text(), entry) for name, entry in item.pairs()]
    if (cases := math.prod(len(each.values) for each in conditions)) > MAX_CASES:
        item.fail(
            f"each design would take {cases:,} simulations; the limit is {MAX_CASES:,}. Use fewer points."
        )
    return conditions


def _condition(name: str, item: Item) -> Condition:
    fields = item.fields(["lower", "upper", "mean", "std", "points", "values", "weights"])
    points = fields["points"].integer(1, 100) if "points" in fields else 3
    if fields.keys() - {"points"} == {"lower", "upper"}:
        lower = fields["lower"].number()
        nodes, weights = legendre.leggauss(points)
        values = lower + (nodes + 1) / 2 * (fields["upper"].number(lower) - lower)
    elif fields.keys() - {"points"} == {"mean", "std"}:
        nodes, weights = hermite_e.hermegauss(points)
        values = fields["mean"].number() + fields["std"].positive() * nodes
    elif fields.keys() - {"weights"} == {"values"}:
        given = [element.number() for element in fields["values"].elements()]
        shares = [each.positive() for each in fields["weights"].elements()] if "weights" in fields else None
        if shares and len(shares) != len(given):
            item.fail(f"there are {len(given)} values and {len(shares)} weights. Give one for each.")
        return Condition(
            name, given, _rounded(np.array(shares or [1.0] * len(given)) / sum(shares or [len(given)]))
        )
    else:
        item.fail(f"write a condition as {_FORMS}.")
    return Condition(name, _rounded(values), _rounded(weights / weights.sum()))


def _rounded(numbers: np.ndarray) -> list[float]:
    """The last digits of a Gauss rule vary between libraries, and a journal knows a case by its value."""
    return [float(f"{number:.12g}") for number in numbers]
