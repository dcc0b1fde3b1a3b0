"""The loop that evaluates what the parts of `auto` ask for."""

from contextlib import suppress

import numpy as np

from sbdo_cli.algorithms.auto.descent import region_at
from sbdo_cli.algorithms.auto.one_objective import OneObjective
from sbdo_cli.algorithms.auto.samples import Asking, Samples
from sbdo_cli.algorithms.auto.several_objectives import SeveralObjectives
from sbdo_cli.algorithms.auto.trust_region import stencil
from sbdo_cli.core.evaluator import BudgetSpentError, Evaluator
from sbdo_cli.core.stop import Stop
from sbdo_cli.numerics.streams import Stream

_FIRST_RADIUS = 0.2
_IDLE_ROUNDS = 10


def auto(evaluator: Evaluator, batch: int) -> Stop | None:
    samples, stream = Samples(evaluator), Stream()
    search, idle, hemmed_in = _search(samples, stream, batch), 0, set[int]()
    with suppress(BudgetSpentError), np.errstate(all="ignore"):
        points = next(search)
        while True:
            count, numbers = samples.count, samples.add(points)
            idle = idle + 1 if samples.count == count else 0
            if idle > _IDLE_ROUNDS and not _found_a_new_point(samples, stream, hemmed_in):
                return Stop.NO_NEW_POINT
            points = search.send(numbers)
    return None


def _search(samples: Samples, stream: Stream, batch: int) -> Asking[None]:
    if samples.has_start or not samples.count:
        yield samples.start[None]
    while samples.violations[samples.best] == np.inf:
        yield stream.uniform(batch, samples.dimension)
    is_guided = samples.objectives == 1 and samples.gradients(samples.best) is not None
    if samples.count <= samples.dimension + 1 and not is_guided:
        yield stencil(samples.x[samples.best], region_at(samples, samples.best, _FIRST_RADIUS))
    method = OneObjective if samples.objectives == 1 else SeveralObjectives
    yield from method(samples, stream, batch).search(_FIRST_RADIUS)


def _found_a_new_point(samples: Samples, stream: Stream, hemmed_in: set[int]) -> bool:
    """For when the parts ask only for known points. On a grid it takes one beside the best that has any."""
    count = samples.count
    if not samples.discrete.all():
        return any(samples.add(point)[0] >= count for point in stream.uniform(100, 1, samples.dimension))
    for number in np.lexsort((samples.values[:, 0], samples.violations)).tolist():
        if number not in hemmed_in:
            points = samples.neighbours(samples.x[number])
            if (new := samples.are_new(points)).any():
                samples.add(points[new][:1])
                return True
            hemmed_in.add(number)
    return False
