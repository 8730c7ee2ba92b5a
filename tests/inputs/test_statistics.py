"""Statistics as they are published, in a study: sheets, --set, init, reports and warnings."""

import csv
import io

import numpy as np
import openpyxl
import pytest
from scipy import integrate, optimize, special, stats

import calibrate
from calibrate import InputError, bundled
from calibrate.errors import Faults
from calibrate.inputs.formulas import Formula
from calibrate.inputs.source import Source, bundled_sets
from calibrate.inputs.statistics import read_statistics
from calibrate.phrases import say
from calibrate.reports.documents.statistics import bundled_text, resulting_moments, statistics_table
from calibrate.reports.input_files.study_files import study_files
from calibrate.study.cache import Cache
from calibrate.study.variables import Variables
from tests.helpers.places import ROOT

pytestmark = pytest.mark.usefixtures("rough_pictures")

STUDY = """format = 1
statistics = ["s.csv"]
target_beta = 3.0
design_load = "gamma * k"
combinations.only = "S"
load_cases.k = {sizes}
factors.gamma = [0.5, 4.0]
factor_sets.current.gamma = 1.0
[families.bar]
weight = 1
resistance = "R"
design_resistance = "1"
members = {members}
"""
RESISTANCE, LOAD = "R lognormal bias=1.1 cov=0.12", "S gumbel bias=1 cov=0.25"


def sheet(*rows):
    """A CSV from rows such as "R normal bias=1 cov=0.1"."""
    cells = [
        {"name": name, "distribution": kind} | dict(pair.split("=") for pair in pairs)
        for name, kind, *pairs in map(str.split, rows)
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in cells for key in row)))
    writer.writeheader()
    writer.writerows(cells)
    return text.getvalue()


@pytest.fixture
def study(tmp_path):
    """Failure is k·R < S."""

    def load(resistance=RESISTANCE, load=LOAD, members="[{R = 1}]", sizes=(2.0,), changes=None):
        (tmp_path / "s.csv").write_text(sheet(resistance, load), "utf-8")
        (tmp_path / "study.toml").write_text(STUDY.format(members=members, sizes=list(sizes)))
        return calibrate.load_study(tmp_path, changes)

    return load


@pytest.fixture
def laid_on(tmp_path, monkeypatch):
    """A bundled study with these rows on top."""
    monkeypatch.chdir(tmp_path)

    def load(name, *rows, **changes):
        (tmp_path / "mine.csv").write_text(sheet(*rows), "utf-8")
        return calibrate.load_study(name, {"statistics": ["costa2023", "mine.csv"], **changes})

    return load


def betas(study):
    return calibrate.evaluate(study).points["beta_current"].to_numpy()


def lognormal(mean, cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))


def gumbel(mean, cov):
    scale = mean * cov * 6**0.5 / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def by_scipy(method, resistance, load, size):
    if method == "form":
        u = np.linspace(-6, 0.5, 3000)
        other = stats.norm.isf(load.sf(size * resistance.ppf(special.ndtr(u))))
        return np.hypot(u, other).min()
    x = resistance.ppf(special.ndtr(u := np.linspace(-8, 8, 4001)))
    return -special.ndtri(integrate.trapezoid(load.sf(size * x) * stats.norm.pdf(u), u))


