"""The report that recommends a setup."""

from collections.abc import Sequence

from sbdo_cli.analysis.guideline import CONFIDENCE, contenders
from sbdo_cli.analysis.validation import cross_validate, families
from sbdo_cli.report import terms
from sbdo_cli.report.layouts import narrowed
from sbdo_cli.report.source import Source
from sbdo_cli.report.summaries import SECTIONS, widest_scope
from sbdo_cli.report.tables import Table

_CONTENDERS_SHOWN = 10


def guideline(
    source: Source,
    metric: str | None = None,
    budget: Sequence[int] = (),
    max_budget: int | None = None,
    resamples: int = 2000,
    seed: int = 0,
) -> list[Table]:
    metric = source.metric(metric)
    budgets = source.campaign.budgets_among(budget, max_budget)
    close = source.tabulate(lambda scores: contenders(scores.of_budgets(budgets), metric, resamples, seed))
    sections = close.groupby(SECTIONS, sort=False)
    winners = close.assign(contenders=sections["score"].transform("size") - 1).loc[sections.head(1).index]
    rule = (
        f"The guideline is the setup with the best mean {metric} over the group's problems and the budgets "
        f"{', '.join(map(str, budgets))}; a tie goes to the earlier setup of the grid. 'low' and 'high' "
        f"bound a {CONFIDENCE:.0%} interval from {resamples} bootstrap resamples of the families of "
        "functions (seed "
        f"{seed}). 'contenders' counts the other setups that cannot be told from the winner: they match "
        f"or beat it in at least {(1 - CONFIDENCE) / 2:.1%} of the resamples."
    )
    kinds = min(len(set(families(source.scores(each).problems))) for each in source.campaign.groups.values())
    doubt = " With fewer than 10 families of functions in a group, these understate the doubt." * (kinds < 10)
    rule += doubt
    winners = winners.drop(columns=["rank", "matches_winner"])

    def brief() -> Table:
        shown = widest_scope(winners)
        levels = [
            f"{term}: {meaning}" for term, meaning in terms.of_setups(shown).items() if term not in shown
        ]
        words = (
            f"The score is the mean of {metric} over the problems and the budgets "
            f"{', '.join(map(str, budgets))}. "
            f"{terms.sentence(metric)} 'low' and 'high' bound its 95 % interval, and 'contenders' counts the "
            f"other setups that may be as good.{doubt}"
        )
        return Table("guideline", "Recommended setup", narrowed(shown), f"{words}\n{' '.join(levels)}")

    return [
        Table("guideline", "Guideline", winners, rule, ["group"], brief=brief),
        Table(
            "contenders",
            "Cannot be told from the winner",
            close,
            f"At most {_CONTENDERS_SHOWN} are shown for each scope. CSV and JSON have them all.",
            SECTIONS,
            lambda rows: rows.head(_CONTENDERS_SHOWN).dropna(axis="columns", how="all"),
        ),
        Table(
            "guideline-check",
            "The guideline on unseen problems",
            source.tabulate(lambda scores: cross_validate(scores.of_budgets(budgets), metric)),
            "Each family of functions is left out in turn, and the winner on the rest is scored on it: "
            "'held_out' is the mean of that, and 'held_out_rank' the rank that it would have. "
            "'same_winner' is the share of these choices that agree with the guideline.",
            ["group"],
        ),
    ]
