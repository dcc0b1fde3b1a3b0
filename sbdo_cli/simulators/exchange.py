"""The files that a command reads and writes: JSON, or Dakota's standard format."""

import json
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sbdo_cli.inputs import names
from sbdo_cli.simulators.request import (
    FIDELITY,
    Request,
    SimulationError,
    read_number,
    spelt_as_wanted,
)


class Exchange(NamedTuple):
    parameters: str
    results: str
    write: Callable[[Request, Sequence[str]], str]
    read: Callable[[str, Sequence[str]], Any]


def _write_json(request: Request, responses: Sequence[str]) -> str:
    content: dict[str, Any] = {"evaluation": request.number, "variables": request.variables}
    if request.conditions:
        content["conditions"] = request.conditions
    if request.fidelity is not None:
        content[FIDELITY] = request.fidelity
    return json.dumps(content, indent=1) + "\n"


def _read_json(text: str, responses: Sequence[str]) -> Any:
    def quoted_if_number(token: re.Match[str]) -> str:
        return token[0] if read_number(token[0]) is None else f'"{token[0]}"'

    # Numbers are read later, by rules that know Fortran's and C's spellings.
    try:
        return json.loads(re.sub(r'"(?:[^"\\]|\\.)*"?|[-+.\w]+', quoted_if_number, text))
    except json.JSONDecodeError as error:
        raise SimulationError(f"not whole JSON, at line {error.lineno}: {names.quoted(text)}") from None
    except RecursionError:
        raise SimulationError("its JSON is nested too deeply") from None


def _write_dakota(request: Request, responses: Sequence[str]) -> str:
    lines: list[tuple[Any, str]] = [(len(request.inputs), "variables")]
    # One digit more than Dakota writes, so that every double comes back exactly.
    lines += [
        (f"{value:.16e}" if isinstance(value, float) else value, name)
        for name, value in request.inputs.items()
    ]
    lines += [(len(responses), "functions"), *((1, f"ASV_{i}:{name}") for i, name in enumerate(responses, 1))]
    lines += [(len(request.variables), "derivative_variables")]
    lines += [(i, f"DVV_{i}:{name}") for i, name in enumerate(request.variables, 1)]
    lines += [(0, "analysis_components"), (request.number, "eval_id"), (0, "metadata")]
    return "".join(f"{'':21}{value:>22} {tag}\n" for value, tag in lines)


def _read_dakota(text: str, responses: Sequence[str]) -> Any:
    values: list[float] = []
    labels: dict[str, float] = {}
    may_be_label = False
    for token in text.split():
        if (number := read_number(token)) is not None:
            values.append(number)
        elif may_be_label and (token in responses or not token.startswith(("[", *"+-.0123456789"))):
            labels[token] = values[-1]
        else:
            raise SimulationError(f"{names.quoted(token)} stands where a number should")
        may_be_label = number is not None
    labels = spelt_as_wanted(labels, responses)
    return labels if labels.keys() == set(responses) and len(values) == len(labels) else values


EXCHANGES = {
    "json": Exchange("parameters.json", "results.json", _write_json, _read_json),
    "dakota": Exchange("params.in", "results.out", _write_dakota, _read_dakota),
}
