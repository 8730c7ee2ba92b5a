"""`calibrate wind`, on made-up gusts."""

import csv
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import calibrate
from calibrate.analyses.wind.climate import Climate
from calibrate.analyses.wind.options import WindOptions
from calibrate.analyses.wind.reading import WindRecords
from calibrate.inputs.downloads import Download

C = (1.01, 0.20)
SITES = stats.lognorm(0.15, scale=0.6)
SCALE = 0.12 * np.sqrt(6) / np.pi
YEARS = stats.gumbel_r(1 - np.euler_gamma * SCALE, SCALE)
HOURLY = """REGIAO:;{region}
UF:;RS
ESTACAO:;VILA FICTÍCIA
CODIGO (WMO):;{code}
LATITUDE:;-30,05
Data;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);VENTO, RAJADA MAXIMA (m/s);VENTO, VELOCIDADE (m/s);
"""
DAILY = """Nome: VILA FICTICIA
Codigo Estacao: Z001
Latitude: -30.05

Data Medicao;VENTO, RAJADA MAXIMA DIARIA (AUT)(m/s);VENTO, VELOCIDADE MEDIA DIARIA (AUT)(m/s);
"""


def hourly(code, year, peak, days=4, region="S", gap="-9999"):
    """The peak comes on the first day, whose first hour is missing."""
    gusts = [gap, str(peak).replace(".", ","), *["18,5"] * (24 * days - 2)]
    times = pd.date_range(f"{year}-01-01", periods=len(gusts), freq="h")
    rows = (f"{t:%Y/%m/%d;%H00} UTC;0;{gust};,8;\n" for t, gust in zip(times, gusts, strict=True))
    return (HOURLY.format(code=code, region=region) + "".join(rows)).encode("cp1252")


def read(*contents, **options):
    files = [Download(f"{at}.csv", lambda c=content: c) for at, content in enumerate(contents)]
    years = WindRecords(
        files, WindOptions(basic_speed="40", **options), None, lambda *_: None
    ).years
    return [(each.station, each.year, each.speed, each.days) for each in years]


def wind(cli, *arguments):
    return cli("wind", *arguments, "--json", "--no-figures")


def test_the_scatter_between_stations_does_not_grow_in_fifty_years():
    """Against lives that are simulated from the distributions that made the data."""
    rng = np.random.default_rng(0)
    sites = SITES.ppf(np.arange(0.5, 3000) / 3000)
    found = Climate([site * YEARS.rvs(8, rng) for site in sites], C).figures
    lasting = SITES.rvs(200_000, rng) ** 2 * rng.lognormal(np.log(1.01 / 1.04**0.5), 0.198, 200_000)
    for name, load in (
        ("W_1", lasting * YEARS.rvs(200_000, rng) ** 2),
        ("W_50", lasting * YEARS.ppf(rng.random(200_000) ** (1 / 50)) ** 2),
        ("C_wind", lasting / SITES.mean() ** 2),
    ):
        pair = (found[f"{name}.bias"], found[f"{name}.cov"])
        assert pair == pytest.approx((load.mean(), stats.variation(load)), rel=0.015)
    assert found["cov_between"] == pytest.approx(SITES.std() / SITES.mean(), rel=0.015)


def test_short_records_do_not_pass_their_years_off_as_scatter_between_stations():
    records = list(0.6 * YEARS.rvs((4000, 3), random_state=1))
    assert Climate(records, C).figures["cov_between"] < 0.03  # their means have 0.07


@pytest.mark.parametrize("stations", [5, 60])
def test_the_interval_of_the_mean_is_students(stations):
    sites = stats.norm(0.6, 0.05).ppf(np.arange(0.5, stations) / stations)
    climate = Climate([site * np.array([0.97, 1, 1.03]) for site in sites], C)
    expected = stats.ttest_1samp(sites, 0).confidence_interval()
    width = expected.high - expected.low
    assert climate.intervals["V_1.bias"] == pytest.approx(tuple(expected), abs=0.12 * width)


