"""Single simulations: numbered, retried, put in the journal, and never made twice."""

import logging
import math
import shutil
import threading
import time
from collections.abc import Hashable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from sbdo_cli.core.stop import Stop
from sbdo_cli.errors import SbdoError, UnsafeToGoOnError
from sbdo_cli.evaluation.backends.local import Backend
from sbdo_cli.evaluation.identity import ORDER, Watch, named_by_path
from sbdo_cli.evaluation.journal import INTERRUPTED, Entry, Journal, key_of
from sbdo_cli.evaluation.machine import stop_if_disk_is_full
from sbdo_cli.files import write_failure
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.simulators.gradients import read_gradients
from sbdo_cli.simulators.logs import shorten_logs
from sbdo_cli.simulators.request import INFEASIBLE, STDERR, Answer, Request, SimulationError

_log = logging.getLogger("sbdo")

EVALUATIONS = "evaluations"
_FAILURES_TOLD = 5
_GRADIENTS_HINT = "Give each response one slope for each variable, in the order of the problem file."
# A batch system signals all processes at once. A solver that dies of it has not failed.
_SECONDS_TO_AWAIT_OUR_OWN_SIGNAL = 1.0
_ATTEMPTS_AFTER_A_SIGNAL = 2


class HaltedError(SbdoError):
    """A rule of the user's ends the search before its budget does."""

    def __init__(self, stop: Stop) -> None:
        super().__init__(stop.value)
        self.stop = stop


