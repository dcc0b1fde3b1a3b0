"""The built-in problems that have several levels of fidelity."""

import hashlib
import re
from dataclasses import dataclass
from functools import cache, cached_property, partial
from statistics import NormalDist
from typing import Any

import numpy as np

from sbdo_cli import bundled
from sbdo_cli.core.black_box import BlackBox, CoarseLevel
from sbdo_cli.errors import InputError
from sbdo_cli.inputs import names
from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.numerics.sampling import starting_points
from sbdo_cli.problems.benchmarks.built_in import BuiltIn, Solved, find_entry, read_only

_POINTS_FOR_ERRORS = 1024


def entries() -> dict[str, Any]:
    return bundled.config("multi-fidelity")


@dataclass(frozen=True, eq=False, repr=False)
class FidelityProblem(Solved):
    """`problem(x)` is the finest level's value, free of noise."""

    _entry: dict[str, Any]
    _seed: int

    @property
    def f_min(self) -> float:
        return float(self._entry["extremes"][0])

    @property
    def f_max(self) -> float:
        return float(self._entry["extremes"][1])

    def _levels(self, points: Floats) -> Floats:
        from sbdo_cli.numerics.calls import kernel_values

        return kernel_values(self._kernel, points, len(self._entry["costs"]))

    @cached_property
    def _kernel(self) -> int:
        from sbdo_cli.numerics.calls import kernel_address
        from sbdo_cli.problems.benchmarks.fidelity import formulas

        return kernel_address(getattr(formulas, self._entry["formula"]), several=True)

    def _values(self, points: Floats) -> Floats:
        return self._levels(points)[:, 0]

    def _observed(self, level: int, points: Floats) -> Floats:
        """Noise is a function of the seed, the level and the point, so a run can be repeated."""
        values = self._levels(points)[:, level]
        if "noise" not in self._entry:
            return values
        digests = (hashlib.sha256(repr([self._seed, level, x]).encode()).digest() for x in points.tolist())
        noise = NormalDist(0, self._entry["noise"][level])
        return values + [noise.inv_cdf((int.from_bytes(each[:6]) + 0.5) / 2**48) for each in digests]

    @cached_property
    def _errors(self) -> list[float]:
        """The source gives none: the root mean square departure from the finest level, over the range."""
        lower, upper = self.bounds.T
        values = self._levels(
            lower + starting_points("A", _POINTS_FOR_ERRORS, self.dimension) * (upper - lower)
        )
        errors = np.sqrt(((values - values[:, :1]) ** 2).mean(axis=0)) / (self.f_max - self.f_min)
        return [float(f"{error:.2g}") for error in errors]

    def _black_box(self) -> BlackBox:
        finest, *coarser = (
            CoarseLevel(partial(self._observed, level), cost, self._errors[level], str(level + 1))
            for level, cost in enumerate(self._entry["costs"])
        )
        lower, upper = self.bounds.T.copy()
        return BlackBox(lower, upper, finest.function, coarser=tuple(coarser[::-1]))

    def _true_values(self, x_best: Floats, f_best: Floats) -> Floats:
        return self._values(x_best)

    def _distances(self, x_best: Floats, f_best: Floats) -> tuple[Floats, Floats]:
        nearest = np.where(np.isnan(np.array(self._entry["x_min"], dtype=float)), x_best, self.x_min)
        if self._entry["formula"] == "paciorek":
            valleys = self._paciorek_valleys()
            nearest = valleys[[((valleys - x) ** 2).sum(axis=1).argmin() for x in x_best]]
        return self._distances_to(nearest, x_best, self._values(x_best))

    def _paciorek_valleys(self) -> Floats:
        from sbdo_cli.problems.benchmarks.fidelity.formulas import PACIOREK_VALLEYS

        lower = self.bounds[0, 0]
        first = [np.linspace(lower, product / lower, 20_001) for product in PACIOREK_VALLEYS]
        return np.vstack([np.c_[x, product / x] for x, product in zip(first, PACIOREK_VALLEYS, strict=True)])

    @property
    def _identity(self) -> Any:
        return [self.name, self._entry]

    @property
    def _nanoseconds(self) -> float:
        return 3e4


@cache
def fidelity_problem(name: str) -> BuiltIn:
    """A noisy problem takes a seed: `mf_paciorek:2:seed=3`."""
    seeded = re.fullmatch(r"(.*):seed=(\d{1,9})", name)
    key = find_entry(seeded[1] if seeded else name, entries())
    entry, dimension, seed = entries()[key], int(key.partition(":")[2]), int(seeded[2]) if seeded else 0
    if seeded and "noise" not in entry:
        raise InputError(f"{names.quoted(name)}: this problem has no noise. Leave out the seed.")
    bounds = read_only(np.tile(np.array(entry["box"], dtype=float), (dimension, 1)))
    x_min = read_only(np.nan_to_num(np.full(dimension, np.array(entry["x_min"], dtype=float))))
    return FidelityProblem(f"{key}:seed={seed}" if seed else key, bounds, x_min, entry, seed)
