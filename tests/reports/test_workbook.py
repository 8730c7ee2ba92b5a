"""What Excel's limits and a long table ask of the workbook."""

import io
import math
import re

import numpy as np
import openpyxl
import pandas as pd
from openpyxl.utils.escape import unescape

from calibrate.phrases import Name
from calibrate.reports.document import Column, Document, Figure, Lines, Map, Section, Series, Table
from calibrate.reports.formats import workbook as module
from calibrate.reports.formats.notebook import summary_html
from calibrate.reports.formats.points import plain_csv

TEXTS = ["<r>a & b</r>", "=1+1", " ação ", 'say "x", y', "0", "two\nlines"]


def opened(*blocks, language="en"):
    document = Document("T", [Section("First", ["text"]), Section("Second", blocks)])
    return openpyxl.load_workbook(io.BytesIO(module.workbook(document, language)))["Second"]


def test_a_long_table_is_what_xlsxwriter_would_write_cell_by_cell(monkeypatch):
    mixed = [0, None, 1e-7, math.nan, Name("current"), "", math.inf]
    rows = [[TEXTS[i % 6], i / 7, mixed[i % 7], None] for i in range(40)]
    table = Table("T", [Column("a"), Column("b", ".3f"), Column("c"), Column("d")], rows)

    def cells(*blocks):
        sheet = opened(*blocks, language="pt-BR")
        found = [cell for row in sheet.rows for cell in row if cell.value is not None]
        return [(c.coordinate, c.value, c.number_format, c.alignment.horizontal) for c in found]

    layouts = ([table], ["before", table, table, "after"])
    slow = [cells(*blocks) for blocks in layouts]
    monkeypatch.setattr(module, "LONG", 10)
    assert [cells(*blocks) for blocks in layouts] == slow
    assert {*TEXTS, "atual"} <= {value for _, value, *_ in slow[0]}


def test_more_series_than_a_chart_holds_go_on_a_second_chart():
    series = [Series(f"s{i}", [0, 1], [i, i + 1]) for i in range(258)]
    sheet = opened(Figure("f", "F", [Lines("", "x", "y", series)]))
    assert [len(chart.series) for chart in sheet._charts] == [255, 3]


def test_points_csv_is_what_pandas_writes():
    points = pd.DataFrame({"member": TEXTS[2:], "live": [0.5, math.nan, 1e-7, 1 / 3]})
    assert plain_csv(points) == points.to_csv(index=False, lineterminator="\n").encode()


def test_the_numbers_of_a_long_chart_go_below_all_else():
    x = [i / 3 for i in range(100)]
    sheet = opened(Figure("f", "F", [Lines("", "x", "y", [Series("s", x, x)])]), "after")
    column = [cell.value for cell in sheet["A"]]
    assert column.index("after") < column.index("x") < 30
    first = column.index("x") + 2
    assert sheet._charts[0].series[0].yVal.numRef.f == f"Second!$B${first}:$B${first + 99}"
    assert sheet.cell(first + 1, 1).number_format == "0.000"


def test_a_map_of_one_load_value_has_no_label_for_its_row():
    panel = Map("", "W/D", "", [1, 2], [0.0], np.array([[3.1, 3.2]]), [["", ""]], 3.0)
    rows = [row[:3] for row in opened(Figure("f", "F", [panel])).values]
    assert rows[-2:] == [("W/D", "1", "2"), (None, 3.1, 3.2)]


def test_a_long_table_keeps_characters_that_xml_forbids_and_text_that_looks_like_their_code():
    texts = ["bell\x07", "a\rb", "_x0041_", "\uffff"]
    sheet = opened(Table("T", [Column("a")], [[texts[i % 4]] for i in range(1200)]))
    assert [unescape(cell.value) for cell in sheet["A"][1:]] == texts * 300


def test_no_row_is_higher_than_excel_allows_and_no_word_is_lost():
    texts = [" ".join(f"word{i}" for i in range(5000)), "line\n" * 90, "x" * 9000]
    sheet = opened(*texts, Table("", [Column("wide " * 400)], [[1.0]]))
    assert max(row.height for row in sheet.row_dimensions.values()) <= 409
    assert "".join(cell.value or "" for cell in sheet["A"][2:-3]) == "".join(texts)


def test_a_notebook_shows_dollars_as_typed():
    typed = r"R$ 5 to R$ 6, $x$ and \(y\)"
    shown = summary_html(Document(typed, [Section("S", [typed])])).partition("</style>")[2]
    assert re.sub("<.*?>", "", shown) == typed * 2
    assert not [run for run in re.split("<.*?>", shown) if re.search(r"\$.*\$|\\\(", run)]
