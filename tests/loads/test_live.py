import math
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import integrate, optimize, stats

import calibrate
from calibrate.inputs.settings import LiveLoadModel
from calibrate.loads.live import analysis, factors, gumbel_fit, instant, maximum, rules, simulation
from calibrate.loads.live.parameters import Occupancy, bundled_library
from calibrate.loads.live.process import Part, Process, process_of
from tests.helpers.independent import distribution
from tests.helpers.spreadsheets import xlsx

pytestmark = pytest.mark.usefixtures("rough_pictures")

LIBRARY = bundled_library()
# Costa et al. (2023), Table 4: the area; bias and c.o.v. of L_apt, L_50 and L_140; γ_L and ψ_0.
TABLE_4 = {
    "office": (110, 0.20, 0.94, 0.93, 0.26, 1.11, 0.21, 1.56, 0.42),
    "residence": (140, 0.20, 0.75, 0.93, 0.22, 1.09, 0.18, 1.48, 0.52),
    "hotel": (220, 0.20, 0.24, 0.95, 0.14, 1.05, 0.13, 1.31, 0.67),
    "patient-room": (110, 0.20, 1.16, 0.89, 0.35, 1.13, 0.28, 1.72, 0.42),
    "classroom": (300, 0.20, 0.61, 0.92, 0.24, 1.09, 0.20, 1.52, 0.53),
    "retail": (310, 0.22, 0.86, 0.92, 0.28, 1.11, 0.22, 1.59, 0.40),
}


def process(name, area, **model):
    return process_of(LIBRARY, name, area, LiveLoadModel(**model))


def summary_of(name, area, **question):
    return analysis.at_area(analysis.Question(occupancy=name, **question), area, LIBRARY).summary


def ratios(summary, *loads):
    return [
        v
        for load in loads
        for v in (summary[load]["mean"] / summary["nominal"], summary[load]["cov"])
    ]


@pytest.mark.parametrize("name", TABLE_4)
def test_costas_table_4(name):
    area, *published = TABLE_4[name]
    found = summary_of(name, area)
    assert ratios(found, "L_apt") == pytest.approx(published[:2], abs=0.03)
    rest = [*ratios(found, "L_50", "L_140"), found["gamma_L"], found["psi_0"]]
    assert rest == pytest.approx(published[2:], abs=0.015)
    assert 0.25 < found["nominal_exceedance"] < 0.35


@pytest.mark.parametrize(
    ("name", "area", "published"),
    [("office", 60, (0.90, 0.32)), ("residence", 60, (0.91, 0.26)), ("retail", 130, (0.89, 0.34))],
)
def test_the_dissertations_table_6_3_with_its_gumbel_fit(name, area, published):
    assert ratios(summary_of(name, area, intermittent="peir"), "gumbel_50") == pytest.approx(
        published, abs=0.02
    )


def test_equation_25_fits_the_office_and_equation_26_lies_below_the_residence():
    def fit(name):
        return analysis.over_areas(analysis.Question(occupancy=name), LIBRARY)

    office, areas = fit("office"), np.array([150, 300, 500])
    ours = office["reduction"]["a"] + office["reduction"]["b"] / np.sqrt(areas)
    assert ours == pytest.approx(0.4 + 6.25 / np.sqrt(areas), abs=0.01)
    assert office["matching_areas"] == pytest.approx([100, 120], abs=8)  # Section 3.1
    # Table 4 has α = 1 at 140 m², where Eq. 26 gives 0.76: the two cannot both hold.
    alpha = {row["area"]: row["alpha"] for row in fit("residence")["areas"]}
    assert alpha[140] == pytest.approx(1, abs=0.01)
    assert all(alpha[area] > 0.3 + 5.45 / math.sqrt(area) + 0.15 for area in areas)


