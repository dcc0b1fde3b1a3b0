"""What every report starts from: the scores in a results folder, group by group."""

import logging
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path

import pandas as pd

from sbdo_cli.analysis.scores import ALL, DEFAULT, SEED, Scores, scopes
from sbdo_cli.analysis.seeds import over_seeds
from sbdo_cli.analysis.summaries import confounded
from sbdo_cli.campaign.pitfalls import free_minima
from sbdo_cli.campaign.spec import Campaign
from sbdo_cli.campaign.store.gaps import gaps
from sbdo_cli.campaign.store.results import Results
from sbdo_cli.errors import InputError, SbdoError
from sbdo_cli.inputs import names
from sbdo_cli.numerics.arrays import Floats

_log = logging.getLogger("sbdo")


class NotApplicableError(InputError):
    """These results cannot give that report."""


def setups_of(campaign: Campaign, dimensions: set[int]) -> pd.DataFrame:
    """The grid's setups, with the defaults that apply at these dimensions."""
    blocks = []
    for block in campaign.blocks:
        first, *others = (block.defaults[str(dimension)] for dimension in dimensions)
        shared = {
            name: value if all(each[name] == value for each in others) else DEFAULT
            for name, value in first.items()
        }
        rows = [{"algorithm": block.algorithm, **setup, **shared} for setup in block.setups()]
        blocks.append(pd.DataFrame(rows, dtype=object))
    return pd.concat(blocks, ignore_index=True).astype(object)


def _on_seeds(campaign: Campaign) -> str:
    is_repeated = len({seed for block in campaign.blocks for seed in block.levels.get(SEED, [])}) > 1
    return "Runs that differ only in their seed are averaged." * is_repeated


def _caveat(campaign: Campaign) -> str:
    if campaign.multi_objective:
        substitutes = [problem.name for problem in campaign.problems if problem.traits.get("substitute")]
        note = f" Substitutes for problems of the paper that could not be traced: {', '.join(substitutes)}."
        return note.strip() * bool(substitutes)
    unknown = [problem.name for problem in campaign.problems if problem.bounds is not None]
    return f"No optimum is known for {', '.join(unknown)}, so the metrics use the best found." * bool(unknown)


class Source:
    def __init__(self, folder: Path, allow_incomplete: bool = False) -> None:
        self.results = Results(folder)
        self.campaign = self.results.campaign
        self.metrics = self.campaign.metrics
        self._values, tally = self.results.measured(self.metrics)
        self._scopes: dict[str, list[tuple[str, Scores]]] = {}
        self._scores: dict[tuple[str, ...], Scores] = {}
        self.on_runs = " ".join(self.results.trouble.remarks)
        if tally.failed or tally.left:
            state = f"{tally.left:,} runs are left and {tally.failed:,} failed, so means are biased"
            if not allow_incomplete or pd.isna(self._values).all():
                remedy = ", or pass --allow-incomplete" if tally.done else ""
                raise SbdoError(f"{folder}: the grid is incomplete: {state}. Run the campaign again{remedy}.")
            self.on_runs = f"Incomplete grid: {state}. {self.on_runs}".strip()
            _log.warning(f"{folder}: Incomplete grid: {state}.")
        self.caveat = " ".join(filter(None, [self.on_runs, _caveat(self.campaign), _on_seeds(self.campaign)]))

    def scores(self, problems: list[str]) -> Scores:
        if (key := tuple(problems)) not in self._scores:
            self._scores[key] = over_seeds(self.scores_by_seed(problems))
        return self._scores[key]

    def of_every_seed(self, scores: Scores) -> Floats:
        """[setup, seed, problem, budget, metric]"""
        return self._values[scores.every_run][
            ..., [self.campaign.budgets.index(each) for each in scores.budgets], :
        ]

    def scores_by_seed(self, problems: list[str]) -> Scores:
        column_of = {problem.name: index for index, problem in enumerate(self.campaign.problems)}
        columns = [column_of[name] for name in problems]
        frame = pd.DataFrame([self.campaign.problems[column] for column in columns])
        setups = setups_of(self.campaign, set(frame["dimension"]))
        runs = self.results.plan.run_of[:, columns]
        return Scores(
            setups,
            frame,
            self.campaign.budgets,
            self.metrics,
            self._values[runs],
            runs,
            self.campaign.multi_objective,
        )

    @cached_property
    def confounding(self) -> list[str]:
        pairs = dict.fromkeys(pair for _, _, scores in self.sections() for pair in confounded(scores))
        return [
            f"The grid's blocks confound {one} with {other}: their levels are not all run with each other, "
            "so "
            "either may get the other's share of the variance. Put both into one block."
            for one, other in pairs
        ]

    @cached_property
    def free_minima(self) -> list[str]:
        return free_minima(self.campaign)

    @property
    def has_known_minima(self) -> bool:
        return not self.campaign.multi_objective and all(
            each.bounds is None for each in self.campaign.problems
        )

    @cached_property
    def gaps(self) -> Floats:
        return gaps(self.results)

    @property
    def all_scores(self) -> Scores:
        return self.scores([problem.name for problem in self.campaign.problems])

    def main_sections(self) -> Iterator[tuple[str, str, Scores]]:
        """All algorithms together, and one alone only if it has factors of its own."""
        sections = list(self.sections())
        shared = {group: set(scores.factors()) for group, scope, scores in sections if scope == ALL}
        for group, scope, scores in sections:
            if scope == ALL or group not in shared or set(scores.factors()) - shared[group]:
                yield group, scope, scores

    def metric(self, given: str | None) -> str:
        return names.choose(given, self.metrics, "metric") if given else self.metrics[-1]

    def sections(self, fewest_setups: int = 2) -> Iterator[tuple[str, str, Scores]]:
        for group, problems in self.campaign.groups.items():
            if group not in self._scopes:
                self._scopes[group] = list(scopes(self.scores(problems), 1))
            for scope, scores in self._scopes[group]:
                if len(scores.setups) >= fewest_setups or len(self._scopes[group]) == 1 or scope == ALL:
                    yield group, scope, scores

    def tabulate(self, analyse: Callable[[Scores], pd.DataFrame], fewest_setups: int = 2) -> pd.DataFrame:
        """One analysis of every group and scope."""
        sections = self.sections(fewest_setups)
        return stacked(
            [labelled(analyse(scores), group=group, scope=scope) for group, scope, scores in sections]
        )


def labelled(frame: pd.DataFrame, **labels: str) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    for place, (name, label) in enumerate(labels.items()):
        frame.insert(place, name, label)
    return frame


def stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Frames one below another. A column that only some have goes in after its left neighbour."""
    order: list[str] = []
    for frame in frames:
        for before, name in zip([None, *frame.columns], frame.columns, strict=False):
            if name not in order:
                order.insert(order.index(before) + 1 if before else 0, name)
    filled = [frame for frame in frames if not frame.empty]
    return (pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()).reindex(columns=order)
