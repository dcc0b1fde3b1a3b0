"""A user's Python function."""

import inspect
import traceback
from collections.abc import Callable
from contextlib import chdir
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from sbdo_cli.errors import InputError
from sbdo_cli.inputs.code import contents, describe_exception, load_code
from sbdo_cli.simulators.request import STDERR, Request, SimulationError, named_responses


@dataclass(frozen=True)
class Function:
    reference: str
    home: Path
    digest: str
    files: list[Path]
    responses: list[str]
    by_name: bool  # or else the variables come as one array
    seconds = 1e-4

    @property
    def identity(self) -> dict[str, Any]:
        return {
            "the function": self.reference,
            **(contents(self.files) or {"the content of its module": self.digest}),
        }

    def simulate(self, request: Request) -> dict[str, float]:
        function, named = _loaded(self.reference, self.home, self.digest), request.inputs
        named |= {"hull": request.hull} if request.hull else {}
        array = [] if self.by_name else [np.array([named.pop(name) for name in request.variables])]
        try:
            with chdir(self.home):
                answer = function(*array, **named)
        except (Exception, SystemExit) as error:
            request.folder.mkdir(parents=True, exist_ok=True)
            frames = error.__traceback__ and error.__traceback__.tb_next
            trace = "".join(traceback.format_exception(type(error), error, frames))
            (request.folder / STDERR).write_text(trace, "utf-8", "replace")
            raise SimulationError(describe_exception(error)) from None
        return named_responses(answer, self.responses)


@cache
def _loaded(reference: str, home: Path, digest: str) -> Callable[..., Any]:
    with chdir(home):
        code = load_code(reference, home)
    if code.digest != digest:
        raise InputError(f"{reference} was edited during the run. Give the same command again.")
    return code.function


def takes_names(function: Callable[..., Any], variables: list[str], others: list[str]) -> bool:
    """Whether the variables go in as keywords, or else as an array. Other inputs are always keywords."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return False
    for by_name, array in ((True, []), (False, [None])):
        try:
            signature.bind(*array, **dict.fromkeys([*variables * by_name, *others]))
            return by_name
        except TypeError:
            continue
    forms = [", ".join([*first, *others]) for first in (variables, ["x"])]
    raise InputError(f"the function takes {signature}. Let it take ({forms[0]}), or an array: ({forms[1]}).")