def test_a_second_kind_of_storm_is_noticed():
    plain = 0.6 * YEARS.rvs((40, 20), random_state=3)
    mixed = plain * np.where(np.arange(800).reshape(40, 20) % 67, 1, 1.9)
    assert [Climate(list(each), C).has_a_heavier_tail for each in (plain, mixed)] == [False, True]


@pytest.mark.parametrize("gap", ["-9999", "", "null", "9999"])
def test_an_hourly_file_with_its_marks_for_missing_values(gap):
    assert read(hourly("Z001", 2019, 24.5, gap=gap)) == [("Z001", 2019, 24.5, 4)]


def test_a_day_needs_most_of_its_hours_and_files_that_overlap_count_a_day_once():
    cut = b"\n".join(hourly("Z001", 2019, 24.5).split(b"\n")[:-8])
    assert read(cut)[0][3] == 3
    daily = DAILY + "2019-01-02;26,1;2;\n2019-01-09;12;2;\n2019-01-10;null;2;\n2019-01-11;0;0;\n"
    assert read(cut, daily.encode()) == [("Z001", 2019, 26.1, 4)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2019-01-02;2x,1;2;", "row 6: found '2x,1'"),
        ("2019-02-31;21;2;", "row 6: found '2019-02-31'; expected a date"),
        ("2019-01-02;2;21;2;", "row 6: the row has more cells"),
    ],
)
def test_a_damaged_row_is_named(row, message):
    with pytest.raises(calibrate.InputError, match=message):
        read((DAILY + row).encode())


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y %H:%M", "xlsx"])
def test_a_table_of_days_gives_their_yearly_maxima(tmp_path, form):
    dates = pd.date_range("2019-12-12", periods=30)
    frame = pd.DataFrame({"Estação": "Sul", "Data": dates, "Rajada (m/s)": range(10, 40)})
    frame.to_excel(tmp_path / "t.xlsx", index=False)
    text = frame.to_csv(index=False, date_format=form).encode()
    content = (tmp_path / "t.xlsx").read_bytes() if form == "xlsx" else text
    assert read(content) == [("Sul", 2019, 29, 20), ("Sul", 2020, 39, 10)]


def test_zips_and_folders_of_inmet_files_with_a_sheet_of_stations(cli, tmp_path):
    (tmp_path / "d").mkdir()
    with zipfile.ZipFile(tmp_path / "d/all.zip", "w") as archive:
        for year, peak in ((2019, 20), (2020, 24), (2021, 22)):
            archive.writestr(f"{year}/a.CSV", hourly("Z001", year, peak))
            archive.writestr(f"{year}/b.CSV", hourly("Z002", year, 1.5 * peak, region="NE"))
    (tmp_path / "d/late.csv").write_bytes(hourly("Z001", 2022, 31, days=2))
    (tmp_path / "d/v0.csv").write_text("Código;V0\nz001;40\nZ002;50\n", encoding="utf-8")
    options = ["--stations", "d/v0.csv", "--basic-speed", "V0", "--min-days", 3, "--by", "region"]
    found = wind(cli, "d", *options).json
    assert {k: g["V_1"]["bias"] for k, g in found["groups"].items()} == pytest.approx(
        {"S": 22 / 40, "NE": 33 / 50}
    )
    assert found["cov_within"] == pytest.approx(2 / 22)
    assert [(each["year"], each["days"]) for each in found["left_out"]] == [(2022, 2)]
    assert any("greatest gust: Z001 2022" in warning for warning in found["warnings"])
    # By Chow's frequency factor for 50 years, 2.592.
    assert found["stations"][0]["speed_50"] == pytest.approx(22 + 2.592 * 2, abs=0.002)


