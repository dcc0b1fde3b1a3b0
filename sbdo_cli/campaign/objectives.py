"""A problem's objective, for the length of a task."""

import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from sbdo_cli.algorithms.objective import Objective
from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.evaluation.journal import JOURNAL, Journal
from sbdo_cli.evaluation.runners import InChildren, InProcess
from sbdo_cli.evaluation.simulations import Simulations
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.problems.lookup import Problem
from sbdo_cli.problems.simulators.command import Command


class Source:
    """Gives an objective for each run. Those of a design problem share what has been simulated."""

    def __init__(self, problem: Problem, simulations: Simulations | None = None) -> None:
        self._problem, self._simulations = problem, simulations

    def fresh(self) -> Objective:
        if isinstance(self._problem, DesignProblem):
            assert self._simulations
            return Designs(self._simulations).objective()
        return self._problem._objective()

    def at_centre(self) -> float:
        """At the starting design, where there is one."""
        if not isinstance(self._problem, DesignProblem):
            return self._problem(self._problem.bounds.mean(axis=1))
        assert self._simulations
        (design,) = Designs(self._simulations).look_at(self._problem.base[None])
        return self._problem.merits(design.responses)[0]


@contextmanager
def objectives_of(problem: Problem, store: Path | None) -> Iterator[Source]:
    """A command's evaluations go into journals under `store`, one for each task, and all are read first."""
    if not isinstance(problem, DesignProblem):
        yield Source(problem)
        return
    with ExitStack() as stack:
        root = (
            store / uuid.uuid4().hex[:12]
            if store
            else Path(stack.enter_context(tempfile.TemporaryDirectory()))
        )
        solver = problem.hull.solver if problem.hull else problem.simulator
        # A cluster's worker has threads, and a user's function may not be ready for them.
        external = solver and (isinstance(solver, Command) or problem.handling.timeout or not store)
        journal = Journal(root / JOURNAL if external else None)
        if external:
            for earlier in sorted(store.glob(f"*/{JOURNAL}")) if store else []:
                journal.read(earlier)
            root.mkdir(parents=True, exist_ok=True)
            journal.describe(problem.description)
            journal.retry_failed()
        runner = InChildren(problem) if external else InProcess(problem)
        yield Source(problem, stack.enter_context(closing(Simulations(problem, journal, runner, root))))
