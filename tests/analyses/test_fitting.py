"""`calibrate fit`, as a laboratory would use it."""

import csv
import re
import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import special, stats

import calibrate
from calibrate.analyses.fitting import standards
from tests.helpers.places import ROOT
from tests.helpers.small_studies import one_point_study

pytestmark = pytest.mark.usefixtures("rough_pictures")

PUNCHING = ROOT / "examples" / "punching"
COMMAND = shlex.split(
    re.search("calibrate (fit .*)", (PUNCHING / "README.md").read_text("utf-8"))[1]
)
RULE = COMMAND[-1]
FIVE = {"tested": [112.0, 95, 131, 240, 187], "predicted": [100.0, 95, 105, 210, 190]}
RATIOS = np.divide(*FIVE.values())
OF_RATIOS = {"tested": "tested", "predicted": "predicted"}


def evenly(distribution, n):
    """A sample with no luck in it, in a fixed disorder."""
    return np.random.default_rng(0).permutation(distribution.ppf(np.arange(0.5, n) / n))


def sheet(folder, columns):
    pd.DataFrame(columns).to_csv(folder / "tests.csv", index=False)
    return "tests.csv"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_made_up_slabs_give_back_the_error_that_made_them():
    """By the example's README it is 1.2·(d/100)^−0.2, with a lognormal scatter of 0.12."""
    rule = f"({RULE}) * 1.2 * (d_mm / 100)**-0.2"
    found = calibrate.fit(ROOT / COMMAND[1], tested="V_test_kN", predicted=rule, against="d_mm")
    assert (found.n, found.bias, found.cov) == pytest.approx((180, 1.007, 0.12), abs=0.02)
    assert (found.distribution, found.warnings) == ("lognormal", ())


def test_a_close_choice_of_distribution_is_told():
    values = [*evenly(stats.norm(1.02, 0.09), 29), 0.72, 0.735, 0.75, 0.765, 0.78]
    found = calibrate.fit({"x": values}, values="x", tail="low")
    assert any("Weibull distribution is close" in warning for warning in found.warnings)


def test_the_examples_command_shows_the_bias_falling_with_depth(cli, tmp_path):
    outcome = cli("fit", ROOT / COMMAND[1], *COMMAND[2:], "--json", "--lang", "pt-BR", "--out", "r")
    biases = [each["bias"] for each in outcome.json["trends"]["d_mm"]["slices"]]
    assert biases == sorted(biases, reverse=True)
    assert "Há tendência com d_mm: a média cai de 1,3" in outcome.err
    assert (tmp_path / "r/report.html").read_text("utf-8").count("<figure") == 2
    book = openpyxl.load_workbook(tmp_path / "r/report.xlsx")
    assert book["Linhas usadas"].max_row == 181
    assert [len(book[name]._charts) for name in ("Resumo", "Tendências")] == [4, 1]


def test_the_factors_are_those_of_tables_d1_and_d2():
    """The printed tables are up to 0.012 below their own formula at these sizes."""
    for chance, table in (
        (standards.CHARACTERISTIC, (2.33, 1.92, 1.73)),
        (standards.DESIGN, (7.85, 4.51, 3.44)),
    ):
        assert [standards.fractile_factor(n, chance) for n in (5, 10, 30)] == pytest.approx(
            table, abs=0.013
        )


