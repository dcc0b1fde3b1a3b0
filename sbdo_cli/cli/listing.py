"""sbdo list"""

from typing import Any

import click

from sbdo_cli.cli import options

Rows = list[dict[str, Any]]


def _algorithms() -> Rows:
    from sbdo_cli.algorithms.catalogue import ALGORITHMS
    from sbdo_cli.algorithms.plugins import installed

    return [
        {"algorithm": name, "settings": ", ".join(algorithm.readers), "method": algorithm.summary}
        for name, algorithm in ALGORITHMS.items()
    ] + [
        {"algorithm": name, "settings": "", "method": f"plug-in: {place}"}
        for name, place in installed().items()
    ]


def _problems() -> Rows:
    from sbdo_cli.problems.analytic import describe_dimensions, functions
    from sbdo_cli.problems.lookup import suites

    return [
        {
            "problem": (name := f"{function}:{dimension}"),
            "dimensions": describe_dimensions(function),
            "suites": ", ".join(suite for suite, members in suites().items() if name in members["problems"]),
        }
        for function, entry in functions().items()
        for dimension in entry["extremes"]
    ]


def _suites() -> Rows:
    from sbdo_cli.problems.lookup import suites

    return [
        {"suite": name, "problems": len(suite["problems"]), "source": suite["source"]}
        for name, suite in suites().items()
    ]


def _campaigns() -> Rows:
    from sbdo_cli import bundled

    return [
        {"campaign": name, "purpose": path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")}
        for name, path in bundled.campaigns().items()
    ]


_LISTS = {"algorithms": _algorithms, "problems": _problems, "suites": _suites, "campaigns": _campaigns}


@click.command("list")
@click.argument("kind", type=click.Choice(list(_LISTS), case_sensitive=False))
@options.table_format
def listing(kind: str, style: str) -> None:
    """List what is built in."""
    import pandas as pd

    from sbdo_cli.report.tables import Table, render

    click.echo(render([Table(kind, "", pd.DataFrame(_LISTS[kind]()))], style), nl=False)
