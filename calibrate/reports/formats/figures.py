"""Figures by matplotlib. It is used without pyplot, so no window or global state is involved."""

import gc
import io
import math
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import Lock
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import offset_copy

from calibrate.phrases import SYMBOL, Text, say
from calibrate.reports.document import COLOURS, Figure, Lines, Map, Panel, Series, Spans
from calibrate.reports.formats.figure_files import svg_and_png

_WIDTH = 7.2  # inches: a journal's full text width
_DIGIT = 5.0  # points: the width of a character of a tick's label
_MARKERS = "os^Dv<>P*X"
_DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "points": "", "steps": "-"}
_REFERENCES = ("-.", ":", "--", "-")  # all are black
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,  # a fixed place spares a costly search for one
    "xtick.bottom": False,  # the grid marks the places, and ticks are slow to draw
    "ytick.left": False,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "axes.axisbelow": True,
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "svg.hashsalt": "calibrate",
}
_DRAWING = Lock()  # matplotlib's settings are shared by all threads


class _Shown(Canvas):
    """A notebook shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        with _styled():
            self.savefig(png := io.BytesIO(), format="png", dpi=110)
        return png.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    with _DRAWING, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # of users' text in a script that the font lacks
        # Drawing makes many objects and frees few, so looking for garbage meanwhile is wasted.
        collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if collecting:
                gc.enable()


def render(figure: Figure, language: str) -> dict[str, bytes]:
    """The figure's files, by their suffix."""
    with _styled():
        return svg_and_png(_Painter(language).paint(figure))


def png_of(figure: Figure, language: str) -> bytes:
    """For a document that is printed, and sent by e-mail."""
    with _styled():
        _Painter(language).paint(figure).savefig(png := io.BytesIO(), format="png", dpi=220)
        return png.getvalue()


def svg_of(figure: Figure, language: str) -> bytes:
    with _styled():
        canvas = _Painter(language).paint(figure)
        canvas.savefig(svg := io.BytesIO(), format="svg", metadata={"Date": None})
        return svg.getvalue()


def painted(figure: Figure, language: str) -> Canvas:
    """For a user to change or save."""
    with _styled():
        canvas = _Painter(language).paint(figure)
        canvas.draw_without_rendering()  # ticks take their style when they are first drawn
        return canvas


def _look(series: Series, marked: bool = True) -> dict[str, Any]:
    if series.style == "reference":
        dashes = _REFERENCES[series.colour % len(_REFERENCES)]
        return {"color": "black", "linestyle": dashes, "linewidth": 0.8}
    marker = _MARKERS[series.colour % len(_MARKERS)]
    return {
        "color": COLOURS[series.colour % len(COLOURS)],
        "linestyle": _DASHES[series.style],
        "zorder": 3 if series.colour == 2 else 2,  # or rounded would hide calibrated
        "marker": marker if marked or series.style == "points" else "",
        "drawstyle": "steps-post" if series.style == "steps" else "default",
    }


def _one_scale(panels: Sequence[Axes], columns: int) -> None:
    """Only the outer panels are labelled, which also spares most of the text, the slowest part."""
    ends = np.array([axes.get_ylim() for axes in panels])
    for index, axes in enumerate(panels):
        axes.set_ylim(ends.min(), ends.max())
        if index % columns:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
        below = panels[index + columns : index + columns + 1]
        if below and below[0].get_xlim() == axes.get_xlim():
            axes.set_xlabel("")
            axes.tick_params(labelbottom=False)


def _pin_labels(canvas: Canvas, axes: Axes) -> None:
    """Left to itself, matplotlib measures every tick's label at each drawing to place these."""
    ticks = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
    left = 6 + _DIGIT * max(map(len, ticks), default=0)
    for axis, place, (x, y) in (
        (axes.xaxis, (0.5, 0), (0, -16)),
        (axes.yaxis, (0, 0.5), (-left, 0)),
    ):
        axis.set_label_coords(*place)
        axis.label.set_transform(offset_copy(axes.transAxes, canvas, x, y, "points"))


