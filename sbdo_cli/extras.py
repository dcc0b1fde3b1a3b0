"""Libraries that only some features need."""

from importlib.util import find_spec

from sbdo_cli.errors import InputError

_MODULES = {"pymoo": "pymoo", "stl": "trimesh", "dask": "distributed"}


def require(extra: str, purpose: str) -> None:
    if find_spec(_MODULES[extra]) is None:
        raise InputError(
            f"{purpose} needs the extra '{extra}'. In a clone of sbdo, run: pip install \".[{extra}]\""
        )
