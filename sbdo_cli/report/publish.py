"""Writing reports to a results folder."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from sbdo_cli.files import claim, write_text
from sbdo_cli.report import compare, failures, guideline, identity, latex, profiles, summaries, targets
from sbdo_cli.report.page import PAGE
from sbdo_cli.report.source import NotApplicableError, Source, labelled, stacked
from sbdo_cli.report.tables import SUFFIXES, Table, render

_log = logging.getLogger("sbdo")

REPORTS: dict[str, Callable[..., list[Table]]] = {
    "averages": summaries.averages,
    "variance": summaries.variance,
    "best": summaries.best,
    "guideline": guideline.guideline,
    "failures": failures.failures,
    "targets": targets.targets,
    "profiles": profiles.profiles,
    "compare": compare.compare,
    "digest": identity.digest,
}
FIGURE_KINDS = ("svg", "pdf", "png")
_FOR_PRINT = ["averages", "variance", "best", "guideline", "compare-differences", "compare-guidelines"]
_HEADLINES = ["guideline", "failures", "compare-differences", "compare-findings"]


def make(source: Source, name: str, **options: object) -> list[Table]:
    tables = REPORTS[name](source, **options)
    return [replace(table, note=f"{source.caveat} {table.note}".strip()) for table in tables]


def save(source: Source, name: str, tables: list[Table], style: str) -> None:
    """A CSV file for each table, and the whole report as Markdown and in the format asked for."""
    folder = source.results.folder / "report"
    for table in tables:
        text = render([table], "csv")
        write_text(claim(folder / f"{table.name}.csv", header=text.partition("\n")[0]), text)
    for each in {"markdown", style} - {"csv", "text"}:
        write_text(claim(folder / f"{name}.{SUFFIXES[each]}"), render(tables, each))


def every_report(source: Source) -> Iterator[tuple[str, list[Table]]]:
    for name in REPORTS:
        try:
            yield name, make(source, name)
        except NotApplicableError as reason:
            if name == "compare" and source.campaign.name in compare.studies():
                _log.warning(f"no comparison: {reason}")


def save_figures(source: Source, kinds: Sequence[str] = FIGURE_KINDS) -> list[tuple[str, bytes]]:
    """Gives each figure's caption, and its file of the first kind."""
    from sbdo_cli.report.figures.campaign import pictures
    from sbdo_cli.report.figures.style import save_figure

    folder = source.results.folder / "report" / "figures"
    return [(each.caption, save_figure(each, folder, kinds)[kinds[0]]) for each in pictures(source)]


def save_page(source: Source, tables: list[Table], kinds: Sequence[str] = ("svg",)) -> Path:
    from sbdo_cli.report.pages import campaign_page

    path = source.results.folder / "report" / PAGE
    write_text(claim(path), campaign_page(source, tables, save_figures(source, kinds)))
    return path


def save_all(source: Source, style: str) -> list[Table]:
    """Write every report that applies, and return the tables that sum them up."""
    everything = []
    for name, tables in every_report(source):
        save(source, name, tables, style)
        everything += tables
    for_print = [table for table in everything if table.name in _FOR_PRINT]
    write_text(
        claim(source.results.folder / "report" / "tables.tex"), latex.document(render(for_print, "latex"))
    )
    page = save_page(source, everything, FIGURE_KINDS)
    _log.info(f"The reports are in {page.parent}; start with {page.name}.")
    return [table for table in everything if table.name in _HEADLINES]


def merged(by_campaign: dict[str, list[Table]]) -> list[Table]:
    """Several campaigns' tables of the same name as one, with a column for the campaign."""
    by_name = defaultdict(list)
    for campaign, tables in by_campaign.items():
        for table in tables:
            by_name[table.name].append(replace(table, frame=labelled(table.frame, campaign=campaign)))
    return [
        replace(
            tables[0],
            frame=stacked([table.frame for table in tables]),
            note="\n".join(dict.fromkeys(table.note for table in tables)),
            sections=["campaign", *tables[0].sections],
        )
        for tables in by_name.values()
    ]
