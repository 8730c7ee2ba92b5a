"""Tables with the user's own column names, as a laboratory keeps them."""

import numpy as np
import pytest

from calibrate import InputError
from calibrate.inputs.columns import read_columns
from tests.helpers.spreadsheets import xlsx

HEADER = ["Specimen", "d (mm)", "V test (kN)"]
ROWS = [["A1", 200, 965.5], ["A2", 150, 410.25], ["B 1 bis", 120, 300.5]]
LOADS = [965.5, 410.25, 300.5]
CLEAN = "Specimen,d (mm),V test (kN)\nA1,200,965.5\nA2,150,410.25\nB 1 bis,120,300.5\n"
BRAZILIAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, wanted=(), **options):
    content = content.encode() if isinstance(content, str) else content
    return read_columns("lab", content, wanted, **options)


@pytest.mark.parametrize("wanted", [(), ("V_test", "sqrt")])
@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        BRAZILIAN,
        "sep=;\nEnsaios de punção, 2024\n\n" + BRAZILIAN + "\nFonte: relatório 12\n",
        BRAZILIAN.replace("V test (kN)", '"V test\n(kN)"'),
        BRAZILIAN.replace("A2", "Specimen;d (mm);V test (kN)\nA2"),
        "Specimen;d;V test\n-;mm;kN\n" + BRAZILIAN.partition("\n")[2],
        xlsx([["Lab:", "LEM"], ["Slabs", 3, "tested in", 2024], [], HEADER, *ROWS]),
        xlsx([["Read me"], ["All loads are in kN"]], [[None, *row] for row in [HEADER, *ROWS]]),
        xlsx([["Specimen", "Geometry", "Result"], [None, *HEADER[1:]], *ROWS]),
        xlsx([HEADER, ROWS[0], [], HEADER[::-1], ROWS[1][::-1], ROWS[2][::-1]]),
        xlsx([HEADER, *ROWS, ["Média", 156.7, 558.7], ["Máx.", 200, 965.5], [None, "CV", 0.6]]),
    ],
    ids=range(11),
)
def test_the_same_table_however_it_is_laid_out(content, wanted):
    table = read(content, wanted)
    assert [column.symbol for column in table.columns] == ["Specimen", "d", "V_test"]
    assert table.column("specimen").texts == ["A1", "A2", "B 1 bis"]
    assert table.column("V_test").numbers.tolist() == LOADS


def test_one_column_of_decimal_commas():
    assert read("Corpos de prova, lote 3\nfc\n32,5\n31\n").column("fc").numbers.tolist() == [
        32.5,
        31,
    ]


def test_cells_that_are_no_numbers_are_named_and_the_others_kept():
    table = read(xlsx([HEADER, ROWS[0], ["A2", 150, "n/a"], ["A3", 150, "-"], ["A4", 1, "#REF!"]]))
    column = table.column("V test")
    np.testing.assert_array_equal(column.numbers, [965.5, np.nan, np.nan, np.nan])
    assert list(column.faults) == [1, 3]
    assert column.faults[1].startswith("lab, sheet 'Plan1', cell C3 (V test (kN)): found 'n/a'")
    assert table.place(2) == "lab, sheet 'Plan1', row 4"


def test_case_tells_columns_apart_and_an_ambiguous_name_is_refused():
    table = read("d,D,V (kN),V (tf)\n1.5,2.5,3.5,4.5\n")
    assert [table.column(name).numbers[0] for name in ("d", "D", "V_tf")] == [1.5, 2.5, 4.5]
    with pytest.raises(InputError, match="could be any of the columns"):
        table.column("V")
    with pytest.raises(InputError, match="no column 'f_c'"):
        table.column("f_c")


def test_a_summary_is_left_out_with_a_warning_but_a_category_is_not():
    table = read(xlsx([HEADER, *ROWS[:2], ["Mean of A", None, 687.9], ROWS[2]]))
    assert table.row_numbers == [2, 3, 5]
    assert "summaries, such as a mean or a total, and are left out: 4." in table.warnings[0]
    table = read("classe;fc\nalta;60\nmédia;40\nbaixa;20\nmédia;41\n")
    assert (len(table), table.warnings) == (4, [])


