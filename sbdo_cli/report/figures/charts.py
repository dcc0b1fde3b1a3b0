"""Line charts as plain data, so that another process can draw them."""

from collections.abc import Sequence
from typing import NamedTuple

from sbdo_cli.numerics.arrays import Floats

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
