"""Writing reports to a results folder."""

import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from sbdo_cli.files import write_text
from sbdo_cli.report import compare, guideline, profiles, summaries
from sbdo_cli.report.source import NotApplicableError, Source, labelled, stacked
from sbdo_cli.report.tables import SUFFIXES, Table, render

_log = logging.getLogger("sbdo")

REPORTS: dict[str, Callable[..., list[Table]]] = {
    "averages": summaries.averages,
    "variance": summaries.variance,
    "best": summaries.best,
    "guideline": guideline.guideline,
    "profiles": profiles.profiles,
    "compare": compare.compare,
}
_HEADLINES = ["guideline", "compare-differences", "compare-findings"]


def make(source: Source, name: str, **options: object) -> list[Table]:
    tables = REPORTS[name](source, **options)
    return [replace(table, note=f"{source.caveat} {table.note}".strip()) for table in tables]


def save(source: Source, name: str, tables: list[Table], style: str) -> None:
    """A CSV file for each table, and the whole report as Markdown and in the format asked for."""
    folder = source.results.folder / "report"
    for table in tables:
        write_text(folder / f"{table.name}.csv", render([table], "csv"))
    for each in {"markdown", style} - {"csv", "text"}:
        write_text(folder / f"{name}.{SUFFIXES[each]}", render(tables, each))


def save_all(source: Source, style: str) -> list[Table]:
    """Write every report that applies, and return the tables that sum them up."""
    headlines = []
    for name in REPORTS:
        try:
            tables = make(source, name)
        except NotApplicableError as reason:
            if name == "compare" and source.campaign.name in compare.studies():
                _log.warning(f"no comparison: {reason}")
            continue
        save(source, name, tables, style)
        headlines += [table for table in tables if table.name in _HEADLINES]
    _log.info(f"The reports are in {source.results.folder / 'report'}.")
    return headlines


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
