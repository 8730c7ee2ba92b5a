"""A document as an Excel workbook, with real numbers and native charts.

Text is always written as text, so nothing of a user's becomes a formula or a link.
"""

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import xlsxwriter

from calibrate.phrases import Phrase, Text, say
from calibrate.reports.document import (
    COLOURS,
    Block,
    Caution,
    Column,
    Document,
    Figure,
    Lines,
    Map,
    Section,
    Series,
    Table,
)
from calibrate.reports.formats.cells import Cells, columns_of, is_numeric
from calibrate.reports.formats.long_tables import LONG, LongTable, Style, filled_in
from calibrate.reports.formats.points import PointsTable

_DASHES = {"dashed": "dash", "dotted": "round_dot"}
_HEADER = {"bold": True, "bg_color": "#DDE6EE", "bottom": 1, "text_wrap": True, "valign": "top"}
_CHART_ROWS = 17
_ROWS_UNDER_CHART = 30  # more numbers go to the foot of the sheet, to keep the charts together
_LONGEST_TEXT = 32_000  # a cell holds 32,767 characters
_MOST_SERIES = 255  # in one Excel chart
_PROSE_WIDTH = 110  # characters
_LINE, _MOST_LINES = 15, 27  # a line's height in points; Excel's rows end at 409 points


def _number_format(spec: str) -> str:
    if not (parts := re.fullmatch(r"(\+?)\.(\d)([f%e])", spec)):
        return "General"
    digits = ("0." + "0" * int(parts[2])).rstrip(".") + {"f": "", "%": "%", "e": "E+00"}[parts[3]]
    return f"+{digits};-{digits};{digits}" if parts[1] else digits


@contextmanager
def new_workbook(stream: io.BytesIO, language: str) -> Iterator["Writer"]:
    draft = io.BytesIO()
    with xlsxwriter.Workbook(draft, {"in_memory": True}) as book:
        yield (writer := Writer(book, language))
    stream.write(filled_in(draft.getvalue(), writer.long_tables))


def workbook(document: Document, language: str) -> bytes:
    stream = io.BytesIO()
    with new_workbook(stream, language) as writer:
        for index, section in enumerate(document.sections):
            writer.section(section, heading=document.title if index == 0 else "")
    return stream.getvalue()