ANNUAL = gumbel(1 / gumbel(1, 0.4).ppf(0.98), 0.4)
FIFTY_YEARS = stats.gumbel_r(ANNUAL.args[0] + ANNUAL.args[1] * np.log(50), ANNUAL.args[1])
GEV, SHORT_GEV, U_SHAPED = (
    stats.genextreme(-0.3, 0.8, 0.1),
    stats.genextreme(0.3, 1, 0.3),
    stats.beta(0.6, 0.8, 0.8, 0.7),
)
PUBLISHED = [
    (
        "R lognormal fractile=0.05 cov=0.15",
        "S gumbel fractile=98% cov=0.4 maximum_of=50",
        lognormal(1 / lognormal(1, 0.15).ppf(0.05), 0.15),
        FIFTY_YEARS,
    ),
    (
        f"R beta bias=1.1 std_per_nominal={U_SHAPED.std()} lower=0.8 upper=1.5",
        f"S gev mean={GEV.mean()} std={GEV.std()} shape=0.3",
        U_SHAPED,
        GEV,
    ),
    (
        "R normal mean=1.1 std=0.2 lower=0.9",
        "S student mean=1 std=0.2 shape=4",
        stats.truncnorm(-1, np.inf, 1.1, 0.2),
        stats.t(4, 1, 0.2 / 2**0.5),
    ),
    (
        RESISTANCE,
        f"S gev bias={SHORT_GEV.mean()} std={SHORT_GEV.std()} shape=-0.3",
        lognormal(1.1, 0.12),
        SHORT_GEV,
    ),
    (
        "R triangular bias=1.1 lower=0.7 upper=1.4",
        LOAD,
        stats.triang(5 / 7, 0.7, 0.7),
        gumbel(1, 0.25),
    ),
]


@pytest.mark.parametrize(("method", "within"), [("form", 1e-3), ("sorm", 0.04), ("exact", 2e-3)])
@pytest.mark.parametrize(("first", "second", "resistance", "load"), PUBLISHED)
def test_each_method_on_bounded_and_heavy_variables(
    study, method, within, first, second, resistance, load
):
    sizes = np.linspace(1.8, 2.9, 7).tolist()
    result = calibrate.evaluate(study(first, second, sizes=sizes, changes={"method": method}))
    expected = [by_scipy(method, resistance, load, size) for size in sizes]
    assert result.points["beta_current"].tolist() == pytest.approx(expected, abs=within)
    assert not result.warnings  # among them would be a table that misses the direct solve


def test_a_fractile_with_an_absolute_deviation_follows_each_nominal_value(study):
    found = study("R gumbel_min fractile=0.05 std=0.3", members="[{R = 2}, {R = 3}]", sizes=[1])
    scale = 0.3 * 6**0.5 / np.pi
    shift = stats.gumbel_l(0, scale).ppf(0.05)
    expected = [
        by_scipy("form", stats.gumbel_l(n - shift, scale), gumbel(1, 0.25), 1) for n in (2, 3)
    ]
    assert betas(found) == pytest.approx(expected, abs=1e-3)


def test_a_mean_may_be_zero_or_negative_and_names_may_be_greek(study, tmp_path):
    study()
    rows = [
        "R det mean=9",
        "θ N mean=0 std=1",
        "lambda Normal mean=-2 std=2",
        "S normal mean=2 std=0",
    ]
    (tmp_path / "s.csv").write_text(sheet(*rows), "utf-8")
    changes = {"families.bar.resistance": "R + θ + lambda", "families.bar.members": [{}]}
    found = calibrate.load_study(tmp_path, changes | {"statistics.θ.std": 1.5})
    assert betas(found) == pytest.approx([(7 - 1) / 2.5])


def test_portuguese_columns(study, tmp_path):
    expected = betas(
        study(
            "R beta mean=1.1 cov=0.1 lower=0.5 upper=1.5",
            "S gev fractile=0.9 cov=0.2 shape=0.1 maximum_of=5",
        )
    )
    (tmp_path / "s.csv").write_text(
        "Nome;Distribuição;Média;Quantil;CV;Limite inferior;Limite superior;Forma;Máximo de\n"
        "R;Beta;1,1;;10%;0,5;1,5;;\nS;GEV;;90%;0,2;;;0,1;5\n",
        "cp1252",
    )
    assert betas(calibrate.load_study(tmp_path)) == pytest.approx(expected, abs=1e-12)


def test_set_changes_a_row_as_a_whole(study):
    fields = {"distribution": "Beta", "mean": 1.2, "lower": 0.6, "upper": 1.6}
    changed = study(changes={f"statistics.R.{key}": value for key, value in fields.items()})
    typed = study("R beta mean=1.2 cov=0.12 lower=0.6 upper=1.6")
    assert betas(changed) == betas(typed)
    with pytest.raises(InputError, match="Set them too"):
        typed.with_changes({"statistics.R.bias": 1.1})
    fields = {"distribution": "LN", "bias": 1.1, "lower": "none", "upper": "none"}
    back = typed.with_changes({f"statistics.R.{key}": value for key, value in fields.items()})
    assert betas(back) == betas(study())
    with pytest.raises(InputError, match="has no shape"):
        back.with_changes({"statistics.R.shape": 2})


