"""How a design problem is searched."""

import hashlib
import json
from dataclasses import astuple, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from sbdo_cli.algorithms.catalogue import DEFAULT_ALGORITHM, get_algorithm
from sbdo_cli.algorithms.definition import Algorithm, Settings
from sbdo_cli.algorithms.solve import solve
from sbdo_cli.algorithms.swarm.async_dpso import as_values_arrive
from sbdo_cli.evaluation.arrivals import ArrivalQueue
from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.inputs import names
from sbdo_cli.inputs.items import Item, from_python
from sbdo_cli.problems.design_file import ProblemFile
from sbdo_cli.surrogates.settings import MAX_SAMPLES, Metamodel, read_metamodel

MAX_EVALUATIONS = 1_000_000
_MODEL_EVALUATIONS_PER_VARIABLE = 200


@dataclass(frozen=True)
class Search:
    algorithm: Algorithm
    settings: Settings
    max_evaluations: int
    asynchronous: bool
    metamodel: Metamodel | None

    def run(self, designs: Designs) -> dict[str, Any]:
        """Spend the budget or say why not, with anything else that the result should tell."""
        algorithm = self.algorithm
        if self.metamodel and np.ptp(designs.problem.bounds, axis=1).any():
            from sbdo_cli.optimize.metamodel import Sampler

            budget = _MODEL_EVALUATIONS_PER_VARIABLE * designs.problem.dimension
            identity = json.dumps([astuple(self.metamodel), algorithm.name, self.settings], sort_keys=True)
            search = partial(solve, algorithm, self.settings, budgets=[budget])
            sampler = Sampler(
                designs, self.metamodel, search, hashlib.sha256(identity.encode()).hexdigest()[:12]
            )
            sampler.run(self.max_evaluations)
            return {"stopped_early": None, "metamodels": sampler.errors()}
        if self.asynchronous:
            algorithm = replace(algorithm, entry=partial(as_values_arrive, queue=ArrivalQueue(designs)))
        outcome = solve(algorithm, self.settings, designs.objective(), [self.max_evaluations])
        return {"stopped_early": outcome.reason if outcome.evaluations[0] < self.max_evaluations else None}


def read_search(file: ProblemFile, options: dict[str, object]) -> Search:
    """`options` are those of the command line, which go before the file's."""
    problem, fields = file.problem, dict(file.search)
    for key, value in options.items():
        if value is not None:
            fields[key] = from_python(value, "--" + key.replace("_", "-"))
    if "max_evaluations" not in fields:
        file.root.fail("the key 'max_evaluations' is missing. Add it.")
    metamodel = read_metamodel(fields["metamodel"], problem.dimension) if "metamodel" in fields else None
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
        algorithm = get_algorithm(text, problem.path.parent)
        algorithm.check_usable(len(problem.objectives))
    settings = algorithm.read_settings(pairs, problem.dimension, budget)
    asynchronous = "asynchronous" in fields and fields["asynchronous"].truth()
    if asynchronous and algorithm.name != "adpso":
        fields["asynchronous"].fail(
            f"only adpso runs asynchronously, not {algorithm.name}. Choose one of the two."
        )
    if asynchronous and metamodel:
        fields["asynchronous"].fail("a metamodel samples in batches. Set its 'batch' to the number of jobs.")
    return Search(algorithm, settings, budget, asynchronous, metamodel)


def _name_and_settings(entry: Item) -> tuple[Item, list[tuple[Item, Item]]]:
    if not entry.is_mapping:
        return entry, []
    pairs = entry.pairs()
    for pair in pairs:
        if names.find(pair[0].text(), ["name"]):
            return pair[1], [other for other in pairs if other is not pair]
    entry.fail("the key 'name' is missing. Write it as {name: adpso, particles: 4}.")
