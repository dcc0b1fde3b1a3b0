"""What an optimisation leaves in its folder, beside the journal."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sbdo_cli.campaign.store.manifest import versions
from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.designs import Design, Designs
from sbdo_cli.evaluation.journal import JOURNAL, Entry
from sbdo_cli.files import atomic_write, refuse_newer_format, write_text
from sbdo_cli.optimize import choice
from sbdo_cli.problems.design import RESERVED, DesignProblem

if TYPE_CHECKING:
    from sbdo_cli.optimize.search import Search

FORMAT_VERSION = 1
RESULT = "result.json"
_TABLES = ["evaluations", "search", "pareto", "sensitivity"]


@dataclass(frozen=True)
class Record:
    folder: Path
    result: dict[str, Any]
    tables: dict[str, pd.DataFrame]

    def save(self) -> None:
        for name in _TABLES:
            if name in self.tables:
                with atomic_write(self.folder / f"{name}.parquet") as stream:
                    self.tables[name].to_parquet(stream, index=False)
        write_text(self.folder / RESULT, json.dumps(self.result, indent=1) + "\n")


def remove_record(folder: Path) -> None:
    """It would describe a problem that is no longer the folder's. The journal keeps its evaluations."""
    tables = [f"{name}.{kind}" for name in _TABLES for kind in ("parquet", "csv", "png")]
    for name in [RESULT, "convergence.png", *tables]:
        (folder / name).unlink(missing_ok=True)


def is_finished(folder: Path) -> bool:
    return (folder / RESULT).exists() and (folder / RESULT).stat().st_mtime >= (
        folder / JOURNAL
    ).stat().st_mtime


def load_record(folder: Path) -> Record:
    path, remedy = folder / RESULT, "Give the 'sbdo optimize' command again: it repeats no evaluation."
    try:
        result = json.loads(path.read_bytes())
        refuse_newer_format(path, result["format_version"], FORMAT_VERSION)
        paths = {name: folder / f"{name}.parquet" for name in _TABLES}
        tables = {
            name: pd.read_parquet(each) for name, each in paths.items() if name == "search" or each.exists()
        }
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder}: the optimisation is unfinished, or its files are damaged. {remedy}"
        ) from None
    return Record(folder, result, tables)


def record_of(designs: Designs, search: "Search", front: list[Design]) -> Record:
    problem, trail = designs.problem, designs.trail
    start = trail[0] if problem.start is not None else None
    used = {entry.evaluation: entry for design in trail for entry in design.entries}
    result = {
        "format_version": FORMAT_VERSION,
        "name": problem.name,
        "best": _described(problem, choice.compromise(problem, front, start), start),
        "start": start and _described(problem, start, None),
        "algorithm": {"name": search.algorithm.name, **search.settings},
        "asynchronous": search.asynchronous,
        "max_evaluations": search.max_evaluations,
        "designs": len(trail),
        "spent": sum(design.level.cost for design in trail),
        "simulations": len(used),
        "failed": sum(entry.status == "failed" for entry in used.values()),
        "variables": [asdict(each) for each in problem.variables],
        "objectives": [asdict(each) for each in problem.objectives],
        "constraints": [asdict(each) | {"rule": each.describe()} for each in problem.constraints],
        "fidelity": [asdict(each) for each in problem.levels if each.name is not None],
        "versions": versions(),
    }
    steps = _designs_table(problem, trail)
    steps.insert(0, "step", np.arange(1, len(trail) + 1))
    steps.insert(1, "spent", np.cumsum([design.level.cost for design in trail]))
    tables = {"evaluations": _evaluations_table(designs), "search": steps}
    if len(problem.objectives) > 1:
        ends = choice.extremes(problem, front)
        result["extremes"] = {name: _described(problem, design, start) for name, design in ends.items()}
        tables["pareto"] = _designs_table(problem, front)
    return Record(designs.simulations.root, result, tables)


def _described(problem: DesignProblem, design: Design, start: Design | None) -> dict[str, Any]:
    responses = design.responses or {}
    described = {
        "evaluation": design.entries[0].evaluation,
        "feasible": bool(responses) and not problem.violation(responses),
        "variables": {
            variable.name: value for variable, value in zip(problem.variables, design.x, strict=True)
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


def _row(problem: DesignProblem, entries: list[Entry], responses: dict[str, float] | None) -> dict[str, Any]:
    number, x, _, fidelity, *_ = entries[0]
    row: dict[str, Any] = {"evaluation": number}
    row |= {variable.name: value for variable, value in zip(problem.variables, x, strict=True)}
    row |= {} if fidelity is None else {"fidelity": str(fidelity)}
    row |= {"status": min(entry.status for entry in entries)}
    row |= {"feasible": responses is not None and not problem.violation(responses)}
    return row | {
        name: value for name, value in (responses or {}).items() if name not in row and name not in RESERVED
    }


def _designs_table(problem: DesignProblem, designs: list[Design]) -> pd.DataFrame:
    return pd.DataFrame([_row(problem, each.entries, each.responses) for each in designs])


def _evaluations_table(designs: Designs) -> pd.DataFrame:
    entries = sorted(designs.simulations.journal.entries.values(), key=lambda entry: entry.evaluation)
    table = pd.DataFrame(
        [_row(designs.problem, [each], each.responses) | each.conditions for each in entries]
    )
    messages = pd.array([each.message for each in entries], "string")
    return table.assign(seconds=[each.seconds for each in entries], message=messages)
