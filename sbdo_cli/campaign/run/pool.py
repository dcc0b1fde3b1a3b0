"""Where a campaign's tasks are computed."""

from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Protocol

from sbdo_cli.campaign.run.processes import worker_processes
from sbdo_cli.campaign.run.schedule import Computed, Task


class Pool(Protocol):
    @property
    def jobs(self) -> int: ...

    def submit(self, task: Task) -> Future[Computed]: ...

    def result(self, future: Future[Computed]) -> Computed: ...


class _LocalPool:
    def __init__(self, executor: Executor, jobs: int) -> None:
        self._executor, self.jobs = executor, jobs

    def submit(self, task: Task) -> Future[Computed]:
        return self._executor.submit(compute_in_worker, task)

    def result(self, future: Future[Computed]) -> Computed:
        return future.result()


def compute_in_worker(task: Task) -> Computed:
    # Imported here, so that the parent never loads numba.
    from sbdo_cli.campaign.run.worker import compute

    return compute(task)


@contextmanager
def worker_pool(jobs: int) -> Iterator[Pool]:
    with worker_processes(jobs) as executor:
        yield _LocalPool(executor, jobs)