@pytest.mark.parametrize(
    ("name", "area", "model"),
    [
        *((row.name, 150, {}) for row in LIBRARY.all(Occupancy)),
        ("office", 10, {"intermittent": "exponential"}),
        ("hotel", 500, {"intermittent": "harris"}),
        ("office", 30, {"sustained": "peir", "storeys": 8, "intermittent": "peir"}),
    ],
)
@pytest.mark.parametrize("period", [1, 50])
def test_quadrature_and_monte_carlo_agree(name, area, model, period):
    load, count = process(name, area, **model), 40_000
    lives, (exact,) = (
        simulation.simulate(load, period, count, seed=3),
        maximum.moments(load, [period]),
    )
    assert lives.moments.mean == pytest.approx(exact.mean, abs=4 * exact.std / math.sqrt(count))
    assert lives.moments.std == pytest.approx(exact.std, rel=0.06)
    for chance in (0.3, 0.01):
        share = np.mean(lives.maxima > maximum.quantile(load, period, chance))
        assert share == pytest.approx(chance, abs=4 * math.sqrt(chance / count))


def test_each_part_alone_has_its_closed_form_far_into_the_tail():
    part, x = Part(0.5, 0.4, 0.2), np.array([0.3, 1, 3, 9.0])
    above = distribution("gamma", 0.5, 0.4).sf(x)
    pulses = -np.expm1(-10 * above)
    assert maximum.exceedance(Process(None, (part,)), x, 50) == pytest.approx(pulses, rel=1e-6)
    expected = pulses + above * np.exp(-10 * above)  # 1 − F·exp(−λT(1 − F))
    assert maximum.exceedance(Process(part, ()), x, 50) == pytest.approx(expected, rel=1e-6)


def test_histories_bear_out_the_excursions_and_the_modes():
    load, level = process("residence", 60), 0.9
    days, numbers, both = [], [], []
    for seed in range(4000):
        life = simulation.history(load, 50, seed)
        above = life.sustained > level
        tenancy = np.searchsorted(life.change_times, life.pulse_times) - 1
        lifted = np.sum((life.pulse_totals > level) & ~above[tenancy])
        days.append(365.25 * np.diff(life.change_times, append=50) @ above + lifted)
        numbers.append(np.sum(above[1:] & ~above[:-1]) + lifted)
        both.append(
            tenancy[(life.pulse_totals - life.sustained[tenancy]).argmax()]
            == life.sustained.argmax()
        )
    found = instant.excursions(load, level, 50)
    assert found.number == pytest.approx(np.mean(numbers), rel=0.03)
    assert found.time * 365.25 == pytest.approx(np.mean(days), rel=0.12)
    assert simulation.simulate(load, 50, 20_000, 1).modes[2] == pytest.approx(
        np.mean(both), abs=0.02
    )


def test_psi_1_and_psi_2_of_a_sustained_load_are_its_fractiles():
    """The JCSS's library at 100 m², whose tenancies last 10 years."""
    load = distribution("gamma", 1.7, math.hypot(0.5, 1.0 * math.sqrt(2 * 20 / 100)))
    characteristic = optimize.brentq(lambda x: load.cdf(x) * math.exp(-5 * load.sf(x)) - 0.7, 1, 9)
    found, expected = summary_of("library", 100), load.ppf([0.95, 0.5]) / characteristic
    assert found["characteristic"] == pytest.approx(characteristic, rel=1e-4)
    assert [found["psi_1"], found["psi_2"]] == pytest.approx(expected, rel=1e-4)


def test_psi_0_by_equation_19():
    gumbel = stats.gumbel_r(1, 0.2)
    beta_c = stats.norm.isf(stats.norm.cdf(-0.66 * 3.17) / 10)
    expected = gumbel.ppf(stats.norm.cdf(0.4 * beta_c) ** 10) / gumbel.ppf(
        stats.norm.cdf(beta_c) ** 10
    )
    assert factors.psi_0_design_value(
        maximum.Moments(gumbel.mean(), gumbel.std()), 10, 3.17
    ) == pytest.approx(expected)


