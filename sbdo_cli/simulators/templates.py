"""Text with places for values: {{name}}, or {{name:10.4f}} for a fixed layout."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from sbdo_cli.errors import InputError
from sbdo_cli.inputs import names
from sbdo_cli.inputs.text import encoding_of

_PLACE = re.compile(r"\{\{ *([^{}\n]+?) *\}\}")


def fill(text: str, values: Mapping[str, Any]) -> str:
    """With no layout given, a number gets the shortest digits that read back exactly."""

    def value_at(place: re.Match[str]) -> str:
        name, _, layout = (place[1], "", "") if place[1] in values else place[1].rpartition(":")
        if name not in values:
            given, line = name or place[1], text.count("\n", 0, place.start()) + 1
            raise InputError(
                f"line {line}: unknown name {names.quoted(given)}. {names.suggestion(given, values)}"
            )
        try:
            return format(values[name], layout)
        except ValueError:
            raise InputError(f"{place[0]}: not a layout for this value. Write it as in 12.6f.") from None

    return _PLACE.sub(value_at, text)


def places_in(path: Path, names: Collection[str]) -> tuple[bool, list[str]]:
    """Whether a template has any place for a value, and the names that it has only in single braces."""
    data = path.read_bytes()
    text = data.decode(encoding_of(data), "replace")
    filled = {place.partition(":")[0] for place in _PLACE.findall(text)}
    single = re.findall(r"(?<![{$])\{ *([^{}\n]+?) *\}", _PLACE.sub("", text))
    return bool(filled), [name for name in names if name in single and name not in filled]


def filled_file(path: Path, values: Mapping[str, Any]) -> bytes:
    """All else stays as it is, byte for byte."""
    data = path.read_bytes()
    encoding = encoding_of(data)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    return fill(data.decode(encoding, errors), values).encode(encoding, errors)
