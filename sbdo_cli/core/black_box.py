"""What an algorithm is given, and what comes of a run."""

from collections.abc import Callable
from typing import NamedTuple

from sbdo_cli.numerics.arrays import Floats, Integers

# Takes rows of points and gives their values. Fewer values than points end the run there.
Batch = Callable[[Floats], Floats]


class CoarseLevel(NamedTuple):
    """A cheaper and rougher form of the objective."""

    function: Batch
    cost: float  # in evaluations of the objective itself
    error: float


class BlackBox(NamedTuple):
    lower: Floats
    upper: Floats
    function: int | Batch  # the address of a compiled kernel, or a Python function
    start: Floats | None = None  # a design to beat; local methods set out from it
    objectives: int = 1  # with more than one, the function gives a row of values for each point
    coarser: tuple[CoarseLevel, ...] = ()  # the coarsest first
    error: float = 0.0  # of the function itself


class Front(NamedTuple):
    """Rows of non-dominated points and of their values."""

    x: Floats
    f: Floats


class Outcome(NamedTuple):
    """What a run had reached at each of its budgets."""

    evaluations: Integers
    f_best: Floats
    x_best: Floats
    improved_at: Integers
    improved_to: Floats
    reason: str  # why the search ended, if it left budget unspent
    skipped: int  # evaluations that count, but were proved to be repeats and not made
    fronts: tuple[Front, ...] = ()  # with several objectives, in place of the best points
