"""Whether a journal's simulations hold for a problem, and taking them over if they do."""

from typing import Any

from sbdo_cli.errors import InputError
from sbdo_cli.evaluation import identity
from sbdo_cli.evaluation.identity import ORDER, VARIABLES
from sbdo_cli.evaluation.journal import FORMAT_VERSION, Entry, Header, Journal
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.simulators.request import HULL_REVISION

_CHANGES_TOLD = 6


def header_for(problem: DesignProblem, search: dict[str, Any]) -> Header:
    attempts = {
        "timeout": problem.handling.timeout,
        "retries": problem.handling.retries,
        "responses": problem.simulator.outputs,
    }
    attempts |= {"rounds": problem.coupled.rounds} if problem.coupled else {}
    dependencies = identity.file_dependencies(problem.simulator.sources, problem.home)
    parts = identity.declared(problem), dependencies, attempts, problem.entries, search
    return Header(FORMAT_VERSION, *identity.as_stored(parts))


def _dependencies(journal: Journal, problem: DesignProblem) -> dict[str, Any]:
    """Format 1 did not say whether answers came by position. Those that could have are taken to."""
    assert journal.header and journal.formulation
    if journal.header.format_version > 1 or not problem.runs_users_code:
        return journal.dependencies
    geometric = problem.hull.study.geometric_responses if problem.hull else []
    asked = [name for name in journal.formulation.responses if name not in geometric]
    answers = (entry.responses or {} for entry in journal.entries.values())
    by_position = any([name for name in each if name not in geometric] == asked for each in answers)
    return {ORDER: asked} if by_position else {}


def _corrected(journal: Journal, problem: DesignProblem) -> list[Entry] | None:
    """The entries of a hull's journal of revision 1, brought up to date. None if it is no such, or
    cannot be."""
    assert journal.header
    if journal.header.answers.get(HULL_REVISION) != 1 or journal.header.answers[VARIABLES] != [
        each.name for each in problem.variables
    ]:
        return None
    entries = []
    for entry in journal.entries.values():
        if entry.responses is not None:
            if (responses := problem.hull.corrected(entry.x, entry.fidelity, entry.responses)) is None:
                return None
            entries.append(entry._replace(responses=responses))
    return entries


def differences(journal: Journal, problem: DesignProblem) -> list[str]:
    """Why the journal's answers may not hold for this problem. Nothing, if they do."""
    assert journal.header
    found = identity.changes(
        journal.header.answers, identity.declared(problem, journal.header.format_version > 1)
    )
    then = _dependencies(journal, problem)
    if problem.hull and _corrected(journal, problem) is not None:
        found = [change for change in found if not change.startswith(HULL_REVISION)]
    found += identity.changes(then, identity.as_they_are_now(then, problem.home, problem.simulator.outputs))
    return list(dict.fromkeys(found))


def adopt(
    journal: Journal, problem: DesignProblem, search: dict[str, Any], accept_change: bool = False
) -> None:
    """Let the journal go on with this problem and search, or refuse. A change of the search needs no flag."""
    before, now = journal.header, header_for(problem, search)
    if before is None:
        journal.describe(now)
        return
    found, then = differences(journal, problem), _dependencies(journal, problem)
    if problem.hull and (accept_change or not found):
        journal.correct(_corrected(journal, problem) or [])
    answers = [entry.responses for entry in journal.entries.values() if entry.responses is not None]
    lacking = [name for name in problem.responses if any(name not in each for each in answers)]
    if answers and (found or lacking):
        # Values that were stored under the wrong names cannot be accepted.
        mislabelled = journal.dependencies.get(ORDER, problem.simulator.outputs) != problem.simulator.outputs
        may_hold = before.answers[VARIABLES] == now.answers[VARIABLES] and not lacking and not mislabelled
        if not (may_hold and accept_change):
            found += [f"the stored answers have no {name}" for name in lacking]
            raise InputError(
                f"{journal.path}: the problem has changed since these evaluations were made.\n"
                + "".join(f"  - {change}\n" for change in found[:_CHANGES_TOLD])
                + "Choose another --out to start afresh."
                + " If they still hold, pass --accept-change to use them." * may_hold
            )
    kept = identity.as_they_are_now(then, problem.home, problem.simulator.outputs)
    if before.format_version == 1 and found:
        kept.pop(ORDER, None)
    now = now._replace(dependencies={name: each for name, each in kept.items() if each} | now.dependencies)
    # A failure says nothing of a mended solver, or of a longer time-out.
    outdated = found or (before.attempts and before.attempts != now.attempts)
    journal.retry_failed(only_interrupted=not outdated)
    if now != before._replace(dependencies=journal.dependencies) or list(now.formulation) != list(
        before.formulation
    ):
        journal.describe(now)
