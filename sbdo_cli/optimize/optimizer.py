"""An optimisation from start to end."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sbdo_cli.errors import SbdoError
from sbdo_cli.evaluation.designs import Design, Designs
from sbdo_cli.evaluation.journal import is_optimisation
from sbdo_cli.evaluation.session import open_session
from sbdo_cli.evaluation.simulations import Simulations
from sbdo_cli.optimize import choice
from sbdo_cli.optimize.folder import progress_notes, refuse_if_not_ours, remove_record, start_ledger
from sbdo_cli.optimize.record import Record, record_of
from sbdo_cli.optimize.search import Search
from sbdo_cli.optimize.sensitivity import sensitivity
from sbdo_cli.problems.design import DesignProblem

_log = logging.getLogger("sbdo")


class Progress:
    """The budget spent, and the best feasible value of each objective."""

    def __init__(self, problem: DesignProblem) -> None:
        self._problem, self.spent = problem, 0.0
        self.best: dict[str, float] = {}

    def note(self, design: Design) -> None:
        problem, responses = self._problem, design.responses
        self.spent += design.level.cost
        if responses and design.level == problem.levels[0] and not problem.violation(responses):
            for goal in problem.objectives:
                value = responses[goal.name]
                self.best[goal.name] = (max if goal.maximize else min)(value, self.best.get(goal.name, value))


@contextmanager
def open_folder(
    problem: DesignProblem, search: Search, folder: Path, **options: Any
) -> Iterator[Simulations]:
    """A session in a folder that also holds the record. The options are those of `open_session`."""
    refuse_if_not_ours(folder)
    had_a_journal = is_optimisation(folder)
    with open_session(problem, folder, {"name": problem.name, **search.described}, **options) as simulations:
        start_ledger(folder, had_a_journal)
        if simulations.journal.reformulated:
            remove_record(folder)
        yield simulations


def optimize(
    simulations: Simulations,
    search: Search,
    sensitivity_points: int | None = None,
    show: Callable[[Progress], None] = lambda progress: None,
) -> Record:
    problem, journal, progress = simulations.problem, simulations.journal, Progress(simulations.problem)
    if journal.entries and not search.algorithm.anytime(search.settings):
        _log.info(f"{search.algorithm.name} plans by its budget, so another budget may take another path.")

    def watch(design: Design) -> None:
        progress.note(design)
        note(progress.spent)
        show(progress)

    designs = Designs(simulations, watch)
    with progress_notes(simulations.root) as note:
        remarks = search.run(designs)
    designs.require_a_success()
    studies = {"sensitivity": sensitivity(designs, sensitivity_points)} if sensitivity_points else {}
    if not (record := record_of(simulations.root, problem, journal, designs.trail)):
        raise SbdoError(
            "every evaluation at the finest level failed. Mend the cause, then pass --retry-failed."
        )
    if other := choice.better_on_record(problem, journal, choice.non_dominated(problem, designs.trail)[0]):
        _log.info(f"Evaluation {other}, which this search did not visit, is better: see evaluations.parquet.")
    record.result.update(remarks)
    if (hull := problem.hull) and not hull.solver:
        from sbdo_cli.optimize.hull_check import confirmation

        record.result["finer_grid"] = confirmation(problem, hull, record.result["best"]["variables"])
    record.tables.update(studies)
    record.save(journal)
    return record
