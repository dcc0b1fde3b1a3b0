"""Make the samples of the bundled fixed models again, by optimising the problems that they stand for."""

import common  # isort: skip

import sys
from pathlib import Path

import pandas as pd
import yaml

from sbdo_cli import bundled

SOURCES = {
    "catamaran-iii-model": "catamaran-iii",
    "catamaran-iv-model": "catamaran-iv",
    "catamaran-ocean-model": "catamaran-ocean",
    "destroyer-vii-model": "destroyer-vii-panel",
}

for name in sys.argv[1:] or SOURCES:
    file, folder = bundled.problems()[name], Path("results", SOURCES[name])
    common.command("optimize", SOURCES[name], "--out", folder)
    keys = yaml.safe_load(file.read_text())
    columns = [*keys["variables"], *keys["objectives"], *keys.get("constraints", [])]
    samples = pd.read_parquet(folder / "search.parquet")[columns].dropna()
    samples.to_csv(file.with_suffix(".csv"), index=False, float_format="%.8g")
