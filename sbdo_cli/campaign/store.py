"""A results folder, open for writing.

`runs/` holds exactly the rows that the present campaign asks for, all with the same columns. Rows of
an earlier version of the campaign wait in `retired/`. Rows are always written to their new place
before they leave the old, so a crash at any moment loses none.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sbdo_cli.campaign.manifest import MANIFEST, read_manifest, write_manifest
from sbdo_cli.campaign.parts import (
    DAMAGED,
    RETIRED,
    RUNS,
    DamagedPartError,
    new_part,
    parts_in,
    read_part,
    write_part,
)
from sbdo_cli.campaign.plan import Plan
from sbdo_cli.campaign.rows import OK, OUTCOME, Labeller
from sbdo_cli.files import UNFINISHED, sole_writer, write_failure
from sbdo_cli.numerics.arrays import Integers

_log = logging.getLogger("sbdo")

_SECONDS_BETWEEN_PARTS = 2.0
_BYTES_IN_A_PART = 32 * 2**20


def _places(plan: Plan, rows: pa.Table) -> Integers:
    return plan.locate(rows["run_id"].to_numpy(), rows["budget"].to_numpy())


def _succeeded(rows: pa.Table) -> np.ndarray:
    return pc.equal(rows["status"], OK).to_numpy(zero_copy_only=False)


def _claim(plan: Plan, rows: pa.Table, done: np.ndarray) -> np.ndarray:
    """Mark as done the good rows that the plan still lacks, and say which they are."""
    places = _places(plan, rows)
    claimed = (places >= 0) & _succeeded(rows) & ~done.flat[places]
    if plan.campaign.history:
        claimed &= rows["history_values"].is_valid().to_numpy(zero_copy_only=False)
    done.flat[places[claimed]] = True
    return claimed


def reusable_rows(folder: Path, plan: Plan) -> np.ndarray:
    """What a run would find done, as [run, budget], without touching the folder."""
    done = np.zeros(plan.shape, dtype=bool)
    for path in [*parts_in(folder / RUNS), *parts_in(folder / RETIRED)]:
        try:
            _claim(plan, read_part(path), done)
        except DamagedPartError:
            continue
    return done


class Store:
    def __init__(self, folder: Path, plan: Plan) -> None:
        self.folder = folder
        self.done = np.zeros(plan.shape, dtype=bool)
        self._plan = plan
        self._labeller = Labeller(plan)
        self._waiting: list[pa.Table] = []
        self._written_at = -np.inf

    def add(self, outcomes: pa.Table) -> None:
        self._waiting.append(outcomes)

    def write_if_due(self) -> None:
        large = sum(outcomes.nbytes for outcomes in self._waiting) > _BYTES_IN_A_PART
        if large or time.monotonic() - self._written_at > _SECONDS_BETWEEN_PARTS:
            self.write()

    def write(self) -> None:
        if self._waiting:
            write_part(new_part(self.folder / RUNS), self._labelled(pa.concat_tables(self._waiting)))
            self._waiting, self._written_at = [], time.monotonic()

    def _labelled(self, rows: pa.Table) -> pa.Table:
        return self._labeller.label(rows, _places(self._plan, rows) // self._plan.shape[1])

    def reconcile(self) -> None:
        """Bring the folder in line with the plan. Failed rows go, so that their runs are tried again."""
        if (self.folder / MANIFEST).exists():
            earlier = read_manifest(self.folder)
            if earlier != self._plan.campaign and (self.folder / "report").exists():
                _log.info(f"The campaign has changed, so {self.folder / 'report'} is out of date.")
        write_manifest(self.folder, self._plan.campaign)
        for draft in self.folder.glob(f"*/{UNFINISHED}"):
            draft.unlink()
        retired = parts_in(self.folder / RETIRED)
        stale = sum(
            self._keep_wanted(path, rows) for path, rows in self._readable(parts_in(self.folder / RUNS))
        )
        if stale:
            _log.info(f"{stale:,} rows have left the campaign; they are kept in {self.folder / RETIRED}.")
        for path, rows in self._readable(retired):
            self._restore_wanted(path, rows)

    def _readable(self, paths: list[Path]) -> Iterator[tuple[Path, pa.Table]]:
        for path in paths:
            try:
                yield path, read_part(path)
            except DamagedPartError:
                (self.folder / DAMAGED).mkdir(exist_ok=True)
                path.replace(self.folder / DAMAGED / path.name)
                _log.warning(
                    f"{path} is truncated or damaged. It was moved to {self.folder / DAMAGED}, "
                    "and its runs are computed again."
                )

    def _keep_wanted(self, path: Path, rows: pa.Table) -> int:
        stale = rows.filter(_succeeded(rows) & (_places(self._plan, rows) < 0))
        if len(stale):
            write_part(new_part(self.folder / RETIRED), stale)
        kept = self._labelled(rows.filter(_claim(self._plan, rows, self.done)).select(OUTCOME.names))
        if len(kept) < len(rows) or kept.schema != rows.schema:
            _replace(path, kept)
        return len(stale)

    def _restore_wanted(self, path: Path, rows: pa.Table) -> None:
        claimed = _claim(self._plan, rows, self.done)
        if claimed.any():
            write_part(new_part(self.folder / RUNS), self._labelled(rows.filter(claimed)))
            _replace(path, rows.filter(~claimed))


def _replace(path: Path, rows: pa.Table) -> None:
    if len(rows):
        write_part(path, rows)
    else:
        path.unlink()


@contextmanager
def open_store(folder: Path, plan: Plan) -> Iterator[Store]:
    """Take the folder for one run. Whatever was added is written, however the run ends."""
    with ExitStack() as stack:
        stack.enter_context(sole_writer(folder))
        store = Store(folder, plan)
        try:
            store.reconcile()
        except OSError as error:
            raise write_failure(folder, error) from error
        stack.callback(store.write)
        yield store
