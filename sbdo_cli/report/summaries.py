"""The reports on averages, variance and best setups."""

from sbdo_cli.analysis import summaries
from sbdo_cli.report import latex, layouts
from sbdo_cli.report.source import Source
from sbdo_cli.report.tables import Table

SECTIONS = ["group", "scope"]


def averages(source: Source) -> list[Table]:
    note = (
        "A setup's score is its mean over the group's problems. Shown: the mean and population standard "
        "deviation of the scores over the setups. Budget 'mean' first averages each score over the budgets."
    )
    frame = source.tabulate(summaries.averages, fewest_setups=1)
    return [Table("averages", "Average (STD)", frame, note, SECTIONS, layouts.mean_and_deviation)]


def variance(source: Source) -> list[Table]:
    return [
        Table(
            "variance",
            "Relative variance",
            source.tabulate(summaries.relative_variance),
            "The variance of a factor's conditional means, as a share of the sum over the factors.",
            SECTIONS,
            layouts.spread(["metric", "budget"], "factor", "relative_variance"),
        ),
        Table(
            "conditional-means",
            "Conditional means by budget",
            source.tabulate(summaries.conditional_means),
            "The mean score of all setups that have the factor at the level.",
            [*SECTIONS, "metric"],
            layouts.spread(["factor", "level"], "budget", "mean"),
        ),
        Table(
            "interactions",
            "Share of all variance, by factors and pairs",
            source.tabulate(summaries.interactions),
            "Of the variance of the setups' scores: what each factor carries alone, what each pair carries "
            "beyond its two factors, and the rest.",
            [*SECTIONS, "metric"],
            layouts.spread(["factors"], "budget", "share"),
        ),
    ]


def best(source: Source, top: int = 5) -> list[Table]:
    frame = source.tabulate(lambda scores: summaries.best_setups(scores, top))
    settings = frame.columns.drop([*SECTIONS, "budget", "metric", "rank", "algorithm", "score"])
    note = f"A setup is written as: {', '.join(settings)}." if len(settings) else ""

    def in_latex() -> list[str]:
        return [
            latex.best_setups(
                f"Best setups: group {group}, scope {scope}",
                summaries.best_setups(scores, top),
                summaries.averages(scores),
            )
            for group, scope, scores in source.sections()
        ]

    return [
        Table(
            "best", "Best setups", frame, note, SECTIONS, layouts.best_side_by_side, as_in_the_papers=in_latex
        )
    ]
