"""From a problem file to a validated design problem."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from sbdo_cli import bundled
from sbdo_cli.core.black_box import USUAL_PENALTY
from sbdo_cli.core.constraints import Constraint
from sbdo_cli.inputs import names
from sbdo_cli.inputs.items import Item, read_yaml
from sbdo_cli.problems.benchmarks.single.problem import MAX_DIMENSION
from sbdo_cli.problems.design import DesignProblem, Handling
from sbdo_cli.problems.formulation import ONLY_LEVEL, RESERVED, Fidelity, Goal, level_name, response_names
from sbdo_cli.problems.uncertainty import read_conditions
from sbdo_cli.problems.variables import read_variables
from sbdo_cli.simulators import reader as simulators
from sbdo_cli.simulators.request import FIDELITY, Request

if TYPE_CHECKING:
    from sbdo_cli.hull.simulator import HullSection

SEARCH_KEYS = ["algorithm", "max_evaluations", "asynchronous", "metamodel", "known", "stop"]
MAX_OBJECTIVES = 8

_KEYS = [
    "name",
    "variables",
    "objectives",
    "constraints",
    "penalty",
    "simulator",
    FIDELITY,
    "uncertain",
    "hull",
]
_HANDLING_KEYS = ["timeout", "retries", "keep", "give_up_after"]
_SENSES = ["minimize", "maximize", "min", "max"]
_EQUALITY_TOLERANCE = 1e-3


class ProblemFile(NamedTuple):
    problem: DesignProblem
    root: Item
    search: dict[str, Item]  # the keys that only `sbdo optimize` reads


def read_problem_file(given: Path, modes: int | None = None) -> ProblemFile:
    """`modes` replaces the number that a hull's design space is reduced to."""
    path = bundled.locate(given, bundled.problems(), "problem")
    root, home = read_yaml(path), path.resolve().parent
    fields = root.fields([*_KEYS, *SEARCH_KEYS], ["objectives"])
    hull = _hull(root, fields, home, modes)
    variables = (
        hull.variables
        if hull
        else read_variables(_named(fields["variables"], MAX_DIMENSION), fields["variables"])
    )
    objectives = _objectives(fields["objectives"])
    constraints = _constraints(fields["constraints"]) if "constraints" in fields else []
    if hull:
        constraints += [
            each for each in hull.constraints if all(own.name != each.name for own in constraints)
        ]
    conditions = read_conditions(fields["uncertain"]) if "uncertain" in fields else []
    levels = _levels(fields[FIDELITY]) if FIDELITY in fields else [ONLY_LEVEL]
    responses = response_names(objectives, constraints)
    _check_names(root, [each.name for each in variables] + [each.name for each in conditions] + responses)
    section, simulator = {}, None
    if "simulator" in fields:
        section = fields["simulator"].fields([*simulators.KEYS, *_HANDLING_KEYS])
        asked = [name for name in responses if not hull or name not in hull.study.geometric_responses]
        values = {variable.name: variable.typed(variable.lower) for variable in variables}
        cases = {condition.name: condition.values[0] for condition in conditions}
        example = Request(1, values, cases, levels[0].name, Path(), Path() if hull else None)
        simulator = simulators.read_simulator(fields["simulator"], section, home, asked, example)
    elif hull:
        speeds = {condition.name: condition.values for condition in conditions}
        hull.check_built_in(fields, responses, [level.name for level in levels], speeds)
    simulator = hull.simulator(responses, simulator) if hull else simulator
    assert simulator
    name = fields["name"].folder_name() if "name" in fields else path.stem
    penalty = fields["penalty"].positive() if "penalty" in fields else USUAL_PENALTY
    parts = variables, objectives, constraints, penalty, levels, conditions
    search = {key: fields[key] for key in SEARCH_KEYS if key in fields}
    return ProblemFile(DesignProblem(*parts, name, home, simulator, _handling(section)), root, search)


def read_hull_section(given: Path) -> tuple[dict[str, Item], Path]:
    """Its keys and its folder. The rest of the file need not be ready."""
    from sbdo_cli.hull.study_file import KEYS

    path = bundled.locate(given, bundled.problems(), "problem")
    section = read_yaml(path).fields([*_KEYS, *SEARCH_KEYS], ["hull"])["hull"]
    return section.fields(KEYS, ["geometry"]), path.resolve().parent


