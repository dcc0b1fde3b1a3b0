"""What a simulator is asked, and how it answers."""

import math
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from sbdo_cli.inputs import names

FIDELITY = "fidelity"
INFEASIBLE = "infeasible"  # begins the message for a design that was not worth simulating
STDOUT, STDERR = "stdout.txt", "stderr.txt"

# Fortran writes 1.5D+03, and drops the letter from an exponent of three digits: 3.14-114.
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[eEdD]([-+]?\d+)|([-+]\d{3}))?", re.ASCII)


class Request(NamedTuple):
    number: int
    variables: dict[str, float]
    conditions: dict[str, float]
    fidelity: int | str | None
    folder: Path  # of this evaluation alone; it is made only when needed
    hull: Path | None = None  # a file in that folder

    @property
    def inputs(self) -> dict[str, Any]:
        level = {} if self.fidelity is None else {FIDELITY: self.fidelity}
        return {**self.variables, **self.conditions, **level}


class SimulationError(Exception):
    """One evaluation failed. `signalled` says that it may only have been interrupted."""

    def __init__(self, message: str, signalled: bool = False) -> None:
        super().__init__(message, signalled)
        self.message, self.signalled = message, signalled


class Simulator(Protocol):
    @property
    def identity(self) -> dict[str, Any]:
        """All that the answers depend on, in words that can explain a change."""

    @property
    def files(self) -> list[Path]:
        """The user's files that it reads."""

    @property
    def seconds(self) -> float:
        """A guess at the time of one call, for ordering work."""

    def simulate(self, request: Request) -> dict[str, float]: ...


def read_number(text: str) -> float | None:
    if match := _NUMBER.fullmatch(text):
        return float(f"{match[1]}e{match[2] or match[3] or 0}")
    return float(text) if re.fullmatch(r"[-+]?(nan|inf|infinity)", text, re.IGNORECASE) else None


def _as_number(value: Any) -> float | None:
    if isinstance(value, str):
        return read_number(value.strip())
    if getattr(value, "size", None) == 1:
        value = value.item()
    try:
        return float(value) if isinstance(value, Real) else None
    except OverflowError:
        return math.inf


def spelt_as_wanted(answer: Mapping[Any, Any], wanted: Sequence[str]) -> dict[str, Any]:
    """A solver may write DRAG for drag. Where the letter case is all that tells names apart, it counts."""
    spelt = {str(name): value for name, value in answer.items()}
    for name in wanted:
        if name not in spelt:
            alike = [
                each for each in (*wanted, *spelt) if each != name and each.casefold() == name.casefold()
            ]
            if len(alike) == 1 and alike[0] not in wanted:
                spelt[name] = spelt.pop(alike[0])
    return spelt


def named_responses(answer: Any, wanted: Sequence[str]) -> dict[str, float]:
    """Finite numbers by name, from a mapping, a sequence or one number. A mapping may hold more."""
    if not isinstance(answer, Mapping):
        answer = answer.tolist() if hasattr(answer, "tolist") else answer
        values = answer if isinstance(answer, list | tuple) else [answer]
        if len(values) != len(wanted):
            raise SimulationError(
                f"it gave {len(values)} values for the {len(wanted)} of {', '.join(wanted)}"
            )
        answer = dict(zip(wanted, values, strict=True))
    answer = spelt_as_wanted(answer, wanted)
    numbers = {name: _as_number(value) for name, value in answer.items()}
    for name in wanted:
        if name not in answer:
            raise SimulationError(f"its answer has no {name!r}: {names.quoted(str(answer))}")
        if (number := numbers[name]) is None or not math.isfinite(number):
            raise SimulationError(f"{name} is {names.quoted(str(answer[name]))}, not a finite number")
    return {name: value for name, value in numbers.items() if value is not None and math.isfinite(value)}
