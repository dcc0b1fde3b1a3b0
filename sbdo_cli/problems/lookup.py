"""Problems and suites by name."""

from typing import Any

from sbdo_cli import bundled
from sbdo_cli.inputs import names
from sbdo_cli.problems.analytic import AnalyticProblem, analytic_problem, functions


def suites() -> dict[str, Any]:
    return bundled.config("suites")


def expand(name: str) -> list[str]:
    """The problems that a name stands for: a suite's, or just its own."""
    stem = name.partition(":")[0]
    found = names.choose(stem, [*suites(), *functions()], "problem or suite")
    return list(suites()[found]["problems"]) if found in suites() and stem == name else [name]


def get_problem(name: str) -> AnalyticProblem:
    """A built-in problem, such as "ackley:10". Call it on a point; its `bounds` are an (N, 2) array."""
    return analytic_problem(name)
