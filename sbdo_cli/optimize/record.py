"""What an optimisation leaves in its folder, beside the journal."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sbdo_cli.campaign.store.manifest import versions
from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.designs import Design
from sbdo_cli.evaluation.journal import Entry, Journal
from sbdo_cli.files import atomic_write, claim, refuse_newer_format, write_text
from sbdo_cli.optimize import choice
from sbdo_cli.optimize.folder import RESULT
from sbdo_cli.problems.derived import in_one_case
from sbdo_cli.problems.formulation import RESERVED, Formulation, as_data

FORMAT_VERSION = 1
_TABLES = ["evaluations", "search", "pareto", "sensitivity"]


@dataclass(frozen=True)
class Record:
    folder: Path
    result: dict[str, Any]
    tables: dict[str, pd.DataFrame]

    def save(self, journal: Journal) -> None:
        for name in _TABLES:
            if name in self.tables:
                with atomic_write(claim(self.folder / f"{name}.parquet")) as stream:
                    self.tables[name].to_parquet(stream, index=False)
        write_text(claim(self.folder / RESULT), json.dumps(self.result, indent=1) + "\n")
        journal.finish(_digest(self.result))


def _digest(result: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(result).encode()).hexdigest()[:16]


def finished_record(folder: Path, journal: Journal) -> Record | None:
    """The stored record, if it is whole and the journal has not gone on since."""
    path = folder / RESULT
    try:
        result = json.loads(path.read_bytes())
        refuse_newer_format(path, result["format_version"], FORMAT_VERSION)
        paths = {name: folder / f"{name}.parquet" for name in _TABLES}
        tables = {
            name: pd.read_parquet(each)
            for name, each in paths.items()
            if name in _TABLES[:2] or each.exists()
        }
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if journal.header and journal.header.format_version == 1:
        is_current = len(tables["evaluations"]) == len(journal.entries) and not journal.awaiting_retry
    else:
        is_current = journal.finished == _digest(result)
    return Record(folder, result, tables) if is_current else None


def record_of(
    folder: Path, problem: Formulation, journal: Journal, trail: list[Design], known: Sequence[Design] = ()
) -> Record | None:
    """Of the designs that a search has used. None if none has succeeded at the finest level."""
    assert journal.header
    designs = [*known, *trail]
    problem = problem.judged(each.responses for each in designs)
    if not (front := choice.non_dominated(problem, designs)):
        return None
    at_start = problem.start is not None and problem.start.tolist()
    start = next((each for each in designs if each.x == at_start and each.level == problem.levels[0]), None)
    used = {entry.evaluation: entry for design in trail for entry in design.entries if entry.evaluation > 0}
    result = {
        "format_version": FORMAT_VERSION,
        "name": folder.name,
        "best": _described(problem, choice.compromise(problem, front, start), start),
        "start": start and _described(problem, start, None),
        **journal.header.search,
        "designs": len(trail),
        "spent": sum(design.level.cost for design in trail),
        "simulations": len(used),
        "failed": sum(entry.status == "failed" for entry in used.values()),
        "variables": [as_data(each) for each in problem.variables],
        "objectives": [as_data(each) for each in problem.objectives],
        "constraints": [as_data(each) | {"rule": each.describe()} for each in problem.constraints],
        "fidelity": [as_data(each) for each in problem.levels if each.name is not None],
        "versions": versions(),
    }
    if known:
        result["known"] = len(known)
    steps = _designs_table(problem, trail or front).iloc[: len(trail)]
    steps.insert(0, "step", np.arange(1, len(trail) + 1))
    steps.insert(1, "spent", np.cumsum([design.level.cost for design in trail]))
    tables = {"evaluations": _evaluations_table(problem, journal), "search": steps}
    if len(problem.objectives) > 1:
        ends = choice.extremes(problem, front)
        result["extremes"] = {name: _described(problem, design, start) for name, design in ends.items()}
        tables["pareto"] = _designs_table(problem, front)
    return Record(folder, result, tables)


def _described(problem: Formulation, design: Design, start: Design | None) -> dict[str, Any]:
    responses = design.responses or {}
    described = {
        "evaluation": design.entries[0].evaluation,
        "feasible": bool(responses) and not problem.violation(responses),
        "variables": {
            variable.name: variable.typed(value)
            for variable, value in zip(problem.variables, design.x, strict=True)
        },
        "responses": responses,
        "violated": [
            each.name for each in problem.constraints if responses and each.violation(responses[each.name])
        ],
    }
    if start and (before := start.responses):
        gains = {
            goal.name: goal.sign * (before[goal.name] - responses[goal.name]) + 0.0
            for goal in problem.objectives
        }
        described["improvement"] = gains
        described["improvement_percent"] = {
            name: 100 * gain / abs(before[name]) if before[name] else None for name, gain in gains.items()
        }
    return described


def _row(problem: Formulation, entries: list[Entry], responses: dict[str, float] | None) -> dict[str, Any]:
    number, x, _, fidelity, *_ = entries[0]
    row: dict[str, Any] = {"evaluation": number}
    row |= {
        each.name: each.typed(value) if each.allows(value) else value
        for each, value in zip(problem.variables, x, strict=True)
    }
    row |= {} if fidelity is None else {"fidelity": str(fidelity)}
    row |= {"status": min(entry.status for entry in entries)}
    # A single simulation has no statistics.
    broken = [
        each
        for each in problem.constraints
        if responses and each.name in responses and each.violation(responses[each.name])
    ]
    row |= {"feasible": responses is not None and not broken}
    return row | {
        name: value for name, value in (responses or {}).items() if name not in row and name not in RESERVED
    }


def _designs_table(problem: Formulation, designs: list[Design]) -> pd.DataFrame:
    return pd.DataFrame([_row(problem, each.entries, each.responses) for each in designs])


def _evaluations_table(problem: Formulation, journal: Journal) -> pd.DataFrame:
    entries = sorted(journal.entries.values(), key=lambda entry: entry.evaluation)
    table = pd.DataFrame(
        [
            _row(problem, [each], each.responses and in_one_case(problem.derived, each.responses))
            | each.conditions
            for each in entries
        ]
    )
    messages = pd.array([each.message for each in entries], "string")
    return table.assign(seconds=[each.seconds for each in entries], message=messages)
