"""What the HTML page of an optimisation says."""

from dataclasses import replace

from sbdo_cli.files import claim, write_text
from sbdo_cli.optimize.record import Record
from sbdo_cli.report import optimum, page
from sbdo_cli.report.figures import optimum as optimum_figures
from sbdo_cli.report.figures.style import caption_of, rendered
from sbdo_cli.report.tables import Table


def save_optimum_page(record: Record) -> None:
    write_text(claim(record.folder / "report" / page.PAGE), _optimum_page(record))


def _optimum_page(record: Record) -> str:
    result = record.result
    figures = [
        page.heading(each.name.capitalize()) + page.figure(each.caption, rendered(each, ["svg"])["svg"])
        for each in optimum_figures.pictures(record)
    ]
    for path in [] if "unfinished" in result else sorted(record.folder.glob("hull/*.png")):
        title = path.stem.replace("-", " ").capitalize()
        caption = f"{caption_of(path)} This is the file hull/{path.name}.".strip()
        figures.append(page.heading(title) + page.figure(caption, path.read_bytes(), "png"))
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
                [page.as_yaml(result["best"]["variables"]), *map(page.paragraph, design.note.splitlines())],
            ),
            ("Figures", figures),
            ("Tables", [page.table(replace(design, note=""), unfolded=True), *map(page.table, stored)]),
            (
                "Provenance",
                [
                    page.as_yaml(
                        {key: result[key] for key in ("algorithm", "max_evaluations") if key in result}
                    ),
                    page.provenance(result["versions"]),
                ],
            ),
        ],
    )
