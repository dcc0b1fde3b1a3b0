"""A results folder, open for one optimisation."""

import json
import logging
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from sbdo_cli.campaign.store.manifest import MANIFEST
from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.backends.local import Runner
from sbdo_cli.evaluation.designs import AllFailedError, Design, Designs
from sbdo_cli.evaluation.journal import JOURNAL, Journal
from sbdo_cli.evaluation.simulations import Simulations
from sbdo_cli.files import sole_writer
from sbdo_cli.optimize.record import remove_record
from sbdo_cli.problems.design import DesignProblem

_log = logging.getLogger("sbdo")

_CHANGES_TOLD = 6


@contextmanager
def open_session(
    problem: DesignProblem,
    folder: Path,
    runner: Runner,
    jobs: int,
    watch: Callable[[Design], None],
    accept_change: bool = False,
    retry_failed: bool = False,
) -> Iterator[Designs]:
    if (folder / MANIFEST).exists():
        raise InputError(f"{folder}: holds a campaign's results. Choose another --out.")
    with sole_writer(folder):
        journal = Journal(folder / JOURNAL)
        _adopt(journal, problem, accept_change)
        if retry_failed:
            journal.retry_failed()
        if journal.entries:
            _log.info(f"{len(journal.entries):,} evaluations are in the journal, and will not be repeated.")
        try:
            with closing(Simulations(problem, journal, runner, folder, jobs)) as simulations:
                yield Designs(simulations, watch)
        except AllFailedError:
            journal.retry_failed()
            raise


def _adopt(journal: Journal, problem: DesignProblem, accept_change: bool) -> None:
    before, now = journal.problem, json.loads(json.dumps(problem.description))
    if before == now:
        return
    answers = [entry.responses for entry in journal.entries.values() if entry.responses is not None]
    if before is not None and answers:
        needed = {goal.name for goal in problem.objectives} | {each.name for each in problem.constraints}
        fits = before["the variables"] == now["the variables"] and all(
            needed <= each.keys() for each in answers
        )
        if not (fits and accept_change):
            remedy = " If they still hold, pass --accept-change to use them." if fits else ""
            raise InputError(
                f"{journal.path}: the problem has changed since these evaluations were made.\n"
                + "".join(f"  - {change}\n" for change in _changes(before, now)[:_CHANGES_TOLD])
                + f"Choose another --out to start afresh.{remedy}"
            )
    elif journal.entries:
        journal.retry_failed()
    if before is not None and journal.path:
        remove_record(journal.path.parent)
    journal.describe(now)


def _changes(before: dict[str, Any], now: dict[str, Any]) -> list[str]:
    changes = []
    for name in {**before, **now}:
        old, new = before.get(name), now.get(name)
        if name not in before or name not in now:
            changes.append(f"{name} is {'new' if name in now else 'gone'}")
        elif isinstance(old, dict) and isinstance(new, dict):
            changes += [f"{name}: {key} was {old[key]}, is {new[key]}" for key in new if old[key] != new[key]]
        elif old != new:
            changes.append(
                f"{name} differs" if name.startswith("the content") else f"{name}: was {old}, is {new}"
            )
    return changes
