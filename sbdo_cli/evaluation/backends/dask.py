"""Simulations on a cluster. Their folders must lie on a file system that the workers share."""

import uuid
from concurrent.futures import Future, wait
from contextlib import closing, suppress

from sbdo_cli.cluster import Cluster
from sbdo_cli.errors import SbdoError
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.simulators.isolation import Isolated, Reply
from sbdo_cli.simulators.request import Request, SimulationError, Simulator

# On a worker: what is running, and for which optimisation.
_RUNNING: dict[Isolated, str] = {}


def _simulate(owner: str, simulator: Simulator, timeout: float | None, request: Request) -> Reply:
    if not all(path.exists() for path in [request.folder.parents[1], *simulator.files]):
        raise SbdoError(
            f"a worker cannot see {request.folder.parents[1]} or the problem's files. "
            "'sbdo optimize' needs them at the same paths on all machines."
        )
    with closing(Isolated(simulator, timeout)) as child:
        _RUNNING[child] = owner
        try:
            return child.simulate(request)
        finally:
            del _RUNNING[child]


def _end_all(owner: str) -> None:
    for child, whose in list(_RUNNING.items()):
        if whose == owner:
            child.close()


class OnCluster:
    def __init__(self, problem: DesignProblem, cluster: Cluster) -> None:
        self._problem, self._cluster, self._owner = problem, cluster, uuid.uuid4().hex
        self._closed: Future[None] = Future()

    def simulate(self, request: Request) -> Reply:
        problem = self._problem
        future = self._cluster.submit(
            _simulate, self._owner, problem.simulator, problem.handling.timeout, request
        )
        wait([future, self._closed], return_when="FIRST_COMPLETED")
        if not future.done():
            future.cancel()
            return Reply(SimulationError("interrupted", signalled=True), {})
        return self._cluster.result(future)

    def close(self) -> None:
        self._closed.set_result(None)
        with suppress(SbdoError):
            self._cluster.on_every_worker(_end_all, self._owner)
