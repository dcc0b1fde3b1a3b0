"""sbdo optimize"""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sbdo_cli.cli import options
from sbdo_cli.files import own_names
from sbdo_cli.words import counted

if TYPE_CHECKING:
    from sbdo_cli.optimize.optimizer import Progress


@click.command()
@click.argument("problem", type=click.Path(path_type=Path))
@options.out
@click.option(
    "--jobs", "-j", type=click.IntRange(1, 1024), metavar="N", help="Simulations at a time.  [default: 1]"
)
@click.option("--max-evaluations", metavar="N", help="In place of the file's.")
@click.option("--algorithm", metavar="NAME", help="In place of the file's, with its default settings.")
@click.option("--target", metavar="VALUE", help="Stop at the first feasible design that is this good.")
@click.option("--time", metavar="DURATION", help="Start no simulation after this long, such as 90min or 8h.")
@click.option(
    "--asynchronous", is_flag=True, default=None, help="Move each adpso particle as its value arrives."
)
@click.option("--sensitivity", is_flag=True, help="Also vary each variable alone, round the starting design.")
@click.option(
    "--sensitivity-points", type=click.IntRange(2, 1000), metavar="N", help="Its points.  [default: 5]"
)
@click.option("--retry-failed", is_flag=True, help="Simulate the journal's failed points again.")
@click.option(
    "--accept-change", is_flag=True, help="The problem has changed, but its stored evaluations hold."
)
@options.scheduler
@options.table_format
def optimize(problem: Path, out: Path | None, jobs: int | None, style: str, **given: Any) -> None:
    """Optimise PROBLEM, a YAML file or the name of a bundled one.

    Every evaluation goes into a journal, so the same command resumes, and a larger budget goes on.
    """
    from sbdo_cli.cli.progress import progress_display
    from sbdo_cli.cluster import connect
    from sbdo_cli.optimize import optimizer
    from sbdo_cli.optimize.search_keys import read_search
    from sbdo_cli.problems.design_file import read_problem_file

    file = read_problem_file(problem)
    folder = out or Path("results", file.problem.name)
    keys = ["max_evaluations", "algorithm", "asynchronous", "target", "time"]
    search = read_search(file, {key: given[key] for key in keys}, folder)
    points = given["sensitivity_points"] or 5 * given["sensitivity"]

    def watch(progress: "Progress") -> None:
        # Replay takes no time, and would spoil the estimate.
        if simulations.made:
            best = ", ".join(f"best {name} {value:.6g}" for name, value in progress.best.items())
            spent = f"{progress.spent:,.0f} of {search.max_evaluations:,} evaluations"
            show(f"{spent}, {best or 'nothing feasible yet'}", progress.spent / search.max_evaluations)

    with ExitStack() as stack:
        cluster = stack.enter_context(connect(given["scheduler"]))
        flags = {key: given[key] for key in ("accept_change", "retry_failed")}
        flags |= {"cluster": cluster, "jobs": jobs or (cluster.threads if cluster else 1)}
        simulations = stack.enter_context(optimizer.open_folder(file.problem, search, folder, **flags))
        with progress_display() as show:
            record = optimizer.optimize(simulations, search, points, watch)
        from sbdo_cli.optimize.standing import Standing
        from sbdo_cli.report import optimum, optimum_page
        from sbdo_cli.report.tables import render

        click.echo(render(optimum.tables(record), style), nl=False)
        optimum.save(record, file.problem)
        if "report/index.html" in own_names(folder):
            optimum_page.save_optimum_page(Standing(folder).record)
    for warning in record.result.get("warnings", []):
        click.echo(f"Warning: {warning}", err=True)
    if not record.result["best"]["feasible"]:
        click.echo(
            "Warning: no feasible design was found. Raise the budget, or widen the bounds or limits.",
            err=True,
        )
    click.echo(f"{counted(simulations.made, 'new simulation')}. The results are in {folder}.", err=True)