def _hull(root: Item, fields: dict[str, Item], home: Path, modes: int | None) -> "HullSection | None":
    if "hull" not in fields:
        root.fields(fields, required=["variables", "simulator"])
        return None
    if "variables" in fields:
        fields["variables"].fail("a hull's variables come from its 'shape'. Remove this key.")
    # Imported here, since it loads the compiler.
    from sbdo_cli.hull.simulator import HullSection

    return HullSection(fields["hull"], home, modes)


def _check_names(root: Item, used: list[str]) -> None:
    for index, name in enumerate(used):
        if name in RESERVED or name in used[:index]:
            cause = "is a column of the results" if name in RESERVED else "is used twice"
            root.fail(f"the name {names.quoted(name)} {cause}. Choose another.")


def _named(item: Item, most: int) -> list[tuple[str, Item]]:
    pairs = item.pairs()
    if not 0 < len(pairs) <= most:
        item.fail(f"there are {len(pairs):,} entries. Give at least one, and at most {most:,}.")
    return [(key.text(), value) for key, value in pairs]


def _objectives(item: Item) -> list[Goal]:
    if not item.is_mapping:
        if item.is_list:
            item.fail("write each objective as 'drag: minimize' or 'lift: maximize', with no dash.")
        return [Goal(item.text(), False, 1.0)]
    goals = []
    for name, entry in _named(item, MAX_OBJECTIVES):
        if names.find(name, _SENSES[:2]):
            entry.fail(f"the name comes first. Write '{entry.text()}: {name}'.")
        fields = entry.fields(["sense", "scale"], ["sense"]) if entry.is_mapping else {"sense": entry}
        scale = fields["scale"].positive() if "scale" in fields else 1.0
        goals.append(Goal(name, fields["sense"].choice(_SENSES).startswith("max"), scale))
    return goals


def _constraints(item: Item) -> list[Constraint]:
    constraints = []
    for name, entry in _named(item, MAX_DIMENSION):
        hint = "write a constraint as {max: 200}, {min: 0, max: 1} or {equals: 3}."
        fields = entry.fields(["min", "max", "equals", "tolerance", "scale"]) if entry.is_mapping else {}
        limits = {key: fields[key].number() for key in ("min", "max", "equals") if key in fields}
        if not limits or ("equals" in limits and len(limits) > 1):
            entry.fail(hint)
        least, most = (limits.get(side, limits.get("equals")) for side in ("min", "max"))
        if least is not None and most is not None and least > most:
            entry.fail(f"min {least:g} is above max {most:g}. Swap them.")
        scale = fields["scale"].positive() if "scale" in fields else max(map(abs, limits.values())) or 1.0
        usual = _EQUALITY_TOLERANCE * scale if least == most else 0.0
        tolerance = fields["tolerance"].number(0) if "tolerance" in fields else usual
        has_no_units = least == most == 0 and not fields.keys() & {"scale", "tolerance"}
        constraints.append(
            Constraint(name, least, most, tolerance, scale, _EQUALITY_TOLERANCE * has_no_units)
        )
    return constraints


def _levels(item: Item) -> list[Fidelity]:
    """The dearest level is the finest, and the unit of cost."""
    levels = []
    for name, entry in _named(item, 100):
        fields = entry.fields(["cost", "error"], ["cost", "error"])
        levels.append(Fidelity(level_name(name), fields["cost"].positive(), fields["error"].number(0, 1)))
    levels.sort(key=lambda level: (-level.cost, level.error))
    if levels[0].error > min(level.error for level in levels):
        item.fail(f"the dearest level, {levels[0].name}, is not the most accurate. Check costs and errors.")
    if levels[-1].cost < 1e-6 * levels[0].cost:
        item.fail("the costs differ by more than the limit of a million times. Check them.")
    return [Fidelity(level.name, level.cost / levels[0].cost, level.error) for level in levels]


def _handling(fields: dict[str, Item]) -> Handling:
    if "timeout" in fields:
        fields["timeout"].number(0, 1e8)
    return Handling(
        fields["timeout"].positive() if "timeout" in fields else None,
        fields["retries"].integer(0, 100) if "retries" in fields else 0,
        "keep" not in fields or fields["keep"].choice(["all", "failed"]) == "all",
        fields["give_up_after"].integer() if "give_up_after" in fields else 10,
    )