@pytest.mark.parametrize("language", ["en", "pt-BR"])
@pytest.mark.parametrize("rows", [case[:2] for case in PUBLISHED])
def test_the_workbook_of_init_reads_back_as_the_same_rows(study, tmp_path, language, rows):
    original = study(*rows)
    for name, content in study_files(original, language).items():
        (tmp_path / name).write_bytes(content)
    copy = calibrate.load_study(tmp_path)
    assert copy.source.document["statistics"] == ["statistics.xlsx"]
    assert not copy.warnings
    for key, row in original.statistics.rows.items():
        assert copy.statistics.rows[key].describe() == row.describe()
    assert betas(copy) == pytest.approx(betas(original), abs=1e-9)


@pytest.mark.parametrize(
    ("remark", "warning"),
    [
        ("mean=33.1", None),
        ("mean=40", "bias of R is used, and not its mean of 40"),
        ("fractile=0.23", None),
        ("fractile=0.05", "puts the nominal value at 0.23"),
        ("fractile=5", "not its fractile of 5"),
        ("mean=about33", "remark"),
        ("shape=I-section", "remark"),
        ("shape=3", "shape of R is not used"),
        ("lower=22 upper=47", "would leave nothing"),
        ("upper=47", "upper of R has no effect"),
        ("maximum_of=50years", "remark"),
    ],
)
def test_a_stored_sheet_may_hold_the_newer_columns_as_remarks(study, remark, warning):
    options = {"members": "[{R = 30}]", "sizes": [0.08]}
    found = study(f"{RESISTANCE} {remark}", **options)
    assert betas(found) == pytest.approx(betas(study(**options)), abs=1e-7)
    assert any(warning in each for each in found.warnings) if warning else not found.warnings
    if remark != "upper=47":
        assert found.statistics.find("R", []).describe() == "lognormal, bias 1.1, cov 0.12"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("R normal mean=1 fractile=0.05 cov=0.1", r"\(fractile\): found both"),
        ("R normal fractile=5 cov=0.1", "between 0 and 1"),
        ("R normal mean=0 cov=0.1", "mean of zero"),
        ("R normal mean=thirty cov=0.1", r"C2 \(mean\)"),
        ("R lognormal mean=-1 std=0.1", r"\(mean\): expected a positive mean"),
        ("R normal fractile=0.05 cov=0.7", "no positive mean"),
        ("R beta bias=1.1 cov=0.1 lower=20 upper=40", "mean between them"),
        ("R beta bias=1 std=2 lower=0 upper=2", "nominal value of 1: no beta"),
        ("R gev bias=1 cov=0.1", r"\(shape\): a gev needs"),
        ("R normal mean=1 cov=0.1 lower=1.2 upper=0.8", "upper above lower"),
        ("R normal mean=1 cov=0.1 lower=9", "R: lower and upper leave nothing"),
        ("R gumbel mean=1 cov=0.1 maximum_of=0", "at least 0.002"),
        ("R determinístico bias=1 cov=0.1", "constant that has a deviation"),
        ("R G bias=1 cov=0.1", "could mean gumbel, gamma"),
    ],
)
def test_a_row_that_is_no_distribution_is_refused(study, row, message):
    with pytest.raises(InputError, match=message) as refusal:
        study(row)
    assert say(refusal.value.faults[0], "pt-BR") != refusal.value.faults[0]


