"""From the `simulator` section of a problem file to a simulator that is known to start."""

import os
import re
import shlex
import shutil
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path, PurePath
from typing import Any

from sbdo_cli.errors import InputError
from sbdo_cli.inputs import names
from sbdo_cli.inputs.code import load_code
from sbdo_cli.inputs.items import Item
from sbdo_cli.simulators.command import Command
from sbdo_cli.simulators.exchange import EXCHANGES
from sbdo_cli.simulators.function import Function, takes_names
from sbdo_cli.simulators.request import Request, Simulator, read_number
from sbdo_cli.simulators.templates import fill, filled_file

_COMMAND_KEYS = ["protocol", "parameters", "results", "verbatim", "tag_files", "templates", "copy"]
KEYS = ["python", "command", *_COMMAND_KEYS]

_SHELL_OPERATORS = {"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1"}
_SCRIPTS = {".py", ".sh", ".bash", ".csh", ".pl", ".rb", ".js", ".jl", ".r", ".m", ".tcl", ".jar", ".ps1"}
_TEMPLATE_SUFFIXES = (".template", ".tmpl", ".tpl", ".tmp")


def read_simulator(
    section: Item, fields: dict[str, Item], home: Path, responses: list[str], example: Request
) -> Simulator:
    if ("python" in fields) == ("command" in fields):
        section.fail("give either 'python: file.py:function' or 'command: ...'.")
    if "command" in fields:
        return _command(fields, home, responses, example)
    for key in fields.keys() & _COMMAND_KEYS:
        fields[key].fail("this key is for a command, not for a Python function. Remove it.")
    reference = fields["python"].text()
    with fields["python"].blamed(), chdir(home), redirect_stdout(sys.stderr):
        code = load_code(reference, home)
        others = [name for name in example.inputs if name not in example.variables] + ["hull"] * bool(
            example.hull
        )
        by_name = takes_names(code.function, list(example.variables), others)
    return Function(reference, home, code.digest, code.files, responses, by_name)


def _command(fields: dict[str, Item], home: Path, responses: list[str], example: Request) -> Command:
    protocol = fields["protocol"].choice(EXCHANGES, "protocol") if "protocol" in fields else "json"
    if protocol == "dakota":
        _check_labels(fields["protocol"], [*example.inputs, *responses])
    options: dict[str, Any] = {
        key: key in fields and fields[key].truth() for key in ("verbatim", "tag_files")
    }
    for key in ("parameters", "results"):
        options[key] = _inside(fields[key]) if key in fields else getattr(EXCHANGES[protocol], key)
        if len(PurePath(options[key]).parts) > 1:
            fields[key].fail("give a file name, with no folder.")
    templates = _files(fields["templates"], home, _TEMPLATE_SUFFIXES) if "templates" in fields else {}
    copies = _files(fields["copy"], home, ()) if "copy" in fields else {}
    for path in templates.values():
        if path.is_dir():
            fields["templates"].fail(f"{path} is a folder. List it under 'copy', and its templates here.")
        try:
            filled_file(path, example.inputs)
        except InputError as error:
            raise InputError(f"{path}, {error}") from None
    words = _words(fields["command"])
    with fields["command"].blamed():
        for word in words:
            fill(word, example.inputs)
        located = _locate(words, home, copies | templates)
    return Command(words, located, home, responses, protocol, templates=templates, copies=copies, **options)


def _check_labels(item: Item, labels: list[str]) -> None:
    for label in labels:
        if len(label.split()) > 1 or read_number(label) is not None:
            item.fail(f"Dakota's labels have no spaces and are not numbers. Rename {names.quoted(label)}.")


def _words(item: Item) -> list[str]:
    if item.is_list:
        return [element.text() for element in item.elements()]
    try:
        words = shlex.split(item.text(), posix=os.name == "posix")
    except InputError:
        raise
    except ValueError:
        item.fail("a quote is not closed. Close it, or give the command as a list of words.")
    for word in _SHELL_OPERATORS.intersection(words):
        item.fail(f"commands run without a shell, so '{word}' would be plain text. Put the line in a script.")
    return words


def _inside(item: Item) -> str:
    path = PurePath(item.text())
    if path.is_absolute() or ".." in path.parts:
        item.fail(f"{path} lies outside the evaluation's folder. Give a path within it.")
    return str(path)


def _files(item: Item, home: Path, suffixes: tuple[str, ...]) -> dict[str, Path]:
    """A list of sources, or a mapping from each source to its name in the evaluation's folder."""
    files = {}
    pairs = item.pairs() if item.is_mapping else [(element, None) for element in item.elements()]
    for source, target in pairs:
        path = home / source.text()
        if not path.exists():
            source.fail(f"{path}: no such file. Paths start from the problem file's folder.")
        if home.is_relative_to(path.resolve()):
            source.fail(f"{path} holds the problem file itself. List the files that the solver needs.")
        files[_inside(target) if target else path.stem if path.suffix in suffixes else path.name] = path
    return files


def _locate(words: list[str], home: Path, placed: dict[str, Path]) -> dict[int, Path]:
    """Where the program is, and the script that it runs, unless they are put in the evaluation's folder."""

    def is_placed(word: str) -> bool:
        path = PurePath(word)
        return any(
            path.is_relative_to(name) and (source / path.relative_to(name)).exists()
            for name, source in placed.items()
        )

    located = {} if is_placed(words[0]) else {0: _program(words[0], home)}
    for index, word in enumerate(words[1:], 1):
        if re.fullmatch(r"\w[^=;&|<>]*|[./][^=;&|<>]*", word) and PurePath(word).suffix.lower() in _SCRIPTS:
            if is_placed(word):
                continue
            if (home / word).is_file():
                located[index] = home / word
            elif index == 1:
                raise InputError(
                    f"{home / word}: no such script. Paths start from the problem file's folder."
                )
    return located


def _program(word: str, home: Path) -> Path:
    for path in (home / word, Path.cwd() / word):
        if path.is_file():
            if not os.access(path, os.X_OK):
                raise InputError(f"{path} is not executable. Use 'chmod +x', or name its interpreter first.")
            return path
    if found := shutil.which(word) or (word in ("python", "python3") and sys.executable):
        return Path(found).absolute()
    raise InputError(
        f"no program {names.quoted(word)} beside the problem file or on the PATH. Check its name."
    )
