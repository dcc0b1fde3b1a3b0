"""The report on performance and data profiles."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sbdo_cli.analysis import profiles as analysis
from sbdo_cli.analysis.profiles import Profile
from sbdo_cli.analysis.scores import Scores
from sbdo_cli.campaign import histories
from sbdo_cli.report.source import NotApplicableError, Source, labelled, stacked
from sbdo_cli.report.summaries import SECTIONS
from sbdo_cli.report.tables import Table

_SETUPS_SHOWN = 25


def sections(
    source: Source, tolerance: float, budget: int
) -> Iterator[tuple[str, str, Scores, dict[str, Profile]]]:
    if not source.campaign.history:
        raise NotApplicableError(
            f"{source.results.folder}: profiles need the runs' histories. "
            "Add 'history: true' to the campaign, and run it again."
        )
    targets = analysis.targets(*histories.centre_and_lowest(source.results, budget), tolerance)
    reached = histories.evaluations_to_reach(source.results, budget, targets)
    for group, scope, scores in source.sections():
        evaluations = reached[scores.runs]
        gradient = scores.problems["dimension"].to_numpy() + 1
        yield (
            group,
            scope,
            scores,
            {
                "performance": analysis.performance_profile(evaluations),
                "data": analysis.data_profile(evaluations, gradient),
            },
        )


def profiles(source: Source, tolerance: float = 1e-3, budget: int | None = None) -> list[Table]:
    budget = source.affordable_budgets([budget] if budget else [])[-1]
    areas, curves = [], []
    for group, scope, scores, both in sections(source, tolerance, budget):
        table = scores.setups.assign(
            solved=np.isfinite(both["data"].measures).mean(axis=1),
            **{f"{kind}_area": profile.areas() for kind, profile in both.items()},
        )
        areas.append(
            labelled(table.sort_values("data_area", ascending=False, kind="stable"), group=group, scope=scope)
        )
        for kind, profile in both.items():
            steps = profile.steps()
            frame = pd.concat([scores.setups.loc[steps.index], steps], axis="columns")
            curves.append(labelled(frame, group=group, scope=scope, profile=kind))
    note = (
        f"At budget {budget}, a problem is solved within {tolerance:g} of the way from the campaign's lowest "
        "value to the value at the centre of the box. An area is a share of the largest possible; higher is "
        f"better. At most {_SETUPS_SHOWN} setups are shown for each scope. CSV and JSON have them all."
    )
    return [
        Table(
            "profile-areas",
            "Areas under the profiles",
            stacked(areas),
            note,
            SECTIONS,
            lambda rows: rows.head(_SETUPS_SHOWN).dropna(axis="columns", how="all"),
        ),
        Table("profile-curves", "Steps of the profiles", stacked(curves), data_only=True),
    ]
