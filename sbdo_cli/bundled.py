"""The campaigns and configs that ship with sbdo."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from sbdo_cli.errors import InputError
from sbdo_cli.inputs import names

_PACKAGE = Path(__file__).parent
# A wheel holds the folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
CAMPAIGNS = _ROOT / "campaigns"
CONFIGS = _ROOT / "configs"
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@cache
def config(name: str) -> Any:
    return yaml.load((CONFIGS / f"{name}.yaml").read_text(encoding="utf-8"), _LOADER)


def campaigns() -> dict[str, Path]:
    return {path.stem: path for path in sorted(CAMPAIGNS.glob("*.yaml"))}


@cache
def problems() -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONFIGS / "problems").glob("*.yaml"))}


def locate(path: Path, known: dict[str, Path], kind: str) -> Path:
    """The user's file, or else the bundled one of that name."""
    if path.exists() and not path.is_dir():
        return path
    if (name := names.find(str(path), known)) is None:
        hint = f"'sbdo init {kind}' writes one." if path.suffix else names.suggestion(path.stem, known)
        raise InputError(f"{path}: no such file, and no bundled {kind} of that name. {hint}")
    return known[name]
