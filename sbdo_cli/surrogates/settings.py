"""The names of the models and designs, and their limits. Reading them loads no library."""

from itertools import count

from sbdo_cli.errors import InputError
from sbdo_cli.inputs.items import Item

MAX_SAMPLES = 1000
SPLINES = {"linear": "linear", "thin-plate": "thin_plate_spline", "cubic": "cubic"}
COMPARED_BY_AUTO = ["kriging", *SPLINES]
MODELS = [*COMPARED_BY_AUTO, "srbf", "variogram", "mlim", "ensemble"]
DESIGNS = ["latin-hypercube", "sobol", "orthogonal"]
_MOST_TRIANGULATED = 8


def read_model(item: Item) -> str:
    return item.choice(["auto", *MODELS], "model")


def check_model(model: str, dimension: int) -> None:
    if model in ("mlim", "ensemble") and dimension > _MOST_TRIANGULATED:
        raise InputError(
            f"{model} triangulates the samples, which is too slow above {_MOST_TRIANGULATED} variables, and "
            f"there are {dimension}. Use kriging."
        )


def orthogonal_levels(rows: int, dimension: int) -> int:
    """The least prime p whose array, of p^2 rows and up to p + 1 columns, is large enough."""
    primes = (p for p in count(2) if all(p % divisor for divisor in range(2, p)))
    return next(p for p in primes if p + 1 >= dimension and p * p >= rows)
