"""The algorithms by name. Reading this compiles nothing."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path

from sbdo_cli.algorithms import plugins
from sbdo_cli.algorithms.definition import Algorithm, Reader, Settings
from sbdo_cli.algorithms.swarm.coefficients import read_coefficients
from sbdo_cli.inputs import names
from sbdo_cli.inputs.items import Item

DEFAULT_ALGORITHM = "adpso"


def _one_of(*valid: str) -> Reader:
    return lambda item: item.choice(valid)


def _at(place: str) -> str:
    return f"{__package__}.{place}"


def _share(item: Item) -> float:
    item.positive()
    return item.number(0, 1)


def _seed(item: Item) -> int:
    return item.integer(0, 2**32 - 1)


def _dpso_guideline(dimension: int) -> Settings:
    """Serani et al. (2016), table 8."""
    initialization = "C.1" if dimension < 10 else "A.1"
    return {"particles": 4, "initialization": initialization, "coefficients": "clerc", "wall": "SEW"}


def _fsa_guideline(dimension: int) -> Settings:
    """Serani (2016), table 5.9."""
    start, xi, q, p = ("A", 1.0, 1.0, 8.0) if dimension < 10 else ("B", 0.1, 0.1, 4.0)
    return {"particles": 4, "initialization": start, "xi": xi, "q": q, "p": p, "alpha": 0.5, "wall": "EW"}


_SDPSO = Algorithm(
    "sdpso",
    "synchronous deterministic particle swarm",
    _at("swarm.dpso:synchronous"),
    {
        "particles": Item.integer,
        "initialization": _one_of("A.0", "A.1", "B.0", "B.1", "C.0", "C.1"),
        "coefficients": read_coefficients,
        "wall": _one_of("IW", "SEW"),
    },
    _dpso_guideline,
    lambda settings, dimension: 3 + 0.4 * dimension,
)
_DIRECT = Algorithm(
    "direct",
    "dividing rectangles",
    _at("direct.search:direct"),
    {},
    lambda dimension: {},
    lambda settings, dimension: 60 + 4 * dimension,
    stores_every_point=True,
)


def _hybrid(name: str, summary: str, guideline: Callable[[int], Settings]) -> Algorithm:
    return replace(
        _DIRECT,
        name=name,
        summary=summary,
        entry=_at(f"direct.search:{name}"),
        readers={"beta": _share, "gamma": lambda item: item.number(0, 1)},
        defaults=guideline,
        anytime=lambda settings: settings["gamma"] in (0, 1),
    )


def _peer(name: str, summary: str, nanoseconds: float, seeded: bool = True) -> Algorithm:
    return Algorithm(
        name,
        f"scipy: {summary}",
        plugins.as_search(_at(f"external.scipy_methods:{name}")),
        {"seed": _seed} if seeded else {},
        lambda dimension: {"seed": 0} if seeded else {},
        lambda settings, dimension: nanoseconds,
        revision=f"1, scipy {version('scipy')}",
    )


def _modpso(rule: int, summary: str) -> Algorithm:
    """The defaults are the guideline of Pellegrini et al. (2017)."""
    return replace(
        _SDPSO,
        name=f"modpso{rule}",
        summary=f"multi-objective swarm: {summary}",
        entry=_at(f"mopso.modpso:modpso{rule}"),
        defaults=lambda n: {"particles": 8, "initialization": "C.1", "coefficients": "clerc", "wall": "SEW"},
        overhead=lambda settings, dimension: (100 if rule == 6 else 250) * dimension**0.8,
        stores_every_point=True,
        multi_objective=True,
    )


_MODPSO3 = _modpso(3, "own least sum; nearest design of the front")
_MULTI_OBJECTIVE = [
    _modpso(1, "nearest designs of its own and the common front"),
    _modpso(2, "nearest values of its own and the common front"),
    _MODPSO3,
    _modpso(4, "own least sum; nearest values of the front"),
    _modpso(5, "nearest of the front's least crowded tenth"),
    _modpso(6, "a ring of swarms, one for each objective"),
    replace(
        _MODPSO3,
        name="mopso3",
        summary="modpso3 with random coefficients",
        readers={**_MODPSO3.readers, "seed": _seed},
        defaults=lambda dimension: {**_MODPSO3.defaults(dimension), "seed": 0},
    ),
    Algorithm(
        "nsga2",
        "pymoo: NSGA-II",
        plugins.as_search(_at("external.nsga2:nsga2")),
        {"population": lambda item: item.integer(4, 10_000), "seed": _seed},
        lambda dimension: {"population": 100, "seed": 0},
        lambda settings, dimension: 1e5,
        stores_every_point=True,
        extra="pymoo",
        multi_objective=True,
    ),
]
_SINGLE_OBJECTIVE = [
    _SDPSO,
    replace(
        _SDPSO,
        name="adpso",
        summary="asynchronous deterministic particle swarm",
        entry=_at("swarm.dpso:asynchronous"),
    ),
    replace(
        _SDPSO,
        name="lsdfpso",
        summary="particle swarm with a search round its best point",
        entry=_at("swarm.lsdfpso:lsdfpso"),
    ),
    Algorithm(
        "ddfpso",
        "particle swarm from the faces, then a line search",
        _at("swarm.ddfpso:ddfpso"),
        {"speed_limit": _share, "basin": _share},
        lambda dimension: {"speed_limit": 0.1, "basin": 0.05},
        lambda settings, dimension: 40 + 2 * dimension,
        anytime=lambda settings: False,
    ),
    _DIRECT,
    # The guidelines of Serani (2016), table 5.6.
    _hybrid(
        "dirmin", "DIRECT with a line search from each chosen centre", lambda n: {"beta": 0.1, "gamma": 0.0}
    ),
    _hybrid(
        "dirmin2",
        "DIRECT with a line search from the best new centre",
        lambda n: {"beta": 0.001, "gamma": 0.25} if n <= 6 else {"beta": 0.01, "gamma": 0.0},
    ),
    Algorithm(
        "fsa",
        "fish shoal",
        _at("swarm.fsa:fsa"),
        {
            "particles": Item.integer,
            "initialization": _one_of("A", "B", "C"),
            "xi": Item.positive,
            "q": Item.positive,
            "p": Item.positive,
            "alpha": Item.positive,
            "wall": _one_of("IW", "EW"),
        },
        _fsa_guideline,
        lambda settings, dimension: 20 + float(settings["particles"]) * dimension * (3 + 0.15 * dimension),
    ),
    Algorithm(
        "csdfn",
        "line search along the axes, then along dense directions",
        _at("local.csdfn:csdfn"),
        {},
        lambda dimension: {},
        lambda settings, dimension: 40 + 2 * dimension,
    ),
    Algorithm(
        "mfcsdfn",
        "csdfn from the coarsest level of fidelity to the finest",
        _at("local.csdfn:mfcsdfn"),
        {"variant": _one_of("A1", "A2", "B1", "B2")},
        lambda dimension: {"variant": "B1"},
        lambda settings, dimension: 40 + 2 * dimension,
        anytime=lambda settings: False,
    ),
    _peer("differential_evolution", "differential evolution", 4e4),
    _peer("dual_annealing", "generalised simulated annealing with local search", 6e4),
    replace(_peer("scipy_direct", "locally biased DIRECT", 1e4, seeded=False), stores_every_point=True),
    _peer("nelder_mead", "downhill simplex", 1e4),
    _peer("cobyqa", "trust region with quadratic models", 1e5),
    _peer("cg", "conjugate gradients on finite differences", 1e4),
    _peer("slsqp", "sequential quadratic programming on finite differences", 1e4),
]
ALGORITHMS = {algorithm.name: algorithm for algorithm in _SINGLE_OBJECTIVE + _MULTI_OBJECTIVE}


@cache
def _known(name: str) -> Algorithm:
    found = names.find(name, ALGORITHMS) or names.choose(
        name, [*ALGORITHMS, *plugins.installed()], "algorithm"
    )
    return ALGORITHMS.get(found) or plugins.plug_in(found, plugins.installed()[found], Path())


def get_algorithm(name: str, home: Path = Path()) -> Algorithm:
    """A built-in or installed algorithm, or `module:function`, which is also looked for in `home`."""
    return plugins.plug_in(name, name, home) if ":" in name else _known(name)
