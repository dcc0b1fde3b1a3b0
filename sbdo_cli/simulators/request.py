"""What a simulator is asked, and how it answers."""

from pathlib import Path
from typing import Any, NamedTuple, Protocol

FIDELITY = "fidelity"
INFEASIBLE = "infeasible"  # begins the message for a design that was not worth simulating
HULL_REVISION = "the hull methods' revision"  # a key of a hull's identity
STDOUT, STDERR = "stdout.txt", "stderr.txt"


class Request(NamedTuple):
    number: int
    variables: dict[str, float]
    conditions: dict[str, float]
    fidelity: int | str | None
    folder: Path  # of this evaluation alone; it is made only when needed
    hull: Path | None = None  # a file in that folder
    turns: Path | None = None  # where other simulations run alongside, a lock file that all share
    gradients: bool = False  # whether they are wanted too
    discipline: str | None = None  # that alone is to run; its inputs and outputs may be lists

    @property
    def inputs(self) -> dict[str, Any]:
        level = {} if self.fidelity is None else {FIDELITY: self.fidelity}
        return {**self.variables, **self.conditions, **level}


class Answer(NamedTuple):
    responses: dict[str, float]
    by_position: bool = False  # so that another order of the names would have given other responses
    gradients: Any = None  # as they were given, in plain lists and mappings


class SimulationError(Exception):
    """One evaluation failed. `signalled` says that it may only have been interrupted."""

    def __init__(self, message: str, signalled: bool = False) -> None:
        super().__init__(message, signalled)
        self.message, self.signalled = message, signalled


class Simulator(Protocol):
    @property
    def outputs(self) -> list[str]:
        """The responses that it is asked for, in the order of a positional answer."""

    @property
    def identity(self) -> dict[str, Any]:
        """What the answers depend on, in words that can explain a change. Stored run ids rest on it."""

    @property
    def details(self) -> dict[str, Any]:
        """More that they depend on, which journals of format 1 did not record."""

    @property
    def files(self) -> list[Path]:
        """The user's files and folders whose contents are in the identity."""

    @property
    def sources(self) -> list[Path]:
        """Further files that it is known to need before it has run."""

    @property
    def seconds(self) -> float:
        """A guess at the time of one call, for ordering work."""

    def simulate(self, request: Request) -> Answer: ...
