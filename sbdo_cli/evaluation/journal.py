"""The journal: a line of JSON for each finished simulation, in order of arrival.

Lines are only ever added. docs/results.md lists their kinds.
"""

import json
import logging
import math
import os
import threading
import time
import zlib
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.identity import of_the_answers
from sbdo_cli.files import refuse_newer_format, sync_folder, write_failure
from sbdo_cli.problems.formulation import Formulation
from sbdo_cli.simulators.request import INFEASIBLE

_log = logging.getLogger("sbdo")

FORMAT_VERSION = 2
JOURNAL = "journal.jsonl"
INTERRUPTED = "interrupted"  # begins the message of a failure that may be the machine's
# Ends a line that a crash cut short, so that it is not taken for damage later.
_TORN = b" [torn]\n"
_SECONDS_OF_A_TRIFLE, _SECONDS_BETWEEN_SYNCS = 0.01, 1.0


class Entry(NamedTuple):
    evaluation: int
    x: list[float]
    conditions: dict[str, float]
    fidelity: int | str | None
    responses: dict[str, float] | None  # None for a failure
    seconds: float
    message: str | None
    gradients: dict[str, list[float]] | None = None  # by response

    @property
    def line(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value or key != "gradients"}

    @property
    def status(self) -> str:
        return (
            "ok" if self.message is None else INFEASIBLE if self.message.startswith(INFEASIBLE) else "failed"
        )

    @property
    def key(self) -> Hashable:
        return key_of(self.x, self.conditions, self.fidelity)


class Header(NamedTuple):
    """It holds for the lines below it."""

    format_version: int
    answers: dict[str, Any]  # what they depend on, as the problem declares it
    dependencies: dict[str, Any]
    attempts: dict[str, Any]  # what a failure depends on besides
    formulation: dict[str, Any]
    search: dict[str, Any]  # its name, algorithm and budget


def is_optimisation(folder: Path) -> bool:
    return (folder / JOURNAL).exists()


def _first_header(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError), (folder / JOURNAL).open("rb") as stream:
        return dict(json.loads(stream.readline()))
    return {}


def began_in_format_1(folder: Path) -> bool:
    """Such a journal does not say which algorithm made it."""
    return _first_header(folder).get("format_version") == 1


def first_algorithm(folder: Path) -> str | None:
    return _first_header(folder).get("search", {}).get("algorithm", {}).get("name")


def key_of(x: list[float], conditions: dict[str, float], fidelity: int | str | None) -> Hashable:
    return *x, *sorted(conditions.items()), fidelity


def _checksum(record: dict[str, Any]) -> str:
    return f"{zlib.crc32(json.dumps(record).encode()):08x}"


