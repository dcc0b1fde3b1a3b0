"""The time of a resistance evaluation, and the time and memory of a reduction from 10,000 samples."""

import common  # isort: skip

import tempfile
from functools import partial

import numpy as np

from sbdo_cli import bundled
from sbdo_cli.hull.geometry.surface import USUAL
from sbdo_cli.problems.design_file import read_problem_file


def evaluate(study: object, with_geometry: bool) -> int:
    x = np.full(len(study.space.bounds), 0.1)
    made = study.geometry(x, USUAL)
    for _ in range(50):
        study.hydrodynamics(*(study.geometry(x, USUAL) if with_geometry else made)[:2])
    return 50


def main() -> None:
    common.print_header("problem, 150 x 30", "resistance, ms", "with deformation and constraints, ms")
    for name in ("destroyer-viii", "catamaran-ii"):
        study = read_problem_file(bundled.problems()[name]).problem.simulator.study
        cost = common.seconds_per_evaluation(
            {str(whole): partial(evaluate, study, whole) for whole in (False, True)}
        )
        common.print_row([name, *(f"{1e3 * seconds:.1f}" for seconds in cost.values())])
    common.print_header("sbdo hull reduce", "seconds", "GB")
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("destroyer-viii", "catamaran-ii"):
            common.print_row(
                [name, *(f"{each:.1f}" for each in common.command("hull", "reduce", name, "--out", scratch))]
            )


if __name__ == "__main__":
    main()
