"""Charts drawn straight on matplotlib's renderers.

Its Axes make a dozen objects for each tick, which took ten times as long as the drawing itself.
"""

import math
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from sbdo_cli.numerics.arrays import Floats
from sbdo_cli.report.figures.charts import FOR_A_PHONE, Chart, Curve, Panel
from sbdo_cli.report.figures.style import COLUMN, PAGE, Picture, look, rendered

# The module above quietens matplotlib before it is imported.
from matplotlib import rc_context  # isort: skip
from matplotlib.artist import Artist  # isort: skip
from matplotlib.backends.backend_agg import RendererAgg  # isort: skip
from matplotlib.colors import to_rgba  # isort: skip
from matplotlib.figure import Figure  # isort: skip
from matplotlib.font_manager import FontProperties  # isort: skip
from matplotlib.markers import MarkerStyle  # isort: skip
from matplotlib.path import Path  # isort: skip
from matplotlib.textpath import text_to_path  # isort: skip
from matplotlib.ticker import MaxNLocator  # isort: skip
from matplotlib.transforms import Affine2D  # isort: skip

# In points.
_LINE, _PANEL_HEIGHT, _LEFT, _RIGHT, _BELOW, _ABOVE, _LETTER = 11.0, 138.0, 44.0, 10.0, 29.0, 16.0, 4.7
_DASHES = [None, (4, 2), (6, 2, 1, 2), (1, 2), (5, 1, 1, 1, 1, 1)]
_MOST_MARKS = 8
_FONTS = [FontProperties(size=8, weight=each) for each in ("normal", "bold")]


class _Scale(NamedTuple):
    place: Callable[[Any], Floats]  # from values to points
    ticks: list[float]


def _scale(values: Floats, is_log: bool, start: float, length: float, ticks: Sequence[float] = ()) -> _Scale:
    values = values[np.isfinite(values) & ((values > 0) | (not is_log))].clip(-1e300, 1e300)
    forward = np.log10 if is_log else np.asarray
    low, high = forward([values.min(), values.max()]) if len(values) else (0.0, 1.0)
    margin = (
        0.04 * (high - low) if high - low > 1e-12 * abs(high) else 0.3 if is_log else 0.05 * abs(high) or 0.5
    )
    low, high = low - margin, high + margin
    if not ticks:
        is_in_decades = is_log and math.floor(high) > math.ceil(low)
        span = (10**low, 10**high) if is_log and not is_in_decades else (low, high)
        found = MaxNLocator(4, steps=[1, 2, 5, 10], integer=is_in_decades).tick_values(*span)
        ticks = [10.0**each if is_in_decades else each + 0.0 for each in found if span[0] <= each <= span[1]]
    return _Scale(
        lambda value: start + length * ((forward(value) - low) / (high - low)).clip(0, 1), list(ticks)
    )


@cache
def _marker(symbol: str, dots: float) -> tuple[Path, Any]:
    marker = MarkerStyle(symbol)
    return marker.get_path(), (marker.get_transform() + Affine2D().scale(3.2 * dots)).frozen()


@cache
def _outline(words: str, bold: bool = False, upright: bool = True) -> Path:
    """A bitmap is drawn from these, since the same few words come many times."""
    corners, codes = text_to_path.get_text_path(_FONTS[bold], words)
    points = np.reshape(corners, (-1, 2)) * _FONTS[bold].get_size() / text_to_path.FONT_SCALE
    return Path(points if upright else points[:, ::-1] * [-1, 1], codes if len(codes) else None)


@cache
def _width(words: str) -> float:
    return float(np.asarray(_outline(words).vertices)[:, 0].max(initial=0.0))


