"""The papers' figures, for any campaign."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sbdo_cli.analysis import summaries
from sbdo_cli.analysis.scores import ALL, MEAN, SEED, Scores, mean_of_known
from sbdo_cli.campaign.run.one_front import front_values
from sbdo_cli.campaign.store import histories
from sbdo_cli.report import profiles
from sbdo_cli.report.figures.style import (
    GREY,
    Picture,
    legend_below,
    logarithmic,
    look,
    median_and_band,
    named,
    panels,
)
from sbdo_cli.report.source import NotApplicableError, Source

_LINES_SHOWN = 8
_LEVELS_SHOWN = 16
_FRONTS_SHOWN = 6
_POINTS_SHOWN = 50
_BANDS = " With several seeds, the line is their median and the band holds 95 % of them."


def pictures(source: Source) -> list[Picture]:
    found = []
    for group, scope, scores in _sections(source):
        where, drawings = f"Group {group}, scope {scope}.", []
        if scores.factors():
            drawings.append(("factors", "Mean score by each factor's level.", partial(_factors, scores)))
        if len(scores.factors()) > 1:
            drawings.append(("variance", "Relative variance of the factors.", partial(_variance, scores)))
        drawings.append(
            (
                "guideline",
                "The guideline, the best at each budget, and the average and spread.",
                partial(_guideline, scores),
            )
        )
        drawings.append(
            (
                "convergence",
                "Convergence of the leading setups." + _BANDS * (scores.repeats is not None),
                partial(_convergence, source, _leaders(scores)),
            )
        )
        if source.campaign.multi_objective:
            drawings.append(
                (
                    "fronts",
                    "Fronts of the leading setups on the first problems, thinned.",
                    partial(_fronts, source, _leaders(scores)),
                )
            )
        found += [
            Picture(f"{kind} {group} {scope}", f"{where} {caption}", draw) for kind, caption, draw in drawings
        ]
    found += _profile_pictures(source)
    return _with_file_names(found)


def _sections(source: Source) -> Iterator[tuple[str, str, Scores]]:
    """All algorithms together, and one alone only if it has factors of its own."""
    sections = list(source.sections())
    shared = {group: set(scores.factors()) for group, scope, scores in sections if scope == ALL}
    for group, scope, scores in sections:
        if scope == ALL or group not in shared or set(scores.factors()) - shared[group]:
            yield group, scope, scores


def _with_file_names(found: list[Picture]) -> list[Picture]:
    renamed: dict[str, Picture] = {}
    for number, picture in enumerate(found):
        name = re.sub(r"[^a-z0-9_]+", "-", picture.name.lower()).strip("-")[:80]
        name += f"-{number}" * (name in renamed)
        renamed[name] = picture._replace(name=name)
    return list(renamed.values())


def _leaders(scores: Scores) -> Scores:
    leaders = scores.best_of_each_algorithm() if scores.setups["algorithm"].nunique() > 2 else scores
    rank = summaries.ranks(leaders)[MEAN, scores.metrics[-1]].astype(float)
    return leaders.of_setups(leaders.setups.index.isin(rank.nsmallest(_LINES_SHOWN).index))


def _labels(setups: pd.DataFrame) -> list[str]:
    varied = [name for name in setups if name != SEED and setups[name].astype(str).nunique() > 1] or [
        "algorithm"
    ]
    shown = ["algorithm"] if setups["algorithm"].is_unique else varied
    return [" ".join(str(value) for value in row if pd.notna(value)) for row in setups[shown].to_numpy()]


def _by_budget(axes: Any, budgets: list[int]) -> None:
    logarithmic(axes.xaxis, 2)
    axes.set_xticks(budgets[:: -(-len(budgets) // 6)])


def _lines(row: Any, scores: Scores, table: pd.DataFrame, by: str, values: str) -> None:
    """A panel for each metric, and a line for each level of `by`."""
    table = table[table["budget"] != MEAN]
    for axes, metric in zip(row, scores.metrics, strict=True):
        levels = list(table[table["metric"] == metric].groupby(by, sort=False))
        for index, (level, rows) in enumerate(levels[:_LEVELS_SHOWN]):
            axes.plot(rows["budget"].astype(int), rows[values], label=named(level), **look(index))
        _by_budget(axes, scores.budgets)


def _budget_label(grid: Any, scores: Scores) -> None:
    grid[-1, grid.shape[1] // 2].set_xlabel(
        "budget per variable" + " and objective" * scores.higher_is_better
    )


def _factors(scores: Scores) -> Any:
    means, factors = summaries.conditional_means(scores), scores.factors()
    tallest = min(_LEVELS_SHOWN, scores.setups[factors].nunique().max())
    figure, grid = panels(len(factors), 3, height=max(1.7, 0.7 + 0.18 * tallest), sharex=True)
    for row, factor in zip(grid, factors, strict=True):
        _lines(row, scores, means[means["factor"] == factor], "level", "mean")
        row[-1].legend(title=factor, loc="center left", bbox_to_anchor=(1, 0.5), alignment="left")
    for axes, metric in zip(grid[0], scores.metrics, strict=True):
        axes.set_title(f"mean {metric}")
    _budget_label(grid, scores)
    return figure


def _variance(scores: Scores) -> Any:
    figure, grid = panels(1, 3, sharey=True)
    _lines(grid[0], scores, summaries.relative_variance(scores), "factor", "relative_variance")
    for axes, metric in zip(grid[0], scores.metrics, strict=True):
        axes.set(title=metric, ylim=(-0.03, 1.03))
    grid[0, 0].set_ylabel("relative variance")
    _budget_label(grid, scores)
    legend_below(figure, grid[0, 0], 6)
    return figure


def _guideline(scores: Scores) -> Any:
    figure, grid = panels(1, 3)
    table, budgets = scores.by_setup(), scores.budgets
    winner = (scores.sign * table[MEAN, scores.metrics[-1]]).fillna(np.inf).idxmin()
    for axes, metric in zip(grid[0], scores.metrics, strict=True):
        own = table.xs(metric, axis="columns", level="metric")[budgets]
        mean, spread = own.mean().to_numpy(), own.std(ddof=0).to_numpy()
        axes.fill_between(budgets, np.maximum(mean - spread, 0), mean + spread, color="#e4e4e4", linewidth=0)
        axes.plot(budgets, mean, label="average", **look(2) | {"color": GREY})
        axes.plot(budgets, own.max() if scores.higher_is_better else own.min(), label="best", **look(1))
        axes.plot(budgets, own.loc[winner], label="guideline", **look(0))
        axes.set_title(metric)
        _by_budget(axes, budgets)
    _budget_label(grid, scores)
    legend_below(figure, grid[0, 0])
    return figure


def _convergence(source: Source, leaders: Scores) -> Any:
    figure, grid = panels(height=2.4 + 0.17 * len(leaders.setups))
    axes, budgets = grid[0, 0], leaders.budgets
    if source.campaign.history:
        steps = np.geomspace(1, budgets[-1], 40)
        curves = histories.gaps(source.results, leaders.every_run, steps).mean(axis=2)
        logarithmic(axes.xaxis)
        axes.set(xlabel="evaluations per variable", ylabel="mean share of the way left\nto the lowest value")
    else:
        steps, metric = np.array(budgets), leaders.metrics[-1]
        curves = mean_of_known(source.of_every_seed(leaders)[..., -1], axis=2)
        _by_budget(axes, budgets)
        _budget_label(grid, leaders)
        axes.set_ylabel(f"mean {metric}")
    for index, (label, curve) in enumerate(zip(_labels(leaders.setups), curves, strict=True)):
        median_and_band(axes, steps, curve, label, index)
    legend_below(figure, axes, 2 if max(map(len, _labels(leaders.setups))) < 22 else 1)
    return figure


def _fronts(source: Source, leaders: Scores) -> Any:
    problems = leaders.problems.sort_values("objectives", kind="stable").head(_FRONTS_SHOWN)
    figure, grid = panels(-(-len(problems) // 3), min(len(problems), 3), height=2.5)
    for axes, (column, problem) in zip(grid.flat, problems.iterrows(), strict=False):
        done = ~np.isnan(leaders.values[:, column, -1, -1])
        for index, label in enumerate(_labels(leaders.setups)):
            run = leaders.runs[index, column]
            f = front_values(source.results, run, leaders.budgets[-1]) if done[index] else np.empty((0, 2))
            f = f[np.argsort(f[:, 0])][:: 1 + len(f) // _POINTS_SHOWN]
            style = look(index) | {"linestyle": "none", "markerfacecolor": "none", "markeredgewidth": 0.6}
            axes.plot(f[:, 0], f[:, 1], label=named(label), **style)
        across, up, *_ = problem["labels"][problem["dimension"] :] if problem["labels"] else ("f1", "f2")
        axes.set(title=problem["name"], xlabel=across, ylabel=up)
    for axes in grid.flat[len(problems) :]:
        axes.set_visible(False)
    legend_below(figure, grid[0, 0], 3 if len(problems) > 1 else 1)
    return figure


def _profile_pictures(source: Source) -> list[Picture]:
    try:
        sections, method = profiles.sections(source)
    except NotApplicableError:
        return []
    shown = {(group, scope) for group, scope, _ in _sections(source)}
    return [
        Picture(
            " ".join(["profiles", *section.labels.values()]),
            f"Profiles: {', '.join(f'{key} {value}' for key, value in section.labels.items())}. {method}",
            partial(_profiles, section, source.campaign.multi_objective),
        )
        for section in sections
        if (section.labels["group"], section.labels["scope"]) in shown
    ]


def _profiles(section: profiles.Section, of_fronts: bool) -> Any:
    figure, grid = panels(1, 2, height=2.9, sharey=True)
    ranked = section.setups.iloc[np.argsort(-section.profiles["data"].areas(), kind="stable")]
    several = ranked["algorithm"].nunique() > 2
    shown = (ranked.drop_duplicates("algorithm") if several else ranked).head(_LINES_SHOWN).sort_index()
    for axes, profile in zip(grid[0], section.profiles.values(), strict=True):
        steps = profile.steps()
        first = min(steps["at"], default=1.0)
        for index, (setup, label) in enumerate(zip(shown.index, _labels(shown), strict=True)):
            own = steps[steps.index == setup]
            x, y = np.r_[first, own["at"], profile.end], np.r_[0, own["share"], max(own["share"], default=0)]
            axes.step(x, y, where="post", label=named(label), markevery=(index / 60, 0.15), **look(index))
        if profile.end > 8 * first:
            logarithmic(axes.xaxis, 10 if profile.end > 200 * first else 2)
    grid[0, 0].set(
        title="performance profile", xlabel="ratio to the best", ylabel="share of problems", ylim=(0, 1.03)
    )
    grid[0, 1].set(title="data profile", xlabel="budget" if of_fronts else "evaluations / (N + 1)")
    legend_below(figure, grid[0, 0], 4)
    return figure
