"""Libraries that only some features need."""

from importlib.util import find_spec

from sbdo_cli.errors import InputError

_MODULES = {"pymoo": "pymoo", "stl": "trimesh", "dask": "distributed"}


def installed(extra: str) -> bool:
    return find_spec(_MODULES[extra]) is not None


def require(extra: str, purpose: str) -> None:
    if not installed(extra):
        raise InputError(
            f"{purpose} needs the extra '{extra}'. In a clone of sbdo, run: pip install \".[{extra}]\""
        )
