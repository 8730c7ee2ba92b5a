"""What a spreadsheet shows is what is read, in each kind of file that LibreOffice saves."""

import datetime
import io
import re
import zipfile

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from calibrate import InputError
from calibrate.inputs.statistic import Statistic
from calibrate.inputs.tables import read_table
from tests.helpers.spreadsheets import saved_by_libreoffice, xlsx

HEADER = ["name", "variant", "distribution", "bias", "cov", "std"]
A, B = ["A", None, "normal", 1.1, 0.2], ["B", None, "gumbel", 0.9, None, 1.5]
CLEAN = {"A": ("normal", 1.1, 0.2, None), "B": ("gumbel", 0.9, None, 1.5)}


def read(content):
    return read_table(Statistic, "s", content.encode() if isinstance(content, str) else content)


def values(table):
    assert not table.faults
    return {row.key: (row.distribution, row.bias, row.cov, row.std) for row in table.rows.values()}


def rewritten(content, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return stream.getvalue()


def merged():
    """Merged in the XML, because openpyxl would erase what is under the merged cells."""
    rows = [
        ["name", "variant", "distribution", "bias", "Scatter"],
        [None, None, None, None, "cov", "std"],
        ["A", "C30", "normal", 1.1, 0.2, 7],
        ["B", None, "gumbel", 0.9, 0.6],
        ["C", None, "gamma", 1, None, 3],
        [None, None, None, None, None, 4],
    ]
    ranges = ["A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1", "B3:B4", "E3:F4"]
    cells = "".join(f'<mergeCell ref="{r}"/>' for r in ranges + [f"{c}5:{c}6" for c in "ABCDEF"])
    end = f"</sheetData><mergeCells>{cells}</mergeCells>".encode()
    return rewritten(xlsx(rows), lambda part: part.replace(b"</sheetData>", end))


def formats(sheet):
    codes = {"E2": "0%", "E3": '0"%"', "F4": "0.0%", "F5": "0.0,", "F6": ";;;", "F7": '0.0 "mm"'}
    for address, code in codes.items():
        sheet[address].number_format = code


def hide(sheet, draft):
    draft.sheet_state = "hidden"
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["E"].hidden = True
    sheet["A2"].font = Font(strike=True)


def annotate(sheet, *_):
    sheet["E4"].comment = Comment("0.5 in the draft", "")
    sheet["XFD9000"] = "stray"


UNTIDY = [
    ["Statistics"],
    ["name", "variant", "distribution", "bias\n(mean /\nnominal)", "CV (%)", "standard\ndeviation"],
    ["Loads"],
    ["A", None, "normal", 1.1, 20, None, "checked"],
    [None] * 8 + [3.14],
    B,
    [None, None, None, 2.0],
    ["Source:", None, "tests of 2024"],
]
GLOSSARY = [["Variable", "Unit", "Description", "Nominal"], ["A", "MPa", "strength", 30]]
FORMATTED = [(0.2, None), (12, None), (None, 0.2), (None, 1500), (None, 2), (None, 1.54)]
BOOKS = {
    "merged": merged(),
    "formats": xlsx(
        [HEADER, *([f"X{i}", None, "normal", 1, *pair] for i, pair in enumerate(FORMATTED))],
        edit=formats,
    ),
    "hidden": xlsx([HEADER, A, B], [HEADER, [*A[:4], 0.9], ["C", *A[1:]]], edit=hide),
    "untidy": xlsx(UNTIDY, GLOSSARY, [["To do"]], edit=annotate),
    "zero": xlsx([HEADER, ["A", None, "normal", "=1+0.1", "=D2-D2", '=""']]),
    "faulty": xlsx([HEADER, ["A", None, "normal", "=1/0", datetime.date(2026, 12, 1), "1\n200"]]),
}


@pytest.fixture(scope="module", params=["xlsx", "ods", "xls"])
def saved(request, tmp_path_factory):
    files = {f"{name}.xlsx": content for name, content in BOOKS.items()}
    return saved_by_libreoffice(tmp_path_factory.mktemp("books"), request.param, files)


def test_merged_cells_give_what_they_show_to_each_row(saved):
    for content in (saved["merged"], BOOKS["merged"]):
        assert values(read(content)) == {
            "A.C30": ("normal", 1.1, 0.2, None),
            "B.C30": ("gumbel", 0.9, 0.2, None),
            "C": ("gamma", 1, None, 3),
        }


def test_number_formats(saved):
    table = read(saved["formats"])
    assert [row.cov or row.std for row in table.rows.values()] == [0.2, 0.12, 1500, 2, 1.54]
    (fault,) = table.faults
    assert "cell F4 (std): found '20%'; expected a number in the row's unit" in fault
    assert [w.partition(": its format")[0][-8:] for w in table.warnings] == ["F5 (std)", "F6 (std)"]


def test_what_is_out_of_sight_is_read_with_a_warning_unless_a_row_in_sight_replaces_it(saved):
    table = read(saved["hidden"])
    assert values(table) == CLEAN | {"C": CLEAN["A"]}
    expected = [
        "'Plan2': these hidden rows are not read, as rows that are shown have the same names: 2.",
        "'Plan1': hidden or filtered rows are read like the others: 3.",
        "'Plan1': rows with struck-out cells are read like the others: 2.",
        "'Plan1': column E (cov) is hidden",
        "'Plan2': the sheet is hidden",
    ]
    assert all(text in warning for text, warning in zip(expected, table.warnings, strict=True))


def test_notes_and_stray_cells_are_skipped_and_named(saved):
    table = read(saved["untidy"])
    assert values(table) == CLEAN
    assert table.warnings == ["s, sheet 'Plan1', row 7: a number with no name is not read."]
    assert [text.removeprefix("s, sheet ") for text in table.skipped] == [
        "'Plan1': column G has no name, and is not read.",
        "'Plan1': these rows are taken for titles or notes, and are not read: 1, 3, 5, 7-8.",
        "'Plan2': the sheet is taken for notes, and is not read.",
        "'Plan3': the sheet is taken for notes, and is not read.",
    ]


def test_a_formula_may_give_zero(saved):
    table = read(saved["zero"])
    assert (values(table), table.warnings) == ({"A": ("normal", 1.1, 0, None)}, [])


def test_errors_dates_and_two_numbers_in_a_cell_are_refused(saved):
    bias, cov, std = read(saved["faulty"]).faults
    assert "sheet 'Plan1', cell D2 (bias): found the error #" in bias
    assert "cell E2 (cov): found the date" in cov
    assert "cell F2 (std): found '1\\n200'" in std


def test_a_zero_that_may_never_have_been_calculated_gets_a_warning():
    def stored(part):
        return re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", part).replace(b'fullCalcOnLoad="1"', b"")

    (warning,) = read(rewritten(xlsx([HEADER, [*A[:4], "=0.4/2"]]), stored)).warnings
    assert "cell E2 (cov): the formula =0.4/2 is read as 0" in warning


def test_strict_open_xml():
    def strict(part):
        for kind, path in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")):
            usual = b"http://schemas.openxmlformats.org/%s/2006/%s" % (kind, path)
            part = part.replace(usual, b"http://purl.oclc.org/ooxml/%s/%s" % (kind, path))
        return part

    assert values(read(rewritten(xlsx([HEADER, A, B]), strict))) == CLEAN


def test_the_copy_that_an_ods_file_keeps_of_a_linked_sheet_is_not_read():
    def table(name, source, row):
        cells = (
            "".join(f"<t:table-cell><x:p>{c or ''}</x:p></t:table-cell>" for c in r)
            for r in (HEADER, row)
        )
        rows = "".join(f"<t:table-row>{each}</t:table-row>" for each in cells)
        return f'<t:table t:name="{name}">{source}{rows}</t:table>'

    prefixes = {"office": "office", "t": "table", "x": "text"}
    spaces = " ".join(
        f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for p, n in prefixes.items()
    )
    cache = table("'file:///lab.ods'#old", "<t:table-source/>", ["C", *A[1:]])
    dde = f"<t:dde-links><t:dde-link>{table('', '', ['D', *A[1:]])}</t:dde-link></t:dde-links>"
    body = table("own", "", A) + table("linked, and shown", "<t:table-source/>", B) + cache + dde
    document = (
        f'<?xml version="1.0"?><office:document {spaces}><office:body><office:spreadsheet>{body}'
        "</office:spreadsheet></office:body></office:document>"
    )
    assert values(read(document)) == CLEAN


CSV = "name,distribution,bias,cov,std,source\nA,normal,1.1,0.2,,{}\nB,gumbel,0.9,,1.5,{}\n"


@pytest.mark.parametrize(
    "text",
    [
        CSV.format('"Spans 1, 2, 3, 4, 5, 6\nand 7, 8, 9, 10, 11, 12"', '"a ""b""\n\nc" '),
        CSV.format("x,", "y,"),
        CSV.format("", "").replace("1.5,", "1.5,2020,"),
        CSV.format("", "").replace("cov", '"coefficient of\nvariation"'),
        CSV.format("", "").replace("source\n", "source\n-,-,[-],-,MPa,\n"),
        CSV.format("20", "").replace("source", "cov (%)"),
    ],
)
def test_ordinary_csv_files(text):
    table = read(text)
    assert (values(table), table.warnings) == (CLEAN, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV.format("", "").replace("1.5", "1,5"), "row 3: the row has more cells"),
        (CSV.format("", "").replace("1.1", "1,1"), "row 2: the row has more cells"),
        ("name,distribution,bias,cov,source\nL,gumbel,1,0,25,\n", "row 2: the row has more cells"),
        (CSV.format('"', '"'), "row 2: a quotation mark is not closed"),
        (CSV.format('"see', 'bar of 2"'), "row 2: a quotation mark is not closed"),
        ("<html><table></table></html>", "this kind of file is not read"),
    ],
)
def test_rows_that_are_shifted_or_swallowed_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_decimal_comma_that_spills_into_a_remark_gets_a_warning():
    (warning,) = read("name,distribution,bias,cov,source\nL,gumbel,1,0,25\n").warnings
    assert warning.startswith("s, cell D2: 0 is read as a whole number. If it is 0,25")


def test_rows_that_lack_a_header_get_a_warning():
    (warning,) = read(xlsx([HEADER, A], [["continued"], B], GLOSSARY)).warnings
    assert "'Plan2': these rows are not read, as no row of column names is above them: 2" in warning
