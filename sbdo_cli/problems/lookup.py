"""Problems and suites by name."""

from functools import cache
from typing import Any

from sbdo_cli import bundled
from sbdo_cli.inputs import names
from sbdo_cli.problems.analytic import SHIFTED, AnalyticProblem, analytic_problem, functions, without_shift


@cache
def suites() -> dict[str, Any]:
    listed = bundled.config("suites")

    def members(suite: dict[str, Any]) -> list[str]:
        return [
            name
            for name in listed.get(suite.get("within"), suite)["problems"]
            if name not in suite.get("without", [])
        ]

    return {name: {**suite, "problems": members(suite)} for name, suite in listed.items()}


def expand(name: str) -> list[str]:
    """The problems that a name stands for: a suite's, or just its own."""
    stem = name.partition(":")[0]
    found = names.choose(stem, [*suites(), *functions()], "problem or suite")
    plain, shifted = without_shift(name)
    if found not in suites() or plain != stem:
        return [name]
    return [f"{member}:{SHIFTED}" if shifted else member for member in suites()[found]["problems"]]


def get_problem(name: str) -> AnalyticProblem:
    """A built-in problem, such as "ackley:10". Call it on a point; its `bounds` are an (N, 2) array."""
    return analytic_problem(name)
