"""Single simulations: numbered, retried, put in the journal, and never made twice."""

import logging
import shutil
import threading
import time
from collections.abc import Hashable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from itertools import count
from pathlib import Path

from sbdo_cli.evaluation.backends.local import Runner
from sbdo_cli.evaluation.journal import Entry, Journal, key_of
from sbdo_cli.files import write_failure
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.simulators.command import shorten_logs
from sbdo_cli.simulators.request import INFEASIBLE, STDERR, Request, SimulationError

_log = logging.getLogger("sbdo")

EVALUATIONS = "evaluations"
_FAILURES_TOLD = 5
# A batch system signals all processes at once. A solver that dies of it has not failed.
_SECONDS_TO_AWAIT_OUR_OWN_SIGNAL = 1.0


def folder_of(root: Path, number: int) -> Path:
    return root / EVALUATIONS / f"{number:06}"


class Simulations:
    """With no `jobs`, a simulation runs in the caller's thread and failures are not announced."""

    def __init__(
        self, problem: DesignProblem, journal: Journal, runner: Runner, root: Path, jobs: int = 0
    ) -> None:
        self.problem, self.journal, self.root = problem, journal, root.resolve()
        self.made = 0
        self._runner = runner
        self._threads = ThreadPoolExecutor(jobs) if jobs else None
        self._running: dict[Hashable, Future[Entry]] = {}
        self._stopping = threading.Event()
        self._failures = count()
        # The lowest free number, so that a resumed run numbers as an unbroken one does.
        taken = {entry.evaluation for entry in journal.entries.values()}
        self._numbers = (number for number in count(1) if number not in taken)

    def submit(
        self, x: list[float], conditions: dict[str, float], fidelity: int | str | None
    ) -> Future[Entry]:
        key = key_of(x, conditions, fidelity)
        future = self._running.get(key)
        if future is None and key not in self.journal.entries:
            number = next(self._numbers)
            variables = {each.name: value for each, value in zip(self.problem.variables, x, strict=True)}
            request = Request(number, variables, conditions, fidelity, folder_of(self.root, number))
            if self._threads:
                future = self._running[key] = self._threads.submit(self._simulate, request)
                future.add_done_callback(lambda _: key in self.journal.entries and self._running.pop(key))
            else:
                self._simulate(request)
        if future is None:
            future = Future()
            future.set_result(self.journal.entries[key])
        return future

    def _simulate(self, request: Request) -> Entry:
        start = time.perf_counter()
        try:
            responses, message = self._attempts(request)
        except OSError as error:
            raise write_failure(request.folder, error) from error
        seconds = round(time.perf_counter() - start, 6)
        x = list(request.variables.values())
        entry = Entry(request.number, x, request.conditions, request.fidelity, responses, seconds, message)
        self.journal.add(entry)
        self.made += 1
        if entry.status == "failed" and self._threads and next(self._failures) < _FAILURES_TOLD:
            _log.warning(f"evaluation {request.number} failed: {message}")
        if not message and not self.problem.handling.keep_all:
            shutil.rmtree(request.folder, ignore_errors=True)
        return entry

    def _attempts(self, request: Request) -> tuple[dict[str, float] | None, str | None]:
        for _ in range(1 + self.problem.handling.retries):
            _set_aside(request.folder)
            try:
                return self._runner.simulate(request), None
            except SimulationError as error:
                if self._stopping.wait(_SECONDS_TO_AWAIT_OUR_OWN_SIGNAL if error.signalled else 0):
                    raise CancelledError from None
                message = error.message
                if message.startswith(INFEASIBLE):
                    return None, message
            finally:
                shorten_logs(request.folder)
        if not request.folder.exists():
            request.folder.mkdir(parents=True)
            (request.folder / STDERR).write_text(message + "\n", "utf-8", "replace")
        return None, message

    def close(self) -> None:
        """What has finished is in the journal. What has not is ended, and not recorded."""
        self._stopping.set()
        if self._threads:
            self._threads.shutdown(wait=False, cancel_futures=True)
        self._runner.close()
        if self._threads:
            self._threads.shutdown()


def _set_aside(folder: Path) -> None:
    """An earlier attempt keeps its logs, and its files cannot be taken for new ones."""
    if folder.exists():
        names = (folder.with_name(f"{folder.name}-attempt{number}") for number in count(1))
        folder.rename(next(name for name in names if not name.exists()))
