"""What a problem file says of its metamodel."""

from dataclasses import dataclass

from sbdo_cli.inputs.items import Item

MAX_SAMPLES = 1000
SPLINES = {"linear": "linear", "thin-plate": "thin_plate_spline", "cubic": "cubic"}
MODELS = ["kriging", *SPLINES]


@dataclass(frozen=True)
class Metamodel:
    model: str  # or "auto", for the best by cross-validation
    initial: int
    batch: int


def read_metamodel(item: Item, dimension: int) -> Metamodel:
    fields = item.fields(["model", "initial", "batch"]) if item.is_mapping else {"model": item}
    return Metamodel(
        fields["model"].choice(["auto", *MODELS], "model") if "model" in fields else "auto",
        fields["initial"].integer(2, MAX_SAMPLES) if "initial" in fields else 2 * dimension + 2,
        fields["batch"].integer(1, MAX_SAMPLES) if "batch" in fields else 1,
    )
