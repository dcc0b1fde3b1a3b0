"""An optimisation's folder: which of its files are sbdo's, and how far the search has come."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sbdo_cli.campaign.store.manifest import MANIFEST
from sbdo_cli.errors import InputError
from sbdo_cli.evaluation.journal import is_optimisation
from sbdo_cli.evaluation.simulations import EVALUATIONS
from sbdo_cli.files import LEDGER, add_to_ledger, own_names, remove_own, write_failure

RESULT = "result.json"
_PROGRESS = ".sbdo-progress"
_EXTRAS = [f"{name}.{kind}" for name in ("pareto", "sensitivity") for kind in ("parquet", "csv", "png")]
_RECORD = [RESULT, "evaluations.parquet", "search.parquet", "convergence.png", *_EXTRAS]
_PAGE = "report/index.html"


def refuse_if_not_ours(folder: Path) -> None:
    if (folder / MANIFEST).exists():
        raise InputError(f"{folder}: holds a campaign's results. Choose another --out.")
    if folder.is_dir() and not is_optimisation(folder):
        names = [name for name in [*_RECORD, _PAGE, EVALUATIONS] if os.path.lexists(folder / name)]
        if foreign := [name for name in names if name not in own_names(folder)]:
            raise InputError(
                f"{folder}: has no journal, and holds {', '.join(foreign)}, which sbdo would replace. "
                "Move them away, or choose another --out."
            )


def start_ledger(folder: Path, had_a_journal: bool) -> None:
    """Format 1 kept none, so there the files that it would have written count as sbdo's."""
    if not (folder / LEDGER).exists():
        extras = [name for name in _EXTRAS if (folder / name).with_suffix(".parquet").exists()]
        hull = [path.relative_to(folder).as_posix() for path in folder.glob("hull/**/*")]
        names = [*(name for name in _RECORD if name not in _EXTRAS), _PAGE, *extras, *hull] * had_a_journal
        add_to_ledger(folder, [EVALUATIONS, *(name for name in names if (folder / name).exists())])


def remove_record(folder: Path) -> None:
    """It would describe a problem that is no longer the folder's. The journal keeps its evaluations."""
    remove_own(folder, _RECORD)


@contextmanager
def progress_notes(folder: Path) -> Iterator[Callable[[float], None]]:
    """Gives a function that notes the budget spent. Repeated designs count, so the journal cannot tell it."""
    try:
        stream = (folder / _PROGRESS).open("wb", buffering=0)
    except OSError as error:
        raise write_failure(folder, error) from error

    def note(spent: float) -> None:
        with suppress(OSError):
            stream.seek(0)
            stream.write(f"{spent:<24.15g}".encode())

    with stream:
        yield note


def noted_progress(folder: Path) -> float | None:
    with suppress(OSError, ValueError):
        return float((folder / _PROGRESS).read_bytes())
    return None
