"""Making, editing and checking a study."""

from pathlib import Path

import openpyxl
import pytest

import calibrate
from calibrate import InputError
from calibrate.calibration import pair


def results(study, changes=None):
    return calibrate.run(calibrate.load_study(study, changes)).summary["factor_sets"]


@pytest.mark.parametrize(
    ("name", "language"),
    [
        ("nbr6118", "en"),
        pytest.param("nbr8681", "pt-BR", marks=pytest.mark.full_size),
        ("eurocode", "en"),
    ],
)
def test_an_unedited_copy_gives_the_bundled_result(cli, name, language, shared_cache):
    assert cli("init", "mine", "--from", name, "--lang", language).status == 0
    assert results("mine/study.toml") == results(name)
    checked = cli("check", "mine")
    assert (checked.status, checked.err) == (0, "")
    assert "The statistics are those of" in checked.out


def test_the_joist_starter_gives_the_examples_result(cli, joist):
    assert cli("init", "mine", "--from", "joist").status == 0
    assert results("mine") == results(joist)


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_the_resistance_factor_starter_has_both_codes(cli, language):
    assert cli("init", "mine", "--from", "resistance-factor", "--lang", language).status == 0
    assert ("Um coeficiente" in Path("mine/asce7.toml").read_text("utf-8")) == (language != "en")
    for file in ("study.toml", "asce7.toml"):
        study = calibrate.load_study(Path("mine") / file)
        result = calibrate.run(study)
        assert (study.warnings, list(result.summary["leeway"])) == ((), ["phi"])
        assert set(result.points["family"]) == {"gravity", "gravity_and_wind", "uplift"}
    # 1.0 times today's wind is the same load as 1.6 times the service wind with K_d = 0.85.
    assert study.statistics.find("W_50", []).bias == pytest.approx(0.78 / (1.6 * 0.85), abs=5e-4)


def test_a_folder_keeps_its_name_when_a_bundled_study_takes_it(cli):
    cli("init", "costa2023", "--from", "joist")
    assert calibrate.load_study("costa2023").points == 16


def test_check_leads_with_its_verdict(cli, joist):
    assert cli("check", joist).out.startswith("The study is valid. It has 16 points.")


def test_init_overwrites_nothing(cli):
    Path("mine").mkdir()
    Path("mine/statistics.xlsx").write_text("my work")
    assert cli("init", "mine").status == 2
    assert [path.read_text() for path in Path("mine").iterdir()] == ["my work"]


def test_an_edit_in_the_workbook_is_the_same_as_set_and_is_listed(cli, shared_cache):
    cli("init", "mine", "--from", "nbr8800")
    book = openpyxl.load_workbook("mine/statistics.xlsx")
    assert book.sheetnames == ["Instructions", "Loads", "Concrete", "Steel", "Model errors"]
    rules = book["Loads"].data_validations.dataValidation
    assert [rule.type for rule in rules] == ["list"] + ["decimal"] * 4
    book["Loads"]["E4"] = 0.3
    book.save("mine/statistics.xlsx")
    assert results("mine") == results("nbr8800", {"statistics.L_50.cov": 0.3})
    assert "(L_50): c.o.v. 0.25 → 0.30" in cli("check", "mine").out

    book["Loads"].delete_rows(2)
    book["Steel"]["E2"] = 9
    book.save("mine/statistics.xlsx")
    outcome = cli("check", "mine")
    assert outcome.status == 2
    assert len(outcome.err.splitlines()) == 2
    assert "sheet 'Steel', cell E2" in outcome.err
    assert "the statistic D is missing" in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_file_in_any_encoding(joist, encoding):
    joist.write_bytes(
        joist.read_text().replace("Timber", "Flexão").replace("\n", "\r\n").encode(encoding)
    )
    assert calibrate.load_study(joist).settings.title.startswith("Flexão")


def test_letter_case_of_names_and_variants_does_not_matter(joist, coarse_joist):
    clean, sheet = results(joist, {"statistics.L_50.cov": 0.3}), joist.with_suffix(".csv")
    sheet.write_text((sheet.read_text() + "l_50,,gumbel,0.92,0.3\n").upper())
    assert results(joist) == clean


