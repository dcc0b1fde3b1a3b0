"""The names of the models. Reading them loads no library."""

MAX_SAMPLES = 1000
SPLINES = {"linear": "linear", "thin-plate": "thin_plate_spline", "cubic": "cubic"}
MODELS = ["kriging", *SPLINES]
