"""sbdo merge"""

from pathlib import Path

import click

from sbdo_cli.cli import options
from sbdo_cli.errors import SbdoError


@click.command()
@options.results_folder
@click.argument("others", nargs=-1, metavar="[FROM]...", type=click.Path(path_type=Path))
def merge(folder: Path, others: tuple[Path, ...]) -> None:
    """Put shards together in DIR: those under DIR/shards, and those in any other folders named."""
    from sbdo_cli.campaign.run import shards

    merged, missing = shards.merge(folder, others)
    if missing:
        raise SbdoError(
            f"{merged} shards are merged, and {missing:,} runs are missing. Run the rest, and merge again."
        )
    click.echo(f"{merged} shards are merged. The results are in {folder}.", err=True)
