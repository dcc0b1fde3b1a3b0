"""Evaluations that were made elsewhere, from a table."""

import logging
from collections.abc import Hashable
from pathlib import Path

from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.journal import Entry
from sbdo_cli.inputs import names
from sbdo_cli.inputs.named_columns import Row, read_rows
from sbdo_cli.problems.formulation import Formulation
from sbdo_cli.simulators.request import FIDELITY

_log = logging.getLogger("sbdo")

MAX_ROWS = 100_000


def read_known(path: Path, problem: Formulation) -> list[Entry]:
    """Each is numbered by minus its line. None goes into the journal, so a corrected table takes effect."""
    inputs = [each.name for each in problem.variables] + [each.name for each in problem.conditions]
    has_levels = problem.levels[0].name is not None
    entries: dict[Hashable, Entry] = {}
    outside = []
    for row in read_rows(path, [*inputs, *[FIDELITY] * has_levels, *problem.responses], MAX_ROWS):
        entry = _entry(row, problem)
        if not problem.allows(entry.x):
            outside.append(row.line)
        elif (first := entries.setdefault(entry.key, entry)).responses != entry.responses:
            row.fail(f"line {-first.evaluation} has the same design with other responses. Keep one of them.")
    if not entries:
        raise InputError(f"{path}: no row has values that the variables allow. Check the units and bounds.")
    if not any(entry.responses for entry in entries.values()):
        raise InputError(f"{path}: no row has values for {', '.join(problem.responses)}. Fill those columns.")
    if outside:
        _log.warning(
            f"{path}: {len(outside):,} rows have values that the variables do not allow, and are left out. "
            f"The first is on line {outside[0]}."
        )
    return list(entries.values())


def _entry(row: Row, problem: Formulation) -> Entry:
    x, conditions = [row.number(each.name) for each in problem.variables], {}
    for each in problem.conditions:
        given = row.number(each.name)
        conditions[each.name] = nearest = min(each.values, key=lambda value: abs(value - given))
        if abs(nearest - given) > 1e-5 * max(map(abs, each.values)):
            row.fail(f"{given:g} is not one of the problem's conditions. Remove the row.", each.name)
    levels = {str(level.name): level.name for level in problem.levels}
    if (level := row.cells.get(FIDELITY, "None")) not in levels:
        row.fail(f"{names.quoted(level)} is no level. Choose from: {', '.join(levels)}.", FIDELITY)
    has_failed = row.lacks(problem.responses)
    responses = None if has_failed else {name: row.number(name) for name in problem.responses}
    return Entry(
        -row.line, x, conditions, levels[level], responses, 0.0, "it failed elsewhere" if has_failed else None
    )