@pytest.mark.parametrize(
    ("row", "members", "warning"),
    [
        ("R normal bias=1 std=10 unit=mm", "[{R = 0.45}]", "deviation of 10 mm is not plausible"),
        ("R normal bias=1 std=0.01", "[{R = 450}]", "not plausible"),
        ("R normal bias=1 std=4000", "[{R = 30}]", "not plausible"),
        ("R normal bias=36 cov=0.1", "[{R = 30}]", "put it in the column mean"),
        ("R normal mean=3.6 cov=0.1", "[{R = 30}]", "far from its nominal value"),
        ("R normal mean=36 cov=0.1", "[{R = 30}, {R = 40}]", "stays 36"),
        ("R normal mean=1 cov=0.1 lower=1.1", "[{R = 1}]", "cuts off 84.1 %"),
        ("R gumbel bias=1 cov=0.1 maximum_of=50", "[{R = 1}]", "greatest in 50 periods"),
        ("R lognormal bias=1 cov=0 maximum_of=50", "[{R = 1}]", "is a constant"),
        ("R triangular bias=1 cov=0.1 lower=0.8 upper=1.2", "[{R = 1}]", "make them its ends"),
    ],
)
def test_a_likely_slip_gets_one_warning(study, row, members, warning):
    (found,) = study(row, members=members).warnings
    assert warning in found
    assert found.startswith("s.csv, row 2: ")


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("W_50 gumbel bias=0.9 cov=0", "has become zero"),
        ("D normal variant=steel bias=1.05 std=0", "has become zero"),
        ("f_y normal variant=A36 bias=1.3 std=0.09", "right column"),
        ("L_50 gumbel mean=7.5 cov=0.3", "far from its nominal value of 1"),
        ("Q_50 gumbel bias=1 cov=0.3", "name the row L_50"),
        ("D deterministic bias=1.05", None),
    ],
)
def test_a_slip_in_place_of_a_bundled_row(laid_on, row, warning):
    found = laid_on("nbr8800", row).warnings
    assert [warning in each for each in found] == [True] * bool(warning)


def test_an_edited_load_whose_ratio_is_always_zero(laid_on):
    no_wind = {"load_ratios": {"live": [0, 1], "wind": [0], "combine": "uniform"}}
    rows = "W_50 gumbel bias=1 cov=0.3", "L_50 gumbel bias=1 cov=0.3"
    found = laid_on("nbr8800", *rows, **no_wind).statistics.warnings_of_use()
    assert found == [
        "mine.csv, row 2: W_50 has no effect, as it is multiplied by zero at every point."
    ]


def test_bundled_millimetres_beside_centimetres(laid_on):
    member = {"b": 30, "h": 90}
    family = {"weight": 1, "material": "concrete", "members": [member]}
    family |= {"resistance": "b * h", "design_resistance": "b * h / gamma_c"}
    found = laid_on("nbr6118", "D normal bias=1.05 cov=0.1", **{"families.pier": family}).warnings
    assert [each.split(" for ")[1] for each in found if "4.18 mm is not plausible" in each] == [
        "b.concrete, whose nominal value is 30. Are the two in one unit? No unit is converted."
    ]


@pytest.mark.parametrize("name", bundled.study_names())
def test_no_bundled_statistic_raises_a_warning(name):
    assert not calibrate.load_study(name).warnings


def test_the_live_load_model_replaces_every_variant(laid_on):
    model = {"live_load": {"occupancy": "hotel", "area": 40}}
    plain = calibrate.load_study("nbr8800", model)
    found = laid_on("nbr8800", "L_apt gamma variant=steel_shear bias=0.3 cov=0.5", **model)
    assert found.statistics.used_rows() == plain.statistics.used_rows()
    assert found.warnings == (
        "mine.csv, row 2: L_apt.steel_shear is not used, because [live_load] replaces it.",
    )
    (warning,) = plain.with_changes({"statistics.L_50.cov": 0.3}).warnings
    assert "overrides what [live_load] gives" in warning
    (warning,) = plain.with_changes({"statistics": ["costa2023", "szerszen2003"]}).warnings
    assert warning.startswith("szerszen2003: L_50 is not used")