class _Painter:
    def __init__(self, language: str) -> None:
        self._language = language
        self._number = FuncFormatter(lambda x, _: say(round(x, 10), language).replace("-", "−"))

    def _text(self, text: Text, width: int = 60) -> str:
        """Users' dollar signs stay text, and our symbols get real subscripts."""
        plain = textwrap.shorten(say(text, self._language), width, placeholder="…")
        if "$" in plain or "\\" in plain:
            return plain.replace("$", r"\$")
        return re.sub(SYMBOL, lambda m: f"{m[1]}$_{{\\mathrm{{{m[2]}}}}}$", plain)

    def paint(self, figure: Figure) -> Canvas:
        """Margins are set in inches, because matplotlib's own layout doubles the time."""
        columns = min(figure.columns, len(figure.panels))
        rows = math.ceil(len(figure.panels) / columns)
        handles = self._legend(figure.panels)
        longest = max((len(str(handle.get_label())) for handle in handles), default=1)
        per_line = max(1, min(len(handles), 7, int(_WIDTH / (0.55 + 0.058 * longest))))
        first, left = figure.panels[0], 0.62
        height = 2.5 if rows == 1 else 1.9 if rows <= 3 else 1.35
        if isinstance(first, Spans):
            height = max(1.2, len(first.categories) * (0.12 + 0.075 * len(first.spans)))
            left = 0.3 + 0.066 * max(min(len(say(c, self._language)), 40) for c in first.categories)
        top, gap, bottom = 0.3, 0.72, 0.55 + 0.19 * math.ceil(len(handles) / per_line)
        total = top + rows * height + (rows - 1) * gap + bottom
        canvas = _Shown(figsize=(_WIDTH, total))
        grid = canvas.add_gridspec(
            rows,
            columns,
            left=left / _WIDTH,
            right=0.98,
            top=1 - top / total,
            bottom=bottom / total,
            hspace=gap / height,
            wspace=0.08 if isinstance(first, Spans) or figure.alike else 0.11 * columns,
        )
        for index, panel in enumerate(figure.panels):
            axes = canvas.add_subplot(grid[divmod(index, columns)])
            axes.set_title(self._text(panel.title, 96 // columns), loc="left")
            if isinstance(panel, Lines):
                self._lines(axes, panel)
            elif isinstance(panel, Spans):
                self._spans(axes, panel, labelled=index % columns == 0)
            else:
                self._map(axes, panel)
        if figure.alike:
            _one_scale(canvas.axes, columns)
        for axes in canvas.axes:
            _pin_labels(canvas, axes)
        if handles:
            canvas.legend(handles=handles, loc="lower center", ncols=per_line, frameon=False)
        return canvas

    def _legend(self, panels: Sequence[Panel]) -> list[Line2D]:
        labels: dict[str, dict[str, Any]] = {}
        parts: dict[str, dict[str, Any]] = {}
        for panel in panels:
            own = panel.series if isinstance(panel, Lines) else ()
            for series in own:
                if series.edge:
                    continue
                look = _look(series, len(series.x) <= 16)
                if series.part and not any(each.edge for each in own):
                    parts[self._text(series.part)] = {
                        "color": "grey",
                        "linestyle": look["linestyle"],
                    }
                    look["linestyle"] = "-"
                labels.setdefault(self._text(series.label), look)
            for span in panel.spans if isinstance(panel, Spans) else ():
                look = _look(Series("", (), (), span.colour))
                if span.low is None:
                    look |= {"marker": "", "linewidth": 5}
                labels.setdefault(self._text(span.label), look)
        # A leading underscore would hide a user's label.
        entries = (labels | parts).items()
        return [Line2D([], [], label=f" {label}", **look) for label, look in entries if label]

    def _lines(self, axes: Axes, panel: Lines) -> None:
        edges: dict[int, list[Series]] = {}
        for series in panel.series:
            if series.edge:
                edges.setdefault(series.colour, []).append(series)
            else:
                axes.plot(series.x, series.y, **_look(series, len(series.x) <= 16))
        for low, high in edges.values():
            colour = _look(low)["color"]
            # A band of one x has no area, so its outline must show it.
            outline: Any = {"edgecolor": (colour, 0.7), "linewidth": 0.5 if len(low.x) > 1 else 3}
            axes.fill_between(low.x, low.y, high.y, facecolor=(colour, 0.16), **outline)
        axes.set(xlabel=self._text(panel.x_label), ylabel=self._text(panel.y_label))
        axes.grid(visible=True)
        axes.yaxis.set(major_formatter=self._number, major_locator=MaxNLocator(6, steps=[1, 2, 5]))
        if panel.ticks:
            axes.set_xticks(range(len(panel.ticks)), [self._text(t, 20) for t in panel.ticks])
        elif panel.log_x:
            axes.set_xscale("log")
            axes.minorticks_off()
        else:
            axes.xaxis.set(
                major_formatter=self._number, major_locator=MaxNLocator(6, steps=[1, 2, 5])
            )

    def _spans(self, axes: Axes, panel: Spans, labelled: bool) -> None:
        places, thickness = np.arange(len(panel.categories)), 0.76 / len(panel.spans)
        for index, span in enumerate(panel.spans):
            y = places + (index - (len(panel.spans) - 1) / 2) * thickness
            look = _look(Series("", (), (), span.colour, "points"))
            if span.low is None:
                axes.barh(y, span.values, thickness * 0.9, color=look["color"])
            else:
                axes.hlines(y, span.low, span.high, color=look["color"])
                axes.plot(span.values, y, markersize=4, **look)
        if len(panel.references):
            axes.vlines(panel.references, places - 0.5, places + 0.5, color="black", linewidth=0.8)
        axes.set_yticks(places, [self._text(c, 40) if labelled else "" for c in panel.categories])
        axes.set(xlabel=self._text(panel.value_label), ylim=(len(places) - 0.5, -0.5))
        axes.xaxis.set_major_formatter(self._number)
        axes.grid(visible=True, axis="x")

    def _map(self, axes: Axes, panel: Map) -> None:
        """Each cell shows its number, so the colours need no scale."""
        axes.pcolormesh(panel.values, cmap="RdBu", vmin=panel.centre - 2, vmax=panel.centre + 2)
        for (row, column), value in np.ndenumerate(panel.values):
            if np.isfinite(value):
                label = say(float(value), self._language, ".2f")
                label += say(panel.marks[row][column], self._language)
                colour = "white" if abs(value - panel.centre) > 1.3 else "black"
                size = min(6.5, 46 / len(panel.x))
                axes.text(
                    column + 0.5, row + 0.5, label, ha="center", va="center", size=size, c=colour
                )
        for axis, ticks in ((axes.xaxis, panel.x), (axes.yaxis, panel.y)):
            labels = [say(float(tick), self._language, ".2g") for tick in ticks]
            axis.set_ticks(np.arange(len(ticks)) + 0.5, labels, size=min(8, 64 / len(ticks)))
        if not panel.y_label:  # a single row
            axes.set(yticks=[], box_aspect=0.2, anchor="N")
            axes.spines["left"].set_visible(False)
        axes.set(xlabel=self._text(panel.x_label), ylabel=self._text(panel.y_label))