class Journal:
    """With no path it is kept in memory only."""

    def __init__(self, path: Path | None = None, read: bool = True) -> None:
        self.path = path
        self.header: Header | None = None
        self.formulation: Formulation | None = None
        self.dependencies: dict[str, Any] = {}
        self.entries: dict[Hashable, Entry] = {}
        self.arrival: dict[Hashable, int] = {}
        self.arrivals = 0
        self.awaiting_retry: set[Hashable] = set()
        self.proposals: dict[tuple[str, int], list[float]] = {}  # by search and step
        self.calls: dict[
            str, dict[str, Any]
        ] = {}  # the outputs of single disciplines, by a digest of the call
        self.finished: str | None = None  # the digest of the result, while nothing follows it
        self.reformulated = False  # whether this process has given it another formulation
        self._lock = threading.Lock()
        self._bytes_read = self._lines_read = 0
        self._synced_at = -math.inf
        if path and read and path.exists():
            self.read_on(whole_lines=False)

    def read_on(self, whole_lines: bool = True) -> list[Entry]:
        """Take in what has been added since the last reading, and give its simulations."""
        assert self.path
        new = []
        with self.path.open("rb") as stream:
            stream.seek(self._bytes_read)
            for line in stream:
                if line.endswith(b"\n"):
                    self._bytes_read, self._lines_read = self._bytes_read + len(line), self._lines_read + 1
                elif whole_lines:
                    break
                try:
                    new.append(self._take(self._checked(json.loads(line))))
                except InputError:
                    raise
                except (ValueError, TypeError, KeyError, AttributeError):
                    self._pass_over(line)
        return list(filter(None, new))

    def _checked(self, record: dict[str, Any]) -> dict[str, Any]:
        refuse_newer_format(self.path, record.get("format_version", 0), FORMAT_VERSION)
        if "check" in record and record.pop("check") != _checksum(record):
            raise ValueError
        if "evaluation" in record:
            if self.formulation is None:
                raise InputError(
                    f"{self.path}: its first line, the problem, is damaged. Restore it, or use another --out."
                )
            _validate(Entry(**record), self.formulation)
        return record

    def _pass_over(self, line: bytes) -> None:
        torn = not line.endswith(b"\n") or line.endswith(_TORN)
        if line.strip() and not torn:
            _log.warning(
                f"{self.path}, line {self._lines_read}: damaged. "
                "Its evaluation is made again if it is needed."
            )

    def _take(self, record: dict[str, Any]) -> Entry | None:
        entry = None
        if "format_version" in record:
            self._take_header(record)
        elif "proposed" in record:
            self.proposals[record["search"], record["step"]] = record["proposed"]
        elif "call" in record:
            self.calls[record["call"]] = record["outputs"]
        elif "dependencies" in record:
            self.dependencies |= record["dependencies"]
        elif "retry_failed" in record:
            start = INTERRUPTED if record["retry_failed"] == INTERRUPTED else ""
            for key, each in list(self.entries.items()):
                if each.status == "failed" and str(each.message).startswith(start):
                    self.awaiting_retry.add(key)
                    del self.entries[key], self.arrival[key]
        elif "finished" not in record:
            self.learn(entry := Entry(**record))
        self.finished = record.get("finished")
        return entry

    def _take_header(self, record: dict[str, Any]) -> None:
        if record["format_version"] == 1:
            header = Header(1, of_the_answers(record["problem"]), {}, {}, record["problem"], {})
        else:
            header = Header(**record)
        formulation = Formulation.from_entries(header.formulation)
        if formulation != self.formulation:
            self.proposals = {}
        if any(header.dependencies.get(name, each) != each for name, each in self.dependencies.items()):
            self.calls = {}
        self.header, self.formulation, self.dependencies = header, formulation, dict(header.dependencies)

    def learn(self, entry: Entry) -> None:
        """Know a simulation that is on record elsewhere."""
        key = entry.key
        # A correction keeps its place in the order of arrival.
        self.entries[key], self.arrival[key] = entry, self.arrival.get(key, self.arrivals + 1)
        self.arrivals += 1
        self.awaiting_retry.discard(key)

    def describe(self, header: Header) -> None:
        before = self.formulation
        self._append(header._asdict())
        self.reformulated = before not in (None, self.formulation)
        if self.path:
            sync_folder(self.path.parent)

    def depend_on(self, dependencies: dict[str, Any]) -> None:
        self._append({"dependencies": dependencies})

    def retry_failed(self, only_interrupted: bool = False) -> None:
        start = INTERRUPTED * only_interrupted
        if any(
            each.status == "failed" and str(each.message).startswith(start) for each in self.entries.values()
        ):
            self._append({"retry_failed": start or True})

    def recall(self, search: str, step: int) -> list[float] | None:
        return self.proposals.get((search, step))

    def propose(self, search: str, step: int, design: list[float]) -> None:
        self._append({"proposed": design, "search": search, "step": step})

    def finish(self, digest: str) -> None:
        if digest != self.finished:
            self._append({"finished": digest})

    def add(self, entry: Entry) -> None:
        """When this returns, the entry survives a kill, and unless it was a trifle, a power cut too."""
        self._append(entry.line, self._needs_a_sync(entry.seconds))

    def add_call(self, digest: str, discipline: str, outputs: dict[str, Any], seconds: float) -> None:
        record = {"call": digest, "discipline": discipline, "outputs": outputs, "seconds": seconds}
        self._append(record, self._needs_a_sync(seconds))

    def _needs_a_sync(self, seconds: float) -> bool:
        return seconds >= _SECONDS_OF_A_TRIFLE or time.monotonic() - self._synced_at >= _SECONDS_BETWEEN_SYNCS

    def correct(self, entries: list[Entry]) -> None:
        """A later line for the same design replaces the earlier one."""
        for entry in entries:
            self._append(entry.line, sync=entry is entries[-1])

    def _append(self, record: dict[str, Any], sync: bool = True) -> None:
        with self._lock:
            if self.path:
                try:
                    _append_line(self.path, json.dumps(record | {"check": _checksum(record)}).encode(), sync)
                except OSError as error:
                    raise write_failure(self.path, error) from error
                self._synced_at = time.monotonic() if sync else self._synced_at
            self._take(record)


def _validate(entry: Entry, formulation: Formulation) -> None:
    """Format 1 has no checksums, so damage shows only where a line makes no sense."""
    numbers = [entry.evaluation, entry.seconds, *entry.x, *entry.conditions.values()]
    whole = len(entry.x) == formulation.dimension and (entry.responses is None) == isinstance(
        entry.message, str
    )
    if entry.responses is not None:
        numbers += entry.responses.values()
        whole &= entry.responses.keys() >= set(formulation.responses)
    if not (whole and all(map(math.isfinite, numbers))):
        raise ValueError


def _append_line(path: Path, line: bytes, sync: bool) -> None:
    with path.open("a+b") as stream:
        if size := stream.tell():
            stream.seek(size - 1)
            if stream.read(1) != b"\n":
                stream.seek(0)
                line = (b"\n" if _is_json(stream.read().rpartition(b"\n")[2]) else _TORN) + line
        stream.write(line + b"\n")
        stream.flush()
        if sync:
            os.fsync(stream.fileno())


def _is_json(line: bytes) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True
