"""An optimisation from start to end."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sbdo_cli.algorithms.model_based import METAMODEL
from sbdo_cli.errors import SbdoError
from sbdo_cli.evaluation.designs import Design, Designs
from sbdo_cli.evaluation.journal import is_optimisation
from sbdo_cli.evaluation.session import open_session
from sbdo_cli.evaluation.simulations import HaltedError, Simulations
from sbdo_cli.optimize import choice
from sbdo_cli.optimize.caveats import caveats
from sbdo_cli.optimize.folder import progress_notes, refuse_if_not_ours, remove_record, start_ledger
from sbdo_cli.optimize.record import Record, record_of
from sbdo_cli.optimize.search import Search
from sbdo_cli.optimize.sensitivity import sensitivity
from sbdo_cli.problems.design import DesignProblem

_log = logging.getLogger("sbdo")


class Progress:
    """The budget spent, and the best feasible value of each objective."""

    def __init__(self) -> None:
        self.spent = 0.0
        self.best: dict[str, float] = {}

    def note(self, design: Design, problem: DesignProblem) -> None:
        responses = design.responses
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
    journal, progress = simulations.journal, Progress()
    simulations.asks_for_gradients = search.needs_gradients(simulations.problem)
    if search.seconds:
        simulations.deadline = time.monotonic() + search.seconds
    if simulations.jobs > 1 and search.algorithm.name == "auto" and search.settings["batch"] == 1:
        _log.info(
            "auto mostly waits for one answer at a time. To keep all jobs busy, write "
            f"'algorithm: {{name: auto, batch: {simulations.jobs}}}' in the problem file."
        )
    if journal.entries and not search.algorithm.anytime(search.settings):
        _log.info(f"{search.algorithm.name} plans by its budget, so another budget may take another path.")

    if (hull := simulations.problem.hull) and not hull.solver:
        from sbdo_cli.optimize.hull_check import doubts_about

        for doubt in doubts_about(simulations.problem, hull):
            _log.warning(doubt)

    def watch(design: Design) -> None:
        progress.spent += design.level.cost
        progress.note(design, designs.judge)
        note(progress.spent)
        show(progress)

    designs = Designs(
        simulations,
        watch,
        search.known,
        search.target,
        bool(search.metamodel) or search.algorithm is METAMODEL,
    )
    for design in designs.known:
        progress.note(design, designs.judge)
    with progress_notes(simulations.root) as note:
        remarks = search.run(designs)
    designs.require_a_success()
    problem, studies = designs.judge, {}
    try:
        studies = {"sensitivity": sensitivity(designs, sensitivity_points)} if sensitivity_points else {}
    except HaltedError:
        simulations.settle()
        _log.warning("the time is up before the sensitivity study is done. The same command goes on with it.")
    if not (record := record_of(simulations.root, problem, journal, designs.trail, designs.known)):
        raise SbdoError(
            "the time is up, and no evaluation has succeeded at the finest level. The same command goes on."
            if remarks["stop"] == "time_up"
            else "every evaluation at the finest level failed. Mend the cause, then pass --retry-failed."
        )
    best = choice.non_dominated(problem, designs.known + designs.trail)[0]
    if other := choice.better_on_record(problem, journal, best):
        _log.info(f"Evaluation {other}, which this search did not visit, is better: see evaluations.parquet.")
    record.result.update(remarks)
    if designs.screen:
        record.result["rejected"] = len(designs.screen.rejected)
    if problem.fixed_model:
        record.result.update(
            metamodels=problem.fixed_model.errors(), predicted_from=len(problem.fixed_model.designs)
        )
    if found := caveats(problem, record.result):
        record.result["caveats"] = found
    if problem.hull:
        from sbdo_cli.optimize.hull_check import review

        record.result.update(review(problem, problem.hull, record.result))
    record.tables.update(studies)
    record.save(journal)
    return record
