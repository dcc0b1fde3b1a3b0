"""Line charts as plain data, so that another process can draw them."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import NamedTuple

from sbdo_cli.campaign.run.processes import worker_processes
from sbdo_cli.numerics.arrays import Floats

_MOST_PAINTERS = 4
FOR_A_PHONE = "phone"  # a kind of file: an SVG with one panel in each row


class Curve(NamedTuple):
    label: str
    x: Floats
    y: Floats
    band: tuple[Floats, Floats] | None = None
    is_joined: bool = True


class Panel(NamedTuple):
    title: str
    xlabel: str
    ylabel: str
    curves: list[Curve]  # the same labels, in the same order, in all panels of a row
    log_x: bool = True
    log_y: bool = False
    xticks: Sequence[float] = ()
    ylimits: tuple[float, float] | None = None


class Row(NamedTuple):
    """Panels that share a legend."""

    panels: list[Panel]
    title: str = ""


class Chart(NamedTuple):
    name: str
    heading: str
    caption: str
    rows: list[Row]
    terms: dict[str, str]  # that a reader may need


def drawn(chart: Chart, kinds: Sequence[str], for_print: bool) -> dict[str, bytes]:
    # Imported here, so that only the workers load matplotlib.
    from sbdo_cli.report.figures.drawing import files_of

    return files_of(chart, kinds, for_print)


def _load_matplotlib() -> None:
    import sbdo_cli.report.figures.drawing  # noqa: F401


@contextmanager
def painters() -> Iterator[Executor]:
    """Processes that draw. They load matplotlib at once, while this one loads pandas and the results."""
    with worker_processes(count := min(os.cpu_count() or 1, _MOST_PAINTERS)) as pool:
        for _ in range(count):
            pool.submit(_load_matplotlib)
        yield pool
