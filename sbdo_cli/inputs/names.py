"""Names, matched the way people type them."""

import difflib
import re
from collections.abc import Collection

from sbdo_cli.errors import InputError


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold()).replace("isation", "ization").replace("mise", "mize")


def find(name: str, names: Collection[str]) -> str | None:
    """The valid name meant, whatever the letter case and punctuation: S-DPSO is sdpso."""
    if name in names:
        return name
    letters = _letters(name)
    return next((valid for valid in names if _letters(valid) == letters), None)


def suggestion(name: str, names: Collection[str]) -> str:
    by_letters = {_letters(valid): valid for valid in names}
    nearest = difflib.get_close_matches(_letters(name)[:100], by_letters, n=1, cutoff=0.4)
    hints = [f"Did you mean '{by_letters[nearest[0]]}'?"] if nearest else []
    if 0 < len(names) <= 12 or (names and not nearest):
        hints.append(f"Choose from: {', '.join(names)}.")
    return " ".join(hints) or "There are none to choose from."


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:60]}...")


def choose(name: str, names: Collection[str], what: str) -> str:
    found = find(name, names)
    if found is None:
        raise InputError(f"unknown {what} {quoted(name)}. {suggestion(name, names)}")
    return found
