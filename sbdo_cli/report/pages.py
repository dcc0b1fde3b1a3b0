"""What the HTML pages of a campaign and of an optimisation say."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import yaml

from sbdo_cli.algorithms.swarm.coefficients import label_as_mapping
from sbdo_cli.analysis.scores import DEFAULT
from sbdo_cli.campaign.store.manifest import MANIFEST
from sbdo_cli.files import claim, write_text
from sbdo_cli.optimize.record import Record
from sbdo_cli.report import optimum, page
from sbdo_cli.report.figures import optimum as optimum_figures
from sbdo_cli.report.figures.style import rendered
from sbdo_cli.report.source import Source
from sbdo_cli.report.tables import Table

_NOT_SETTINGS = ["seed", "group", "scope", "algorithm", "score", "low", "high", "contenders"]


def _yaml(content: Mapping[str, Any]) -> str:
    return page.code(
        yaml.safe_dump(json.loads(json.dumps(content, default=int)), sort_keys=False, allow_unicode=True)
    )


def _provenance(facts: Mapping[str, Any]) -> str:
    frame = pd.DataFrame({"item": list(facts), "value": list(map(str, facts.values()))})
    return page.table(Table("provenance", "How these results were made", frame), unfolded=True)


def _answers(source: Source, tables: Mapping[str, Table]) -> Iterator[str]:
    checks, metric = tables["guideline-check"].frame, source.metrics[-1]
    for row in tables["guideline"].frame.groupby("group", sort=False).tail(1).to_dict("records"):
        settings = {
            name: label_as_mapping(str(value)) or value
            for name, value in row.items()
            if name not in _NOT_SETTINGS and pd.notna(value) and value != DEFAULT
        }
        yield page.heading(f"Group {row['group']}: {len(source.campaign.groups[row['group']])} problems")
        yield _yaml({"algorithm": {"name": row["algorithm"], **settings}})
        sure = (
            f"Mean {metric} {row['score']:.3g}, with a 95 % interval from {row['low']:.3g} to "
            f"{row['high']:.3g}. Other setups that cannot be told from it: {row['contenders']}."
        )
        for check in checks[
            (checks["group"] == row["group"]) & (checks["scope"] == row["scope"])
        ].itertuples():
            sure += (
                f" On families of problems that it was not chosen on, the winner scores "
                f"{check.held_out:.3g}, and the average setup {check.average_setup:.3g}."
            )
        yield page.paragraph(sure)
    yield page.paragraph(f"Paste a block into a problem file. {tables['guideline'].note}", note=True)


def campaign_page(source: Source, tables: Sequence[Table], figures: Sequence[tuple[str, bytes]]) -> str:
    by_name, campaign = {table.name: table for table in tables if not table.data_only}, source.campaign
    compared = [table for name, table in by_name.items() if name.startswith("compare-")]
    manifest = json.loads((source.results.folder / MANIFEST).read_bytes())
    facts = {
        "runs": f"{source.results.plan.shape[0]:,}",
        "budgets": ", ".join(map(str, campaign.budgets)),
        "format": manifest["format_version"],
        **manifest["versions"],
    }
    grid = [{"algorithm": block.algorithm, **block.levels} for block in campaign.blocks]
    others = [
        table for name, table in by_name.items() if name != "digest" and not name.startswith("compare-")
    ]
    return page.page(
        f"Campaign {campaign.name}",
        [
            ("Recommended setup", list(_answers(source, by_name))),
            ("Figures", [page.figure(*each) for each in figures]),
            (
                "Tables",
                [
                    page.paragraph("A click on a column's heading sorts by it.", True),
                    *map(page.table, others),
                ],
            ),
            ("Beside the published study", [page.table(table, len(table.frame) < 40) for table in compared]),
            (
                "Provenance",
                [
                    _provenance(facts),
                    page.table(by_name["digest"], unfolded=True),
                    page.code(
                        yaml.safe_dump(
                            {"grid": grid}, default_flow_style=None, sort_keys=False, allow_unicode=True
                        )
                    ),
                    page.paragraph(
                        "Problems: " + ", ".join(problem.name for problem in campaign.problems), True
                    ),
                ],
            ),
        ],
    )


def save_optimum_page(record: Record) -> None:
    write_text(claim(record.folder / "report" / page.PAGE), _optimum_page(record))


def _optimum_page(record: Record) -> str:
    result = record.result
    figures = [
        page.figure(each.caption, rendered(each, ["svg"])["svg"]) for each in optimum_figures.pictures(record)
    ]
    for path in [] if "unfinished" in result else sorted(record.folder.glob("hull/*.png")):
        figures.append(page.figure(path.stem.replace("-", " ").capitalize(), path.read_bytes(), "png"))
    (design,) = optimum.tables(record)
    titles = {"pareto": "The Pareto set", "sensitivity": "Sensitivity", "evaluations": "All evaluations"}
    stored = [
        Table(name, title, record.tables[name], digits=".6g")
        for name, title in titles.items()
        if name in record.tables
    ]
    return page.page(
        f"Optimisation {result['name']}",
        [
            (
                "The compromise design" if "extremes" in result else "The best design",
                [_yaml(result["best"]["variables"]), *map(page.paragraph, design.note.splitlines())],
            ),
            ("Figures", figures),
            ("Tables", [page.table(replace(design, note=""), unfolded=True), *map(page.table, stored)]),
            (
                "Provenance",
                [
                    _yaml({key: result[key] for key in ("algorithm", "max_evaluations") if key in result}),
                    _provenance(result["versions"]),
                ],
            ),
        ],
    )
