"""The one finder of headers, with our names and with the user's."""

from calibrate.inputs.sheets.cells import Row
from calibrate.inputs.sheets.headers import FixedNames, OwnNames, find_headers

LOADS = {"name": "name", "nome": "name", "bias": "bias", "cov": "cov", "source": "source"}
BARS = {"name": "name", "bias": "bias", "cov": "cov", "diameter": "diameter"}


def found(names, *lines):
    rows = [Row(number, list(line)) for number, line in enumerate(lines, 1) if line]
    return [
        (each.row.number, each.kind, list(each.names.values()), [row.number for row in each.rows])
        for each in find_headers(rows, names)
    ]


def test_each_row_with_three_of_our_names_starts_a_table_of_the_kind_that_knows_most():
    lines = [
        ["name", "bias", "a title with only two"],
        ["Nome", "Bias", "Scatter"],
        [None, None, "cov"],
        ["D", 1.05, 0.1],
        [],
        ["name", "diameter", "bias", "cov"],
        ["CA50", 10.0, 1.2, 0.04],
    ]
    assert found(FixedNames([LOADS, BARS]), *lines) == [
        (2, 0, ["name", "bias", "cov"], [4]),
        (6, 1, ["name", "diameter", "bias", "cov"], [7]),
    ]


def test_the_line_above_names_a_column_of_the_users_but_none_of_ours():
    """In a stored sheet of statistics, that column has always been a remark."""
    lines = [
        ["Variable", "Statistics", None, "source"],
        ["name", "bias", "cov"],
        ["D", 1.0, 0.1, "x"],
    ]
    assert found(FixedNames([LOADS]), *lines) == [(2, 0, ["name", "bias", "cov"], [3])]
    assert found(OwnNames(["cov"]), *lines) == [(2, 0, ["name", "bias", "cov", "source"], [3])]


def test_of_the_users_names_only_the_likeliest_row_and_its_repeats_are_headers():
    lines = [["Lab", "LEM"], [], ["id", "V"], ["-", "kN"], ["a", 1.0], ["by", "LEM"], ["V", "id"]]
    names = ["id", "V (kN)"]
    assert found(OwnNames(["V"]), *lines, [2.0, "b"]) == [(3, 0, names, [5, 6]), (7, 0, names, [8])]
