"""Writing safely: a file is whole or absent, and a folder has one writer."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from sbdo_cli.errors import InputError, SbdoError

UNFINISHED = ".*.unfinished"


def write_failure(path: Path, error: OSError) -> SbdoError:
    cause = os.strerror(error.errno) if error.errno else str(error)
    return SbdoError(
        f"cannot write {path}: {cause}. What was stored before is intact. "
        "Free some space or fix the permissions, then give the same command again."
    )


def refuse_newer_format(path: Path | None, stored: int, newest: int) -> None:
    if stored > newest:
        raise InputError(
            f"{path}: stored in format {stored}, and this sbdo reads up to {newest}. Upgrade sbdo."
        )


def sync_folder(folder: Path) -> None:
    """Make a new file's name survive a power cut, where the system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    # Parquet readers pass over names that start with a dot.
    draft = path.with_name(UNFINISHED.replace("*", f"{path.name}.{os.getpid()}"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise write_failure(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic_write(path) as stream:
        stream.write(text.encode())


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """The system frees this lock when its holder dies, so none is ever left to remove by hand."""
    lock = FileLock(folder / ".lock", blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise SbdoError(
            f"{folder}: another sbdo is running here. Wait for it, or choose another --out."
        ) from None
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{folder}: a file is in the way of this folder. Choose another --out.") from None
    except OSError as error:
        raise write_failure(folder, error) from error
    try:
        yield
    finally:
        lock.release()
