"""An external command. It runs without a shell, in a folder of its own."""

import errno
import os
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from sbdo_cli.inputs.digests import contents, stamp
from sbdo_cli.inputs.sources import called_by, with_neighbours
from sbdo_cli.inputs.text import encoding_of
from sbdo_cli.simulators import dakota, processes
from sbdo_cli.simulators.exchange import EXCHANGES
from sbdo_cli.simulators.patterns import Pattern, end_of
from sbdo_cli.simulators.request import STDERR, STDOUT, Answer, Request, SimulationError
from sbdo_cli.simulators.responses import answer_of
from sbdo_cli.simulators.templates import fill
from sbdo_cli.simulators.workspace import STUDY, Workspace, cleared

_MAX_RESULTS_BYTES = 2**20


@dataclass(frozen=True)
class Command:
    words: list[str]  # as the user wrote them
    located: dict[int, Path]  # the words that name the program and its script
    workspace: Workspace
    outputs: list[str]
    patterns: dict[str, Pattern]  # for the responses that are not in the results file
    protocol: str
    parameters: str
    results: str
    verbatim: bool
    tag_files: bool
    aprepro: bool
    seconds = 1.0

    @property
    def _scripts(self) -> list[Path]:
        # A program on the PATH is the system's, and changes with every update.
        return [
            path
            for index, path in self.located.items()
            if index or "/" in self.words[0] or path.parent == self.workspace.home
        ]

    @cached_property
    def files(self) -> list[Path]:
        return [*(each for path in self._scripts for each in with_neighbours(path)), *self.workspace.files]

    @cached_property
    def sources(self) -> list[Path]:
        placed = [
            path for name, path in self.workspace.placed.items() if name in map(os.path.normpath, self.words)
        ]
        scripts = [*self._scripts, *filter(Path.is_file, placed)]
        called = [each for path in scripts for each in called_by(path, self.workspace.home)]
        return [*called, *self.workspace.sources]

    @property
    def identity(self) -> dict[str, Any]:
        return {
            "the command": self.words,
            "the protocol": self.protocol + ", APREPRO" * self.aprepro,
            **({"the folder": STUDY} if self.workspace.place == STUDY else {}),
            **{f"the pattern for {name}": list(pattern) for name, pattern in self.patterns.items()},
            **contents(self.files),
        }

    @property
    def details(self) -> dict[str, Any]:
        keys = {
            f"the key {key}": getattr(self, key) for key in ("parameters", "results", "verbatim", "tag_files")
        }
        return keys | self.workspace.details

    def simulate(self, request: Request) -> Answer:
        tag = f".{request.number}" if self.tag_files else ""
        parameters, results = (
            self.parameters + tag,
            self.results + tag * (self.results not in (STDOUT, STDERR)),
        )
        write = dakota.aprepro_parameters if self.aprepro else EXCHANGES[self.protocol].write
        if self.protocol == "dakota" and any(isinstance(each, list) for each in request.variables.values()):
            raise SimulationError("Dakota's files cannot hold an array. Use 'protocol: json'")
        with self.workspace.entered(request) as folder:
            cleared(folder / results)
            cleared(folder / parameters).write_bytes(write(request, self.outputs).encode())
            before = {each.file: stamp(folder / each.file) for each in self.patterns.values()}
            status = self._run(request, folder.resolve(), parameters, results)
            # Dakota's drivers report through the results file, and their exit status means little.
            reports_by_file = self.protocol == "dakota" and not self.patterns and results != STDOUT
            if status and (not reports_by_file or status < 0 or status == 255):
                raise SimulationError(processes.describe_exit(status), processes.looks_interrupted(status))
            answer = self._read(request, folder, results, status)
            return answer._replace(responses=answer.responses | self._picked(folder, before))

    def _read(self, request: Request, folder: Path, results: str, status: int) -> Answer:
        if not (wanted := [name for name in self.outputs if name not in self.patterns]):
            return Answer({})
        try:
            text = _results_text(folder / results)
            if status and not text[-1].isspace():
                raise SimulationError("may be cut short")
            given = EXCHANGES[self.protocol].read(text, wanted)
            answer = answer_of(given, wanted, arrays=bool(request.discipline))
            if request.gradients and self.protocol == "dakota":
                return answer._replace(
                    gradients=dakota.read_gradients(text, list(given) if isinstance(given, dict) else None)
                )
            return answer
        except SimulationError as error:
            ending = f" ({processes.describe_exit(status)})" if status else ""
            message = f"{results}: {error.message}{ending}"
            raise SimulationError(message, processes.looks_interrupted(status)) from None

    def _picked(self, folder: Path, before: dict[str, Any]) -> dict[str, float]:
        texts = {}
        for name, then in before.items():
            # A copied case may hold the output of an earlier run.
            if not (folder / name).is_file() or stamp(folder / name) == then:
                raise SimulationError(f"{name}: not written")
            texts[name] = end_of(folder / name)
        picked = {name: pattern.pick(texts[pattern.file]) for name, pattern in self.patterns.items()}
        return answer_of(picked, list(picked)).responses

    def _run(self, request: Request, folder: Path, parameters: str, results: str) -> int:
        words = [
            str(self.located[index])
            if index in self.located
            else fill(word.replace("{PARAMETERS}", parameters).replace("{RESULTS}", results), request.inputs)
            for index, word in enumerate(self.words)
        ] + ([] if self.verbatim else [parameters, results])
        programs = [str(folder), str(self.workspace.home), os.environ.get("PATH", os.defpath)]
        environment = os.environ | {
            "PATH": os.pathsep.join(programs),
            "PWD": str(folder),
            "DAKOTA_PARAMETERS_FILE": parameters,
            "DAKOTA_RESULTS_FILE": results,
        }
        with cleared(folder / STDOUT).open("wb") as stdout, cleared(folder / STDERR).open("wb") as stderr:
            process = self._started(words, stdout=stdout, stderr=stderr, cwd=folder, env=environment)
        status = process.wait()
        if processes.has_children():
            processes.end_descendants(os.getpid())
        processes.kill_group(process.pid)
        return status

    def _started(self, words: list[str], **options: Any) -> "subprocess.Popen[bytes]":
        try:
            return subprocess.Popen(words, stdin=subprocess.DEVNULL, start_new_session=True, **options)
        except OSError as error:
            # Like Dakota's execvp, hand a script without #! to the shell.
            if error.errno == errno.ENOEXEC and words[0] != "/bin/sh":
                return self._started(["/bin/sh", *words], **options)
            if error.errno in (errno.ENOMEM, errno.EAGAIN):
                raise SimulationError(f"cannot start {self.words[0]}: {error.strerror}", True) from None
            hint = "Check the interpreter in its first line, and that it has Unix line ends"
            raise SimulationError(f"cannot start {self.words[0]}: {error.strerror}. {hint}") from None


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