def test_annex_d_and_aisi_by_hand():
    found = calibrate.fit(FIVE, **OF_RATIOS).summary
    b = np.linalg.lstsq(np.c_[FIVE["predicted"]], FIVE["tested"])[0][0]
    q = np.log(RATIOS / b).std(ddof=1)
    expected = {
        "b": b,
        "V_delta": np.sqrt(np.exp(q**2) - 1),
        "characteristic": b * np.exp(-2.33 * q - q**2 / 2),
        "design": b * np.exp(-7.85 * q - q**2 / 2),
    }
    assert {key: found["annex_d"][key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert found["aisi"]["C_P"] == pytest.approx(1.2 * 4 / 2)
    assert found["cov"] == pytest.approx(stats.variation(RATIOS, ddof=1))
    assert found["bias_interval"] == pytest.approx(
        stats.ttest_1samp(RATIOS, 0).confidence_interval()
    )


def beta_of(study):
    return calibrate.evaluate(calibrate.load_study(study)).points["beta_current"][0]


def listing(folder, file, bias, **formulas):
    """A study of one point that lists `file` beside a lognormal S."""
    study = one_point_study(folder, {"S": f"lognormal,{bias},0.2"}, **formulas)
    study.write_text(study.read_text().replace('["s.csv"]', f'["s.csv", "{file}"]'))
    return study


@pytest.mark.parametrize(
    ("file", "language"), [("e.csv", "en"), ("e.csv", "pt-BR"), ("e.xlsx", "pt-BR")]
)
def test_a_study_that_lists_the_file_finds_the_predictive_distributions_beta(
    cli, tmp_path, file, language
):
    options = ["--tested", "tested", "--predicted", "predicted", "--no-figures", "--lang", language]
    assert cli("fit", sheet(tmp_path, FIVE), *options, "--write-statistics", file).status == 0
    logs, spread = np.log(RATIOS), np.sqrt(np.log(1.04))
    next_log = stats.t(4, logs.mean(), logs.std(ddof=1) * np.sqrt(1.2))
    true = -special.ndtri(stats.norm(np.log(0.8 / 2) - spread**2 / 2, spread).expect(next_log.cdf))
    assert true - 0.25 < beta_of(listing(tmp_path, file, 0.8, resistance="E_mr")) < true < 3.5


def test_yearly_maxima_give_a_study_the_beta_of_fifty_years(cli, tmp_path):
    """Against a sum over the posterior of the Gumbel's mode and scale."""
    winds = evenly(stats.gumbel_r(0.14, 0.02), 15)
    options = "--values W --maximum-of 50 --no-figures --write-statistics w.csv"
    assert cli("fit", sheet(tmp_path, {"W": winds}), *options.split()).status == 0
    mode, scale = np.meshgrid(np.linspace(0.05, 0.25, 120), np.geomspace(0.006, 0.15, 100))
    weights = special.softmax(stats.gumbel_r.logpdf(winds[:, None, None], mode, scale).sum(0))
    z, spread = np.linspace(-6, 6, 61), np.sqrt(np.log(1.04))
    resistances = 2 * 0.28 * np.exp(spread * z - spread**2 / 2)
    failing = [
        (weights * (1 - stats.gumbel_r.cdf(r, mode, scale) ** 50)).sum() for r in resistances
    ]
    true = -special.ndtri(special.softmax(-(z**2) / 2) @ failing)
    study = listing(tmp_path, "w.csv", 0.28, resistance="S", load="W")
    assert true - 0.25 < beta_of(study) < true < 3.5


def test_fewer_tests_cost_more_unless_that_is_turned_off(tmp_path):
    fits = [
        calibrate.fit({"f": evenly(stats.lognorm(0.1), n)}, values="f", nominal=1, tail="low")
        for n in (5, 10, 30, 2000)
    ]
    widening = [each.predictive_cov / each.cov for each in fits]
    students = [stats.t.isf(special.ndtr(-3.1), f.n - 1) * np.sqrt(1 + 1 / f.n) / 3.1 for f in fits]
    assert widening == pytest.approx(students, rel=0.02)
    off = calibrate.fit(FIVE, **OF_RATIOS, uncertainty=False, source="=Lab, 2024")
    off.write_statistics(tmp_path / "e.csv")
    (row,) = rows_of(tmp_path / "e.csv")
    assert float(row["cov"]) == pytest.approx(off.cov, 1e-4)
    assert row["source"] == "n = 5; =Lab, 2024; data; tested / predicted"
    assert "leaves out the statistical uncertainty" in off.warnings[-1]


@pytest.mark.parametrize(
    ("distribution", "tail", "chosen"),
    [
        (stats.weibull_min(8), "low", "weibull"),
        (stats.norm(1, 0.2), "low", "normal"),
        (stats.invweibull(5), "high", "frechet"),
        (stats.gumbel_r(20, 3), "", "gumbel"),
        (stats.gumbel_r(20, 3), "low", "lognormal"),
    ],
)
def test_a_large_sample_tells_its_distribution(distribution, tail, chosen):
    found = calibrate.fit({"x": evenly(distribution, 1500)}, values="x", tail=tail)
    assert found.distribution == chosen
    assert len(found.summary["not_rejected"]) == 1


def test_values_of_no_stated_kind_are_maxima_only_on_clear_evidence():
    few, many = ({"x": evenly(stats.gumbel_r(25, 2), n)} for n in (15, 80))
    assert calibrate.fit(few, values="x").distribution == "lognormal"
    found = calibrate.fit(many, values="x")
    assert (found.distribution, "lognormal" in found.summary["not_rejected"]) == ("gumbel", True)


def test_a_small_sample_tells_none_and_keeps_the_customary_one(cli, tmp_path):
    file = sheet(tmp_path, {"x": evenly(stats.weibull_min(6), 10)})
    for options, chosen in (
        (["low"], "lognormal"),
        (["high"], "Gumbel"),
        (["low", "--distribution", "Gama"], "gamma"),
    ):
        out = cli("fit", file, "--values", "x", "--no-figures", "--tail", *options).out
        assert f"The distribution is {chosen}" in out
        assert "The data cannot tell these apart: " in out


LABORATORY = """Ensaios de vigas, 2024

Viga;Seção;V ensaio (kN);Vão livre [m];b/d;Resistência (MPa)
V1;T;110,0;2,0;0,5;25
V2;t ;121,0;2,0;0,5;25
V3;T;n/d;2,0;0,5;25
V4;T;90,0;;0,5;25
V5;T;0;2,0;0,5;25
V6;T;95,0;2,0;0,5;25
V7;ret;70,0;2,0;0,5;25
V8;T;208,0;4,0;0,5;25
V9;T;300,0;6,0;0,5;25
"""


def test_a_laboratorys_own_sheet_and_every_row_left_out(tmp_path):
    (file := tmp_path / "vigas.csv").write_bytes(LABORATORY.encode("cp1252"))
    found = calibrate.fit(
        file,
        tested="v ensaio",
        predicted="4 * [b/d] * Resistencia * [Vão livre [m]]",
        where="seção = 'T' and not Vao_livre > 5",
    )
    assert found.bias == pytest.approx(np.mean([1.1, 1.21, 0.95, 1.04]))
    reasons = {each["row"]: each["reason"] for each in found.summary["left_out"]}
    assert "cell C6" in reasons.pop(6)
    assert reasons == {
        7: "Vão livre [m] is empty",
        8: "V ensaio (kN) is 0, not positive",
        10: "it does not meet the condition",
        12: "it does not meet the condition",
    }
    assert "6 (V3 T); 7 (V4 T); 8 (V5 T)" in found.warnings[0]
    with pytest.raises(calibrate.InputError, match="no column 'b'"):
        calibrate.fit(file, tested="v ensaio", predicted="b*d")


def test_unquoted_text_and_a_test_entered_twice_are_pointed_out():
    beams = {"id": [*"abcdefghii"], "kind": ["T"] * 10, "x": [*range(10, 19), 18]}
    with pytest.raises(calibrate.InputError, match="If t is text, put it in quotation marks"):
        calibrate.fit(beams, values="x", where="kind == t")
    assert "counted again: 11 (i T)." in calibrate.fit(beams, values="x").warnings[0]


def test_an_outlier_is_flagged_and_dropped_only_if_asked():
    values = {"f": [*evenly(stats.lognorm(0.1, scale=30), 20), 305]}
    kept, dropped = (calibrate.fit(values, values="f", drop_outliers=d) for d in (False, True))
    assert (kept.n, dropped.n) == (21, 20)
    assert [each["row"] for each in kept.summary["outliers"]] == [22]
    assert [each["row"] for each in dropped.summary["left_out"]] == [22]


def test_a_slip_that_leaves_nothing_to_fit_is_named():
    with pytest.raises(calibrate.InputError, match="Check them for typos: 7"):
        calibrate.fit({"f": [30, 31, 28, 33, 29, 30500]}, values="f", tail="low")


def test_groups_become_variants_and_a_small_one_gets_no_row(tmp_path):
    scatter = evenly(stats.lognorm(0.1), 12)
    cylinders = {
        "class": ["C20"] * 11 + ["c20 "] + ["=C30"] * 12 + ["C40"] * 2,
        "f_ck": [20] * 12 + [30] * 12 + [40] * 2,
        "f_c (MPa)": [*scatter * 26, *scatter * 33, 50, 51],
    }
    found = calibrate.fit(cylinders, values="f_c", nominal="f_ck", by="class", tail="low")
    found.write_statistics(tmp_path / "f.csv")
    rows = rows_of(tmp_path / "f.csv")
    assert [(r["name"], r["variant"], r["source"][:6]) for r in rows] == [
        ("f_c", "C20", "n = 12"),
        ("f_c", "'=C30", "n = 12"),
    ]
    assert [float(r["bias"]) for r in rows] == pytest.approx(
        scatter.mean() * np.array([1.3, 1.1]), 1e-4
    )
    with pytest.raises(calibrate.InputError, match=r"takes '1\.5' and '15' for one variant"):
        calibrate.fit({"x": scatter, "t": ["1.5", "15"] * 6}, values="x", by="t").write_statistics(
            tmp_path / "t.csv"
        )
    assert any("get no row: C40" in warning for warning in found.warnings)


def test_a_trend_is_told_only_where_there_is_one_that_the_groups_leave():
    scatter, size = evenly(stats.lognorm(0.1), 60), np.repeat([1, 2], 30)
    columns = {"x": scatter * size, "size": size, "kind": np.repeat(["a", "b"], 30)}
    columns["other"] = np.abs(np.log(scatter))
    for by, expected in (("", [True, True, False]), ("kind", [False, False, False])):
        trends = calibrate.fit(
            columns, values="x", against=["size", "kind", "other"], by=by
        ).summary["trends"]
        assert [each["significant"] for each in trends.values()] == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--values tested --where tested>140", "found 2; expected at least 3"),
        ("--values tested --where tested>999", "where it does not meet the condition: 5"),
        ("--tested tested --predicted tested", "no scatter"),
        ("--tested tested", "Expected --tested with --predicted"),
        (
            "--tested testd --predicted 2*predicted",
            "--tested: tests.csv: there is no column 'testd'",
        ),
        ("--values tested-100 --distribution lognormal", "the least value is -5"),
        ("--values tested-999", "need a positive one"),
        ("--values tested --distribution gumbell", "Did you mean 'gumbel'"),
        ("--values tested --by tested", "no group can be fitted"),
        ("--values tested --name 2x", "--name: found '2x'"),
        ("--values tested --target-beta nan", "from 2 to 5"),
        ("--values tested**9 --tail low", "leave the tail of a lognormal distribution unknown"),
        ("--values tested --write-statistics tests.csv", "exists already"),
        ("--values tested --write-statistics r/report.xlsx --out r", "would replace"),
        ("--values tested --write-statistics s.ods", "ends in .csv or .xlsx"),
    ],
)
def test_what_is_refused_writes_nothing(cli, tmp_path, options, message):
    outcome = cli("fit", sheet(tmp_path, FIVE), *options.split())
    assert (outcome.status, [each.name for each in tmp_path.iterdir()]) == (2, ["tests.csv"])
    assert message in outcome.err


def test_python_saves_the_report_but_not_over_its_own_tests(tmp_path):
    pd.DataFrame(FIVE).to_excel(tmp_path / "report.xlsx", index=False)
    found = calibrate.fit(tmp_path / "report.xlsx", **OF_RATIOS)
    with pytest.raises(calibrate.InputError, match="would replace"):
        found.save(tmp_path)
    assert "O que 5 valores permitem garantir" in found.save(
        tmp_path / "r", "pt", figures=False
    ).read_text("utf-8")


def test_help_groups_the_commands_and_each_takes_h(cli):
    text = cli("-h").out
    assert text.index("Everyday commands:\n  run ") < text.index("\n  verify ")
    assert "nbr8681-process" in text.split("Bundled studies:")[1]
    for command in re.findall(r"^  ([a-z][a-z-]+)  ", text, re.MULTILINE):
        assert cli(command, "-h").out.startswith(f"Usage: calibrate {command} ")