def test_the_rules_worked_by_hand():
    load = Process(Part(0.5, 0.5, 0.2), (Part(0.3, 0.3, 2),))  # both exponential
    expected = 0.5 * math.log(10 / -math.log(0.7)) + 0.3 * math.log(10 / -math.log(0.55))
    assert rules.mcguire_cornell(load, 50, 0.3) == pytest.approx(expected, rel=1e-5)

    def greatest(mean, count):  # Wen's formulas with δ = 1
        c_1 = math.sqrt(6) / math.pi * math.log(count)
        c_2 = (1 + c_1) / (2 + c_1)
        return np.array([mean * (1 + c_1 + 0.5772157 * c_2), (mean * c_2) ** 2])

    x = rules.chalk_corotis(load, 50, 0.3)
    sums = (
        greatest(0.5, 10) + greatest(0.3, 10),
        greatest(0.3, 100) + np.array([0.5, 0]),
        greatest(0.5, 10) + greatest(0.3, 100),
    )
    one, two, three = (
        stats.gumbel_r.cdf(x, m - 0.5772157 * math.sqrt(v), math.sqrt(v)) for m, v in sums
    )
    assert 0.9 * one * two + 0.1 * three == pytest.approx(0.7, abs=1e-5)


def test_peirs_field_is_the_integral_of_its_covariance():
    side, d_squared = math.sqrt(12), 0.836
    along = integrate.dblquad(lambda a, b: math.exp(-((a - b) ** 2) / d_squared), 0, side, 0, side)[
        0
    ]
    field = 0.59605 * along**2 / 12**2 * (1 + 3 * 0.7) / 4
    found = process("office", 12, sustained="peir", storeys=4, kappa=1).sustained.std
    assert found**2 == pytest.approx(0.00688 + 0.03955 / 4 + field)


def test_kappa_of_a_surface():
    assert analysis.kappa_of("column") == pytest.approx((52 / 35) ** 2)  # 2.207
    assert analysis.kappa_of("x * y") == pytest.approx(16 / 9)


def test_the_codes_reductions():
    assert factors.nbr_6120(np.array([3, 5, 10])) == pytest.approx([1, 4.4 / 5, 6.4 / 10])
    assert factors.asce_7(np.array([20, 144, 900])) == pytest.approx([1, 0.25 + 4.57 / 12, 0.5])
    assert factors.en_1991(np.array([10, 100])) == pytest.approx([1, 0.6])


def test_the_fit_is_maximum_likelihood_and_its_p_values_allow_for_it():
    generator = np.random.default_rng(0)
    sample = generator.gumbel(2, 0.4, 500)
    found, expected = (
        gumbel_fit.fit_gumbel(sample, 0).moments,
        stats.gumbel_r(*stats.gumbel_r.fit(sample)),
    )
    assert (found.mean, found.std) == pytest.approx((expected.mean(), expected.std()))
    fits = [gumbel_fit.fit_gumbel(generator.gumbel(size=200), seed) for seed in range(150)]
    p_values = [[p for _, p in fit.tests.values()] for fit in fits]
    assert np.mean(p_values, axis=0) == pytest.approx(
        [0.5] * 3, abs=0.08
    )  # uniform, if they are right
    assert all(
        p < 0.02 for _, p in gumbel_fit.fit_gumbel(generator.normal(size=1000), 0).tests.values()
    )