def test_the_table_says_where_each_row_came_from_and_what_it_amounts_to(laid_on):
    row = "W_50 gumbel bias=0.33 cov=0.47 maximum_of=50 checked=yes"
    statistics = laid_on("nbr8800", row, **{"statistics.D.cov": 0.1}).statistics
    table = statistics_table(statistics)
    origins = {cells[0]: cells[-1] for cells in table.rows}
    assert [origins[name] for name in ("W_50", "L_50", "W_1", "D")] == [
        "mine.csv, row 2",
        "costa2023",
        "santiago2020",
        "santiago2020 + --set statistics.D.cov",
    ]
    labels = {say(column.label, "en") for column in table.columns}
    assert labels & {"maximum_of", "shape"} == {"maximum_of"}
    assert "checked" in statistics.skipped[0]
    std = 0.33 * 0.47
    mean = 0.33 + std * 6**0.5 / np.pi * np.log(50)
    ((_, *numbers),) = resulting_moments(statistics)[0].rows
    assert numbers == pytest.approx([1, mean, std, mean, std / mean])


def test_compare_lists_a_newer_column(cli, study, tmp_path):
    study()
    for out, change in (("a", "maximum_of=2"), ("b", "fractile=0.98")):
        options = ["--set", f"statistics.S.{change}", "--out", out, "--no-figures"]
        assert cli("evaluate", tmp_path, *options).status == 0
    assert cli("compare", "a", "b", "--out", "c", "--no-figures").status == 0
    shown = (tmp_path / "c/report.html").read_text("utf-8")
    assert "gumbel, bias 1, cov 0.25, maximum_of 2" in shown
    assert "gumbel, fractile 0.98, cov 0.25" in shown


def test_every_bundled_description_and_source_has_its_portuguese():
    for name in bundled_sets():
        for row in csv.DictReader((ROOT / f"data/statistics/{name}.csv").open(encoding="utf-8")):
            assert say(bundled_text(row["description"]), "pt-BR") != row["description"]
            assert "Table" not in say(bundled_text(row["source"]), "pt-BR")


def test_portuguese_sheets_and_reports_name_a_variable_alike(cli, tmp_path):
    assert cli("init", "s", "--from", "nbr8800", "--lang", "pt-BR").status == 0
    rows = list(openpyxl.load_workbook("s/statistics.xlsx")["Ações"].values)
    assert rows[1][0] == "D"
    assert "Ação permanente (G)" in rows[1]
    families = "families={steel_shear = {weight = 1}}"
    options = ["--set", families, "--set", "factors.gamma_a2=1.35", "--no-figures"]
    assert cli("evaluate", "s", *options, "--out", "r", "--lang", "pt-BR").status == 0
    book = openpyxl.load_workbook("r/report.xlsx")
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert {"D", "L_50", "Ação permanente (G)"} <= cells
    assert not {"G", "Q_50"} & cells


def test_many_points_are_handled_as_arrays():
    rows = sheet("R weibull fractile=0.05 cov=0.1 lower=0.5", "b normal bias=1 std=0.01").encode()
    source = Source("s", "s", {}, None, {"s.csv": rows})
    statistics = read_statistics(source, ["s.csv"], None, (), Faults())
    nominal = np.linspace(1, 2, 10_000)
    variables = Variables(statistics, Cache())
    found = variables.quantity(Formula("R * b"), {"R": nominal, "b": nominal}, [()] * 10_000)
    shape = optimize.brentq(
        lambda k: stats.weibull_min.std(k) / stats.weibull_min.mean(k) - 0.1, 2, 50
    )
    whole = stats.weibull_min(shape, scale=1 / stats.weibull_min.ppf(0.05, shape))
    median = found.function.marginals["R"](np.zeros(10_000), np.arange(10_000))
    assert median == pytest.approx(nominal * whole.isf(whole.sf(0.5) / 2))


def test_a_large_cov_typed_as_std_per_nominal_beside_a_mean_leads_the_warnings(study):
    found = study(load="S lognormal mean=0.05 std_per_nominal=1.5")
    (alarm,) = calibrate.evaluate(found).alarms
    assert "a c.o.v. of 30. For a c.o.v. of 1.5, give 0.075 as std" in alarm
    assert not study(load="S lognormal mean=0.05 std=0.075").warnings
