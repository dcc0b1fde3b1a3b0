"""What the rest of sbdo knows of an algorithm: its settings, defaults, cost and limits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, TypeAlias

from sbdo_cli import extras
from sbdo_cli.errors import InputError
from sbdo_cli.inputs import names
from sbdo_cli.inputs.items import Item

Value: TypeAlias = bool | int | float | str
Settings: TypeAlias = Mapping[str, Value]
Reader: TypeAlias = Callable[[Item], Value]

MAX_SWARM_COORDINATES = 20_000_000
MAX_STORED_COORDINATES = 100_000_000


@dataclass(frozen=True)
class Algorithm:
    name: str
    summary: str
    # A function of a gate and the settings, or its place as module:function.
    entry: str | Callable[..., Any]
    readers: Mapping[str, Reader]
    defaults: Callable[[int], Settings]  # by the problem's dimension
    # Roughly the nanoseconds of its own work for each evaluation, by settings and dimension.
    overhead: Callable[[Settings, int], float]
    # Whether it ignores its budget, so that one run gives every smaller budget as a snapshot.
    anytime: Callable[[Settings], bool] = lambda settings: True
    stores_every_point: bool = False
    extra: str | None = None  # that must be installed
    multi_objective: bool | None = False  # None for a plug-in, which may be either
    # Part of each run's identity: change it when results change, and stored ones are computed again.
    revision: str = "1"

    def load(self) -> Callable[..., Any]:
        return resolve_name(self.entry) if isinstance(self.entry, str) else self.entry

    def setting(self, key: Item) -> tuple[str, Reader]:
        """The proper name of a setting, and its reader."""
        given = key.text()
        name = names.find(given, self.readers)
        if name is None:
            key.fail(
                f"{self.name} has no setting {names.quoted(given)}. {names.suggestion(given, self.readers)}"
            )
        return name, self.readers[name]

    def read_settings(self, pairs: Sequence[tuple[Item, Item]], dimension: int, budget: int) -> Settings:
        """One setup, with its defaults, for a run within the limits."""
        settings = dict(self.defaults(dimension))
        for key, value in pairs:
            name, read = self.setting(key)
            settings[name] = read(value)
        check_swarm_size(settings.get("particles", 0), dimension)
        self.check_budget(budget, dimension)
        return settings

    def check_usable(self, count: int) -> None:
        """On a problem with this many objectives."""
        if self.extra:
            extras.require(self.extra, self.name)
        if self.multi_objective is not None and self.multi_objective != (count > 1):
            serves, other = (
                ("two or more objectives", "adpso") if count == 1 else ("one objective", "modpso3")
            )
            raise InputError(f"{self.name} is for {serves}, and the problem has {count}. Try {other}.")

    def check_budget(self, evaluations: int, dimension: int) -> None:
        if self.stores_every_point and evaluations * dimension > MAX_STORED_COORDINATES:
            raise InputError(
                f"{self.name} keeps every point, and {evaluations:,} of {dimension} variables pass the limit "
                f"of {MAX_STORED_COORDINATES:,} coordinates. Lower the budget."
            )


def check_swarm_size(particles: Value, dimension: int) -> None:
    if isinstance(particles, int) and particles * dimension**2 > MAX_SWARM_COORDINATES:
        raise InputError(
            f"{particles:,} particles per variable, with {dimension} variables, pass the limit of "
            f"{MAX_SWARM_COORDINATES:,} coordinates in a swarm. Use fewer particles."
        )