class Writer:
    def __init__(self, book: Any, language: str) -> None:
        self._book, self._language = book, language
        self._format = cache(lambda **properties: book.add_format(properties))
        self.long_tables: list[LongTable] = []

    def _say(self, text: Text) -> str:
        return say(text, self._language)[:_LONGEST_TEXT]

    def section(self, section: Section, heading: Text = "") -> Any:
        """A sheet. A table that is alone on it gets a frozen header and filters."""
        name = re.sub(r"[\[\]:*?/\\']", " ", self._say(section.tab or section.title))[:31]
        self._sheet = sheet = self._book.add_worksheet(name)
        self._widths: dict[int, float] = {}
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        blocks = [b for b in section.blocks if not isinstance(b, Figure) or _drawn(b)]
        blocks = [
            b.in_language(self._language) if isinstance(b, PointsTable) else b for b in blocks
        ]
        first, *others = blocks or [""]
        if isinstance(first, Table) and not (others or heading or first.note):
            self._grid(first, 0)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(first.rows), len(first.columns) - 1)
            sheet.repeat_rows(0)
        else:
            sheet.hide_gridlines(2)
            sheet.write_string(
                0, 0, self._say(heading or section.title), self._format(bold=True, size=14)
            )
            self._prose: list[tuple[int, str, Any]] = []
            self._waiting: list[tuple[Text, Lines, int]] = []
            row = 2
            for block in blocks:
                row = self._block(block, row)
            for title, panel, at in self._waiting:
                caption = Phrase("The numbers of the chart: {title}", title=title)
                row = self._chart(panel, at, self._paragraph(caption, row + 1, bold=True))
            self._write_prose()
        for column, width in self._widths.items():
            sheet.set_column(column, column, width)
        return sheet

    def _paragraph(self, text: Text, row: int, **look: Any) -> int:
        """One that is too long for the highest row goes on in the rows below."""
        style = self._format(text_wrap=True, valign="top", **look)
        for part in _in_rows(say(text, self._language)) if text else ():
            self._prose.append((row, part, style))
            row += 1
        return row

    def _write_prose(self) -> None:
        """Last, because how many cells a paragraph spans depends on the tables' widths."""
        widths = np.cumsum([self._widths.get(column, 8.43) for column in range(20)])
        last = max(1, int(np.searchsorted(widths, _PROSE_WIDTH)))
        for row, text, look in self._prose:
            self._sheet.merge_range(row, 0, row, last, "", look)
            self._sheet.write_string(row, 0, text, look)
            self._set_height(row, _lines(text, widths[last]))

    def _set_height(self, row: int, lines: int) -> None:
        self._sheet.set_row(row, _LINE * min(lines, _MOST_LINES) + 2)

    def _block(self, block: Block, row: int) -> int:
        """Write from `row`, and give the next free one."""
        if isinstance(block, Caution):
            return self._paragraph(block.text, row, bg_color="#FDF5E3")
        if isinstance(block, Table):
            row = self._paragraph(block.title, row + (row > 2), bold=True)
            return self._paragraph(block.note, self._grid(block, row), italic=True)
        if not isinstance(block, Figure):
            assert isinstance(block, str)  # equations and lists are in the technical note alone
            return self._paragraph(block, row)
        row = self._paragraph(block.title, row + (row > 2), bold=True, size=12)
        row = self._paragraph(block.note, row, italic=True)
        for panel in _drawn(block):
            row = self._paragraph(panel.title, row + 1, bold=True)
            if isinstance(panel, Map):
                row = self._map(panel, row)
                continue
            for start in range(0, len(panel.series), _MOST_SERIES):
                part = replace(panel, series=panel.series[start : start + _MOST_SERIES])
                row += start > 0
                if max(len(series.x) for series in part.series) > _ROWS_UNDER_CHART:
                    self._waiting.append((panel.title or block.title, part, row))
                    row += _CHART_ROWS
                else:
                    row = self._chart(part, row, row + _CHART_ROWS)
        return row

    def _grid(self, table: Table, row: int, charted: bool = False) -> int:
        """A chart keeps a copy of its cells, so those must all go through XlsxWriter."""
        labels = [self._say(column.label) for column in table.columns]
        columns = list(map(self._said, columns_of(table)))
        is_long, styles = len(table.rows) > LONG and not charted, []
        for index, (column, label) in enumerate(zip(table.columns, labels, strict=True)):
            cells = columns[index]
            distinct = {0} if is_numeric(cells) else set(cells)  # any number stands for an array
            # The indent parts text from a column of numbers before it.
            side = (
                {"align": "right"}
                if column.format or any(isinstance(cell, int | float) for cell in distinct)
                else {"align": "left", "indent": min(index, 1)}
            )
            words = self._format(**side)
            self._sheet.write_string(row, index, label, self._format(**_HEADER, **side))
            number = self._format(num_format=_number_format(column.format))
            if is_long:
                styles.append(Style(str(number._get_xf_index()), str(words._get_xf_index())))
            else:
                self._write_column(row + 1, index, cells, number, words)
            texts = (cell for cell in distinct if isinstance(cell, str))
            self._widths[index] = max(self._widths.get(index, 0), _width(label, texts))
        if is_long:
            self.long_tables.append(LongTable(self._sheet.index + 1, row + 2, columns, styles))
            for end in (row + 1, row + len(table.rows)):
                self._sheet.write_blank(end, len(labels) - 1, None, words)
        lines = max(len(label) / (self._widths[i] - 3) for i, label in enumerate(labels))
        self._set_height(row, math.ceil(lines * 1.2 if lines > 1 else 1))
        return row + 1 + len(table.rows)

    def _write_column(self, top: int, index: int, cells: Cells, number: Any, words: Any) -> None:
        for row, cell in enumerate(cells, start=top):
            if isinstance(cell, int | float):
                if math.isfinite(cell):
                    self._sheet.write_number(row, index, cell, number)
            elif cell:
                self._sheet.write_string(row, index, cell, words)

    def _said(self, cells: Cells) -> Cells:
        """A column with its wording in the workbook's language."""
        kinds = {float} if is_numeric(cells) else set(map(type, cells))
        if kinds <= {float, int} or (kinds == {str} and max(map(len, cells)) <= _LONGEST_TEXT):
            return cells
        return [c if isinstance(c, int | float) else self._say(c) if c else None for c in cells]

    def _map(self, panel: Map, row: int) -> int:
        corner = Phrase("{y} (down), {x} (across)", y=panel.y_label, x=panel.x_label)
        columns = [
            Column(corner if panel.y_label else panel.x_label),
            *(Column(say(float(x), self._language, ".3g"), ".2f") for x in panel.x),
        ]
        scale: dict[str, Any] = {"type": "3_color_scale"}
        for end, offset, colour in (
            ("min", -1, "#F4A582"),
            ("mid", 0, "#F7F7F7"),
            ("max", 1, "#92C5DE"),
        ):
            scale |= {f"{end}_type": "num", f"{end}_value": panel.centre + offset}
            scale[f"{end}_color"] = colour
        self._sheet.conditional_format(row + 1, 1, row + len(panel.y), len(panel.x), scale)
        for cells in (panel.values.tolist(), panel.marks):
            if any(map(any, cells)):
                labels = panel.y if panel.y_label else [None]
                rows = [[y, *each] for y, each in zip(labels, cells, strict=True)]
                row = self._grid(Table("", columns, rows), row) + 1
        return row

    def _chart(self, panel: Lines, row: int, top: int) -> int:
        """The chart at `row`, and its numbers from `top`. Series with one x share its column."""
        columns, data = list[Column](), list[Sequence[Any]]()
        chart = self._book.add_chart({"type": "scatter", "subtype": "straight"})
        x: list[float] | None = None
        for series in panel.series:
            xs, ys = _points_of(series)
            if xs != x:
                x, x_column = xs, len(columns)
                columns.append(Column(panel.x_label, _short_format(xs)))
                data.append([panel.ticks[int(i)] for i in xs] if panel.ticks else xs)
            label = [series.label or panel.y_label, series.part] if series.part else series.label
            columns.append(Column(say(label or panel.y_label, self._language), ".3f"))
            data.append(ys)
            colour = (
                "#000000" if series.style == "reference" else COLOURS[series.colour % len(COLOURS)]
            )
            dot = {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"none": True}}
            line = {"color": colour, "width": 1.5, "dash_type": _DASHES.get(series.style, "solid")}
            name, y_column = self._sheet.name, len(columns) - 1
            chart.add_series(
                {
                    "name": [name, top, y_column],
                    "categories": [name, top + 1, x_column, top + max(len(xs), 1), x_column],
                    "values": [name, top + 1, y_column, top + max(len(xs), 1), y_column],
                    "line": {"none": True} if series.style == "points" else line,
                    "marker": dot if series.style == "points" else {"type": "none"},
                }
            )
        values = np.concatenate([series.y for series in panel.series]).astype(float)
        lowest = values[np.isfinite(values)].min(initial=np.inf)
        grid = {"visible": True, "line": {"color": "#E6E6E6"}}
        for set_axis, label, own in (
            (chart.set_x_axis, panel.x_label, {"log_base": 10} if panel.log_x else {}),
            (
                chart.set_y_axis,
                panel.y_label,
                {"min": math.floor(lowest)} if 1 < lowest < 1e9 else {},
            ),
        ):
            # The space keeps a user's name from being read as a reference to a cell.
            title = f" {self._say(label)}".replace("!", " ")
            set_axis(
                {"name": title, "major_gridlines": grid, "num_format": "General", "crossing": "min"}
                | own
            )
        chart.set_title({"none": True})
        chart.set_size({"width": 820, "height": 20 * _CHART_ROWS - 10})
        self._sheet.insert_chart(row, 0, chart)
        rows = [[c[i] if i < len(c) else None for c in data] for i in range(max(map(len, data)))]
        return self._grid(Table("", columns, rows), top, charted=True)


