"""What a problem's answers depend on, as data, and whether any of it has changed.

An identity has two parts. What the problem file *declares* is known at once. The *dependencies*, which are
further files and the order of positional answers, grow as the simulations show what they really use.
"""

import json
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sbdo_cli.errors import UnsafeToGoOnError
from sbdo_cli.inputs.digests import file_digest, stamp
from sbdo_cli.inputs.startup.sitecustomize import digest_of
from sbdo_cli.problems.design import DesignProblem

ORDER = "the order of the responses"
VARIABLES = "the variables"
_CONTENT = "the content of "
_OF_THE_SEARCH = (
    *(
        f"the {kind} "
        for kind in ("variable", "objective", "constraint", "derived response", "fidelity level", "condition")
    ),
    "the penalty",
    "the integration",
    "the hull's limits",
)


def as_stored(data: Any) -> Any:
    return json.loads(json.dumps(data))


def of_the_answers(entries: Mapping[str, Any]) -> dict[str, Any]:
    """Of the entries that describe a whole problem, those that its answers depend on."""
    conditions = [key.removeprefix("the condition ") for key in entries if key.startswith("the condition ")]
    kept = {key: value for key, value in entries.items() if not key.startswith(_OF_THE_SEARCH)}
    return kept | ({"the conditions": conditions} if conditions else {})


def declared(problem: DesignProblem, details: bool = True) -> dict[str, Any]:
    return as_stored(of_the_answers(problem._identity[1]) | (problem.simulator.details if details else {}))


def named_by_path(digests: Mapping[str, str | None], home: Path) -> dict[str, Any]:
    """Files near the home go by relative paths, so that a study can be moved."""
    names = {}
    for path, digest in digests.items():
        near = any(Path(path).is_relative_to(each) for each in [home, *home.parents[:-1][:2]])
        names[_CONTENT + (Path(os.path.relpath(path, home)).as_posix() if near else path)] = digest
    return names


def file_dependencies(paths: Iterable[Path], home: Path) -> dict[str, Any]:
    return named_by_path({os.path.normpath(path): digest_of(str(path)) for path in paths}, home)


def as_they_are_now(dependencies: Mapping[str, Any], home: Path, order: list[str]) -> dict[str, Any]:
    now = {}
    for name, then in dependencies.items():
        path = Path(name.removeprefix(_CONTENT))
        # A file far from the study may be on another machine.
        out_of_sight = path.is_absolute() and not path.exists()
        now[name] = order if name == ORDER else then if out_of_sight else digest_of(str(home / path))
    return now


def changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    """In words. A file that stands in both parts of an identity is named once."""
    found = []
    for name in {**before, **now}:
        old, new = before.get(name), now.get(name)
        if old != new and None in (old, new):
            found.append(f"{name} is {'gone' if new is None else 'new'}")
        elif isinstance(old, dict) and isinstance(new, dict) and (inner := changes(old, new)):
            found += [f"{name}, {each}" for each in inner]
        elif old != new:
            found.append(f"{name} differs" if name.startswith(_CONTENT) else f"{name}: was {old}, is {new}")
    return found


def edited(what: str) -> UnsafeToGoOnError:
    return UnsafeToGoOnError(
        f"{what.removeprefix(_CONTENT)} was edited during the run, so sbdo stopped, and stored nothing that "
        "may come from the new version. Undo the edit and give the same command to go on."
    )


class _Watched(NamedTuple):
    measure: Callable[[Path], str | None]
    digest: str | None
    stamp: Any = None


class Watch:
    """Looks at a problem's files before and after each simulation."""

    def __init__(self, problem: DesignProblem, dependencies: Mapping[str, Any]) -> None:
        self._home, self._lock, self._touches = problem.home, threading.Lock(), 0
        self._files: dict[Path, _Watched] = {}
        for path in problem.simulator.files:
            before = stamp(path)
            self._files[path] = _Watched(file_digest, file_digest(path), before)
        for change in changes(
            declared(problem, False), as_stored(of_the_answers(problem.entries | problem.simulator.identity))
        ):
            raise edited(change.removesuffix(" differs"))
        self._dependencies: dict[str, Any] = {}
        self.add(dependencies)

    def add(self, dependencies: Mapping[str, Any]) -> dict[str, Any]:
        """Gives those that are new."""
        with self._lock:
            new = {name: value for name, value in dependencies.items() if name not in self._dependencies}
            self._dependencies |= new
            for name, value in dependencies.items():
                if self._dependencies[name] != value:
                    raise edited(name)
            for name, digest in new.items():
                if name != ORDER and (path := self._home / name.removeprefix(_CONTENT)).exists():
                    self._files.setdefault(path, _Watched(lambda path: digest_of(str(path)), digest))
        return new

    def look(self) -> int:
        """Stop if a file differs. Otherwise count how often one was written to and left as it was."""
        with self._lock:
            for path, watched in self._files.items():
                if (now := stamp(path)) != watched.stamp:
                    if watched.measure(path) != watched.digest:
                        raise edited(os.path.relpath(path, self._home))
                    self._files[path] = watched._replace(stamp=now)
                    self._touches += watched.stamp is not None
            return self._touches
