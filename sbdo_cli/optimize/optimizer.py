"""An optimisation from start to end."""

import logging

from sbdo_cli.errors import SbdoError
from sbdo_cli.evaluation.designs import Designs
from sbdo_cli.optimize import choice
from sbdo_cli.optimize.record import Record, record_of
from sbdo_cli.optimize.search import Search
from sbdo_cli.optimize.sensitivity import sensitivity

_log = logging.getLogger("sbdo")


def optimize(designs: Designs, search: Search, sensitivity_points: int | None = None) -> Record:
    if designs.simulations.journal.entries and not search.algorithm.anytime(search.settings):
        _log.info(f"{search.algorithm.name} plans by its budget, so another budget may take another path.")
    remarks = search.run(designs)
    designs.require_a_success()
    if not (front := choice.non_dominated(designs.problem, designs.trail)):
        raise SbdoError(
            "every evaluation at the finest level failed. Mend the cause, then pass --retry-failed."
        )
    if len(front) == 1 and (other := choice.better_on_record(designs, front[0])):
        _log.info(f"Evaluation {other}, which this search did not visit, is better: see evaluations.parquet.")
    studies = {"sensitivity": sensitivity(designs, sensitivity_points)} if sensitivity_points else {}
    record = record_of(designs, search, front)
    record.result.update(remarks)
    if (hull := designs.problem.hull) and not hull.solver:
        from sbdo_cli.optimize.hull_check import confirmation

        record.result["finer_grid"] = confirmation(designs.problem, hull, record.result["best"]["variables"])
    record.tables.update(studies)
    record.save()
    return record
