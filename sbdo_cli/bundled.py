"""The campaigns and configs that ship with sbdo."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

_PACKAGE = Path(__file__).parent
# A wheel holds the folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
CAMPAIGNS = _ROOT / "campaigns"
CONFIGS = _ROOT / "configs"


@cache
def config(name: str) -> Any:
    return yaml.safe_load((CONFIGS / f"{name}.yaml").read_text(encoding="utf-8"))


def campaigns() -> dict[str, Path]:
    return {path.stem: path for path in sorted(CAMPAIGNS.glob("*.yaml"))}
