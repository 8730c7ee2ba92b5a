import json
import os
import signal
from pathlib import Path

import openpyxl
import pytest

from calibrate.analyses.sweeps import runner
from calibrate.analyses.sweeps.effects import effects
from calibrate.inputs.source import read_source

pytestmark = pytest.mark.usefixtures("coarse_joist", "rough_pictures")

VARY = ["--vary", "target_beta=3.0,3.5", "--vary", "statistics.L_50.cov=0.25,40%"]
QUIET = ["--json", "--no-figures"]


@pytest.mark.full_size
def test_each_case_equals_a_single_run(cli, joist):
    found = cli("sweep", joist, *VARY, *QUIET, "--workers", 2).json
    singles = [
        cli(
            "run",
            joist,
            *QUIET,
            "--set",
            f"target_beta={beta}",
            "--set",
            f"statistics.L_50.cov={cov}",
        ).json
        for beta in (3.0, 3.5)
        for cov in (0.25, 0.4)
    ]
    assert found == singles
    book = openpyxl.load_workbook("reports/joist-sweep/report.xlsx")
    assert [row[:2] for row in book["Cases"].values][1:] == [
        (3, 0.25),
        (3, 0.4),
        (3.5, 0.25),
        (3.5, 0.4),
    ]
    assert book["Plots"]._charts


def test_a_sweep_resumes_but_never_from_other_inputs(cli, joist, monkeypatch):
    ran, run = [], runner.run

    def interrupted_once(study):
        ran.append(study)
        if len(ran) == 3:
            raise KeyboardInterrupt
        return run(study)

    monkeypatch.setattr(runner, "run", interrupted_once)
    command = ["sweep", joist, *VARY, *QUIET, "--workers", 1, "--out", "s"]
    assert cli(*command).status == 130
    first = cli(*command)
    assert (len(ran), "2 of 4 cases" in first.err) == (5, True)

    saved = next(Path("s/cases").iterdir())
    saved.write_text(saved.read_text().replace('"points": 16', '"points": 17'))
    assert (cli(*command).json, len(ran)) == (first.json, 6)

    sheet = joist.with_suffix(".csv")
    sheet.write_text(sheet.read_text().replace("1.40", "1.30"))
    assert cli(*command).json != first.json
    assert len(ran) == 10


def test_a_failed_case_is_reported_and_the_rest_go_on(cli, joist):
    outcome = cli(
        "sweep",
        joist,
        "--vary",
        "min_beta=7,none",
        "--vary",
        "factors.psi_L=[0.2,0.5],0.3",
        *QUIET,
        "--workers",
        1,
    )
    assert outcome.status == 1
    assert ["error" in each for each in json.loads(outcome.out)] == [True, True, False, False]
    assert "min_beta = 7, factors.psi_L = 0.3 failed" in outcome.err
    assert cli("sweep", joist, "--vary", "target_bta=3,4", "--workers", 1).status == 2


@pytest.mark.full_size
def test_ranges_give_intervals_and_rank_the_statistics(cli, joist):
    # The resistance is proportional to f_m's bias, so each load factor goes as its inverse.
    ranges = ["--range", "statistics.b.std=1:2", "--range", "statistics.f_m.bias=1.3:1.45"]
    cli("sweep", joist, *ranges, "--samples", 20, "--json", "--workers", 1, "--out", "s")
    found = json.loads(Path("s/effects.json").read_text())
    assert [each["key"] for each in found["ranking"]] == ["statistics.f_m.bias", "statistics.b.std"]
    product = (
        1.4 * cli("run", joist, *QUIET).json["factor_sets"]["calibrated"]["factors"]["gamma_L"]
    )
    interval = found["factors"]["gamma_L"]
    assert [interval["low"], interval["high"]] == pytest.approx(
        [product / 1.4425, product / 1.3075], abs=0.012
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.full_size
def test_dask_gives_the_same_results_with_a_worker_killed_midway(joist, tmp_path):
    distributed = pytest.importorskip("distributed")
    source, cases = read_source(joist), [{"target_beta": 3 + step / 20} for step in range(6)]
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        victim, killed = next(iter(cluster.workers.values())).pid, []

        def kill_one(done, reused):
            if done == 2:
                killed.append(os.kill(victim, signal.SIGTERM))

        found = runner.sweep(
            source, cases, tmp_path / "a", kill_one, scheduler=cluster.scheduler_address
        )
    assert killed
    assert found == runner.sweep(source, cases, tmp_path / "b", lambda *_: None, workers=1)
    assert not any("error" in each for each in found)


def test_an_effect_is_the_change_across_the_range_not_across_the_sample():
    def outcome(x):
        found = {"calibrated": {"factors": {"gamma": 1 + 2 * x}}}
        return {"changes": {"x": x}, "leeway": {"gamma": []}, "factor_sets": found}

    found = effects([outcome(x) for x in (0.24, 0.28, 0.3, 0.35)], {"x": (0.2, 0.4)})
    assert found["ranking"][0]["effects"]["gamma"] == pytest.approx(0.4)
