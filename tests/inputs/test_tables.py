"""Files as people really save them, and files that must be refused."""

import io
import zipfile

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from calibrate import InputError
from calibrate.inputs.statistic import Statistic
from calibrate.inputs.tables import read_records
from tests.helpers.spreadsheets import xlsx

HEADER = ["name", "distribution", "bias", "cov", "std", "source"]
ROWS = [["D", "lognormal", 1.075, 0.12, None, "Ação"], ["L_apt", "gamma", 0.21, None, 1.5, "x"]]
EXPECTED = [("D", "lognormal", 1.075, 0.12, None, "Ação"), ("L_apt", "gamma", 0.21, None, 1.5, "x")]
CLEAN = (
    "name,distribution,bias,cov,std,source\nD,lognormal,1.075,0.12,,Ação\nL_apt,gamma,0.21,,1.5,x\n"
)
BRAZILIAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, name="s.csv"):
    rows = read_records(Statistic, name, content.encode() if isinstance(content, str) else content)
    return [tuple(getattr(row, key) for key in HEADER) for row in rows]


def faults(content, name="s.csv"):
    with pytest.raises(InputError) as refusal:
        read(content, name)
    return str(refusal.value)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        BRAZILIAN,
        BRAZILIAN.replace(";", "\t").replace("\n", "\r\n"),
        "sep=;\n" + BRAZILIAN.replace("0,12", "12%"),
        "Estatísticas, revisão 2;;\n\n"
        + BRAZILIAN.replace("\nL", "\n;;;;;\n\nL")
        + "Fonte: ensaios;;\n",
        "Fonte, CV ,Nome,Distribuição,notas,BIAS,Desvio padrão\n"
        'Ação,"0,12", D ,Log-Normal,a,"1,075",\n'
        'x,,L_apt,GAMA,b,"0,21","1,5"\n',
    ],
)
def test_csv_as_it_is_really_saved(text, encoding):
    assert read(text.encode(encoding)) == EXPECTED


def test_a_workbook_with_notes_a_title_and_numbers_as_text():
    first = ["D", "lognormal", "1,075", " 12 %", None, "Ação"]
    content = xlsx(
        [["Notes"], ["bias", "is a ratio"]], [["Title"], [], HEADER, first], [HEADER, ROWS[1]]
    )
    assert read(content, "s.xlsx") == EXPECTED


def test_a_formula_with_no_stored_result_is_refused_whoever_wrote_it():
    rows, stream = [HEADER, ["D", "normal", 1, "=0.24/2"]], io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    for content in (xlsx(rows), stream.getvalue()):
        assert "cell D2 (cov): found the formula =0.24/2 with no stored result" in faults(content)


def test_all_faults_come_in_one_go_each_with_its_cell():
    rows = [
        (["a", "normal", 1, 12], "D2 (cov): found 12; expected a fraction. Did you mean 12%"),
        (["b", "normal", 1, 0.1, 2], "D3 (cov): found both cov (0.1) and std"),
        (["c", "normal", 1, None, -2], "E4 (std): found -2; expected a number of at least 0"),
        (["e", "normal", "NaN", 0.1], "C5 (bias): found 'NaN'; expected a finite number"),
        (["f", "normal", "1e999", 0.1], "C6 (bias): found inf; expected a finite number"),
        (["a", "normal", 1, 0.1], "A7 (name): found 'a' again"),
        (
            ["g", "gumbell", 1, 0.1],
            "B8 (distribution): found 'gumbell', which is not known. Did you mean 'gumbel'",
        ),
        (["h", "normal", None, 0.1], "C9 (bias): this is missing"),
        (["i", "normal", 1], "D10 (cov): found no deviation"),
        (["j", "normal", "#REF!", 0.1], "C11 (bias): found the error #REF!"),
        (["k", "normal", "01/jun", 0.1], "C12 (bias): found '01/jun'"),
    ]
    lines = faults(xlsx([HEADER, *(row for row, _ in rows)]), "s.xlsx").splitlines()
    for line, (_, expected) in zip(lines, rows, strict=True):
        assert line.startswith(f"s.xlsx, sheet 'Plan1', cell {expected}")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BRAZILIAN.replace("1,075", "1.075"), "expected 1,075 or 1075"),
        (CLEAN.replace("0.12,", "0,12,"), "more cells than the header"),
        (CLEAN.replace("std", "std_per_nomnal"), "Did you mean 'std_per_nominal'"),
        (CLEAN.replace("cov", "cov (%)"), "Put % in the cells"),
        (CLEAN.replace("std", "CV"), "second column for cov"),
        (CLEAN.replace("Ação", '"Ação'), "quotation mark"),
        ("", "no row of column names"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
    ],
)
def test_what_is_ambiguous_or_damaged_is_refused(content, message):
    assert message in faults(content)


def test_files_past_the_limits_are_refused_before_they_are_parsed():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b"0" * 21_000_000)
    assert "unpacked, the file is larger than the limit of 20 MB" in faults(stream.getvalue())
    assert "limit of 5 MB" in faults(b" " * 5_000_001)
    assert "limit of 10000 rows" in faults(CLEAN + "x,normal,1,0.1\n" * 10_000)


@given(
    bias=st.floats(1e-3, 999).map(lambda x: round(x, 5)),
    per_cent=st.integers(1, 99),
    delimiter=st.sampled_from(";\t"),
    mark=st.sampled_from(".,"),
    order=st.permutations(range(4)),
    padding=st.sampled_from(["", " ", "\xa0"]),
)
def test_a_number_survives_any_spelling(bias, per_cent, delimiter, mark, order, padding):
    cells = [HEADER[:4], ["D", "normal", repr(bias).replace(".", mark), f"{per_cent}%"]]
    text = "\n".join(delimiter.join(padding + row[i] + padding for i in order) for row in cells)
    assert read(text) == [("D", "normal", bias, per_cent / 100, None, "")]


@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(data):
    content = data.draw(st.sampled_from([CLEAN.encode(), CLEAN.encode("utf-16"), WORKBOOK]))
    at = data.draw(st.integers(0, len(content) - 1))
    try:
        rows = read(content[:at] + data.draw(st.binary(max_size=4)) + content[at + 1 :])
    except InputError as error:
        assert str(error).startswith("s.csv")
    else:
        assert 1 <= len(rows) <= 2


WORKBOOK = xlsx([HEADER, *ROWS])


def test_a_file_that_two_editors_saved_in_two_encodings():
    content = CLEAN.encode().replace(b",x", ",média".encode("cp1252"))
    assert [row[-1] for row in read(content)] == ["Ação", "média"]
