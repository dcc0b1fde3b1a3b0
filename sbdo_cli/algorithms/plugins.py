"""Optimisers written in Python: `function(objective, bounds, budget, **settings)`."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from sbdo_cli.algorithms.definition import Algorithm, Reader, Value
from sbdo_cli.errors import InputError
from sbdo_cli.inputs.code import load_code
from sbdo_cli.inputs.items import Item

ENTRY_POINTS = "sbdo.algorithms"


@cache
def installed() -> dict[str, str]:
    return {entry.name: entry.value for entry in entry_points(group=ENTRY_POINTS)}


def as_search(optimiser: str | Callable[..., Any]) -> Callable[..., str | None]:
    """Make a search of the gate out of a Python optimiser."""

    def search(gate: Any, /, **settings: Value) -> str | None:
        from sbdo_cli.algorithms.external.objective import run_counted

        return run_counted(
            resolve_name(optimiser) if isinstance(optimiser, str) else optimiser, gate, settings
        )

    return search


def plug_in(name: str, reference: str, home: Path) -> Algorithm:
    code = load_code(reference, home)
    return from_function(name, code.function, code.digest)


def from_function(name: str, function: Callable[..., Any], revision: str = "") -> Algorithm:
    """The parameters after the third are its settings."""
    try:
        signature = inspect.signature(function)
        given = signature.bind_partial(None, None, None).arguments
    except (TypeError, ValueError):
        raise InputError(f"{name} must take (objective, bounds, budget), and then its settings.") from None
    parameters = [
        parameter
        for parameter in signature.parameters.values()
        if parameter.name not in given
        and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]
    defaults = {
        each.name: each.default for each in parameters if type(each.default) in (bool, int, float, str)
    }
    return Algorithm(
        name,
        (inspect.getdoc(function) or "plug-in").splitlines()[0],
        as_search(function),
        {parameter.name: _reader(parameter.default) for parameter in parameters},
        lambda dimension: defaults,
        lambda settings, dimension: 2e4,
        anytime=lambda settings: False,
        multi_objective=None,
        revision=revision,
    )


def _reader(default: Any) -> Reader:
    by_type: dict[type, Reader] = {bool: Item.truth, float: Item.number, str: Item.text}
    return by_type.get(type(default), _as_written)


def _as_written(item: Item) -> Value:
    with suppress(InputError):
        number = item.number()
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    return {"true": True, "false": False}.get(item.text().lower(), item.text())
