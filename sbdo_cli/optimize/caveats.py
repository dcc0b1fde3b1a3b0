"""What an optimum rests on that its numbers do not show."""

from typing import Any

import numpy as np

from sbdo_cli.problems.conditions import TABLE, in_deviations
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.simulators.fixed_model import FixedModel

_FAR_OUTSIDE = 0.1  # of the samples' range


def caveats(problem: DesignProblem, result: dict[str, Any]) -> list[str]:
    designs = [result["best"], *result.get("extremes", {}).values()]
    model = problem.fixed_model
    return _on_the_cases(problem) + _on_the_tails(problem) + (_on_a_model(model, designs) if model else [])


def _on_the_cases(problem: DesignProblem) -> list[str]:
    if len(problem.cases) < 2:
        return []
    spans = ", ".join(
        f"{each.name} from {min(each.values):.4g} to {max(each.values):.4g}" for each in problem.conditions
    )
    words = f"Each design took {len(problem.cases):,} numbered evaluations, with {spans}."
    statistics = {each.name for each in problem.derived if each.kind in ("probability", "mean_plus")}
    has_limits = any(each.name not in statistics for each in problem.constraints)
    has_worst = any(each.kind == "worst" for each in problem.derived)
    may_have_ranges = any(each.law != TABLE for each in problem.conditions)
    if (has_limits or has_worst) and may_have_ranges and not problem.interpolates:
        words += (
            " Limits and worst cases were judged in these cases alone. To judge the whole of a range, use "
            "'integrate: metamodel'."
        )
    return [words]


def _on_the_tails(problem: DesignProblem) -> list[str]:
    reaches = {
        each.name: (max(each.values) - each.law[1]) / each.law[2]
        for each in problem.conditions
        if each.law and each.law[0] == "normal"
    }
    return [
        f"Beware: the limit on {name} concerns events {needed:.2g} deviations out, and the cases of "
        f"{condition} reach only {reach:.2g}, so the probability is extrapolated. Raise 'points' to check it."
        for name, (limit, _) in problem.limited_chances.items()
        for condition, reach in reaches.items()
        if (needed := abs(in_deviations(limit))) > reach
    ]


def _on_a_model(model: FixedModel, designs: list[dict[str, Any]]) -> list[str]:
    found = []
    for variable, sampled in zip(model.variables, model.designs.T, strict=True):
        least, most = sampled.min(), sampled.max()
        values = np.array([each["variables"][variable.name] for each in designs])
        if (outside := np.abs(values - values.clip(least, most))).max() > _FAR_OUTSIDE * (most - least):
            found.append(
                f"Beware: {variable.name} is {values[outside.argmax()]:.4g}, and the samples run only from "
                f"{least:.4g} to {most:.4g}. The model's errors say nothing of this design. "
                "Narrow the bounds, or add samples."
            )
    return found + [
        f"Beware: rows with the same variables differ in {name} by {share:.0%} of its range, and were "
        "averaged. If another column of the table varies too, declare it under 'variables'."
        for name, share in model.disagreements.items()
    ]
