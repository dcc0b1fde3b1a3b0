"""sbdo status"""

from pathlib import Path

import click

from sbdo_cli.cli import options

_CAUSES_SHOWN = 10


@click.command()
@options.results_folder
@options.table_format
@click.pass_context
def status(context: click.Context, folder: Path, style: str) -> None:
    """Count the runs in DIR that are done, failed and left. Exits 1 if any failed.

    For an optimisation, count the evaluations in its journal.
    """
    from dataclasses import asdict

    import pandas as pd

    from sbdo_cli.campaign.store.results import Results
    from sbdo_cli.evaluation.journal import JOURNAL, Journal, is_optimisation
    from sbdo_cli.report.tables import Table, render

    if is_optimisation(folder):
        from sbdo_cli.optimize.record import is_finished

        journal = Journal(folder / JOURNAL)
        done = sum(entry.status != "failed" for entry in journal.entries.values())
        total = len(journal.entries) + len(journal.awaiting_retry)
        counts = pd.DataFrame(
            [{"evaluations": total, "done": done, "failed": total - done, "finished": is_finished(folder)}]
        )
        click.echo(render([Table("status", "", counts)], style), nl=False)
        return
    results = Results(folder)
    _, tally = results.measured([])
    counts = pd.DataFrame(
        [{"campaign": results.campaign.name, "runs": results.plan.shape[0], **asdict(tally)}]
    )
    click.echo(render([Table("status", "", counts)], style), nl=False)
    if tally.failed:
        for message in results.failures()[:_CAUSES_SHOWN]:
            click.echo(f"failed: {message}", err=True)
        context.exit(1)
