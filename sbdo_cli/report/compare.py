"""The report that sets results beside a published study."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from sbdo_cli import bundled
from sbdo_cli.analysis import published
from sbdo_cli.analysis.scores import MEAN, Scores
from sbdo_cli.analysis.seeds import over_seeds
from sbdo_cli.campaign.reader import read_campaign
from sbdo_cli.campaign.run.one_front import front_values
from sbdo_cli.campaign.spec import Campaign
from sbdo_cli.campaign.store.fronts import read_fronts
from sbdo_cli.errors import InputError
from sbdo_cli.inputs import names
from sbdo_cli.report.source import NotApplicableError, Source, labelled, setups_of, stacked
from sbdo_cli.report.tables import Table

_PUBLISHED = bundled.CONFIGS / "published"
COVERAGE = "coverage"
_TITLES = {
    "differences": "Largest differences from the published averages",
    "findings": "Published findings",
    "guidelines": "Published guidelines, ranked here",
    "averages": "Averages",
    "best": "Published best setups, ranked here",
}


def studies() -> list[str]:
    return sorted(path.stem for path in _PUBLISHED.glob("*.yaml"))


def compare(source: Source, study: str | None = None) -> list[Table]:
    if study is None and source.campaign.name not in studies():
        raise NotApplicableError(
            f"{source.results.folder}: no published study is called {names.quoted(source.campaign.name)}. "
            f"Name one with --study: {', '.join(studies())}."
        )
    study = names.choose(study or source.campaign.name, studies(), "study")
    config = bundled.config(f"published/{study}")
    original = read_campaign(bundled.campaigns()[study])
    frames = defaultdict(list)
    for group in original.groups:
        scores = _scores_of(source, original, group)
        if any(each.get("metric") == COVERAGE for each in config.get("findings", [])):
            scores = _with_coverage(source, scores)
        for name, frame in _comparisons(over_seeds(scores), config, group):
            frames[name].append(labelled(frame, group=group))
    overall = source.metrics[-1]
    notes = {
        "differences": f"Published in {config['source']}. A difference is ours less theirs.",
        "findings": f"From {config['source']}. Judged over all budgets, by {overall} unless stated."
        + (
            f" The {COVERAGE} is the share of 20 equal parts of the first objective's range that a front "
            "reaches."
        )
        * any(each.get("metric") == COVERAGE for each in config.get("findings", [])),
        "guidelines": f"By {overall}; 'score' and 'rank' are for the average over the budgets.",
    }
    tables = [
        Table(f"compare-{name}", title, stacked(frames[name]), notes.get(name, ""), ["group"])
        for name, title in _TITLES.items()
        if name in frames
    ]
    is_headline = ("compare-differences", "compare-findings")
    return [
        replace(each, brief=partial(replace, each, sections=())) if each.name in is_headline else each
        for each in tables
    ]


def _with_coverage(source: Source, scores: Scores) -> Scores:
    values, plan = np.full((*scores.values.shape[:3], 1), np.nan), source.results.plan
    for column, runs in enumerate(scores.runs.T):
        wanted = np.zeros(plan.shape, bool)
        wanted[runs, last := source.campaign.budgets.index(scores.budgets[-1])] = True
        problem = source.campaign.problems[plan.problem_of[runs[0]]]
        stored = dict(chain.from_iterable(read_fronts(source.results.folder, plan, problem, wanted)))
        fronts = [
            stored[place]
            if (place := run * plan.shape[1] + last) in stored
            else front_values(source.results, run, scores.budgets[-1])
            for run in runs
        ]
        values[:, column, -1, 0] = published.coverages(fronts)
    return replace(
        scores, metrics=[COVERAGE, *scores.metrics], values=np.concatenate([values, scores.values], axis=3)
    )


def _comparisons(scores: Scores, config: dict[str, Any], group: str) -> list[tuple[str, pd.DataFrame]]:
    tables = []
    if "averages" in config:
        averages = published.compare_averages(
            scores, _numbers(config["averages"], group), config["tolerance"][group]
        )
        tables += [("averages", averages), ("differences", published.largest_differences(averages))]
    if "best" in config:
        tables.append(("best", published.compare_best(scores, _numbers(config["best"], group))))
    for setup in config.get("guidelines", {}).get(group, []):
        among = config.get("rank_among", setup["algorithm"])
        tables.append(("guidelines", published.compare_guideline(scores, setup, among)))
    for finding in config.get("findings", []):
        if finding.get("group", group) == group:
            holds, figures = published.check_finding(scores, finding)
            tables.append(
                ("findings", pd.DataFrame([{"finding": finding["says"], "holds": holds, "here": figures}]))
            )
    return tables


def _numbers(file: str, group: str) -> pd.DataFrame:
    table = pd.read_csv(_PUBLISHED / file, comment="#", dtype={"budget": str})
    table["budget"] = pd.Series(
        [text if text == MEAN else int(text) for text in table["budget"]], dtype=object
    )
    return table[table.pop("group") == group]


def _scores_of(source: Source, original: Campaign, group: str) -> Scores:
    """The study's own problems, budgets and setups. Anything that a user added is left out."""

    def require(what: str, lacking: set[Any]) -> None:
        if lacking:
            raise NotApplicableError(
                f"{source.results.folder}: lacks {len(lacking)} {what} of the study {original.name}, such as "
                f"{min(lacking, key=str)}, so its means are not comparable. Run 'sbdo run {original.name}'."
            )

    def keys(setups: pd.DataFrame) -> list[tuple[Any, ...]]:
        ordered = setups[sorted(setups.columns)]
        return [
            tuple((name, value) for name, value in row.items() if pd.notna(value))
            for row in ordered.to_dict("records")
        ]

    require("problems", set(original.groups[group]) - {problem.name for problem in source.campaign.problems})
    require("budgets", set(original.budgets) - set(source.campaign.budgets))
    scores = source.scores_by_seed(original.groups[group]).of_budgets(original.budgets)
    wanted, present = set(keys(setups_of(original, set(scores.problems["dimension"])))), keys(scores.setups)
    require("setups", {" ".join(str(value) for _, value in key) for key in wanted - set(present)})
    return scores.of_setups(pd.Series([key in wanted for key in present]).to_numpy())


def outside_tolerance(tables: list[Table]) -> pd.DataFrame:
    for table in tables:
        if table.name == "compare-averages":
            return table.frame[~table.frame["within"]]
    raise InputError("this study published no averages, so there is nothing to check. Leave out --check.")
