"""Time and memory of `run` and `report` for 84,000 and 840,000 cheap runs, on all cores."""

import common  # isort: skip

import json
import tempfile
from pathlib import Path


def campaign(coefficient_sets: int) -> dict:
    grid = {
        "algorithm": ["sdpso", "adpso"],
        "particles": [1, 2, 3, 4, 5, 6, 7],
        "initialization": ["A.0", "A.1", "B.0", "B.1", "C.0", "C.1"],
        "coefficients": [{"chi": 0.7, "c1": 1 + k / 100, "c2": 1.5} for k in range(coefficient_sets)],
        "wall": ["IW", "SEW"],
    }
    return {"problems": "serani2016", "budgets": [1, 2, 4, 8, 12, 16], "grid": grid}


def main() -> None:
    common.print_header("runs", "run: seconds, GB", "report all: seconds, GB")
    with tempfile.TemporaryDirectory() as scratch:
        for sets in (5, 50):
            file, out = Path(scratch, "campaign.yaml"), Path(scratch, str(sets))
            file.write_text(json.dumps(campaign(sets)))
            steps = [common.command("run", file, "--out", out), common.command("report", "all", out)]
            common.print_row(
                [f"{16_800 * sets:,}", *(f"{seconds:.0f}, {size:.1f}" for seconds, size in steps)]
            )


if __name__ == "__main__":
    main()
