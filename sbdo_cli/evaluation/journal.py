"""The journal: a line of JSON for each finished simulation, in order of arrival.

Lines are only ever added. Besides simulations there are three other kinds: a description of the problem,
which is always the first line; a mark that the failures so far are to be tried again; and a point that a
metamodel has proposed.
"""

import json
import logging
import os
import threading
from collections.abc import Hashable
from pathlib import Path
from typing import Any, NamedTuple

from sbdo_cli.errors import InputError
from sbdo_cli.files import refuse_newer_format, sync_folder, write_failure
from sbdo_cli.simulators.request import INFEASIBLE

_log = logging.getLogger("sbdo")

FORMAT_VERSION = 1
JOURNAL = "journal.jsonl"
# Ends a line that a crash cut short, so that it is not taken for damage later.
_TORN = b" [torn]\n"


class Entry(NamedTuple):
    evaluation: int
    x: list[float]
    conditions: dict[str, float]
    fidelity: int | str | None
    responses: dict[str, float] | None  # None for a failure
    seconds: float
    message: str | None

    @property
    def status(self) -> str:
        return (
            "ok" if self.message is None else INFEASIBLE if self.message.startswith(INFEASIBLE) else "failed"
        )


def is_optimisation(folder: Path) -> bool:
    return (folder / JOURNAL).exists()


def key_of(x: list[float], conditions: dict[str, float], fidelity: int | str | None) -> Hashable:
    return *x, *sorted(conditions.items()), fidelity


class Journal:
    """With no path it is kept in memory only."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.problem: dict[str, Any] | None = None
        self.entries: dict[Hashable, Entry] = {}
        self.arrival: dict[Hashable, int] = {}
        self.arrivals = 0
        self.awaiting_retry: set[Hashable] = set()
        self.proposals: dict[tuple[str, int], list[float]] = {}  # by search and step
        self._lock = threading.Lock()
        if path and path.exists():
            self.read(path)

    def read(self, path: Path) -> None:
        with path.open("rb") as stream:
            for number, line in enumerate(stream, 1):
                try:
                    self._take(json.loads(line), path)
                except InputError:
                    raise
                except (ValueError, TypeError, KeyError, AttributeError):
                    self._pass_over(path, number, line)
        if self.entries and self.problem is None:
            raise InputError(
                f"{path}: its first line, the problem, is damaged. Restore it, or use another --out."
            )

    @staticmethod
    def _pass_over(path: Path, number: int, line: bytes) -> None:
        torn = not line.endswith(b"\n") or line.endswith(_TORN)
        if line.strip() and not torn:
            _log.warning(f"{path}, line {number}: damaged. Its evaluation is made again if it is needed.")

    def _take(self, record: dict[str, Any], path: Path | None) -> None:
        if "format_version" in record:
            refuse_newer_format(path, record["format_version"], FORMAT_VERSION)
            self.problem, self.proposals = record["problem"], {}
        elif "proposed" in record:
            self.proposals[record["search"], record["step"]] = record["proposed"]
        elif record.get("retry_failed"):
            self.awaiting_retry |= {key for key, entry in self.entries.items() if entry.status == "failed"}
            self.entries = {key: entry for key, entry in self.entries.items() if entry.responses is not None}
            self.arrival = {key: self.arrival[key] for key in self.entries}
        else:
            entry = Entry(**record)
            key = key_of(entry.x, entry.conditions, entry.fidelity)
            self.entries[key], self.arrival[key] = entry, self.arrivals + 1
            self.arrivals += 1
            self.awaiting_retry.discard(key)

    def describe(self, problem: dict[str, Any]) -> None:
        self._append({"format_version": FORMAT_VERSION, "problem": problem})
        if self.path:
            sync_folder(self.path.parent)

    def retry_failed(self) -> None:
        self._append({"retry_failed": True})

    def propose(self, search: str, step: int, x: list[float]) -> None:
        self._append({"proposed": x, "search": search, "step": step})

    def add(self, entry: Entry) -> None:
        """When this returns, the entry is on the disk."""
        self._append(entry._asdict())

    def _append(self, record: dict[str, Any]) -> None:
        with self._lock:
            if self.path:
                try:
                    _append_line(self.path, json.dumps(record).encode())
                except OSError as error:
                    raise write_failure(self.path, error) from error
            self._take(record, self.path)


def _append_line(path: Path, line: bytes) -> None:
    with path.open("a+b") as stream:
        if size := stream.tell():
            stream.seek(size - 1)
            if stream.read(1) != b"\n":
                stream.seek(0)
                line = (b"\n" if _is_json(stream.read().rpartition(b"\n")[2]) else _TORN) + line
        stream.write(line + b"\n")
        stream.flush()
        os.fsync(stream.fileno())


def _is_json(line: bytes) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True