@pytest.fixture
def maxima(tmp_path):
    speeds = 40 * np.outer([0.5, 0.6, 0.7], YEARS.ppf(np.arange(0.5, 12) / 12)).round(3)
    speeds[0, 3] = 45
    rows = [(f"S{s}", 2000 + y, speeds[s, y], "ab"[s // 2]) for s in range(3) for y in range(12)]
    rows += [("S0", 1999, -9999, "a"), ("new", 2010, 25, "b"), ("S1", 1999, 22, "")]
    pd.DataFrame(rows, columns=["station", "year", "gust", "zone"]).to_csv(tmp_path / "m.csv")
    return "m.csv"


def test_suspect_gusts_are_kept_unless_dropped_and_all_that_is_left_out_is_named(cli, maxima):
    kept = wind(cli, maxima, "--basic-speed", 40).json
    dropped = wind(cli, maxima, "--basic-speed", 40, "--drop-suspect").json
    assert [(each["station"], each["year"]) for each in kept["suspect"]] == [("S0", 2003)]
    assert (kept["n_years"], dropped["n_years"]) == (37, 36)
    assert kept["alternatives"]["without_suspect"]["W_50"] == dropped["W_50"]
    assert [each["reason"] for each in kept["left_out"]] == [
        "gust is -9999, the mark of a missing value",
        "the station's usable years are 1, and --min-years is 10",
    ]


@pytest.mark.parametrize("gust", ["-9999", "n/a"])
def test_the_warning_of_an_unusable_year_ends_in_one_full_stop(cli, maxima, tmp_path, gust):
    (tmp_path / maxima).write_text((tmp_path / maxima).read_text().replace("-9999.0", gust))
    warnings = wind(cli, maxima, "--basic-speed", 40).json["warnings"]
    (warning,) = [each for each in warnings if each.startswith("Years that cannot be used")]
    assert gust in warning
    assert warning == warning.rstrip(".") + "."


def test_a_study_reads_the_rows_and_the_report_has_its_figures(cli, maxima, tmp_path):
    options = ["--basic-speed", "40,0", "--by", "zone", "--write-statistics", "w.csv", "--json"]
    found = cli("wind", maxima, *options, "--no-figures", "--lang", "pt").json
    assert (found["n_years"], found["groups"]["a"]["n_years"]) == (37, 24)
    with (tmp_path / "w.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file, delimiter=";"))
    assert [row[:2] for row in rows[1::4]] == [["W_1", ""], ["W_1", "a"], ["W_1", "b"]]
    assert float(rows[2][3].replace(",", ".")) == pytest.approx(found["W_50"]["bias"], abs=1e-4)
    checked = cli("check", "nbr8800", "--set", 'statistics=["costa2023", "w.csv"]')
    assert checked.status == 0, checked.err
    book = openpyxl.load_workbook(tmp_path / "reports/wind/report.xlsx")
    assert (len(book["Resumo"]._charts), book["Anos excluídos"].max_row) == (2, 3)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (hourly("Z001", 2019, 24), "", "t.csv: Z001 2019: only 4 days were measured"),
        (hourly("Z001", 2019, 24), "--min-days 1", "such as Z001 2019 with 24"),
        (hourly("Z001", 2019, 24), "--basic-speed V0", "with --stations"),
        (DAILY + "2019-01-02;null;2;", "", "no gust was measured"),
        (DAILY, "", "no rows below its header"),
        (DAILY.replace("RAJADA", "DIRECAO"), "", "no column of gusts"),
        ("year,gust\n2001,80\n2002,95\n2003,88\n", "", "Give both in one unit"),
        ("year,gust\n2001,20\n2001,25\n2003,22\n", "", "give --station"),
        ("year,gust\n2001,20\n02,25\n2003,22\n", "", "cell A3: found '02'"),
        ("year,gust\n2001,20\n2002,>35\n2003,22\n", "", "cell B3"),
        ("year,gust,gust 2\n2001,20,21\n", "", "say which of these columns"),
    ],
    ids=range(11),
)
def test_what_is_refused_says_why_and_writes_nothing(cli, tmp_path, content, options, message):
    (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    outcome = wind(cli, "t.csv", "--basic-speed", 40, *options.split())
    assert (outcome.status, [each.name for each in tmp_path.iterdir()]) == (2, ["t.csv"])
    assert message in outcome.err
