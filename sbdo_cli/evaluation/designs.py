"""Designs, each simulated at all its conditions, as a black box for the algorithms."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Future
from functools import partial
from textwrap import indent
from typing import NamedTuple

import numpy as np

from sbdo_cli.core.black_box import BlackBox, CoarseLevel
from sbdo_cli.core.space import Space
from sbdo_cli.core.stop import Stop
from sbdo_cli.errors import SbdoError
from sbdo_cli.evaluation.gradients import gradients_at
from sbdo_cli.evaluation.journal import Entry, Journal, key_of
from sbdo_cli.evaluation.screening import Screen
from sbdo_cli.evaluation.simulations import HaltedError, Simulations
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.problems.formulation import Fidelity, Formulation
from sbdo_cli.simulators.logs import last_words

_DAKOTA_HINT = (
    "\nA Dakota driver needs 'aprepro: true' if it reads { name = value }, "
    "and 'folder: study' if it looks for files in '..'."
)


class Design(NamedTuple):
    x: list[float]
    level: Fidelity
    responses: dict[str, float] | None  # None if any of its simulations failed
    entries: list[Entry]

    @property
    def failed(self) -> bool:
        """A design that was found infeasible before its simulation has no responses, and has not failed."""
        return any(entry.status == "failed" for entry in self.entries)


def design_of(formulation: Formulation, entries: list[Entry], level: Fidelity) -> Design:
    """From its simulations, one at each of the conditions."""
    answers = [entry.responses for entry in entries if entry.responses is not None]
    responses = formulation.over_cases(answers) if len(answers) == len(entries) else None
    return Design(entries[0].x, level, responses, entries)


def designs_on_record(formulation: Formulation, journal: Journal) -> list[Design]:
    """Every design in the journal that the formulation allows, in order of arrival."""
    levels, found = {level.name: level for level in formulation.levels}, {}
    for entry in list(journal.entries.values()):
        keys = tuple(key_of(entry.x, conditions, entry.fidelity) for conditions, _ in formulation.cases)
        if entry.key == keys[0] and entry.fidelity in levels and formulation.allows(entry.x):
            entries = [journal.entries[key] for key in keys if key in journal.entries]
            if len(entries) == len(keys):
                found[keys] = design_of(formulation, entries, levels[entry.fidelity])
    return list(found.values())


class AllFailedError(SbdoError):
    pass


class Designs:
    """`trail` holds the designs that the search has used, in its order and with its repeats."""

    def __init__(
        self,
        simulations: Simulations,
        watch: Callable[[Design], None] = lambda design: None,
        known: Sequence[Entry] = (),
        target: float | None = None,
        is_costly: bool = False,
    ) -> None:
        """`known` was evaluated elsewhere. The first feasible design that meets `target` ends the search."""
        self.simulations, self.problem = simulations, simulations.problem
        self.trail: list[Design] = []
        self.known, hull = self._learn(known), self.problem.hull
        # Thin-ship theory costs no more than the check, so there a design past a limit is simply evaluated.
        is_costly = hull and (
            is_costly
            or hull.solver
            or hull.study.seakeeping_responses
            or hull.settings_at(self.problem.levels[0].name).has_panels
        )
        self.screen = Screen(self.problem) if is_costly else None
        self._watch, self._target = watch, target
        self._first_answers = [design.responses for design in self.known if design.responses]
        self._answers_wanted = self.problem.designs_that_set_sizes
        self.judge = self.problem.judged(self._first_answers)
        self._first_failures: dict[Hashable, Entry] | None = {}

    def _learn(self, known: Sequence[Entry]) -> list[Design]:
        """Where the journal has the same design, the solver's own answer holds."""
        journal, table = self.simulations.journal, Journal()
        for entry in known:
            if entry.key not in journal.entries:
                journal.learn(entry)
            table.learn(journal.entries[entry.key])
        return [
            each for each in designs_on_record(self.problem, table) if each.level == self.problem.levels[0]
        ]

    def submit(self, point: Floats, level: Fidelity | None = None) -> list[Future[Entry]]:
        x, name = (point + 0.0).tolist(), (level or self.problem.levels[0]).name
        return [self.simulations.submit(x, conditions, name) for conditions, _ in self.problem.cases]

    def allowed(self, points: Floats) -> Floats:
        """The designs that are simulated for these. One that is on record already stays as it is."""
        if not self.screen:
            return points
        case, level = self.problem.cases[0][0], self.problem.levels[0].name
        is_new = [not self.simulations.is_known(key_of(x, case, level)) for x in (points + 0.0).tolist()]
        designs = points.copy()
        designs[is_new] = self.screen.allowed(points[is_new])
        return designs

    def look_at(self, points: Floats, level: Fidelity | None = None) -> list[Design]:
        """Evaluate outside the search."""
        return [
            self._collected(futures, level) for futures in [self.submit(point, level) for point in points]
        ]

    def _collected(self, futures: list[Future[Entry]], level: Fidelity | None) -> Design:
        return design_of(
            self.problem, [future.result() for future in futures], level or self.problem.levels[0]
        )

    def answers(self, points: Floats, level: Fidelity | None = None) -> Floats:
        """Evaluate as a step of the search."""
        asked, points = points, self.allowed(points)
        # With a target, few are begun ahead, since any one may be the last that is needed.
        ahead = len(points) if self._target is None else max(1, 2 * self.simulations.jobs - 1)
        waiting, rows = deque[list[Future[Entry]]](), []
        for done in range(len(points)):
            waiting.extend(self.submit(each, level) for each in points[done + len(waiting) : done + ahead])
            self.trail.append(design := self._collected(waiting.popleft(), level))
            self._note(design)
            is_replaced = (asked[done] != points[done]).any()
            rows.append(
                self.problem.row(self._as_asked(asked[done], design) if is_replaced else design.responses)
            )
        table = np.array(rows)
        return table if table.shape[1] > 1 else table[:, 0]

    def _note(self, design: Design) -> None:
        self._note_failure(design)
        if design.responses and len(self._first_answers) < self._answers_wanted:
            self._first_answers.append(design.responses)
            self.judge = self.problem.judged(self._first_answers)
        self._watch(design)
        self.halt_at_the_target(design)

    def _as_asked(self, x: Floats, replacement: Design) -> dict[str, float] | None:
        """The algorithm must learn that the design which it asked for is past a limit."""
        assert self.screen
        if not (replacement.responses and (limits := self.screen.responses(tuple(x.tolist())))):
            return None
        limited = {each.name for each in self.problem.constraints} - {
            goal.name for goal in self.problem.objectives
        }
        return replacement.responses | {name: limits[name] for name in limited & limits.keys()}

    def gradients(self, point: Floats) -> Floats | None:
        return gradients_at(
            self.problem, self.simulations.journal, (self.allowed(point[None])[0] + 0.0).tolist()
        )

    def halt_at_the_target(self, design: Design) -> None:
        goal, responses = self.problem.objectives[0], design.responses
        if self._target is None or not responses or design.level != self.problem.levels[0]:
            return
        if goal.sign * responses[goal.name] <= goal.sign * self._target and not self.judge.violation(
            responses
        ):
            raise HaltedError(Stop.TARGET_REACHED)

    def black_box(self) -> BlackBox:
        problem = self.problem
        known = (
            np.array([each.x for each in self.known]),
            np.array([problem.row(each.responses) for each in self.known]),
        )
        lower, upper = problem.bounds.T.copy()
        finest, *coarser = problem.levels
        return BlackBox(
            lower,
            upper,
            self.answers,
            problem.start,
            len(problem.objectives),
            tuple(
                CoarseLevel(partial(self.answers, level=each), each.cost, each.error, str(each.name))
                for each in coarser[::-1]
            ),
            finest.error,
            tuple(problem.constraints),
            problem.penalty,
            Space(problem.variables),
            proposals=self.simulations.journal,
            allowed=self.allowed if self.screen else None,
            known=known if self.known else None,
            gradients=self.gradients if problem.can_have_gradients else None,
            # A hull's measures have kinks at its parent, which the check would take for errors.
            doubts_gradients=not problem.hull,
        )

    def _note_failure(self, design: Design) -> None:
        if design.responses is not None:
            self._first_failures = None
        elif self._first_failures is not None:
            failed = next(entry for entry in design.entries if entry.responses is None)
            self._first_failures[failed.key] = failed
            if len(self._first_failures) >= self.problem.handling.give_up_after:
                self.require_a_success()

    def require_a_success(self) -> None:
        if self._first_failures:
            first, count = next(iter(self._first_failures.values())), len(self._first_failures)
            folder = self.simulations.folder_of(first)
            printed = last_words(folder)
            raise AllFailedError(
                f"the first {count} evaluations all failed. Number {first.evaluation}: {first.message}\n"
                + (indent(printed, "  | ") + "\n" if printed and printed != first.message else "")
                + f"Its files are in {folder}. Mend the cause and run again, or raise 'give_up_after'."
                + _DAKOTA_HINT * (self.problem.simulator.identity.get("the protocol") == "dakota")
            )
