"""Users' Python functions, named as `module:function` or `file.py:function`."""

import hashlib
import importlib
import re
import sys
import traceback
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from sbdo_cli.errors import InputError
from sbdo_cli.inputs import names


class Code(NamedTuple):
    function: Callable[..., Any]
    files: list[Path]  # its own, and the neighbours that it imports
    digest: str  # of those files


def file_digest(*paths: Path) -> str:
    """Of the contents of files and of whole folders, wherever they lie."""
    digest = hashlib.sha256()
    for path in paths:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and "__pycache__" not in file.parts:
                with file.open("rb") as stream:
                    digest.update(
                        bytes(file.relative_to(path)) + hashlib.file_digest(stream, "sha256").digest()
                    )
    return digest.hexdigest()[:16]


def contents(files: list[Path]) -> dict[str, str]:
    """A digest for each name, in words that can explain a change."""
    return {
        f"the content of {path.name}": file_digest(*(each for each in files if each.name == path.name))
        for path in files
    }


def with_neighbours(script: Path) -> list[Path]:
    """A Python file, and the modules and packages in its folder that it imports, directly or not."""
    found = [script]
    for path in found:
        if path.suffix == ".py" and path.is_file():
            for line in re.findall(
                r"^\s*(?:from|import) +([\w, ]+)", path.read_text(errors="replace"), re.MULTILINE
            ):
                for name in re.findall(r"\w+", line.partition(" import")[0]):
                    module, package = script.parent / f"{name}.py", script.parent / name
                    exists = {module: module.is_file(), package: (package / "__init__.py").is_file()}
                    found += [each for each, there in exists.items() if there and each not in found]
    return found


def describe_exception(error: BaseException) -> str:
    """The exception, and the last line outside sbdo that it passed."""
    own = str(Path(__file__).parents[1])
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((own, "<"))
    ]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def load_code(reference: str, home: Path) -> Code:
    """Modules are looked for in `home`, then in the current folder, then among the installed ones."""
    source, _, attribute = (part.strip() for part in reference.rpartition(":"))
    if not source or not attribute:
        raise InputError(f"{names.quoted(reference)} names no function. Write it as 'file.py:function'.")
    relative = source if source.endswith(".py") else f"{source.replace('.', '/')}.py"
    path = next((folder / relative for folder in (home, Path()) if (folder / relative).is_file()), None)
    if path is None and source.endswith(".py"):
        raise InputError(f"{home / source}: no such file. Check the path.")
    # After the installed packages, so that a user's random.py does not replace Python's.
    for folder in (home, Path(), *([path.parent] if path else [])):
        if str(folder.resolve()) not in sys.path:
            sys.path.append(str(folder.resolve()))
    importlib.invalidate_caches()
    try:
        alone = path and (source.endswith(".py") or "." not in source)
        module = _run_file(path) if path and alone else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"cannot load {source}: {describe_exception(error)}. Check the name and the code."
        ) from None
    try:
        function: Any = reduce(getattr, attribute.split("."), module)
    except AttributeError:
        offered = [name for name, value in vars(module).items() if callable(value) and name[0] != "_"]
        raise InputError(
            f"{source} has no {names.quoted(attribute)}. {names.suggestion(attribute, offered)}"
        ) from None
    if not callable(function):
        raise InputError(f"{reference} is not a function. Name one that is.")
    file = getattr(module, "__file__", None)
    files = with_neighbours(path.resolve()) if path else [Path(file)] if file else []
    return Code(function, files if path else [], file_digest(*files))


def _run_file(path: Path) -> ModuleType:
    """Run the file once for each content, so that an edit is noticed within one process too."""
    text = path.read_bytes()
    name = f"_sbdo_user_{hashlib.sha256(bytes(path.resolve()) + text).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path.resolve())
        try:
            exec(compile(text, module.__file__, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
