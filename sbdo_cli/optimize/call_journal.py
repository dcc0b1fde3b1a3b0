"""A journal for `minimize`. Its function is the caller's own object, so no file can vouch for it."""

import json
import math
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import OptimizeWarning

from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.journal import JOURNAL, Entry, Journal, key_of
from sbdo_cli.evaluation.session import open_session
from sbdo_cli.files import claim, write_text
from sbdo_cli.inputs.callables import fingerprints
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.optimize.folder import refuse_if_not_ours
from sbdo_cli.problems.design import DesignProblem, Handling
from sbdo_cli.problems.formulation import Formulation
from sbdo_cli.simulators.request import Answer, Request

# Gives for each point in turn its objective, and then its constraints' values.
Rows: TypeAlias = Callable[[Floats], Iterable[list[float]]]

_FINGERPRINTS = ".sbdo-function"


class _Caller:
    """Stands for the function in a session. `minimize` calls it directly, so that exceptions come through."""

    def __init__(self, outputs: list[str]) -> None:
        self.outputs, self.seconds = outputs, 0.0
        self.identity, self.details = {"the simulator": "a function given to minimize"}, dict[str, Any]()
        self.files = self.sources = list[Path]()

    def simulate(self, request: Request) -> Answer:
        raise AssertionError("minimize calls its function itself")


def stored_sizes(folder: Path, count: int) -> list[int] | None:
    """How many values each of this many constraint functions gave, if the folder knows."""
    if not (formulation := Journal(folder / JOURNAL).formulation):
        return None
    sizes = [
        sum(each.name.startswith(f"g{number}_") for each in formulation.constraints)
        for number in range(count)
    ]
    return sizes if all(sizes) else None


class KeptCalls:
    """Calls for each design once, and puts the answer in the journal before it is used."""

    def __init__(self, rows: Rows, problem: Formulation, journal: Journal) -> None:
        self._rows, self.journal = rows, journal
        self._names = [problem.objectives[0].name, *(each.name for each in problem.constraints)]
        self._last_number = max((entry.evaluation for entry in journal.entries.values()), default=0)
        self.after_the_first_call: Callable[[], None] | None = None

    def __call__(self, points: Floats) -> list[list[float]]:
        entries, designs = self.journal.entries, {key_of(x, {}, None): x for x in (points + 0.0).tolist()}
        new = [x for key, x in designs.items() if key not in entries]
        start = time.perf_counter()
        for x, row in zip(new, self._rows(np.array(new)) if new else (), strict=False):
            self._last_number, seconds, start = (
                self._last_number + 1,
                time.perf_counter() - start,
                time.perf_counter(),
            )
            responses = self._responses(row)
            message = None if responses else "a value is not a finite number"
            self.journal.add(Entry(self._last_number, x, {}, None, responses, round(seconds, 6), message))
            if self.after_the_first_call:
                self.after_the_first_call()
                self.after_the_first_call = None
        answers = [entries[key].responses for x in points.tolist() if (key := key_of(x, {}, None)) in entries]
        return [[each[name] if each else math.nan for name in self._names] for each in answers]

    def _responses(self, row: list[float]) -> dict[str, float] | None:
        return dict(zip(self._names, row, strict=True)) if all(map(math.isfinite, row)) else None

    def answers_as_before(self) -> bool:
        """At the first, the lowest and the latest design. If none has succeeded, they are tried again."""
        if not (good := [entry for entry in self.journal.entries.values() if entry.responses]):
            self.journal.retry_failed()
            return True
        lowest = min(good, key=lambda entry: (entry.responses or {})[self._names[0]])
        for entry in {each.evaluation: each for each in (lowest, good[0], good[-1])}.values():
            now = self._responses(next(iter(self._rows(np.array([entry.x])))))
            if not now or not now.items() <= (entry.responses or {}).items():
                return False
        return True


@contextmanager
def kept_in(
    folder: Path,
    rows: Rows,
    problem: Formulation,
    search: dict[str, Any],
    code: Mapping[str, Any],
    at_first: dict[str, str],
) -> Iterator[KeptCalls]:
    """`code` names the callables and their arguments. `at_first` has their fingerprints before any call."""
    refuse_if_not_ours(folder)
    parts = {each.name: getattr(problem, each.name) for each in fields(problem)}
    # Sorted, since an equality's place among the responses means nothing here.
    caller, handling = _Caller(sorted(problem.responses)), Handling(None, 0, True, 1)
    whole = DesignProblem(**parts, name=folder.name, home=Path.cwd(), simulator=caller, handling=handling)
    with ExitStack() as stack:
        try:
            session = stack.enter_context(open_session(whole, folder, search, jobs=0))
        except InputError as error:
            raise InputError(
                str(error).partition("Choose another --out")[0] + "Give another 'journal' folder."
            ) from None
        calls, now = KeptCalls(rows, problem, session.journal), fingerprints(code)
        _refuse_another_function(folder, calls, now)

        def note(restless: Iterable[str] = ()) -> None:
            write_text(claim(folder / _FINGERPRINTS), json.dumps({"parts": now, "restless": list(restless)}))

        def note_what_a_call_changes() -> None:
            note({*restless, *_differences(now, fingerprints(code))})

        restless = {*_stored(folder).restless, *_differences(at_first, now)}
        note(restless)
        calls.after_the_first_call = note_what_a_call_changes
        yield calls


def _differences(then: dict[str, str], now: dict[str, str]) -> list[str]:
    return [name for name in now | then if now.get(name) != then.get(name)]


class _Stored(NamedTuple):
    parts: dict[str, str]
    restless: list[str]  # such as a counter or a log, which say nothing of the function


def _stored(folder: Path) -> _Stored:
    with suppress(OSError, ValueError, TypeError):
        return _Stored(**json.loads((folder / _FINGERPRINTS).read_bytes()))
    return _Stored({}, [])


def _refuse_another_function(folder: Path, calls: KeptCalls, now: dict[str, str]) -> None:
    then, restless = _stored(folder)
    below = tuple(f"{name}." for name in restless)
    changed = [name for name in _differences(then, now) if not f"{name}.".startswith(below)]
    if not (changed and calls.journal.entries):
        return
    if not calls.answers_as_before():
        raise InputError(
            f"{folder / JOURNAL}: {changed[0]} has changed since these evaluations were made, and the "
            "answers are no longer the same. Give another 'journal' folder."
        )
    if calls.journal.entries:
        message = (
            f"{changed[0]} has changed, but the answers that were checked are the same. {folder} is used."
        )
        warnings.warn(message, OptimizeWarning, stacklevel=6)
