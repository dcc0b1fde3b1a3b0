"""How a design problem is searched."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sbdo_cli.algorithms.catalogue import DEFAULT_ALGORITHM, get_algorithm
from sbdo_cli.algorithms.definition import Algorithm, Settings, Uses
from sbdo_cli.algorithms.model_based import METAMODEL
from sbdo_cli.algorithms.solve import solve
from sbdo_cli.core.space import Space
from sbdo_cli.core.stop import Stop
from sbdo_cli.evaluation.arrivals import ArrivalQueue
from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.inputs import names
from sbdo_cli.inputs.items import Item, from_python
from sbdo_cli.problems.design_file import ProblemFile
from sbdo_cli.surrogates.settings import MAX_SAMPLES

MAX_EVALUATIONS = 1_000_000


@dataclass(frozen=True)
class Search:
    algorithm: Algorithm
    settings: Settings
    max_evaluations: int
    asynchronous: bool = False
    metamodel: Settings | None = None  # on which the algorithm runs

    @property
    def described(self) -> dict[str, Any]:
        return {
            "algorithm": {"name": self.algorithm.name, **self.settings},
            "asynchronous": self.asynchronous,
            "max_evaluations": self.max_evaluations,
        }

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
        outcome = solve(algorithm, settings, box, [self.max_evaluations])
        remarks: dict[str, Any] = {
            "stopped_early": None if outcome.stop == Stop.BUDGET_SPENT else outcome.reason,
            "stop": outcome.stop.name.lower(),
        }
        if algorithm is METAMODEL and outcome.stop != Stop.ALL_FIXED:
            remarks["metamodels"] = _model_errors(designs, str(settings["model"]))
        return remarks


def _model_errors(designs: Designs, model: str) -> dict[str, Any]:
    """Each response's model, and its cross-validation error on all samples."""
    from sbdo_cli.surrogates.models import best_fit, cross_validation_error

    good = {tuple(design.x): design.responses for design in designs.trail if design.responses}
    if len(good) < 2:
        return {}
    space, errors = Space(designs.problem.variables), {}
    x = (space.encode(np.array(list(good))) - space.lower) / (space.upper - space.lower)
    for name in designs.problem.responses:
        y = np.array([responses[name] for responses in good.values()])
        chosen, fit = best_fit(model, x, y)
        errors[name] = {"model": chosen, "error": cross_validation_error(fit, x, y)}
    return errors


def read_search(file: ProblemFile, options: dict[str, object]) -> Search:
    """`options` are those of the command line, which go before the file's."""
    problem, fields = file.problem, dict(file.search)
    for key, value in options.items():
        if value is not None:
            fields[key] = from_python(value, "--" + key.replace("_", "-"))
    if "max_evaluations" not in fields:
        file.root.fail("the key 'max_evaluations' is missing. Add it.")
    metamodel = _read_metamodel(fields["metamodel"], problem.dimension) if "metamodel" in fields else None
    budget = fields["max_evaluations"].integer(1, MAX_SAMPLES if metamodel else MAX_EVALUATIONS)
    usual = (
        "modpso3"
        if len(problem.objectives) > 1
        else "mfcsdfn"
        if problem.levels[1:] and not metamodel
        else DEFAULT_ALGORITHM
    )
    entry = fields.get("algorithm") or from_python(usual, file.root.source)
    name, pairs = _name_and_settings(entry)
    text = name.text()
    with name.blamed():
        algorithm = get_algorithm(text, problem.home)
        algorithm.check_usable(len(problem.objectives))
    settings = algorithm.read_settings(pairs, problem.dimension, budget)
    asynchronous = "asynchronous" in fields and fields["asynchronous"].truth()
    if asynchronous and algorithm.name not in ("adpso", "async_dpso"):
        fields["asynchronous"].fail(
            f"only adpso runs asynchronously, not {algorithm.name}. Choose one of the two."
        )
    if metamodel and algorithm is METAMODEL:
        name.fail("the algorithm searches the metamodel, so it cannot be one. Remove one of the two keys.")
    if asynchronous and metamodel:
        fields["asynchronous"].fail("a metamodel samples in batches. Set its 'batch' to the number of jobs.")
    return Search(algorithm, settings, budget, asynchronous, metamodel)


def _read_metamodel(item: Item, dimension: int) -> Settings:
    fields = item.fields(METAMODEL.settings) if item.is_mapping else {"model": item}
    given = {name: METAMODEL.settings[name].read(value) for name, value in fields.items()}
    return {**METAMODEL.defaults(dimension), **given}


def _name_and_settings(entry: Item) -> tuple[Item, list[tuple[Item, Item]]]:
    if not entry.is_mapping:
        return entry, []
    pairs = entry.pairs()
    for pair in pairs:
        if names.find(pair[0].text(), ["name"]):
            return pair[1], [other for other in pairs if other is not pair]
    entry.fail("the key 'name' is missing. Write it as {name: adpso, particles: 4}.")
