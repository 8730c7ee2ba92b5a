import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from calibrate.reports.document import Figure, Lines, Series
from calibrate.reports.documents.envelopes import Curve, envelope
from calibrate.reports.folders import report_folder
from calibrate.reports.formats.figure_processes import FigureProcesses
from calibrate.workers import process_pool
from tests.helpers.places import DATA

pytestmark = pytest.mark.usefixtures("shared_cache")

STORED = DATA / "format-1"


def contents(path):
    return {str(f.relative_to(path)): f.read_bytes() for f in Path(path).rglob("*") if f.is_file()}


def rows_of(path, sheet):
    return list(openpyxl.load_workbook(path)[sheet].values)


def test_a_run_writes_the_same_numbers_everywhere(cli, joist, rough_pictures):
    summary, out = cli("run", joist, "--json").json, Path("reports/joist")
    assert summary == json.loads((out / "summary.json").read_text())
    points, book = pd.read_csv(out / "points.csv"), openpyxl.load_workbook(out / "report.xlsx")
    assert {"family", "member", "live", "wind", "weight", "beta_rounded"} <= set(points)
    sheet = book["Points"]
    assert [row[-2] for row in sheet.values][1:] == pytest.approx(
        points["beta_calibrated"].tolist()
    )
    assert (sheet.freeze_panes, sheet.auto_filter.ref[:3], sheet["J2"].number_format) == (
        "A2",
        "A1:",
        "0.000",
    )
    factors = summary["factor_sets"]["calibrated"]["factors"]
    assert [row[2] for row in book["Factors"].values][1:] == pytest.approx(list(factors.values()))

    assert len(book["Envelopes"]._charts) == 2
    at_half = next(row for row in book["Envelopes"].values if row[0] == 0.5)
    own = points[points["live"] == 0.5]
    beta, weights = own["beta_current"], own["weight"]
    assert at_half[1:4] == pytest.approx([beta.min(), beta @ weights / weights.sum(), beta.max()])

    page, figures = (out / "report.html").read_text("utf-8"), sorted(out.glob("figures/*.svg"))
    assert len(figures) == len(list(out.glob("figures/*.png"))) == 8
    assert page.count("<img") == 6  # with one family, it does not compare the families' β or cost
    assert not re.search(r"<link|(src|href)=\"(?!data:|#)", page)
    assert f"γ<sub>L</sub> = {factors['gamma_L']:.2f}" in page


def test_a_report_in_portuguese(cli, joist):
    cli("evaluate", joist, "--lang", "pt-BR", "--no-figures", "--out", "pt")
    page = Path("pt/report.html").read_text("utf-8")
    assert all(
        text in page for text in ("β alvo de 3,20", "γ<sub>g</sub>", "ψ<sub>0q</sub>", "1,400")
    )
    assert rows_of("pt/report.xlsx", "Coeficientes")[2] == ("γ_g", 1.4)
    assert not Path("pt/figures").exists()


def test_users_text_stays_text(cli, joist, rough_pictures):
    attack = "=1+1 <b>$x^$ [red]"
    text = joist.read_text().replace("Timber joists in bending", attack)
    text = text.replace("families.joist", f'families."{attack}"').replace(
        "{ f_m = 24", '{ name = "@a", f_m = 24'
    )
    joist.write_text(text)
    joist.with_suffix(".csv").write_text(
        joist.with_suffix(".csv").read_text().replace("illustrative", "=A1")
    )
    assert attack in cli("evaluate", joist, "--out", "run").out
    cli("init", "copy", "--from", joist)
    for file in ("run/report.xlsx", "copy/statistics.xlsx"):
        cells = [
            cell for sheet in openpyxl.load_workbook(file) for row in sheet.rows for cell in row
        ]
        assert "=A1" in [cell.value for cell in cells]
        assert all(cell.data_type != "f" for cell in cells)
    assert "<b>$x" not in Path("run/report.html").read_text("utf-8")
    assert pd.read_csv("run/points.csv").loc[0, ["family", "member"]].tolist() == [
        f"'{attack}",
        "'@a",
    ]
    assert (
        cli("verify", "run", "--json", "--no-figures", "--samples", 1000).json["points"][0][
            "family"
        ]
        == attack
    )


@pytest.mark.parametrize("move", [1, 4, 8])
def test_an_interrupted_run_leaves_the_previous_report_whole(
    cli, joist, coarse_joist, monkeypatch, move
):
    cli("evaluate", joist, "--out", "run", "--no-figures")
    before, replace, moves = contents("run"), Path.replace, []

    def interrupted(self, target):
        moves.append(self)
        if len(moves) == move:
            raise KeyboardInterrupt
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    assert cli("run", joist, "--out", "run", "--no-figures").status == 130
    assert contents("run") == before


@pytest.mark.full_size
def test_a_report_that_excel_holds_loses_no_result(cli, joist, coarse_joist, monkeypatch):
    cli("evaluate", joist, "--out", "run", "--no-figures")
    before, replace = contents("run"), Path.replace

    def as_on_windows(self, target):
        if Path("run/report.xlsx") in (self, target):
            raise PermissionError(13, "in use by another process")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    outcome = cli("run", joist, "--out", "run", "--no-figures")
    (kept,) = Path("run").glob("results-*")
    assert outcome.status == 2
    assert all(text in outcome.err for text in ("report.xlsx", "open in Excel", str(kept)))
    assert set(contents(kept)) == set(before)
    assert "calibrated" in (kept / "summary.json").read_text()
    assert before.items() <= contents("run").items()


