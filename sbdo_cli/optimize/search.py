"""How a design problem is searched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sbdo_cli.algorithms.catalogue import get_algorithm
from sbdo_cli.algorithms.definition import Algorithm, Settings, Uses
from sbdo_cli.algorithms.model_based import METAMODEL
from sbdo_cli.algorithms.solve import solve
from sbdo_cli.core.space import Space
from sbdo_cli.core.stop import Stop
from sbdo_cli.evaluation.arrivals import ArrivalQueue
from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.evaluation.journal import Entry
from sbdo_cli.evaluation.simulations import HaltedError
from sbdo_cli.inputs import names
from sbdo_cli.optimize import choice
from sbdo_cli.problems.design import DesignProblem


@dataclass(frozen=True)
class Search:
    algorithm: Algorithm
    settings: Settings
    max_evaluations: int
    asynchronous: bool = False
    metamodel: Settings | None = None  # on which the algorithm runs
    known: Sequence[Entry] = ()
    target: float | None = None
    seconds: float | None = None

    @property
    def described(self) -> dict[str, Any]:
        return {
            "algorithm": {"name": self.algorithm.name, **self.settings},
            "asynchronous": self.asynchronous,
            "max_evaluations": self.max_evaluations,
        }

    def needs_gradients(self, problem: DesignProblem) -> bool:
        """From the user's own solver."""
        is_promised = problem.handling.gradients or (problem.runs_users_code and "gradient" in self.settings)
        return is_promised and not self.metamodel and self.algorithm.wants_gradients(self.settings)

    def run(self, designs: Designs) -> dict[str, Any]:
        """Spend the budget or say why not, with anything else that the result should tell."""
        algorithm, box = self.algorithm, designs.black_box()
        settings: Mapping[str, Any] = self.settings
        if self.metamodel:
            algorithm, settings = METAMODEL, {**self.metamodel, "optimiser": (algorithm, settings)}
        elif self.asynchronous:
            algorithm = get_algorithm("async_dpso")
        if Uses.ASYNCHRONY in algorithm.uses:
            box = box._replace(arrivals=ArrivalQueue(designs))
        if (best := choice.non_dominated(designs.judge, designs.known)) and Uses.KNOWN not in algorithm.uses:
            box = box._replace(start=np.array(choice.compromise(designs.problem, best, None).x))
        try:
            for design in designs.known:
                designs.halt_at_the_target(design)
            outcome = solve(algorithm, settings, box, [self.max_evaluations])
            stop, reason = outcome.stop, outcome.reason
        except HaltedError as halt:
            designs.simulations.settle()
            stop, reason = halt.stop, halt.stop.value
        remarks: dict[str, Any] = {
            "stopped_early": None if stop == Stop.BUDGET_SPENT else reason,
            "stop": stop.name.lower(),
        }
        if algorithm is METAMODEL and stop != Stop.ALL_FIXED:
            remarks["metamodels"] = _model_errors(designs, settings)
        if Uses.CONSTRAINTS not in algorithm.uses and (warning := _on_the_penalty(designs, algorithm.name)):
            remarks["warnings"] = [warning]
        return remarks


def _on_the_penalty(designs: Designs, algorithm: str) -> str | None:
    outside = sum(bool(each.responses and designs.judge.violation(each.responses)) for each in designs.trail)
    if 2 * outside <= len(designs.trail):
        return None
    limits = designs.problem.constraints
    unscaled = [each.name for each in limits if not (each.min or each.max) and each.scale == 1]
    remedy = f"give {names.quoted(unscaled[0])} a 'scale'" if unscaled else "raise 'penalty'"
    if any(each.min == each.max for each in limits):
        remedy = "widen the equality's 'tolerance'"
    return (
        f"{algorithm} spent {100 * outside // len(designs.trail)} % of its evaluations outside the limits, "
        "which it sees only as a penalty, so its result may be far from the best. "
        f"Use the algorithm auto, or {remedy}."
    )


def _model_errors(designs: Designs, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Each response's model, its cross-validation error, and its errors at the points that were kept out."""
    from sbdo_cli.surrogates.models import best_fit, cross_validation_error

    problem, held = designs.problem, settings.get("validation", 0)
    samples, checks = (
        {tuple(design.x): design.responses for design in part if design.responses}
        for part in (designs.trail[held:], designs.trail[:held])
    )
    if len(samples) < 2 or "correct" in settings:
        return {}
    space, errors = Space(problem.variables), {}
    x = (space.encode(np.array([*samples, *checks])) - space.lower) / (space.upper - space.lower)
    x, at_checks = np.split(x, [len(samples)])
    for name in dict.fromkeys(
        each.name for group in (problem.objectives, problem.constraints) for each in group
    ):
        y = np.array([responses[name] for responses in samples.values()])
        chosen, fit = best_fit(settings["model"], x, y, settings.get("smoothing", 0.0))
        errors[name] = {"model": chosen, "error": cross_validation_error(fit, x, y)}
        if checks:
            misses = np.abs(fit(x, y)(at_checks) - [each[name] for each in checks.values()]) / (
                np.ptp(y) or 1.0
            )
            errors[name]["validation"] = {
                "rms": float(np.sqrt(np.mean(misses**2))),
                "largest": float(misses.max()),
            }
    return errors
