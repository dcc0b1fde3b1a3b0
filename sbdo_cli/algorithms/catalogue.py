"""The algorithms by name. Each family declares its own, and reading them compiles nothing."""

from functools import cache
from pathlib import Path

from sbdo_cli.algorithms import direct, external, local, model_based, mopso, plugins, swarm
from sbdo_cli.algorithms.definition import Algorithm
from sbdo_cli.inputs import names

DEFAULT_ALGORITHM = "adpso"
ALGORITHMS = {
    algorithm.name: algorithm
    for family in (swarm, direct, local, model_based, mopso, external)
    for algorithm in family.ALGORITHMS
}


@cache
def _known(name: str) -> Algorithm:
    found = names.find(name, ALGORITHMS) or names.choose(
        name, [*ALGORITHMS, *plugins.installed()], "algorithm"
    )
    return ALGORITHMS.get(found) or plugins.plug_in(found, plugins.installed()[found], Path())


def get_algorithm(name: str, home: Path = Path()) -> Algorithm:
    """A built-in or installed algorithm, or `module:function`, which is also looked for in `home`."""
    return plugins.plug_in(name, name, home) if ":" in name else _known(name)
