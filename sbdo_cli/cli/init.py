"""sbdo init"""

from pathlib import Path

import click

from sbdo_cli.errors import InputError


@click.group()
def init() -> None:
    """Write a commented starter file."""


def _write_starters(targets: dict[str, Path]) -> None:
    from sbdo_cli.bundled import CONFIGS
    from sbdo_cli.files import write_text

    for path in targets.values():
        if path.exists():
            raise InputError(f"{path}: exists already, and was left as it is. Give another file name.")
    for starter, path in targets.items():
        write_text(path, (CONFIGS / "starters" / starter).read_text(encoding="utf-8"))


@init.command()
@click.argument("file", type=click.Path(path_type=Path), default="campaign.yaml")
def campaign(file: Path) -> None:
    """Write a campaign to FILE (campaign.yaml)."""
    _write_starters({"campaign.yaml": file})
    click.echo(f"Wrote {file}. Edit it, then: sbdo run {file}", err=True)