def _width(label: str, texts: Iterable[str]) -> int:
    """Of a column, in characters. A long label wraps between its words."""
    for_label = max(8, min(len(label), 12), *(len(word) + 1 for word in label.split()))
    return min(max([for_label, *map(len, texts)]), 70) + 3


def _lines(text: str, width: float) -> int:
    return sum(max(1, math.ceil(len(line) / width)) for line in text.split("\n"))


def _in_rows(text: str) -> Iterator[str]:
    """Parts that each fit one row, cut between words where there are any."""
    part = ""
    for word in re.findall(rf"\S{{1,{_PROSE_WIDTH}}}|\s", text):
        if _lines(part + word, _PROSE_WIDTH) > _MOST_LINES:
            yield part
            part = ""
        part += word
    yield part


def _drawn(figure: Figure) -> list[Lines | Map]:
    return [panel for panel in figure.panels if isinstance(panel, Lines | Map)]


def _short_format(values: list[float]) -> str:
    """Typed values show as they are, and computed ones with a few digits."""
    if all(float(f"{value:.6g}") == value for value in values):
        return ""
    return ".3f" if max(map(abs, values)) >= 0.1 else ".2e"


def _points_of(series: Series) -> tuple[list[float], list[float]]:
    x, y = np.asarray(series.x, float), np.asarray(series.y, float)
    if series.style == "steps":  # Excel has no such style
        x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
    return x.tolist(), y.tolist()
