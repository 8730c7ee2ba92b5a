"""What was written for each release, or by it, keeps working and keeps its answers.

release-1 and release-1-runs are of commit b52bc54, and release-2 of e8c5f55. printed.json is what
that commit gave for the script and the commands. Never regenerate them. A key may be added.
"""

import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest

import calibrate
from tests.helpers.places import DATA

# Wording is free to change. The leeway now stops at the constraints. The tests of release-2
# are a clean lognormal sample, so the outlier that was found among them was a false one.
FREE = {"warnings", "version", "leeway", "table_error", "outliers"}


def differences(then, now, place=""):
    if isinstance(then, dict):
        for key, value in then.items():
            if key not in now:
                yield f"{place}.{key} is gone"
            elif key not in FREE:
                yield from differences(value, now[key], f"{place}.{key}")
    elif isinstance(then, list) and len(then) != len(now):
        yield f"{place} was {then}, and is {now}"
    elif isinstance(then, list):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif now != (
        pytest.approx(then, 0.003, 1e-4, nan_ok=True) if isinstance(then, float) else then
    ):
        yield f"{place} was {then}, and is {now}"


@pytest.fixture(params=["release-1", "release-2"])
def printed(cli, request):
    shutil.copytree(DATA / request.param, ".", dirs_exist_ok=True)
    return json.loads(Path("printed.json").read_text())


def test_the_script(printed):
    assert list(differences(printed["script.py"], runpy.run_path("script.py")["found"])) == []


def test_a_bundled_studys_sets_can_still_be_replaced_by_some_without_current():
    mine = dict(gamma_a1=1.1, gamma_a2=1.35, gamma_D=1.25, gamma_L=1.5, gamma_W=1.4)
    changes = {"min_beta": "none", "factor_sets": {"mine": mine | dict(psi_L=0.5, psi_W=0.6)}}
    summary = calibrate.evaluate(calibrate.load_study("nbr8800", changes)).summary
    assert (summary["target_beta"], list(summary["factor_sets"])) == (3.17, ["mine"])
    assert "there is no safeguard" in " ".join(summary["warnings"])


def test_the_commands(cli, printed):
    found = []
    for line in Path("commands.txt").read_text().splitlines():
        outcome = cli(*line.split())
        assert outcome.status == 0, (line, outcome.err)
        if "--json" in line:
            found += differences(printed[line], outcome.json, line.split()[0])
    assert found == []


def verified(cli, run):
    options = ["--samples", "5000", "--out", "v", "--json", "--no-figures"]
    return cli("verify", DATA / "release-1-runs" / run, *options).json


def test_a_run_of_the_first_release_keeps_its_remarks_and_its_design_load(cli):
    found = verified(cli, "remarks")
    assert [p["form"] for p in found["points"]] == pytest.approx(
        [p["run"] for p in found["points"]], abs=1e-4
    )
    assert found["warnings"] == []


def test_verify_blames_a_correction_and_not_form(cli):
    assert "at 1 of the 2 points" in verified(cli, "uplift")["warnings"][0]
    assert "error of the approximation" not in Path("v/report.html").read_text("utf-8")


def test_a_study_is_told_of_dead_load_alone_only_where_it_can_govern():
    folder = DATA / "release-1-runs/remarks"
    study = calibrate.load_study(folder, {"statistics.f.lower": "none"})
    rise = calibrate.evaluate(study).points["beta_current"]
    rise -= pd.read_csv(folder / "points.csv")["beta_current"]
    assert (rise.abs() > 1e-4).tolist() == [False, True, False]
    assert ["gamma_D_alone is the least" in each for each in study.warnings] == [True]
    for unmoved in ({"load_ratios.live": [0, 1]}, {"format": 2}, {"safeguard": "none"}):
        assert not study.with_changes(unmoved).warnings


@pytest.mark.parametrize("study", ["nbr8800", "joist", "resistance-factor"])
def test_init_writes_format_2(cli, study):
    assert cli("init", "new", "--from", study).status == 0
    assert calibrate.load_study("new").source.format == 2


def test_a_copy_stays_in_format_1_if_a_column_of_its_members_would_become_their_weight(cli):
    cli("init", "new", "--from", DATA / "release-2/anchors")
    assert calibrate.load_study("new").source.format == 1


def test_a_copy_keeps_the_doubt_that_it_settles(cli):
    cli("init", "new", "--from", DATA / "release-1-runs/remarks")
    top = Path("new/study.toml").read_text("utf-8").split("\nformat = 2")[0]
    assert "'Limite inferior' is ambiguous" in top.replace("\n# ", " ")
