"""The names of the models. Reading them loads no library."""

from sbdo_cli.inputs.items import Item

MAX_SAMPLES = 1000
SPLINES = {"linear": "linear", "thin-plate": "thin_plate_spline", "cubic": "cubic"}
COMPARED_BY_AUTO = ["kriging", *SPLINES]
MODELS = [*COMPARED_BY_AUTO, "srbf"]


def read_model(item: Item, dimension: int = 1) -> str:
    return item.choice(["auto", *MODELS], "model")
