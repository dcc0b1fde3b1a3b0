"""One run of any algorithm on any objective."""

from collections.abc import Sequence
from functools import cache, partial
from pkgutil import resolve_name

from sbdo_cli.algorithms.catalogue import Algorithm, Settings
from sbdo_cli.algorithms.gate import Objective, Outcome, run_through_gate

_load = cache(resolve_name)


def solve(
    algorithm: Algorithm,
    settings: Settings,
    objective: Objective,
    budgets: Sequence[int],
    history: bool = False,
) -> Outcome:
    """Run to the last of the ascending budgets, which count evaluations."""
    return run_through_gate(partial(_load(algorithm.entry), **settings), objective, budgets, history)
