"""The order in which an asynchronous swarm gets its values. The journal alone decides it."""

from collections.abc import Hashable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.evaluation.journal import Entry, key_of
from sbdo_cli.evaluation.simulations import HaltedError
from sbdo_cli.numerics.arrays import Floats


class _Pending(NamedTuple):
    keys: tuple[Hashable, ...]
    futures: list[Future[Entry]]


class ArrivalQueue:
    """New points arrive in the journal's order.

    A point that was used before waits its turn, until it is the oldest. Otherwise a particle that has come
    to rest would spend the whole budget on repeats while the others are still being simulated.
    """

    def __init__(self, designs: Designs) -> None:
        self._designs = designs
        self._pending: dict[int, _Pending] = {}  # the oldest first
        start = designs.problem.start
        self._used = set() if start is None else {self._keys(start)}

    def _keys(self, point: Floats) -> tuple[Hashable, ...]:
        problem = self._designs.problem
        return tuple(
            key_of(point.tolist(), conditions, problem.levels[0].name) for conditions, _ in problem.cases
        )

    def submit(self, ticket: int, design: Floats) -> None:
        (design,) = self._designs.allowed(design[None])
        self._pending[ticket] = _Pending(self._keys(design), self._designs.submit(design))

    def next_arrival(self) -> int:
        ticket = next(iter(self._pending))
        if self._pending[ticket].keys not in self._used:
            ticket = self._first_new()
        self._used.add(self._pending.pop(ticket).keys)
        return ticket

    def _first_new(self) -> int:
        journal = self._designs.simulations.journal
        new = {ticket: each for ticket, each in self._pending.items() if each.keys not in self._used}
        while True:
            futures = [future for each in new.values() for future in each.futures]
            running = [future for future in futures if not future.done()]
            # Only what had arrived by now counts, or a later arrival could be seen and an earlier missed.
            now = journal.arrivals
            times = {
                ticket: max(journal.arrival.get(key, now + 1) for key in each.keys)
                for ticket, each in new.items()
            }
            if times[first := min(times, key=times.__getitem__)] <= now:
                return first
            # Those that were refused for lack of time wait until the others have arrived.
            for future in futures:
                if future.done() and not (running and isinstance(future.exception(), HaltedError)):
                    future.result()
            wait(running, return_when=FIRST_COMPLETED)
