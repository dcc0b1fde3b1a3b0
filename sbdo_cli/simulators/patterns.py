"""Responses that are picked out of a solver's own output."""

import re
from pathlib import Path
from typing import NamedTuple

from sbdo_cli.inputs import names
from sbdo_cli.inputs.text import encoding_of
from sbdo_cli.simulators.request import SimulationError

_BYTES_SEARCHED = 64 * 2**20
_VALUE_AFTER = re.compile(r"[\s=:,;|\"']*([^\s,;|\"')\]}]*)")


class Pattern(NamedTuple):
    file: str
    expression: str

    def pick(self, text: str) -> str:
        """Of the last match, the text in its parentheses, or without any the word that follows it."""
        matches = list(re.finditer(self.expression, text, re.MULTILINE))
        if not matches:
            raise SimulationError(f"{self.file}: nothing matches {names.quoted(self.expression)}")
        last = matches[-1]
        if not last.re.groups:
            after = _VALUE_AFTER.match(text, last.end())
            assert after
            start, end = after.span(1)
        else:
            start, end = last.span(1)
        # A pattern such as ([0-9.]+) would drop a sign or an exponent, and leave a plausible number.
        before, value, rest = text[max(0, start - 1) : max(0, start)], text[start:end], text[end : end + 4]
        cut = (value[:1].isdigit() and before in [*"-.0123456789"]) or re.match(
            r"\d|\.\d|[eEdD][-+]?\d", rest
        )
        if cut or (value.lstrip("+-").isdigit() and re.match(r",\d", rest)):
            whole = names.quoted((before + value + rest).strip())
            raise SimulationError(f"{self.file}: the pattern takes only {value!r} of {whole}. Use (\\S+)")
        return value


def end_of(path: Path) -> str:
    """The last 64 MB of a file, as text."""
    with path.open("rb") as stream:
        encoding, size = encoding_of(stream.read(4)), path.stat().st_size
        stream.seek(max(0, size - _BYTES_SEARCHED) // 4 * 4)
        return stream.read().decode(encoding, "replace").lstrip("\ufeff").replace("\r\n", "\n")
