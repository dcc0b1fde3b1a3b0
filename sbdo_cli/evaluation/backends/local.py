"""Where a simulation runs."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.simulators.isolation import Isolated
from sbdo_cli.simulators.request import Request


class Runner(Protocol):
    def simulate(self, request: Request) -> dict[str, float]:
        """Called from as many threads as there are jobs."""

    def close(self) -> None:
        """End all that is running."""


class InProcess:
    """For quick Python functions, in a process that is a worker already."""

    def __init__(self, problem: DesignProblem) -> None:
        self.simulate = problem.simulator.simulate

    def close(self) -> None:
        pass


class InChildren:
    """A child process for each calling thread."""

    def __init__(self, problem: DesignProblem) -> None:
        self._problem = problem
        self._children: dict[int, Isolated] = {}
        self._closed = False

    def simulate(self, request: Request) -> dict[str, float]:
        child = Isolated(self._problem.simulator, self._problem.handling.timeout)
        child = self._children.setdefault(threading.get_ident(), child)
        if self._closed:
            child.close()
        return child.simulate(request)

    def close(self) -> None:
        self._closed = True
        # Side by side, as each may wait for its solver to end.
        with ThreadPoolExecutor(max(1, len(self._children))) as threads:
            list(threads.map(Isolated.close, list(self._children.values())))
