"""Methods that search a model of the responses."""

from sbdo_cli.algorithms.definition import Algorithm, Setting, Uses
from sbdo_cli.surrogates.settings import MAX_SAMPLES, read_model

METAMODEL = Algorithm(
    "metamodel",
    "sequential sampling: search a metamodel, simulate its optimum, and fit again",
    f"{__name__}.sequential_sampling:sequential_sampling",
    lambda settings, n: 2e7,
    {
        "model": Setting(read_model, "auto"),
        "initial": Setting(lambda item: item.integer(2, MAX_SAMPLES), lambda n: 2 * n + 2),
        "batch": Setting(lambda item: item.integer(1, MAX_SAMPLES), 1),
    },
    uses=Uses.ONE_OBJECTIVE | Uses.SEVERAL_OBJECTIVES | Uses.CONSTRAINTS,
    in_python=True,
    most_evaluations=MAX_SAMPLES,
)
ALGORITHMS = [METAMODEL]
