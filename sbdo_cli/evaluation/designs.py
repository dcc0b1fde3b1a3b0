"""Designs, each simulated at all its conditions, as an objective for the algorithms."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from textwrap import indent
from typing import NamedTuple

import numpy as np

from sbdo_cli.core.black_box import BlackBox, CoarseLevel
from sbdo_cli.errors import SbdoError
from sbdo_cli.evaluation.journal import Entry
from sbdo_cli.evaluation.simulations import Simulations, folder_of
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.design import Fidelity
from sbdo_cli.simulators.command import last_words


class Design(NamedTuple):
    x: list[float]
    level: Fidelity
    responses: dict[str, float] | None  # None if any of its simulations failed
    entries: list[Entry]


class AllFailedError(SbdoError):
    pass


class Designs:
    """`trail` holds the designs that the search has used, in its order and with its repeats."""

    def __init__(
        self, simulations: Simulations, watch: Callable[[Design], None] = lambda design: None
    ) -> None:
        self.simulations, self.problem = simulations, simulations.problem
        self.trail: list[Design] = []
        self._watch = watch
        self._first_failures: dict[int, Entry] | None = {}

    def submit(self, point: Floats, level: Fidelity | None = None) -> list[Future[Entry]]:
        x, name = (point + 0.0).tolist(), (level or self.problem.levels[0]).name
        return [self.simulations.submit(x, conditions, name) for conditions, _ in self.problem.cases]

    def look_at(self, points: Floats, level: Fidelity | None = None) -> list[Design]:
        """Evaluate outside the search."""
        return [
            self._collected(futures, level) for futures in [self.submit(point, level) for point in points]
        ]

    def _collected(self, futures: list[Future[Entry]], level: Fidelity | None) -> Design:
        entries = [future.result() for future in futures]
        answers = [entry.responses for entry in entries if entry.responses is not None]
        responses = self.problem.over_cases(answers) if len(answers) == len(entries) else None
        return Design(entries[0].x, level or self.problem.levels[0], responses, entries)

    def merits(self, points: Floats, level: Fidelity | None = None) -> Floats:
        """A value for each point, or with several objectives a row of them."""
        values = []
        for futures in [self.submit(point, level) for point in points]:
            self.trail.append(design := self._collected(futures, level))
            self._note_failure(design)
            self._watch(design)
            values.append(self.problem.merits(design.responses))
        table = np.array(values).reshape(len(points), -1)
        return table if table.shape[1] > 1 else table[:, 0]

    def objective(self) -> BlackBox:
        lower, upper = self.problem.bounds.T.copy()
        finest, *coarser = self.problem.levels
        levels = [
            CoarseLevel(partial(self.merits, level=each), each.cost, each.error) for each in coarser[::-1]
        ]
        objectives = len(self.problem.objectives)
        return BlackBox(
            lower, upper, self.merits, self.problem.start, objectives, tuple(levels), finest.error
        )

    def _note_failure(self, design: Design) -> None:
        if design.responses is not None:
            self._first_failures = None
        elif self._first_failures is not None:
            failed = next(entry for entry in design.entries if entry.responses is None)
            self._first_failures[failed.evaluation] = failed
            if len(self._first_failures) >= self.problem.handling.give_up_after:
                self.require_a_success()

    def require_a_success(self) -> None:
        if self._first_failures:
            first, count = next(iter(self._first_failures.values())), len(self._first_failures)
            folder = folder_of(self.simulations.root, first.evaluation)
            printed = last_words(folder)
            raise AllFailedError(
                f"the first {count} evaluations all failed. Number {first.evaluation}: {first.message}\n"
                + (indent(printed, "  | ") + "\n" if printed and printed != first.message else "")
                + f"Its files are in {folder}. Mend the cause and run again, or raise 'give_up_after'."
            )
