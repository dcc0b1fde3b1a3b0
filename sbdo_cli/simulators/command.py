"""An external command. It runs without a shell, in a folder of its own."""

import os
import shutil
import stat
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sbdo_cli.inputs.code import contents, with_neighbours
from sbdo_cli.inputs.text import encoding_of
from sbdo_cli.simulators import processes
from sbdo_cli.simulators.exchange import EXCHANGES
from sbdo_cli.simulators.request import STDERR, STDOUT, Request, SimulationError, named_responses
from sbdo_cli.simulators.templates import fill, filled_file

_MAX_RESULTS_BYTES = 2**20
_LOG_BYTES_AT_EACH_END = 4 * 2**20


@dataclass(frozen=True)
class Command:
    words: list[str]  # as the user wrote them
    located: dict[int, Path]  # the words that name the program and its script
    home: Path
    responses: list[str]
    protocol: str
    parameters: str
    results: str
    verbatim: bool
    tag_files: bool
    templates: dict[str, Path]  # by their names in the evaluation's folder
    copies: dict[str, Path]
    seconds = 1.0

    @property
    def files(self) -> list[Path]:
        # A program on the PATH is the system's, and changes with every update.
        own = [
            path
            for index, path in self.located.items()
            if index or "/" in self.words[0] or path.parent == self.home
        ]
        own = [each for path in own for each in with_neighbours(path)]
        return [*own, *self.templates.values(), *self.copies.values()]

    @property
    def identity(self) -> dict[str, Any]:
        return {"the command": self.words, "the protocol": self.protocol, **contents(self.files)}

    def simulate(self, request: Request) -> dict[str, float]:
        tag = f".{request.number}" if self.tag_files else ""
        parameters, results = self.parameters + tag, self.results + tag
        self._prepare(request, parameters, results)
        status = self._run(request, parameters, results)
        # Dakota's drivers report through the results file, and their exit status means little.
        if status and (self.protocol != "dakota" or status < 0 or status == 255):
            raise SimulationError(processes.describe_exit(status), processes.looks_interrupted(status))
        try:
            text = _results_text(request.folder / results)
            if status and not text[-1].isspace():
                raise SimulationError("may be cut short")
            return named_responses(EXCHANGES[self.protocol].read(text, self.responses), self.responses)
        except SimulationError as error:
            ending = f" ({processes.describe_exit(status)})" if status else ""
            message = f"{results}: {error.message}{ending}"
            raise SimulationError(message, processes.looks_interrupted(status)) from None

    def _prepare(self, request: Request, parameters: str, results: str) -> None:
        folder = request.folder
        folder.mkdir(parents=True, exist_ok=True)
        for name, source in self.copies.items():
            _copy(source, folder / name)
        for name, source in self.templates.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(filled_file(source, request.inputs))
            (folder / name).chmod(source.stat().st_mode | stat.S_IWUSR)
        (folder / results).unlink(missing_ok=True)
        (folder / parameters).write_bytes(EXCHANGES[self.protocol].write(request, self.responses).encode())

    def _run(self, request: Request, parameters: str, results: str) -> int:
        folder = request.folder.resolve()
        words = [
            str(self.located[index])
            if index in self.located
            else fill(word.replace("{PARAMETERS}", parameters).replace("{RESULTS}", results), request.inputs)
            for index, word in enumerate(self.words)
        ]
        environment = os.environ | {
            "PATH": os.pathsep.join([str(folder), str(self.home), os.environ.get("PATH", os.defpath)]),
            "PWD": str(folder),
            "DAKOTA_PARAMETERS_FILE": parameters,
            "DAKOTA_RESULTS_FILE": results,
        }
        with (folder / STDOUT).open("wb") as stdout, (folder / STDERR).open("wb") as stderr:
            try:
                process = subprocess.Popen(
                    words if self.verbatim else [*words, parameters, results],
                    stdin=subprocess.DEVNULL,
                    stdout=stdout,
                    stderr=stderr,
                    cwd=folder,
                    env=environment,
                    start_new_session=True,
                )
            except OSError as error:
                hint = "A script needs a first line such as #!/bin/sh, and Unix line ends"
                raise SimulationError(f"cannot start {self.words[0]}: {error.strerror}. {hint}") from None
        status = process.wait()
        if processes.has_children():
            processes.end_descendants(os.getpid())
        processes.kill_group(process.pid)
        return status


def _copy(source: Path, target: Path) -> None:
    """The copy is writable, whatever the source is."""
    if source.is_dir():
        target.mkdir(parents=True, exist_ok=True)
        for entry in source.iterdir():
            _copy(entry, target / entry.name)
    else:
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
        target.chmod(source.stat().st_mode | stat.S_IWUSR)


def _results_text(path: Path) -> str:
    if not path.is_file():
        raise SimulationError("not written")
    if path.stat().st_size > _MAX_RESULTS_BYTES:
        raise SimulationError("larger than the limit of 1 MB")
    data = path.read_bytes()
    text = data.decode(encoding_of(data), "replace").lstrip("\ufeff")
    if not text.strip():
        raise SimulationError("empty")
    if text.lstrip()[:4].lower() == "fail":
        raise SimulationError(" ".join(text[:200].split()))
    return text


def shorten_logs(folder: Path) -> None:
    """Of a very long log, keep the start and the end."""
    for path in (folder / STDOUT, folder / STDERR):
        if path.is_file() and (cut := path.stat().st_size - 2 * _LOG_BYTES_AT_EACH_END) > 0:
            with path.open("r+b") as log:
                log.seek(_LOG_BYTES_AT_EACH_END + cut)
                end = log.read(_LOG_BYTES_AT_EACH_END)
                log.seek(_LOG_BYTES_AT_EACH_END)
                log.write(f"\n[sbdo left out {cut:,} bytes here]\n".encode() + end)
                log.truncate()


def last_words(folder: Path, lines: int = 12) -> str:
    """The end of what a simulation printed, errors first."""
    for path in (folder / STDERR, folder / STDOUT):
        if path.is_file() and (size := path.stat().st_size):
            with path.open("rb") as log:
                log.seek(max(0, size - 2000))
                return "\n".join(log.read().decode(errors="replace").strip().splitlines()[-lines:])
    return ""
