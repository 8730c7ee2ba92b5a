"""`method = "process"` for distributions from very narrow to very heavy, and its variants."""

import numpy as np
import pytest
from scipy import stats

import calibrate
from calibrate.loads.lifetime import LifetimeMaximum, Site
from calibrate.loads.live.mixes import Mix
from calibrate.loads.live.process import Part, Process
from calibrate.loads.peaks import Peaks
from tests.helpers.independent import (
    cells,
    distribution,
    every_distribution,
    sum_exceedance,
    wind_exceedance,
)

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")  # scipy's tails

KINDS = ["normal", "lognormal", "gumbel", "gamma", "weibull", "frechet", "uniform", "exponential"]
INDICES, ROW = np.array([-1.5, 0, 2, 3.5, 5]), np.zeros(1, int)
OFFICE = Process(Part(0.2, 0.19, 1 / 5), (Part(0.08, 0.1, 1 / 0.3),))


def quantile(frozen):
    return lambda u: np.where(u < 0, frozen.ppf(stats.norm.cdf(u)), frozen.isf(stats.norm.sf(u)))


def peaks_of(speed, process=OFFICE, period=50):
    return Peaks(Mix((process,), (1.0,), ""), quantile(speed), period)


def levels(peaks, coefficient, live, wind):
    site = Site(peaks, quantile(coefficient) if coefficient else np.ones_like)
    return LifetimeMaximum([site], np.array([live]), np.array([wind]))(INDICES, ROW)


def floor_of(process):
    sustained, (pulse,) = process.sustained, process.pulses
    q, p = (distribution("gamma", part.mean, part.std) for part in (sustained, pulse))
    return q, 1 / sustained.rate, p, 1 / pulse.rate


@pytest.mark.parametrize("cov", [0.003, 0.2, 0.9])
@pytest.mark.parametrize("kind", KINDS)
def test_wind_alone_agrees_with_a_sum_over_the_coefficient(kind, cov):
    speed = distribution(kind, 35, 35 * cov)  # in m/s, so far from the nominal load of 1
    peaks = peaks_of(speed)
    for coefficient in (distribution("lognormal", 1, 0.02), distribution(kind, 1, 0.45)):
        chances = [wind_exceedance(speed, coefficient, x) for x in levels(peaks, coefficient, 0, 1)]
        # A bounded coefficient packs its far tail into a hair's breadth of load.
        judged = slice(3 if kind == "uniform" else None)
        assert stats.norm.isf(chances)[judged] == pytest.approx(INDICES[judged], abs=0.004)


@pytest.mark.parametrize(
    ("speed", "process", "period"),
    [
        (distribution("frechet", 0.5, 0.12), OFFICE, 50),
        (distribution("normal", 0.9, 0.003), OFFICE, 50),
        (distribution("uniform", 0.6, 0.1), OFFICE, 1),
        (stats.t(4, 0.5, 0.05), OFFICE, 50),
        (stats.truncnorm(-1, 3, 0.6, 0.1), OFFICE, 200),
        (stats.gumbel_r(0.5, 0.1), Process(Part(0.3, 0.6, 0.5), (Part(0.5, 0.005, 0.05),)), 50),
        (stats.gumbel_r(0.5, 0.1), Process(Part(0.5, 0.005, 0.1), (Part(0.1, 0.3, 10),)), 50),
    ],
)
def test_live_load_with_wind_agrees_with_the_renewal_equation(speed, process, period):
    peaks = peaks_of(speed, process, period)
    for wind in (0.15, 2.3):
        chances = [
            sum_exceedance(floor_of(process), speed, [wind], x, period, count=6000)[0]
            for x in levels(peaks, None, 1, wind)
        ]
        assert stats.norm.isf(chances) == pytest.approx(INDICES, abs=0.008)


def test_a_random_coefficient_beside_live_load():
    speed, coefficient = distribution("weibull", 0.6, 0.15), distribution("gumbel", 1, 0.3)
    c, weights = cells(coefficient, 100)
    found = levels(peaks_of(speed), coefficient, 1, 0.7)[1::2]
    chances = [
        sum_exceedance(floor_of(OFFICE), speed, 0.7 * c.clip(1e-9), x, count=300) @ weights
        for x in found
    ]
    assert stats.norm.isf(chances) == pytest.approx(INDICES[1::2], abs=0.008)


def test_a_floor_that_may_never_be_loaded():
    """With pulses alone, P(none above x) = exp(−ν·T·P(pulse > x)). Here ν·T = 1."""
    found = levels(peaks_of(stats.gumbel_r(), Process(None, (Part(1, 0.1, 0.02),))), None, 1, 0)
    rates = -stats.norm.logcdf(INDICES[1:])
    assert found == pytest.approx([0, *distribution("gamma", 1, 0.1).isf(rates)], abs=2e-3)


def mast(folder, rows, cases="live = [0]\nwind = [3]", sets=""):
    """Under wind alone and a constant dead load, it fails if C·V² > (5.6·R − 1)/3."""
    lines = ["name,variant,distribution,bias,cov", "R,,lognormal,1.2,0.1", "D,,normal,1,0", *rows]
    (folder / "mast.csv").write_text("\n".join(lines))
    (folder / "mast.toml").write_text(
        f"""format = 1
        statistics = ["costa2023", {sets} "mast.csv"]
        target_beta = 3.0
        method = "process"
        live_load = {{ occupancy = "hotel", area = 80 }}
        design_load = "gamma * (1 + live + wind)"
        factors.gamma = [1.0, 3.0]
        factor_sets.current.gamma = 1.4
        [families.mast]
        weight = 1
        resistance = "R"
        design_resistance = "1"
        members = [{{}}]
        [load_cases]
        {cases}
        """
    )
    return folder / "mast.toml"


