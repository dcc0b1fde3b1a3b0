"""A task's problem as a black box. A worker keeps a user's problem open from one task to the next."""

import atexit
import shutil
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sbdo_cli.campaign.plan import Plan
from sbdo_cli.campaign.run.schedule import Task
from sbdo_cli.campaign.spec import fingerprint
from sbdo_cli.campaign.store.identities import Identities, of_problem
from sbdo_cli.core.black_box import BlackBox
from sbdo_cli.core.penalty import merits
from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.adoption import adopt, differences
from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.evaluation.identity import declared
from sbdo_cli.evaluation.journal import JOURNAL, Journal
from sbdo_cli.evaluation.session import SharedSession
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.benchmarks.built_in import BuiltIn
from sbdo_cli.problems.derived import in_one_case
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.problems.lookup import get_problem

SIMULATIONS = "simulations"
_open = threading.local()


class Formula(NamedTuple):
    problem: BuiltIn

    def fresh(self) -> BlackBox:
        return self.problem._black_box()

    def failures(self, budgets: list[int]) -> list[int]:
        """Nothing is simulated, so no simulation fails."""
        return [0] * len(budgets)

    def at_centre(self) -> float:
        centre = self.problem.bounds.mean(axis=1)
        if not (box := self.fresh()).constraints:
            return self.problem(centre)
        assert callable(box.function)
        return float(merits(box.function(centre[None]), box.constraints, box.penalty)[0])

    def identities(self, task: Task) -> Identities:
        return {}


class Simulated:
    """Each run has its own trail of designs, and all share what has been simulated."""

    def __init__(self, session: SharedSession) -> None:
        self.session, self.problem = session, session.problem
        self._designs = Designs(session)

    def fresh(self) -> BlackBox:
        self._designs = Designs(self.session)
        return self._designs.black_box()

    def failures(self, budgets: list[int]) -> list[int]:
        """How many evaluations of the latest run had failed at each of its budgets."""
        trail = self._designs.trail
        spent = np.cumsum([design.level.cost for design in trail])[[design.failed for design in trail]]
        return [int((spent <= budget + 1e-6).sum()) for budget in budgets]

    def at_centre(self) -> float:
        """At the starting design, where there is one."""
        (design,) = Designs(self.session).look_at(self.problem.base[None])
        row = np.array([self.problem.row(design.responses)])
        return float(merits(row, self.problem.constraints, self.problem.penalty)[0])

    def identities(self, task: Task) -> Identities:
        found = self.session.journal.dependencies
        return of_problem(task.problem, self.problem, found) if self.problem.runs_users_code else {}


class Predicted(Simulated):
    """A fixed model answers whole batches at once, and nothing is worth keeping."""

    def fresh(self) -> BlackBox:
        problem, model = self.problem, self.problem.fixed_model
        assert model

        def predicted(designs: Floats) -> Floats:
            table = np.array(problem.row(in_one_case(problem.derived, model.predict(designs)))).T
            return table if table.shape[1] > 1 else table[:, 0]

        return super().fresh()._replace(function=predicted)


Subject = Formula | Simulated


def subject_of(task: Task) -> Subject:
    if not task.problem.source:
        return Formula(get_problem(task.problem.name))
    key = task.problem.fingerprint, task.launch
    if getattr(_open, "key", None) != key:
        if hasattr(_open, "subject"):
            _open.subject.session.close()
        _open.key, problem = None, task.problem.load(task.home)
        assert isinstance(problem, DesignProblem)
        root = task.folder or _scratch()
        _open.subject = (Predicted if problem.fixed_model else Simulated)(
            SharedSession(problem, _journals_of(problem, root), task.launch, task.alone)
        )
        _open.key = key
    return _open.subject


@cache
def _scratch() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="sbdo-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _journals_of(problem: DesignProblem, root: Path) -> Path:
    """Named after what the answers depend on, so that a change of the search keeps them."""
    return root / SIMULATIONS / f"answers-{fingerprint(declared(problem, details=False)):016x}"


def adopt_journals_of_format_1(folder: Path, plan: Plan) -> None:
    """Those lie in folders that are named after the whole problem, and do not say what was imported."""
    for path in sorted(folder.glob(f"{SIMULATIONS}/{'[0-9a-f]' * 16}/*/{JOURNAL}")):
        with suppress(InputError):
            journal = Journal(path)
            for _, problem in plan.users_problems if journal.header else ():
                if not differences(journal, problem):
                    adopt(journal, problem, {})
                    (target := _journals_of(problem, folder)).mkdir(exist_ok=True)
                    path.parent.rename(target / path.parent.name)
                    break
