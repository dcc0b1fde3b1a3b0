"""The genetic algorithms of Campana et al. (2010), for one objective or several."""

from sbdo_cli.algorithms.definition import SEED, Algorithm, Setting, Uses


def _genetic(name: str, coding: str) -> Algorithm:
    return Algorithm(
        name,
        f"genetic algorithm, {coding}-coded",
        f"{__name__}.{coding}:{name}",
        lambda settings, n: 100 + 8 * n + 3 * float(settings["population"]),
        {"population": Setting(lambda item: item.integer(4, 10_000), 50), "seed": SEED},
        uses=Uses.ONE_OBJECTIVE | Uses.SEVERAL_OBJECTIVES,
        stores_every_point=True,
    )


ALGORITHMS = [_genetic("bcmoga", "binary"), _genetic("rcmoga", "real")]