def test_a_depth_named_d_does_not_replace_the_dead_load(joist, coarse_joist):
    clean, sheet = results(joist), joist.with_suffix(".csv")
    joist.write_text(joist.read_text().replace("h**2", "d**2").replace(" h = ", " d = "))
    sheet.write_text(sheet.read_text().replace("\nh,", "\nd,"))
    assert results(joist) == clean


def test_a_row_that_nothing_uses_gets_a_warning(cli, joist):
    with joist.with_suffix(".csv").open("a") as sheet:
        sheet.write("L50,,gumbel,0.92,0.3\n")
    assert "joist.csv, row 7: nothing in this study uses L50" in cli("check", joist).err


@pytest.mark.parametrize(
    ("layers", "row", "warning"),
    [
        (["own.csv", "ellingwood1980"], "L_50,,gumbel,0.92,0.3", "ellingwood1980 replaces it"),
        (["ellingwood1980", "own.csv"], "L_50,,gumbel,0.92,0.25", "L_50 is unedited, and undoes"),
        (["own.csv"], "L_50,,gumbel,9.2,0.25", "bias of L_50 is 9.2, far from the 0.92"),
        (["own.csv"], "d_s,concrete,normal,1,,3,cm", "is read in mm"),
    ],
)
def test_a_likely_slip_in_the_statistics_gets_a_warning(cli, layers, row, warning):
    Path("own.csv").write_text(f"name,variant,distribution,bias,cov,std,unit\n{row}\n")
    outcome = cli("check", "nbr6118", "--set", f"statistics={['costa2023', *layers]}")
    assert (outcome.status, warning in outcome.err) == (0, True)


def test_slips_of_unit_are_caught(cli, joist):
    assert "expected millimetres" in cli("check", "nbr6118", "--set=families.rc_column.h=50").err
    assert "psi_L is above 1" in cli("check", joist, "--set=factor_sets.current.psi_L=5").err
    sheet = joist.with_suffix(".csv")
    sheet.write_text(sheet.read_text().replace("1.5", "5%"))
    assert "cell F5 (std): found '5%'" in cli("check", joist).err


def test_a_listed_set_alone_can_have_a_factor_for_dead_load_alone(joist):
    ratios = {"load_ratios": {"live": [0, 1], "wind": [0, 1], "combine": "uniform"}}
    own = ratios | {"factor_sets.current.gamma_D_alone": 1.6}
    found, plain = results(joist, own), results(joist, ratios)
    assert (
        found["current"]["beta"]
        == results(joist, own | {"factors.gamma_D_alone": 1})["current"]["beta"]
    )
    assert found["current"]["beta"] != plain["current"]["beta"]
    assert found["calibrated"]["factors"] == pytest.approx(plain["calibrated"]["factors"], abs=1e-3)


def test_foreign_statistics_lie_on_top():
    study = calibrate.load_study("nbr8800", {"statistics": ["costa2023", "holicky2011"]})
    found = [study.statistics.find(name, []) for name in ("L_50", "L_apt", "W_50")]
    assert [(row.bias, row.cov) for row in found] == [(0.6, 0.35), (0.21, 0.76), (0.9, 0.34)]