def mast_beta(speed, coefficient):
    resistance, weights = cells(distribution("lognormal", 1.2, 0.12), 200)
    c, chances = cells(coefficient, 200)
    yearly = speed.sf(np.sqrt((5.6 * resistance[:, None] - 1) / 3 / c.clip(1e-9)))
    return stats.norm.isf(weights @ (1 - (1 - yearly) ** 50) @ chances)


@pytest.mark.parametrize("label", [k for k in every_distribution(1, 0.1) if k not in KINDS])
def test_shaped_and_bounded_winds_in_a_study(tmp_path, label):
    (speed_row, speed), (coefficient_row, coefficient) = (
        every_distribution(mean, cov)[label] for mean, cov in ((0.7, 0.15), (1.1, 0.2))
    )
    rows = {"V_1": speed_row, "C_wind": coefficient_row}
    changes = {f"statistics.{name}.{k}": v for name, row in rows.items() for k, v in row.items()}
    found = calibrate.evaluate(calibrate.load_study(mast(tmp_path, []), changes)).points
    assert found["beta_current"].item() == pytest.approx(mast_beta(speed, coefficient), abs=0.004)


def test_each_load_case_has_the_wind_of_its_variant_and_of_its_nominal_values(tmp_path):
    rows = ["V_1,coast,frechet,0.6,0.25", "C_wind,hill,gamma,1.3,0.1"]
    sites = [("plain", 1), ("coast", 1), ("hill", 1), ("plain", 1.2)]
    entries = ", ".join(f'{{ variant = "{name}", V_1 = {nominal} }}' for name, nominal in sites)
    study = calibrate.load_study(mast(tmp_path, rows, f"live=[0]\nwind=[3]\nsite=[{entries}]"))
    speed, coefficient = (
        distribution("gumbel", 0.57, 0.1197),
        distribution("lognormal", 1.01, 0.202),
    )
    expected = [
        mast_beta(speed, coefficient),
        mast_beta(distribution("frechet", 0.6, 0.15), coefficient),
        mast_beta(speed, distribution("gamma", 1.3, 0.13)),
        mast_beta(distribution("gumbel", 0.57 * 1.2, 0.1197 * 1.2), coefficient),
    ]
    found = calibrate.evaluate(study).points["beta_current"]
    assert found.to_numpy() == pytest.approx(expected, abs=0.004)
    assert not [warning for warning in study.warnings if "uses" in warning]


@pytest.mark.parametrize(
    ("rows", "sets", "changes", "ignored"),
    [
        (["L_50,mast,gumbel,1.1,0.3"], "", {}, ["L_50.mast"]),
        ([], '"holicky2011",', {}, ["L_50", "W_1"]),
        ([], "", {"statistics.W_50.cov": 0.4}, ["W_50"]),
        ([], "", {}, []),
    ],
)
def test_a_changed_row_that_the_processes_replace_is_named(tmp_path, rows, sets, changes, ignored):
    warnings = calibrate.load_study(mast(tmp_path, rows, sets=sets), changes).warnings
    assert sorted(w.split()[0] for w in warnings if 'under method = "process"' in w) == ignored
    assert not [warning for warning in warnings if "misspelt" in warning]


def test_a_resistance_may_not_share_the_wind(tmp_path):
    with pytest.raises(calibrate.InputError, match="no shared or correlated variable"):
        calibrate.load_study(mast(tmp_path, []), {"families.mast.resistance": "R * C_wind"})


def test_a_speed_that_is_the_greatest_of_many_is_still_one_years(tmp_path):
    study = calibrate.load_study(mast(tmp_path, []), {"statistics.V_1.maximum_of": 50})
    assert [warning for warning in study.warnings if "taken as one year's" in warning]


@pytest.mark.full_size
def test_verify_simulates_histories_and_so_catches_a_wrong_lifetime_load(
    cli, tmp_path, monkeypatch
):
    study = mast(tmp_path, ["V_1,,frechet,0.6,0.25"], "live = [0, 4]\nwind = [3]")
    mix = 'live_load={mix=[{occupancy="office",area=30},{occupancy="hotel",area=50,weight=3}]}'
    verify = ("--samples", 40_000, "--json", "--no-figures")
    cli("evaluate", study, "--set", mix, "--out", "right", "--no-figures")
    outcome = cli("verify", "right", *verify)
    right = {point["load_case"]: point["run"] for point in outcome.json["points"]}
    wind_alone = mast_beta(
        distribution("frechet", 0.6, 0.15), distribution("lognormal", 1.01, 0.202)
    )
    assert right["live=0"] == pytest.approx(wind_alone, abs=0.004)
    assert "does not confirm" not in outcome.err

    true = LifetimeMaximum.__call__
    monkeypatch.setattr(LifetimeMaximum, "__call__", lambda *arguments: 0.7 * true(*arguments))
    cli("evaluate", study, "--set", mix, "--out", "wrong", "--no-figures")
    outcome = cli("verify", "wrong", *verify)
    for point in outcome.json["points"]:
        low, high = point["interval"]
        assert low - 0.01 < right[point["load_case"]] < high + 0.01 < low + 0.08
        assert point["run"] > high + 0.2
    assert "does not confirm the run at 2 of the 2 points" in outcome.err