class Simulations:
    """With no `jobs`, a simulation runs in the caller's thread and failures are not announced.

    `turns` is a lock file, given wherever other simulations of the problem may run at the same time.
    """

    def __init__(
        self,
        problem: DesignProblem,
        journal: Journal,
        backend: Backend,
        root: Path,
        jobs: int = 0,
        turns: Path | None = None,
    ) -> None:
        self.problem, self.journal, self.root = problem, journal, root.resolve()
        self.made, self.jobs = 0, jobs
        self.asks_for_gradients = problem.handling.gradients
        self.deadline = math.inf  # by time.monotonic. None starts after it
        self._backend, self._turns = backend, turns
        self._watch = Watch(problem, journal.dependencies)
        self._rewrites_its_files = False
        self._threads = ThreadPoolExecutor(jobs) if jobs else None
        self._running: dict[Hashable, Future[Entry]] = {}
        self._stopping = threading.Event()
        self._fatal: Exception | None = None
        self._failures, self._bad_gradients = count(), count()
        # The lowest free number, so that a resumed run numbers as an unbroken one does.
        taken = {entry.evaluation for entry in journal.entries.values()}
        self._numbers = (number for number in count(1) if number not in taken)

    def folder_of(self, entry: Entry) -> Path:
        return self._folder(entry.evaluation)

    def _folder(self, number: int) -> Path:
        return self.root / EVALUATIONS / f"{number:06}"

    def is_known(self, key: Hashable) -> bool:
        return key in self.journal.entries

    def submit(
        self, x: list[float], conditions: dict[str, float], fidelity: int | str | None
    ) -> Future[Entry]:
        key = key_of(x, conditions, fidelity)
        future = self._running.get(key)
        if future is None and not self.is_known(key):
            number = next(self._numbers)
            variables = {
                each.name: each.typed(value) for each, value in zip(self.problem.variables, x, strict=True)
            }
            request = Request(
                number,
                variables,
                conditions,
                fidelity,
                self._folder(number),
                turns=self._turns,
                gradients=self.asks_for_gradients,
            )
            if self._threads:
                future = self._running[key] = self._threads.submit(self._simulate, x, request)
                future.add_done_callback(
                    lambda _: key in self.journal.entries and self._running.pop(key, None)
                )
            else:
                self._simulate(x, request)
        if future is None:
            future = Future()
            future.set_result(self.journal.entries[key])
        return future

    def depend_on(self, dependencies: dict[str, Any]) -> None:
        if new := self._watch.add(dependencies):
            self.journal.depend_on(new)

    def _simulate(self, x: list[float], request: Request) -> Entry:
        if self._fatal:
            raise self._fatal
        if time.monotonic() > self.deadline:
            raise HaltedError(Stop.TIME_UP)
        start = time.perf_counter()
        try:
            outcome = self._coupled(request) if self.problem.coupled else self._attempts(request)
        except (OSError, UnsafeToGoOnError) as error:
            self._fatal = write_failure(request.folder, error) if isinstance(error, OSError) else error
            raise self._fatal from None
        seconds = round(time.perf_counter() - start, 6)
        responses, message = (None, outcome) if isinstance(outcome, str) else (outcome.responses, None)
        gradients = None if isinstance(outcome, str) else self._gradients(outcome, request)
        entry = Entry(
            request.number, x, request.conditions, request.fidelity, responses, seconds, message, gradients
        )
        self.journal.add(entry)
        self.made += 1
        if self._fatal:
            raise self._fatal
        if entry.status == "failed" and self._threads and next(self._failures) < _FAILURES_TOLD:
            _log.warning(f"evaluation {request.number} failed: {message}")
        if not message and not self.problem.handling.keep_all:
            shutil.rmtree(request.folder, ignore_errors=True)
        return entry

    def _gradients(self, answer: Answer, request: Request) -> dict[str, list[float]] | None:
        """Bad ones end the run if they were asked for, but only after the values are stored."""
        if self.problem.handling.ignores_gradients or (answer.gradients is None and not request.gradients):
            return None
        try:
            return read_gradients(answer.gradients, self.problem.simulator.outputs, list(request.variables))
        except SimulationError as error:
            cause = f"evaluation {request.number}: {error.message}. {_GRADIENTS_HINT}"
            if request.gradients:
                self._fatal = SbdoError(cause)
            elif self._threads and not next(self._bad_gradients):
                _log.warning(f"{cause} They are ignored.")
            return None

    def _coupled(self, request: Request) -> Answer | str:
        """Each discipline's call is journalled, so a run that is killed in mid-round goes on from there."""
        coupled = self.problem.coupled
        assert coupled
        request.folder.parent.mkdir(parents=True, exist_ok=True)

        def call(part: Request) -> dict[str, Any]:
            if (digest := coupled.digest_of(part)) not in self.journal.calls:
                start = time.perf_counter()
                if isinstance(outcome := self._attempts(part), str):
                    raise SimulationError(f"{outcome} (in {part.folder.name})")
                seconds = round(time.perf_counter() - start, 6)
                self.journal.add_call(digest, str(part.discipline), outcome.responses, seconds)
            return self.journal.calls[digest]

        try:
            return coupled.solve(request, call)
        except SimulationError as error:
            _note_failure(request.folder, error.message)
            return error.message

    def _attempts(self, request: Request) -> Answer | str:
        """The answer, or why there is none."""
        retries, excuses = self.problem.handling.retries, _ATTEMPTS_AFTER_A_SIGNAL
        while not isinstance(outcome := self._trusted_attempt(request), Answer):
            if outcome.message.startswith(INFEASIBLE):
                return outcome.message
            if outcome.signalled and excuses:
                excuses -= 1
            elif (retries := retries - 1) < 0:
                message = f"{INTERRUPTED} at each attempt: " * outcome.signalled + outcome.message
                _note_failure(request.folder, message)
                return message
        return outcome

    def _trusted_attempt(self, request: Request) -> Answer | SimulationError:
        """It is repeated if a file was written to meanwhile, which may have been edited and restored."""
        for is_repeat in (False, True):
            touches = self._watch.look()
            outcome = self._attempt(request)
            if self._watch.look() == touches or self._rewrites_its_files:
                break
            self._rewrites_its_files = is_repeat
        return outcome

    def _attempt(self, request: Request) -> Answer | SimulationError:
        _set_aside(request.folder)
        outcome, imports = self._backend.simulate(request)
        failure = None if isinstance(outcome, Answer) else outcome
        if failure and self._stopping.wait(_SECONDS_TO_AWAIT_OUR_OWN_SIGNAL * failure.signalled):
            raise CancelledError
        stop_if_disk_is_full(request.folder, failure.message if failure else None)
        shorten_logs(request.folder)
        order = (
            {ORDER: self.problem.simulator.outputs}
            if isinstance(outcome, Answer) and outcome.by_position
            else {}
        )
        self.depend_on(named_by_path(imports, self.problem.home) | order)
        return outcome

    def settle(self) -> None:
        """Drop the simulations that have not begun, and let the others finish."""
        running = [future for future in list(self._running.values()) if not future.cancel()]
        for future in running:
            with suppress(HaltedError):
                future.result()
        self._running.clear()

    def close(self) -> None:
        """What has finished is in the journal. What has not is ended, and not recorded."""
        self._stopping.set()
        if self._threads:
            self._threads.shutdown(wait=False, cancel_futures=True)
        self._backend.close()
        if self._threads:
            self._threads.shutdown()


def _note_failure(folder: Path, message: str) -> None:
    if not folder.exists():
        folder.mkdir(parents=True)
        (folder / STDERR).write_text(message + "\n", "utf-8", "replace")


def _set_aside(folder: Path) -> None:
    """An earlier attempt keeps its logs, and its files cannot be taken for new ones."""
    if folder.exists():
        names = (folder.with_name(f"{folder.name}-attempt{number}") for number in count(1))
        folder.rename(next(name for name in names if not name.exists()))