def test_simulation_memory_does_not_grow_with_the_count():
    peaks = []
    for count in (150_000, 600_000):
        tracemalloc.start()
        simulation.simulate(process("library", 100), 50, count, 1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize(("bays", "load"), [(1, 3.04), (2, 2.54), (4, 2.17), (10, 1.83)])
def test_car_parks_by_equation_7_30(cli, bays, load):
    found = cli("garage", "--bays", bays, "--bay-area", 12, "--json", "--no-figures").json
    # The expected loads have two decimals, and come from the dissertation's rounded weights.
    assert found["characteristic"] == pytest.approx(load, abs=0.01)
    assert (found["nominal_exceedance"] > 0.3) == (load > 3)
    fleets = found["curves"]["by_fleet"]
    assert fleets["convergence-2035"][0] / fleets["2022"][0] == pytest.approx(1.19, abs=0.005)


def test_a_study_takes_its_live_load_from_the_model_or_from_its_sheet(cli, joist):
    sheet = joist.with_name("office.xlsx")
    printed = cli(
        "live-load",
        "office",
        "--area",
        110,
        "--json",
        "--samples",
        200,
        "--write-statistics",
        sheet,
    ).json
    linked = calibrate.load_study(joist, {"live_load": {"occupancy": "office", "area": 110}})
    from_sheet = calibrate.load_study(joist, {"statistics": ["costa2023", "joist.csv", sheet.name]})
    for study in (linked, from_sheet):
        rows = [study.statistics.find(name, []) for name in ("L_apt", "L_50")]
        found = [value for row in rows for value in (row.bias, row.cov)]
        assert found == pytest.approx(ratios(printed, "L_apt", "L_50"), rel=1e-4)


def test_the_mix_of_six_occupancies_is_costas_average(joist):
    mix = [{"occupancy": name, "area": row[0]} for name, row in TABLE_4.items()]
    statistics = calibrate.load_study(joist, {"live_load.mix": mix}).statistics
    rows = [statistics.find(name, []) for name in ("L_apt", "L_50")]
    assert [v for row in rows for v in (row.bias, row.cov)] == pytest.approx(
        [0.21, 0.76, 0.92, 0.25], abs=0.01
    )


def test_users_edit_the_parameters(cli, joist):
    sheet, command = (
        joist.with_name("own.xlsx"),
        ["live-load", "residence", "--area", 140, "--json", "--no-figures"],
    )
    bundled = cli(*command, "--write-parameters", sheet).json
    assert cli(*command, "--parameters", sheet).json == bundled
    book = openpyxl.load_workbook(sheet)
    book["occupancies"]["H3"], book["occupancies"]["I3"] = (
        "0,2",
        0.3,
    )  # the misprint of Costa's Table 1
    book.save(sheet)
    bias = cli(*command, "--parameters", sheet).json["L_50"]["mean"] / 1.5
    assert bias == pytest.approx(0.78, abs=0.01)
    link = {"occupancy": "residence", "area": 140, "parameters": sheet.name}
    assert calibrate.load_study(joist, {"live_load": link}).statistics.find(
        "L_50", []
    ).bias == pytest.approx(bias, rel=1e-4)


def test_the_reports_over_areas_in_portuguese(cli):
    assert "de 104 a 127 m²" in cli("live-load", "office", "--lang", "pt-BR").out
    assert (
        len(openpyxl.load_workbook("reports/live-load-office/report.xlsx")["Gráficos"]._charts) == 4
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("live-load office --area 0", "--area: found 0; expected a number above 0"),
        ("live-load ofice --area 9", "Did you mean 'office'? The choices are: office, residence"),
        (
            "live-load patient-room --area 50 --intermittent peir",
            "The choices are: office, residence, hotel, retail",
        ),
        ("live-load hotel --area 50 --sustained peir", "The choices are: office."),
        ("live-load office --area 50 --intermittent pier", "The choices are: jcss, exponential"),
        ("live-load office --area 50 --surface x-y", "no volume"),
        ("live-load library --area 50 --write-statistics a.xlsx", "no nominal load"),
        ("garage --bays 0", "--bays: found 0"),
        ("garage --kind mall", "commercial, residential, airport"),
    ],
)
def test_bad_input_lists_the_choices(cli, command, message):
    outcome = cli(*command.split())
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("command", [("live-load", "office", "--area", 50), ("garage",)])
def test_a_hidden_sheet_of_parameters_is_named(cli, command):
    def hide(first, second):
        second.sheet_state = "hidden"

    header = ["name", "A_0", "m_q", "sigma_V", "sigma_U", "tenancy_years"]
    sheets = ([header, [name, 20, 0.9, 0.3, 0.6, 5]] for name in ("gym", "office"))
    Path("own.xlsx").write_bytes(xlsx(*sheets, edit=hide))
    outcome = cli(*command, "--parameters", "own.xlsx", "--json", "--no-figures")
    assert outcome.status == 0
    assert "Plan2" in outcome.err
