"""Local methods: line searches, and descent along gradients."""

from sbdo_cli.algorithms.definition import Algorithm, Setting, Uses, one_of
from sbdo_cli.core.stop import Stop

CSDFN = Algorithm(
    "csdfn",
    "line search along the axes, then along dense directions",
    f"{__name__}.csdfn:csdfn",
    lambda settings, n: 40 + 2 * n,
    stops=(Stop.CONVERGED,),
)
ALGORITHMS = [
    CSDFN,
    Algorithm(
        "mfcsdfn",
        "csdfn from the coarsest level of fidelity to the finest",
        f"{__name__}.csdfn:mfcsdfn",
        lambda settings, n: 40 + 2 * n,
        {"variant": Setting(one_of("A1", "A2", "B1", "B2"), "B1")},
        uses=Uses.ONE_OBJECTIVE | Uses.LEVELS,
        stops=(Stop.CONVERGED,),
        anytime=lambda settings: False,
    ),
    Algorithm(
        "descent",
        "steepest descent or conjugate gradients, on differences or the solver's own gradients",
        f"{__name__}.descent:descent",
        lambda settings, n: 2e4,
        {
            "direction": Setting(
                one_of("steepest", "fletcher-reeves", "polak-ribiere", "hestenes-stiefel"), "polak-ribiere"
            ),
            "gradient": Setting(one_of("central", "plane", "given"), "central"),
            "step": Setting(lambda item: item.number(1e-10, 0.25), 1e-3),
            "starts": Setting(lambda item: item.integer(1, 10_000), 1),
            "points": Setting(lambda item: item.integer(2, 10_000), None),
        },
        uses=Uses.ONE_OBJECTIVE | Uses.GRADIENTS,
        stops=(Stop.CONVERGED, Stop.BROKE_DOWN),
        in_python=True,
    ),
]
