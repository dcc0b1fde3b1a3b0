"""The one way in which sbdo compiles: strict IEEE arithmetic, and a cache that cannot go stale."""

import getpass
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from filelock import FileLock
from numba.core.caching import FunctionCache, NullCache
from numba.core.ccallback import CFunc
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives an infinity; Python's check would put a branch in every loop.
_OPTIONS = {"error_model": "numpy"}


def compiled(function: Function) -> Function:
    """Compile on first use. The interpreter lock is released, so watchdog threads keep running."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = _cache_for(function)
    return dispatcher


def inlined(function: Function) -> Function:
    """Mark a helper of compiled code, to be merged into its callers."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def c_function(function: Callable[..., None], signature: Any) -> CFunc:
    """Compile now, to a function that other compiled code can call by its address."""
    native: Any = CFunc(function, (signature.args, signature.return_type), {}, dict(_OPTIONS))
    native._cache = _cache_for(function)
    native.compile()
    return native


class _ForgivingCache(FunctionCache):
    """A damaged entry or a full disk costs a compilation, never the run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, code: Any) -> None:
        # Unlocked, two workers can file different code under one number.
        with suppress(OSError), FileLock(Path(self.cache_path) / "lock", timeout=10):
            super().save_overload(signature, code)


def _cache_for(function: Callable[..., Any]) -> Any:
    folder = _cache_folder()
    if folder is None:
        return NullCache()
    users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return _ForgivingCache(function)
    except RuntimeError:
        return NullCache()
    finally:
        numba.config.CACHE_DIR = users_choice


@cache
def _cache_folder() -> Path | None:
    """A folder named after all compiled source, since numba watches only a function's own file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        if b"sbdo_cli.numerics" in (text := source.read_bytes()) or source.parent.name == "numerics":
            digest.update(text)
    for root in _cache_roots():
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The entries are executed, so a folder that somebody else owns will not do.
            if hasattr(os, "getuid") and root.stat().st_uid != os.getuid():
                continue
            folder = root / digest.hexdigest()[:16]
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR) / "sbdo"
    with suppress(RuntimeError):
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sbdo"
    with suppress(OSError, KeyError):
        yield Path(tempfile.gettempdir()) / f"sbdo-cache-{getpass.getuser()}"
