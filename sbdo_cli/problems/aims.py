"""The keys `objectives` and `constraints`, with the responses that they define from others."""

from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from sbdo_cli.core.constraints import Constraint
from sbdo_cli.inputs import names
from sbdo_cli.inputs.items import Item
from sbdo_cli.problems.benchmarks.single.problem import MAX_DIMENSION
from sbdo_cli.problems.derived import Derived
from sbdo_cli.problems.formulation import Goal

MAX_OBJECTIVES = 8
_SENSES = ["minimize", "maximize", "min", "max"]
_DEFINITIONS = ["sum", "goals"]
_EQUALITY_TOLERANCE = 1e-3


class Aims(NamedTuple):
    objectives: list[Goal]
    constraints: list[Constraint]
    derived: list[Derived]  # each after those that it uses


def read_aims(objectives: Item, constraints: Item | None) -> Aims:
    aims = Aims([], [], [])
    if objectives.is_list:
        objectives.fail("write each objective as 'drag: minimize' or 'lift: maximize', with no dash.")
    if not objectives.is_mapping:
        aims.objectives.append(Goal(objectives.text(), False, 1.0))
    for name, entry in objectives.named(MAX_OBJECTIVES) if objectives.is_mapping else []:
        aims.objectives.append(_objective(name, entry, aims.derived))
    for name, entry in constraints.named(MAX_DIMENSION) if constraints else []:
        aims.constraints.append(_constraint(name, entry, aims.derived))
    by_name = {each.name: each for each in aims.derived}
    try:
        order = list(
            TopologicalSorter({name: list(each.terms) for name, each in by_name.items()}).static_order()
        )
    except CycleError as error:
        objectives.fail(f"{names.quoted(error.args[1][0])} is defined by itself. Give it a name of its own.")
    return aims._replace(derived=[by_name[name] for name in order if name in by_name])


def _objective(name: str, entry: Item, derived: list[Derived]) -> Goal:
    if names.find(name, _SENSES[:2]):
        entry.fail(f"the name comes first. Write '{entry.text()}: {name}'.")
    fields = entry.fields(["sense", "scale", *_DEFINITIONS]) if entry.is_mapping else {"sense": entry}
    if not fields.keys() - {"scale"}:
        entry.fail("the key 'sense' is missing. Add it.")
    maximize = "sense" in fields and fields["sense"].choice(_SENSES).startswith("max")
    _define(name, entry, fields, derived)
    return Goal(name, maximize, fields["scale"].positive() if "scale" in fields else 1.0)


def _constraint(name: str, entry: Item, derived: list[Derived]) -> Constraint:
    keys = ["min", "max", "equals", "tolerance", "scale", *_DEFINITIONS]
    fields = entry.fields(keys) if entry.is_mapping else {}
    limits = {key: fields[key].number() for key in ("min", "max", "equals") if key in fields}
    if not limits or ("equals" in limits and len(limits) > 1):
        entry.fail("write a constraint as {max: 200}, {min: 0, max: 1} or {equals: 3}.")
    least, most = (limits.get(side, limits.get("equals")) for side in ("min", "max"))
    if least is not None and most is not None and least > most:
        entry.fail(f"min {least:g} is above max {most:g}. Swap them.")
    scale = fields["scale"].positive() if "scale" in fields else max(map(abs, limits.values())) or 1.0
    usual = _EQUALITY_TOLERANCE * scale if least == most else 0.0
    tolerance = fields["tolerance"].number(0) if "tolerance" in fields else usual
    has_no_units = least == most == 0 and not fields.keys() & {"scale", "tolerance"}
    _define(name, entry, fields, derived)
    return Constraint(name, least, most, tolerance, scale, _EQUALITY_TOLERANCE * has_no_units)


def _define(name: str, entry: Item, fields: dict[str, Item], derived: list[Derived]) -> None:
    if not (kinds := [key for key in _DEFINITIONS if key in fields]):
        return
    if len(kinds) > 1:
        entry.fail(f"it has both '{kinds[0]}' and '{kinds[1]}'. Keep one.")
    terms = {term: _term(kinds[0], value) for term, value in fields[kinds[0]].named(MAX_DIMENSION)}
    if (made := Derived(name, kinds[0], terms)) not in derived:
        if any(each.name == name for each in derived):
            entry.fail(
                "an objective of this name is defined otherwise. Give only the limits, or another name."
            )
        derived.append(made)


def _term(kind: str, item: Item) -> Any:
    if kind == "sum":
        return item.number()
    fields = item.fields(["goal", "scale"], ["goal"]) if item.is_mapping else {"goal": item}
    return [fields["goal"].number(), fields["scale"].positive() if "scale" in fields else 1.0]
