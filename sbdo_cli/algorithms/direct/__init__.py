"""DIRECT and its hybrids."""

from sbdo_cli.algorithms.definition import Algorithm, Setting, share
from sbdo_cli.inputs.items import Item


def _trigger(item: Item) -> float:
    return item.number(0, 1)


def _direct(name: str, summary: str, **settings: Setting) -> Algorithm:
    return Algorithm(
        name,
        summary,
        f"{__name__}.search:{name}",
        lambda settings, n: 60 + 4 * n,
        settings,
        anytime=lambda settings: settings.get("gamma", 0) in (0, 1),
        stores_every_point=True,
    )


# The defaults are the guidelines of Serani (2016), table 5.6.
ALGORITHMS = [
    _direct("direct", "dividing rectangles"),
    _direct(
        "dirmin",
        "DIRECT with a line search from each chosen centre",
        beta=Setting(share, 0.1),
        gamma=Setting(_trigger, 0.0),
    ),
    _direct(
        "dirmin2",
        "DIRECT with a line search from the best new centre",
        beta=Setting(share, lambda n: 0.001 if n <= 6 else 0.01),
        gamma=Setting(_trigger, lambda n: 0.25 if n <= 6 else 0.0),
    ),
]