def test_one_sheet_is_read_and_the_others_are_named():
    def hide_first(first, *_):
        first.sheet_state = "hidden"

    content = xlsx([HEADER, ROWS[0]], [HEADER, *ROWS], [["Notes"]], edit=hide_first)
    table = read(content, ["V_test"])
    assert (table.sheet, len(table)) == ("Plan2", 3)
    assert "'Plan1': this sheet has the same columns" in table.warnings[0]
    assert table.skipped == ["lab, sheet 'Plan3': the sheet is not read."]
    assert "the sheet is hidden" in read(content, sheet="plan1").warnings[0]


def test_per_cent_under_a_header_in_per_cent_is_pointed_out():
    column = read("slab;rho (%)\nA;0,8%\nB;1,2\n").column("rho")
    assert column.numbers.tolist() == [0.008, 1.2]
    assert "cell B2 (rho (%)): 0.8% is read as the fraction 0.008" in column.warnings[0]


def test_a_row_that_a_decimal_comma_has_shifted_is_refused():
    with pytest.raises(InputError, match="row 3: the row has more cells than the header"):
        read(CLEAN.replace("410.25", "410,25"))


def test_ten_thousand_rows_fit_under_a_title():
    assert len(read("Title\nid,V\n" + "a,1.5\n" * 10_000)) == 10_000
    with pytest.raises(InputError, match="limit of 20000 rows"):
        read("id,V\n" + "a,1.5\n" * 20_000)


@pytest.mark.parametrize("text", ["id;V\na;965\nb;1.250\n", 'id,V\na,965\nb,"1,250"\n'])
def test_thousands_are_not_taken_for_decimals(text):
    assert list(read(text).column("V").faults) == [1]


@pytest.mark.parametrize(("width", "warnings"), [(45.5, 1), ("45,5", 0)])
def test_decimals_that_could_be_thousands_get_a_warning_unless_the_file_shows_its_mark(
    width, warnings
):
    column = read(xlsx([["b", "span"], [width, "3,600"], [63, "4,200"]])).column("span")
    assert (column.numbers.tolist(), len(column.warnings)) == ([3.6, 4.2], warnings)
    assert all("B2 (span): found '3,600', which is read as 3.6," in w for w in column.warnings)


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        ([["id", "V"], ["a", 20], ["b", 21], ["c", 23], [None, 21.33], [None, 1.53]], 3),
        ([["V"], [20], [21], [23], [64 / 3]], 3),
        ([["V"], [20], [21], [23], [], [64]], 3),
        ([["V"], [20], [21], [22], ["Média"], [21]], 3),
        ([["V"], [20], [21], [22], [21]], 4),
        ([["id", "V"], ["a", 20], ["b", 21], ["c", 22], [], ["d", 21]], 4),
    ],
)
def test_a_mean_with_no_label_is_told_from_a_test_that_equals_it(rows, count):
    table = read(xlsx(rows), ["V"])
    assert (len(table), len(table.warnings)) == (count, count == 3)


def test_a_pasted_row_with_values_only_in_a_new_column_is_an_empty_row():
    table = read("a;b;V\n1;2;3\n2;3;5\n4;5;9\nb;a;other\n;;7\n6;8;1\n", ["V"])
    np.testing.assert_array_equal(table.column("a").numbers, [1, 2, 4, np.nan, 8])


@pytest.mark.parametrize("pasted", ["id;D;d\nb;4;3", "D;id;d\n4;b;3", "ID;d;D\nb;3;4"])
def test_case_tells_columns_apart_under_a_repeated_header_too(pasted):
    table = read(f"id;d;D\na;1;2\n{pasted}\n")
    assert [table.column(name).numbers.tolist() for name in "dD"] == [[1, 3], [2, 4]]
    assert len(table.warnings) == (not pasted.startswith("ID"))


@pytest.mark.parametrize("pasted", ["id;d;V\nb;3;9", "id;d;other;V\nb;3;7;9", "V;d;id\n9;3;b"])
def test_a_repeated_header_with_d_alone_gives_nothing_to_the_other_diameter(pasted):
    table = read(f"id;d;D;V\na;1;2;8\n{pasted}\n")
    np.testing.assert_array_equal(
        [table.column(name).numbers for name in "dDV"], [[1, 3], [2, np.nan], [8, 9]]
    )