def test_own_and_built_in_families_mix_without_touching_each_other(joist):
    def betas(changes):
        return calibrate.evaluate(calibrate.load_study(joist, changes)).points.groupby("family")[
            "beta_current"
        ]

    beam = {"weight": 1, "classes": ["C40"], "steel_ratios": [0.005], "width_ratios": [0.5]}
    held = {
        f"{table}.{name}": value
        for table in ("factors", "factor_sets.current")
        for name, value in (("gamma_c", 1.4), ("gamma_s", 1.15))
    }
    mixed = betas(held | {"families.rc_beam_bending": beam})
    assert mixed.get_group("joist").tolist() == betas({}).get_group("joist").tolist()
    alone = betas(held | {"families": {"rc_beam_bending": beam}, "statistics": ["costa2023"]})
    assert (
        mixed.get_group("rc_beam_bending").tolist() == alone.get_group("rc_beam_bending").tolist()
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("target_bta=3", "target_bta: unknown key. Did you mean 'target_beta'?"),
        ("target_beta=3,8", "decimal point"),
        ("target_beta=nan", "target_beta: found nan"),
        ("load_ratios.combin=sum", "Did you mean 'combine'?"),
        ("load_ratios.wind_weights=[0,0]", "wind_weights: the weights are all zero"),
        ("load_ratios.wind=[0]", "found 2 weights; expected 1"),
        ("families.joist.weight=0", "families: the weights are all zero"),
        ("families.rc_colum.weight=1", "Did you mean 'rc_column'?"),
        (
            "families.joist.resistance=E_joist * f_m * b * h.x",
            "families.joist.resistance: at character 22",
        ),
        ("families.joist.resistance=E_joist * f_m * b * h * k", "the statistic k is missing"),
        ("families.joist.resistance=f_m * b * h / gamma_m", "may stand in the design alone"),
        ("families.joist.resistance=f_m - b * h", "resistance is not a positive number"),
        ("families.joist.members=[{f_m=24,b=60,h=160},{f_m=24,b=60}]", "members[2]: h is missing"),
        ("families.joist.design_resistance=f_m / gama_m", "Did you mean 'gamma_m'?"),
        ("factors.gamma_L=[2,1]", "upside down"),
        ("factors.gama_L=[1,2]", "no family uses this factor"),
        ("factor_sets.mine.gamma_D=1.3", "factor_sets.mine.gamma_L: this is missing"),
        ("factor_sets.current.gamma_m=0", "design resistance is not a positive number"),
        ("statistics.L50.cov=0.3", "Did you mean 'L_50'?"),
        ("statistics.L_50.cv=0.3", "Did you mean 'cov'?"),
        ("statistics.L_50.cov=30", "Did you mean 30%"),
        ("statistics.f_c.cov=0.1", "several variants"),
        ("statistics=costa2024", "Did you mean 'costa2023'?"),
        ("statistics=absent.xlsx", "no such file"),
        ("gamma_L=1.5", "expected factors.gamma_L"),
        ("title.x=1", "not a table"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_setting_is_refused(cli, joist, change, message):
    outcome = cli("run", joist, "--set", change)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_faults_of_the_study_and_of_its_sheet_come_together(cli, joist):
    joist.write_text(
        joist.read_text().replace("title", "titel").replace("weight = 1.0", "weight = -1")
    )
    joist.with_suffix(".csv").write_text("name,distribution,bias,cov\nf_m,lognormal,1.4,20\n")
    assert len(cli("check", joist).err.splitlines()) == 3


def test_a_newer_format_is_refused(cli, joist):
    joist.write_text(joist.read_text().replace("format = 1", "format = 3"))
    assert "Install a newer version" in cli("check", joist).err


def test_a_bias_that_lost_its_decimal_mark_is_refused(cli, joist):
    with joist.with_suffix(".csv").open("a") as sheet:
        sheet.write("D,,normal,1060,0.12\n")
    assert "Was a decimal mark lost?" in cli("check", joist).err


def test_too_many_points_or_cases_are_refused(joist):
    members = [{"f_m": 24, "b": 60, "h": 100 + depth} for depth in range(1000)]
    for count, message in ((40, "limit of 1,000,000"), (50, "limit of 2,000")):
        ratios = {"live": list(range(count)), "wind": list(range(count)), "combine": "uniform"}
        with pytest.raises(InputError, match=message):
            calibrate.load_study(joist, {"families.joist.members": members, "load_ratios": ratios})


def test_a_change_redoes_only_the_curves_that_it_affects(joist, monkeypatch):
    traced, trace = [], pair.trace
    monkeypatch.setattr(
        pair, "trace", lambda f, sense: traced.append(list(f.marginals)) or trace(f, sense)
    )
    study = calibrate.load_study(joist)
    calibrate.run(study)
    traced.clear()
    changes = {"target_beta": 3.5, "statistics.L_50.cov": 0.3}
    again = calibrate.run(study.with_changes(changes)).summary
    assert traced == [["E_joist_load", "D", "L_50", "W_1"]]
    assert again == calibrate.run(calibrate.load_study(joist, changes)).summary
