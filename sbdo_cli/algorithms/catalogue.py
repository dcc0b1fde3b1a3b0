"""What each algorithm is called, takes and costs. Reading it compiles nothing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from sbdo_cli.algorithms.coefficients import read_coefficients
from sbdo_cli.errors import InputError
from sbdo_cli.inputs import names
from sbdo_cli.inputs.items import Item

Value: TypeAlias = bool | int | float | str
Settings: TypeAlias = Mapping[str, Value]
Reader: TypeAlias = Callable[[Item], Value]

MAX_SWARM_COORDINATES = 20_000_000


@dataclass(frozen=True)
class Algorithm:
    name: str
    summary: str
    entry: str  # module:function, called with a gate and the settings
    readers: Mapping[str, Reader]
    defaults: Callable[[int], Settings]  # by the problem's dimension
    # Roughly the nanoseconds of its own work for each evaluation, by settings and dimension.
    overhead: Callable[[Settings, int], float]
    # Part of each run's identity: change it when results change, and stored ones are computed again.
    revision: str = "1"

    def setting(self, key: Item) -> tuple[str, Reader]:
        """The proper name of a setting, and its reader."""
        given = key.text()
        name = names.find(given, self.readers)
        if name is None:
            key.fail(
                f"{self.name} has no setting {names.quoted(given)}. {names.suggestion(given, self.readers)}"
            )
        return name, self.readers[name]


def check_swarm_size(particles: Value, dimension: int) -> None:
    if isinstance(particles, int) and particles * dimension**2 > MAX_SWARM_COORDINATES:
        raise InputError(
            f"{particles:,} particles per variable, with {dimension} variables, pass the limit of "
            f"{MAX_SWARM_COORDINATES:,} coordinates in a swarm. Use fewer particles."
        )


def _one_of(*valid: str) -> Reader:
    return lambda item: item.choice(valid)


_SWARM_READERS: dict[str, Reader] = {
    "particles": Item.integer,
    "initialization": _one_of("A.0", "A.1", "B.0", "B.1", "C.0", "C.1"),
    "coefficients": read_coefficients,
    "wall": _one_of("IW", "SEW"),
}


def _dpso_guideline(dimension: int) -> Settings:
    """Serani et al. (2016), table 8."""
    initialization = "C.1" if dimension < 10 else "A.1"
    return {"particles": 4, "initialization": initialization, "coefficients": "clerc", "wall": "SEW"}


def _swarm_overhead(settings: Settings, dimension: int) -> float:
    return 3 + 0.4 * dimension


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in [
        Algorithm(
            "sdpso",
            "synchronous deterministic particle swarm",
            "sbdo_cli.algorithms.dpso:synchronous",
            _SWARM_READERS,
            _dpso_guideline,
            _swarm_overhead,
        ),
        Algorithm(
            "adpso",
            "asynchronous deterministic particle swarm",
            "sbdo_cli.algorithms.dpso:asynchronous",
            _SWARM_READERS,
            _dpso_guideline,
            _swarm_overhead,
        ),
    ]
}


def get_algorithm(name: str) -> Algorithm:
    return ALGORITHMS[names.choose(name, ALGORITHMS, "algorithm")]