class _Pen:
    """In points, from the lower left corner."""

    def __init__(self, renderer: Any) -> None:
        self._renderer, self._dots = renderer, renderer.points_to_pixels(1.0)
        self._transform = Affine2D().scale(self._dots)

    def _context(self, colour: str, width: float, dashes: Any = None) -> Any:
        context = self._renderer.new_gc()
        context.set_foreground(colour)
        context.set_linewidth(width)
        context.set_dashes(0, dashes)
        context.set_joinstyle("round")
        return context

    def lines(self, points: Any, colour: str, width: float, dashes: Any = None) -> None:
        """A row of NaN lifts the pen."""
        context = self._context(colour, width, dashes)
        self._renderer.draw_path(context, Path(np.array(points, float)), self._transform)
        context.restore()

    def area(self, points: Floats, colour: str) -> None:
        context = self._context(colour, 0)
        self._renderer.draw_path(context, Path(points), self._transform, to_rgba(colour, 0.18))
        context.restore()

    def marks(self, points: Floats, style: dict[str, Any], is_filled: bool) -> None:
        (shape, size), context = _marker(style["marker"], self._dots), self._context(style["color"], 0.6)
        fill = to_rgba(style["color"]) if is_filled else None
        self._renderer.draw_markers(context, shape, size, Path(points), self._transform, fill)
        context.restore()

    def text(
        self, x: float, y: float, words: str, align: float = 0.0, upright: bool = True, bold: bool = False
    ) -> None:
        """`align` is the share of the words that comes before the point."""
        renderer, font, context = self._renderer, _FONTS[bold], self._context("black", 0)
        back = align * _width(words) * self._dots if align else 0.0
        x, y = x * self._dots - back * upright, y * self._dots - back * (not upright)
        if isinstance(renderer, RendererAgg):
            place = Affine2D.from_values(self._dots, 0, 0, self._dots, x, y)
            context.set_snap(False)
            renderer.draw_path(context, _outline(words, bold, upright), place, (0, 0, 0, 1))
        else:
            y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
            renderer.draw_text(context, x, y, words, font, 0 if upright else 90)
        context.restore()


