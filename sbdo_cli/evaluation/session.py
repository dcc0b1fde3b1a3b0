"""The one way in which a user's problem is opened: for `sbdo optimize`, for campaigns and for `minimize`."""

import logging
import time
import uuid
from collections.abc import Hashable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from sbdo_cli.cluster import Cluster
from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.adoption import adopt, differences
from sbdo_cli.evaluation.backends.dask import OnCluster
from sbdo_cli.evaluation.backends.local import Backend, InChildren, InProcess
from sbdo_cli.evaluation.designs import AllFailedError
from sbdo_cli.evaluation.journal import JOURNAL, Entry, Journal
from sbdo_cli.evaluation.simulations import EVALUATIONS, Simulations
from sbdo_cli.files import write_failure
from sbdo_cli.locks import sole_writer
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.words import counted

_log = logging.getLogger("sbdo")

_TURNS = ".sbdo-turns"
_SECONDS_BETWEEN_LOOKS_AT_OTHERS = 0.2


def _backend(problem: DesignProblem, jobs: int, cluster: Cluster | None = None) -> Backend:
    if cluster:
        return OnCluster(problem, cluster)
    is_apart = (jobs and not problem.fixed_model) or problem.runs_users_code
    return InChildren(problem) if is_apart else InProcess(problem)


@contextmanager
def open_session(
    problem: DesignProblem,
    folder: Path,
    search: dict[str, Any],
    jobs: int = 1,
    cluster: Cluster | None = None,
    accept_change: bool = False,
    retry_failed: bool = False,
) -> Iterator[Simulations]:
    """A folder whose one journal this process alone writes. `search` is recorded for those who watch."""
    with sole_writer(folder):
        journal = Journal(folder / JOURNAL)
        adopt(journal, problem, search, accept_change)
        if retry_failed:
            journal.retry_failed()
        if journal.entries:
            _log.info(f"The journal holds {counted(len(journal.entries), 'evaluation')}. None is repeated.")
        turns = folder.resolve() / _TURNS if jobs > 1 else None
        try:
            with closing(
                Simulations(problem, journal, _backend(problem, jobs, cluster), folder, jobs, turns)
            ) as made:
                yield made
        except AllFailedError:
            journal.retry_failed()
            raise


class SharedSession(Simulations):
    """One of several processes that simulate a problem. Each writes a journal, and follows the others'.

    The processes of one command share a `launch`. A failure from an earlier launch is tried again.
    """

    def __init__(self, problem: DesignProblem, folder: Path, launch: str, alone: bool) -> None:
        root = folder / f"{launch}-{uuid.uuid4().hex[:8]}"
        try:
            if problem.runs_users_code:
                root.mkdir(parents=True)
        except OSError as error:
            raise write_failure(root, error) from error
        journal = Journal(root / JOURNAL if problem.runs_users_code else None)
        adopt(journal, problem, {})
        super().__init__(
            problem, journal, _backend(problem, 0), root, turns=None if alone else folder / _TURNS
        )
        self._launch, self._looked_at = launch, -float("inf")
        self._others: dict[Path, Journal | None] = {self.root: None}
        self._roots_of_failures: dict[Hashable, Path] = {}
        self.is_known(None)

    def folder_of(self, entry: Entry) -> Path:
        return self._roots_of_failures.get(entry.key, self.root) / EVALUATIONS / super().folder_of(entry).name

    def is_known(self, key: Hashable) -> bool:
        due = time.monotonic() - self._looked_at > _SECONDS_BETWEEN_LOOKS_AT_OTHERS
        if due and self.journal.path and not super().is_known(key):
            for root in sorted(self.root.parent.iterdir()):
                self._follow(root)
            self._looked_at = time.monotonic()
        return super().is_known(key)

    def _follow(self, root: Path) -> None:
        """Each line of another journal is read once. That of an earlier launch is then closed."""
        is_current = root.name.startswith(self._launch)
        if root not in self._others and (root / JOURNAL).exists():
            self._others[root] = Journal(root / JOURNAL, read=False)
        if (other := self._others.get(root)) is None:
            return
        try:
            new = other.read_on()
        except InputError as error:
            _log.warning(str(error))
            new, is_current = [], False
        if new and differences(other, self.problem):
            new, is_current = [], False
        if new:
            self.depend_on(other.dependencies)
        for entry in new:
            if entry.responses is None and is_current:
                self._roots_of_failures[entry.key] = root
                self.journal.learn(entry)
            elif entry.responses and entry.responses.keys() >= set(self.problem.responses):
                self.journal.learn(entry)
        if other.formulation and other.formulation == self.journal.formulation:
            self.journal.proposals = other.proposals | self.journal.proposals
        if other.calls and not differences(other, self.problem):
            self.journal.calls |= other.calls
        if not is_current:
            self._others[root] = None
