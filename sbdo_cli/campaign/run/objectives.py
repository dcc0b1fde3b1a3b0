"""A problem's objective, for the length of a task."""

import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from sbdo_cli.campaign.run.schedule import Task
from sbdo_cli.core.black_box import BlackBox
from sbdo_cli.evaluation.backends.local import InChildren, InProcess
from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.evaluation.journal import JOURNAL, Journal
from sbdo_cli.evaluation.simulations import Simulations
from sbdo_cli.problems.benchmarks.built_in import BuiltIn
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.problems.lookup import Problem
from sbdo_cli.simulators.command import Command

SIMULATIONS = "simulations"


class Formula(NamedTuple):
    problem: BuiltIn

    def fresh(self) -> BlackBox:
        return self.problem._black_box()

    def at_centre(self) -> float:
        return self.problem(self.problem.bounds.mean(axis=1))


class Simulated(NamedTuple):
    """Each run has its own trail of designs, and all share what has been simulated."""

    simulations: Simulations

    def fresh(self) -> BlackBox:
        return Designs(self.simulations).objective()

    def at_centre(self) -> float:
        """At the starting design, where there is one."""
        problem = self.simulations.problem
        (design,) = Designs(self.simulations).look_at(problem.base[None])
        return problem.merits(design.responses)[0]


Objectives = Formula | Simulated


@contextmanager
def objectives_of(problem: Problem, task: Task) -> Iterator[Objectives]:
    if not isinstance(problem, DesignProblem):
        yield Formula(problem)
        return
    solver = problem.hull.solver if problem.hull else problem.simulator
    costly = solver and (isinstance(solver, Command) or problem.handling.timeout)
    with ExitStack() as stack:
        if task.folder:
            root = task.folder / SIMULATIONS / f"{task.problem.fingerprint:016x}" / uuid.uuid4().hex[:12]
        else:
            root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        journal = _journal_after_the_others(root, problem) if costly and task.folder else Journal()
        # A user's function may not be ready for the threads of a cluster's worker.
        runner = InChildren(problem) if costly or (solver and task.threaded) else InProcess(problem)
        yield Simulated(stack.enter_context(closing(Simulations(problem, journal, runner, root))))


def _journal_after_the_others(root: Path, problem: DesignProblem) -> Journal:
    """Each task writes a journal of its own, so that none waits for a lock."""
    journal = Journal(root / JOURNAL)
    for earlier in sorted(root.parent.glob(f"*/{JOURNAL}")):
        journal.read(earlier)
    root.mkdir(parents=True, exist_ok=True)
    journal.describe(problem.description)
    journal.retry_failed()
    return journal
