"""Simulations on this machine."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.simulators.isolation import Isolated, Reply
from sbdo_cli.simulators.request import Request, SimulationError


class Backend(Protocol):
    def simulate(self, request: Request) -> Reply:
        """Called from as many threads as there are jobs."""

    def close(self) -> None:
        """End all that is running."""


class InProcess:
    """For a simulator that loads none of the user's files."""

    def __init__(self, problem: DesignProblem) -> None:
        self._simulator = problem.simulator

    def simulate(self, request: Request) -> Reply:
        try:
            return Reply(self._simulator.simulate(request), {})
        except SimulationError as error:
            return Reply(error, {})

    def close(self) -> None:
        pass


class InChildren:
    """A child process for each simulation that runs at the same time."""

    def __init__(self, problem: DesignProblem) -> None:
        self._problem, self._lock = problem, threading.Lock()
        self._children: list[Isolated] = []
        self._idle: list[Isolated] = []
        self._closed = False

    def simulate(self, request: Request) -> Reply:
        with self._lock:
            if not self._idle:
                self._idle.append(Isolated(self._problem.simulator, self._problem.handling.timeout))
                self._children.append(self._idle[0])
            child = self._idle.pop()
        if self._closed:
            child.close()
        try:
            return child.simulate(request)
        finally:
            self._idle.append(child)

    def close(self) -> None:
        self._closed = True
        # Side by side, as each may wait for its solver to end.
        with ThreadPoolExecutor(max(1, len(self._children))) as threads:
            list(threads.map(Isolated.close, list(self._children)))
