"""Line searches."""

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
]