def _curve(pen: _Pen, points: Floats, index: int, is_joined: bool) -> None:
    style, marked = look(index), points[np.isfinite(points).all(axis=1)]
    if is_joined:
        pen.lines(points, style["color"], 1.2, _DASHES[index % len(_DASHES)])
        step = -(-len(marked) // _MOST_MARKS) or 1
        marked = marked[index % step :: step]
    if len(marked):
        pen.marks(marked, style, is_joined)


def _short(tick: float) -> str:
    forms = f"{tick:.4g}", re.sub(r"\.?0*e\+?(-?)0?", r"e\1", f"{tick:.3e}")
    return forms[0] if len(forms[0]) <= 5 and "e" not in forms[0] else min(reversed(forms), key=len)


def _fitted(words: str, width: float) -> str:
    room = int(width / _LETTER)
    return words if len(words) <= room else f"{words[: room - 3]}..."


def _panel(panel: Panel, left: float, top: float, width: float, pen: _Pen) -> None:
    x0, x1, y0, y1 = left + _LEFT, left + width - _RIGHT, top - _PANEL_HEIGHT + _BELOW, top - _ABOVE
    heights = (
        [panel.ylimits]
        if panel.ylimits
        else [each for curve in panel.curves for each in (curve.y, *(curve.band or ()))]
    )
    across = _scale(
        np.concatenate([[], *(each.x for each in panel.curves)]), panel.log_x, x0, x1 - x0, panel.xticks
    )
    up, gap = _scale(np.concatenate([[], *heights]), panel.log_y, y0, y1 - y0), (math.nan, math.nan)
    grid = [point for x in across.place(across.ticks) for point in ((x, y0), (x, y1), gap)]
    grid += [point for y in up.place(up.ticks) for point in ((x0, y), (x1, y), gap)]
    pen.lines([gap, *grid], "#e4e4e4", 0.6)
    pen.lines([(x0, y1), (x0, y0), (x1, y0)], "black", 0.7)
    for tick in across.ticks:
        pen.text(float(across.place(tick)), y0 - 10, f"{tick:.6g}", 0.5)
    for tick in up.ticks:
        pen.text(x0 - 3, float(up.place(tick)) - 3, _short(tick), 1.0)
    pen.text((x0 + x1) / 2, y1 + 5, _fitted(panel.title, x1 - x0 + 20), 0.5)
    pen.text((x0 + x1) / 2, y0 - 21, _fitted(panel.xlabel, x1 - x0 + 20), 0.5)
    pen.text(left + 10, (y0 + y1) / 2, _fitted(panel.ylabel, _PANEL_HEIGHT), 0.5, upright=False)
    for index, curve in enumerate(panel.curves):
        x = across.place(curve.x)
        if curve.band and len(x) == 1:
            pen.lines(np.c_[np.r_[x, x], up.place(np.concatenate(curve.band))], look(index)["color"], 0.8)
        elif curve.band:
            outline = np.c_[np.r_[x, x[::-1]], up.place(np.r_[curve.band[0], curve.band[1][::-1]])]
            if len(outline := outline[np.isfinite(outline).all(axis=1)]):
                pen.area(outline, look(index)["color"])
        _curve(pen, np.c_[x, up.place(curve.y)], index, curve.is_joined)


def _key(index: int, curve: Curve, lines: list[str], x: float, y: float, pen: _Pen) -> None:
    if curve.is_joined:
        pen.lines([(x, y + 3), (x + 18, y + 3)], look(index)["color"], 1.2, _DASHES[index % len(_DASHES)])
    pen.marks(np.array([[x + 9, y + 3]]), look(index), curve.is_joined)
    for number, line in enumerate(lines):
        pen.text(x + 22, y - number * _LINE, line)


def _steps(
    chart: Chart, width: float, columns: int, top: float
) -> Iterator[tuple[float, Callable[[_Pen], None]]]:
    """Each thing to draw, with the height below which there is room after it."""
    for row in chart.rows:
        if row.title:
            top -= _LINE + 3
            yield top, partial(_Pen.text, x=4, y=top, words=_fitted(row.title, width), bold=True)
        per_line = min(columns, len(row.panels))
        for number, panel in enumerate(row.panels):
            top -= _PANEL_HEIGHT * (number % per_line == 0)
            yield (
                top,
                partial(
                    _panel, panel, number % per_line * width / per_line, top + _PANEL_HEIGHT, width / per_line
                ),
            )
        curves = row.panels[0].curves
        entries = [
            textwrap.wrap(each.label, int((width - 30) / _LETTER), max_lines=3) or [""] for each in curves
        ]
        cell = 34 + _LETTER * max((len(line) for lines in entries for line in lines), default=0)
        per_line = max(1, int(width // cell))
        for index, (curve, lines) in enumerate(zip(curves, entries, strict=True)):
            top -= _LINE * (index % per_line == 0)
            x = max(4, (width - cell * min(per_line, len(curves))) / 2) + index % per_line * cell
            yield top - _LINE * (len(lines) - 1), partial(_key, index, curve, lines, x, top)
            top -= _LINE * (len(lines) - 1)
        top -= 6


class _Drawing(Artist):
    def __init__(self, steps: list[Callable[[_Pen], None]]) -> None:
        super().__init__()
        self._steps = steps

    def draw(self, renderer: Any) -> None:
        pen = _Pen(renderer)
        with np.errstate(all="ignore"):
            for step in self._steps:
                step(pen)


def figure_of(chart: Chart, columns: int = 3) -> Figure:
    panels = min(columns, max(len(row.panels) for row in chart.rows))
    width = 72 * (PAGE if panels > 1 else COLUMN if columns == 1 else 5.0)
    height = 6 - min(top for top, _ in _steps(chart, width, columns, 0.0))
    figure = Figure((width / 72, height / 72))
    figure.add_artist(_Drawing([step for _, step in _steps(chart, width, columns, height)]))
    return figure


def files_of(chart: Chart, kinds: Sequence[str], for_print: bool = False) -> dict[str, bytes]:
    wide = Picture(chart.name, chart.caption, partial(figure_of, chart))
    files = rendered(wide, [kind for kind in kinds if kind != FOR_A_PHONE], for_print)
    if FOR_A_PHONE in kinds:
        # Only browsers show it, and they have fonts of their own.
        with rc_context({"svg.fonttype": "none"}):
            files[FOR_A_PHONE] = rendered(wide._replace(draw=partial(figure_of, chart, 1)), ["svg"])["svg"]
    return files