def test_old_figures_go_and_the_users_own_stay(tmp_path):
    report_folder.write_folder(tmp_path, {"figures/a.png": b"", "figures/.written": b"a.png"})
    (tmp_path / "figures/mine.png").write_bytes(b"")
    report_folder.write_folder(tmp_path, {"report.html": b""})
    assert {Path(name).name for name in contents(tmp_path)} == {"mine.png", "report.html"}


def test_compare_uses_what_the_runs_share_and_says_so(cli, joist, rough_pictures, coarse_joist):
    cli("run", joist, "--out", "a", "--no-figures")
    changes = ["load_ratios.live=[0.5,1,2,4]", "statistics.L_50.cov=0.3"]
    cli("run", joist, "--out", "b", "--no-figures", *(f"--set={change}" for change in changes))
    outcome = cli("compare", "a", "b", "--out", "c")
    assert outcome.status == 0
    assert "load ratios differ" in outcome.err
    differing = [row[0] for row in rows_of("c/report.xlsx", "Inputs")]
    assert differing == ["Setting", "load ratios › L/D", "Greatest live load in 50 years (L_50)"]
    shared = pd.read_csv("b/points.csv").query("live < 3")
    row = next(
        row for row in rows_of("c/report.xlsx", "Summary") if row[:2] == ("calibrated (b)", 12)
    )
    assert row[2] == pytest.approx(
        shared["beta_calibrated"] @ shared["weight"] / shared["weight"].sum()
    )
    assert Path("c/report.html").read_text("utf-8").count("<img") == 4
    assert "holds a run" in cli("compare", "a", "b", "--out", "a").err


def test_compare_reads_points_that_excel_saved_again_but_not_edited_ones(cli, joist):
    cli("evaluate", joist, "--out", "a", "--no-figures")
    shutil.copytree("a", "b")
    points = pd.read_csv("a/points.csv")
    points.to_csv("b/points.csv", sep=";", decimal=",", index=False, encoding="utf-8-sig")
    assert cli("compare", "a", "b", "--no-figures").status == 0
    points[:-1].to_csv("b/points.csv", index=False)
    assert "do not match summary.json" in cli("compare", "a", "b").err
    assert "there is no summary.json" in cli("compare", "a", "absent").err


def test_what_format_1_stored_still_opens(cli):
    """Never regenerate these files: they stand for what users have kept."""
    stored = json.loads((STORED / "run/summary.json").read_text())["factor_sets"]["calibrated"]
    found = cli("run", STORED / "study", "--json", "--no-figures", "--out", "new").json
    assert found["factor_sets"]["calibrated"]["factors"] == pytest.approx(
        stored["factors"], abs=0.005
    )
    assert cli("compare", STORED / "run", "new", "--no-figures").status == 0
    points = cli("verify", STORED / "run", "--json", "--no-figures", "--samples", 1000).json[
        "points"
    ]
    assert [point["form"] for point in points] == pytest.approx(
        [point["run"] for point in points], abs=1e-3
    )


def test_an_envelope_joins_families_that_lie_on_different_grids():
    points = pd.DataFrame(
        {"family": list("aabbb"), "live": [0, 2, 1, 2, 3], "beta": [2, 3, 5, 4, 4], "weight": 1.0}
    )
    least, mean, greatest = envelope("", [Curve("", points, 0)], "live", []).series
    assert least.y.tolist() == [2, 2.5, 3, 4]
    assert mean.y.tolist() == [2, 3.75, 3.5, 4]
    assert greatest.y.tolist() == [2, 5, 4, 4]


def test_points_csv_may_gain_a_column_but_not_lose_a_name(cli, joist):
    for name in "ab":
        cli("evaluate", joist, "--out", name, "--no-figures")
    clean, points = cli("compare", "a", "b", "--no-figures"), pd.read_csv("b/points.csv")
    points.assign(note="checked").rename(columns=str.upper).to_csv("b/points.csv", index=False)
    assert cli("compare", "a", "b", "--no-figures") == clean
    for column in ("family", "load_case"):
        retyped = points.assign(**{column: ["other", *points[column][1:]]})
        retyped.to_csv("b/points.csv", index=False)
        assert "Was it edited?" in cli("compare", "a", "b", "--no-figures").err


@pytest.mark.full_size
def test_other_processes_draw_the_same_figures(cli, joist):
    command = [sys.executable, "-m", "calibrate", "evaluate", joist, "--out", "apart"]
    subprocess.run(command, check=True, capture_output=True)
    assert cli("evaluate", joist, "--out", "here").status == 0
    assert contents("apart/figures") == contents("here/figures") != {}


def test_a_figure_is_drawn_here_if_its_process_dies():
    figure = Figure("f", "", [Lines("", "x", "y", [Series("", [0, 1], [0, 1])])])
    pool = process_pool(1)
    pool.submit(os._exit, 1)
    processes = FigureProcesses(pool)
    processes.order([figure], "en")
    assert processes.collect(figure, "en") == FigureProcesses().collect(figure, "en")
