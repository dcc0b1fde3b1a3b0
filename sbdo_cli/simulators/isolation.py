"""A simulator in a process of its own, where it may hang or crash. It never outlives its parent."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, Any

from sbdo_cli.errors import SbdoError
from sbdo_cli.simulators import processes
from sbdo_cli.simulators.request import Request, SimulationError, Simulator


class Isolated:
    """Runs one request at a time. `close` may come from another thread."""

    def __init__(self, simulator: Simulator, timeout: float | None) -> None:
        self._simulator, self._timeout = simulator, timeout
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = False

    def simulate(self, request: Request) -> dict[str, float]:
        process, late = self._started(), threading.Event()

        def give_up() -> None:
            late.set()
            self._end()

        timer = threading.Timer(self._timeout or threading.TIMEOUT_MAX, give_up)
        timer.daemon = True
        timer.start()
        answer = _ask(process, request)
        timer.cancel()
        timer.join()
        if late.is_set():
            raise SimulationError(f"no answer within the time-out of {self._timeout:g} s")
        if answer is None:
            self._end()
            status = process.returncode
            raise SimulationError(
                f"crashed: {processes.describe_exit(status)}", processes.looks_interrupted(status)
            )
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _started(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise SimulationError("interrupted", signalled=True)
            if self._process:
                return self._process
            # The path goes in the code, since PYTHONPATH would reach the user's own programs too.
            code = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import serve; serve()"
            pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            process = self._process = subprocess.Popen(
                [sys.executable, "-c", code], start_new_session=True, **pipes
            )
        if _ask(process, self._simulator) is None and not self._closed:
            raise SbdoError("a process for the simulator could not be started. Is there memory enough?")
        return process

    def _end(self) -> None:
        with self._lock:
            process, self._process = self._process, None
            if process:
                processes.end_descendants(process.pid)
                processes.kill_group(process.pid)
                process.kill()
                process.wait()
                for pipe in filter(None, (process.stdin, process.stdout)):
                    with suppress(OSError):
                        pipe.close()

    def close(self) -> None:
        self._closed = True
        self._end()


def _send(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def _ask(process: "subprocess.Popen[bytes]", message: Any) -> Any:
    """The answer, or None if the process has died."""
    assert process.stdin and process.stdout
    try:
        _send(process.stdin, message)
        return pickle.load(process.stdout)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        return None


def serve() -> None:
    """The child's side."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # What a user's code prints is a message, not sbdo's data.
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    processes.adopt_orphans()
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        # The pipe closes when the parent ends, however it ends.
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(requests))
        processes.end_descendants(os.getpid())
        os._exit(1)

    listener = threading.Thread(target=listen)
    listener.start()
    simulator: Simulator = inbox.get()
    answer: Any = "ready"
    with suppress(BrokenPipeError):
        while True:
            _send(answers, answer)
            try:
                answer = simulator.simulate(inbox.get())
            except (SimulationError, SbdoError, OSError) as error:
                answer = error
            except BaseException as error:
                answer = SimulationError(f"{type(error).__name__}: {error}")
    listener.join()
