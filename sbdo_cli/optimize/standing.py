"""How an optimisation stands, whether it is finished, running or stopped."""

from functools import cached_property
from pathlib import Path
from typing import Any

from sbdo_cli.errors import SbdoError
from sbdo_cli.evaluation.designs import designs_on_record
from sbdo_cli.evaluation.journal import JOURNAL, Journal
from sbdo_cli.locks import is_in_use
from sbdo_cli.optimize.folder import noted_progress
from sbdo_cli.optimize.record import Record, finished_record, record_of


class Standing:
    """It only reads, so it disturbs no run."""

    def __init__(self, folder: Path) -> None:
        self._folder, self.running = folder, is_in_use(folder)
        self.journal = Journal(folder / JOURNAL)
        self._finished = finished_record(folder, self.journal)

    @cached_property
    def _so_far(self) -> Record | None:
        if (formulation := self.journal.formulation) is None:
            return None
        record = record_of(
            self._folder, formulation, self.journal, designs_on_record(formulation, self.journal)
        )
        if record:
            record.result.update(unfinished="running" if self.running else "stopped", spent=self._spent)
        return record

    @property
    def _spent(self) -> float:
        if self._finished:
            return self._finished.result["spent"]
        noted, formulation = noted_progress(self._folder), self.journal.formulation
        if noted is not None or formulation is None:
            return noted or 0
        return sum(design.level.cost for design in designs_on_record(formulation, self.journal))

    @property
    def record(self) -> Record:
        """The finished one, or else one of all that the journal holds."""
        if record := self._finished or self._so_far:
            return record
        raise SbdoError(
            f"{self._folder}: no evaluation has succeeded yet. 'sbdo status' counts the failures."
        )

    def summary(self) -> dict[str, Any]:
        journal, record = self.journal, self._finished or self._so_far
        done = sum(entry.status != "failed" for entry in journal.entries.values())
        total = len(journal.entries) + len(journal.awaiting_retry)
        search = record.result if record else journal.header.search if journal.header else {}
        summary = {
            "evaluations": total,
            "done": done,
            "failed": total - done,
            "finished": bool(self._finished),
            "running": self.running,
            "spent": round(self._spent),
            "budget": search.get("max_evaluations"),
        }
        goals = journal.formulation.objectives if journal.formulation else []
        for goal in goals:
            best = record and record.result.get("extremes", {}).get(goal.name, record.result["best"])
            value = best["responses"][goal.name] if best and best["feasible"] else None
            summary[f"best_{goal.name}" if goals[1:] else "best"] = value
        return summary
