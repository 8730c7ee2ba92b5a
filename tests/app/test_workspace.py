"""The local page, with no browser: what is typed, uploaded, kept and delivered."""

import importlib.util
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibrate
from calibrate import InputError, bundled
from calibrate.app.laboratory import VALUES, Laboratory
from calibrate.app.statistics_table import cells_of, edited
from calibrate.app.typed import Unread, read_list, read_number, with_points, written
from calibrate.app.uploads import asked_source, offered_source, uploaded_source, zipped
from calibrate.app.visit import Visit
from calibrate.app.workspace import Proposal, Workspace
from calibrate.phrases import LANGUAGES, say
from calibrate.reports.input_files.study_files import study_files

EN, PT = LANGUAGES
JOIST = (bundled.EXAMPLES / "joist.toml").read_text()
JOIST_ROWS = (bundled.EXAMPLES / "joist.csv").read_bytes()
WIDER = b"name;distribution;bias;cov\nL_50;gumbel;0,92;0,4\n"
MOVED = Proposal(
    "#_from=calibrated&gamma_L=1.7",
    "[factor_sets.proposal]\n"
    "gamma_m = 1.4\ngamma_D = 1.4\ngamma_L = 1.7\ngamma_W = 1.4\npsi_L = 0.5\npsi_W = 0.6\n",
    changed=True,
)


@pytest.fixture
def visit():
    return Visit(Workspace(offered_source("joist")), PT)


def type_in(space, name, language=PT, **cells):
    at = [row["name"] for row in space.table].index(name)
    space.table = [
        *space.table[:at],
        edited(space.table[at], cells, language),
        *space.table[at + 1 :],
    ]
    space.refresh()


def downloaded(space, folder):
    for name, content in study_files(space.whole(), PT).items():
        (folder / name).write_bytes(content)
    return calibrate.load_study(folder)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("3,5", "plain", 3.5),
        (" 3.5 ", "plain", 3.5),
        ("1,075", "plain", 1.075),
        ("1.075", "plain", 1.075),
        (",3", "fraction", 0.3),
        ("12,5 %", "fraction", 0.125),
        ("2,5", "percent", 0.025),
        ("−1%", "percent", -0.01),
        ("1.250,5", "large", 1250.5),
        ("1,250.5", "large", 1250.5),
        ("0,250", "large", 0.25),
        *((text, "plain", None) for text in ("3,5,1", "3 500", "3%", "nan", "1e999", ",", "3a")),
        ("250", "percent", None),
    ],
)
def test_a_number_takes_either_mark_or_is_refused(text, kind, value, language):
    found = read_number(text, language, "x", kind)
    assert found == value if value else isinstance(found, Unread) and found.text == text


def test_what_may_be_thousands_is_read_only_with_the_languages_own_mark():
    assert read_number("1,250", PT, "x", "large") == read_number("1.250", EN, "x", "large") == 1.25
    assert "Digite 1250 ou 1,250" in say(read_number("1.250", PT, "x", "large").fault, PT)
    assert "Type 1250 or 1.250" in read_number("1,250", EN, "x", "large").fault


@given(st.floats(-1e9, 1e9), st.sampled_from(LANGUAGES), st.sampled_from(["plain", "large"]))
def test_what_the_page_shows_reads_back_the_same(number, language, kind):
    assert read_number(written(number, language), language, "x", kind) == number


def test_lists():
    for text in ("0; 0,5; 2", "0, 0.5, 2", "0, 0,5, 2", "0;.5;2;"):
        assert read_list(text, PT, "x") == [0, 0.5, 2]
    for text in ("0,1,2", "1 100", "0, 5; 2"):
        assert isinstance(read_list(text, EN, "x"), Unread)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("0,182 * (1,5 + d)", "0.182 * (1.5 + d)"),
        ("min(1,5 * d; 2)", "min(1.5 * d, 2)"),
        ("max(c1,2) + 0,5", "max(c1,2) + 0.5"),
        (
            "[ρ 1,5;%] > 0,8 and (d < 2,5) or s == '1,5'",
            "[ρ 1,5;%] > 0.8 and (d < 2.5) or s == '1,5'",
        ),
    ],
)
def test_decimal_commas_in_formulas(typed, read):
    assert with_points(typed, PT, "x") == read


@pytest.mark.parametrize(
    ("typed", "language", "fault"),
    [
        ("max(d, 1,5)", PT, "1,5 could be one number or two"),
        ("V > 1,250", EN, "Type 1250 or 1.250"),
        ("min(V, 1.250)", PT, "Type 1250 or 1,250"),
    ],
)
def test_a_formula_that_could_be_read_in_two_ways_is_refused(typed, language, fault):
    with pytest.raises(InputError, match=fault):
        with_points(typed, language, "x")


def test_the_table_takes_commas_beside_points_and_the_newer_columns(visit, tmp_path):
    space = visit.space
    type_in(space, "L_50", cov="0,30", bias="1.075")
    type_in(space, "W_50", distribution="gev", shape="-0,1", maximum_of="2")
    type_in(space, "f_m", EN, bias="", fractile="5%")
    type_in(space, "W_1", distribution="gama", upper="3,5")
    assert space.faults == ()
    rows = {row.name: row for row in downloaded(space, tmp_path).statistics.used_rows()}
    assert (rows["L_50"].cov, rows["L_50"].bias, rows["f_m"].fractile) == (0.3, 1.075, 0.05)
    assert (rows["W_50"].distribution, rows["W_50"].shape, rows["W_50"].maximum_of) == (
        "gev",
        -0.1,
        2,
    )
    assert (rows["W_1"].distribution, rows["W_1"].upper) == ("gamma", 3.5)
    shown = {row["name"]: cells_of(row, PT) for row in space.table}
    assert (shown["L_50"]["bias"], shown["W_1"]["distribution"]) == ("1,075", "gama")


@pytest.mark.parametrize(
    ("cells", "fault"),
    [({"cov": "30"}, "L_50 (CV): "), ({"upper": "dois"}, "L_50 (limite superior): consta 'dois'")],
)
def test_a_faulty_edit_stays_and_blocks_the_downloads(visit, cells, fault):
    space, before = visit.space, visit.space.study
    type_in(space, "L_50", **cells)
    (found,) = space.faults
    assert say(space.in_own_words(found), PT).startswith(fault)
    assert space.study is before
    assert (
        cells.items() <= cells_of(next(r for r in space.table if r["name"] == "L_50"), PT).items()
    )
    with pytest.raises(InputError, match="Mend"):
        space.whole()


def test_the_download_has_the_settings_and_the_sliders(visit, tmp_path):
    space = visit.space
    space.set(("target_beta",), 3.8)
    space.set(("load_ratios", "live"), [1.0, 2.0])
    space.refresh()
    assert "found 4 weights; expected 2" in space.faults[0]
    space.set(("load_ratios", "live_weights"), [3.0, 1.0])
    space.proposal = MOVED
    study = downloaded(space, tmp_path)
    assert (study.settings.target_beta, study.points) == (3.8, 2 * 2 * 2)
    assert study.factor_sets["proposal"].shared["gamma_L"] == 1.7


def test_a_kept_set_outlasts_the_calibration_that_it_came_from(visit):
    space = visit.space
    space.calibrate(lambda stage, done: None)
    space.proposal = MOVED
    for taken in ("current", "calibrado", " "):
        with pytest.raises(InputError):
            space.keep(taken)
    space.keep("v1.2")
    assert [*space.evaluated().sets] == ["current", "v1.2", "calibrated", "rounded"]
    space.set(("target_beta",), 3.5)
    space.refresh()
    assert [*space.evaluated().sets] == ["current", "v1.2"]
    assert MOVED.address_among(space.sets) == "#gamma_L=1.7"


@pytest.mark.parametrize(
    "edit",
    [
        lambda space: space.set(("families", "joist", "weight"), 2.0),
        lambda space: space.set(("target_beta",), Unread("3,,", "fault")),
        lambda space: type_in(space, "D", cov="0,2"),
        lambda space: setattr(space, "proposal", MOVED),
        lambda space: space.lay({"more.csv": WIDER}),
        lambda space: space.change("live_load", {"occupancy": "office", "area": 50.0}),
    ],
)
def test_opening_a_study_asks_before_any_edit_is_lost(visit, edit):
    space = visit.space
    assert not space.unsaved
    edit(space)
    visit.open(offered_source("joist"))
    assert visit.space is space
    assert "discards them" in visit.question.text
    space.mark_saved()
    visit.open(offered_source("joist"))
    assert visit.space is not space
    assert visit.question is None


def test_a_workbook_alone_is_laid_on_the_study_and_asks_before_it_undoes_an_edit(visit):
    type_in(visit.space, "D", cov="0,2")
    visit.upload({"more.csv": WIDER})
    assert visit.news == ["more.csv is now part of the study. Statistics changed: L_50."]
    type_in(visit.space, "L_50", cov="0,35")
    visit.upload({"more.csv": WIDER})
    assert visit.question.text == "more.csv replaces your edits of L_50."
    assert visit.space.study.statistics.find("L_50", []).cov == 0.35
    visit.question.go_on()
    assert [visit.space.study.statistics.find(name, []).cov for name in ("D", "L_50")] == [0.2, 0.4]


def with_entry(entry):
    return JOIST.replace('"joist.csv"', f"'{entry}'").encode()


@pytest.mark.parametrize(
    ("entry", "sent"),
    [
        ("statistics.csv", "statistics (1).csv"),
        ("statistics.csv", "Statistics(2).CSV"),
        ("dados/joist.csv", "joist.csv"),
        ("..\\dados\\joist.csv", "joist (1).csv"),
        ("flexão.csv", unicodedata.normalize("NFD", "flexão.csv")),
        (unicodedata.normalize("NFD", "ações/flexão.csv"), "flexão (3).csv"),
    ],
)
def test_an_upload_is_matched_as_browsers_name_it(entry, sent):
    files = {"study (1).toml": with_entry(entry), sent: JOIST_ROWS, "other.csv": WIDER}
    source, unused = uploaded_source(files)
    study = Workspace(source).study
    assert (study.name, unused) == ("study", ["other.csv"])
    assert study.statistics.find("E_joist", []) is not None


def test_an_upload_guesses_nothing_and_reads_no_other_file(joist, monkeypatch):
    monkeypatch.chdir(joist.parent)
    for entry in ("joist.csv", joist.with_suffix(".csv").as_posix()):
        with pytest.raises(InputError, match="Upload that file together"):
            uploaded_source({"joist.toml": with_entry(entry)})
    with pytest.raises(InputError, match="could be any of"):
        uploaded_source({"j.toml": with_entry("a.csv"), "a.csv": JOIST_ROWS, "a (1).csv": WIDER})
    with pytest.raises(InputError, match="cannot tell them apart"):
        uploaded_source({"j.toml": with_entry("x/a.csv', 'y/a.csv"), "a.csv": JOIST_ROWS})


def test_a_zip_of_the_page_opens_again(visit):
    type_in(visit.space, "D", cov="0,2")
    packed = zipped(study_files(visit.space.whole(), PT) | {"report/points.csv": b"1"})
    visit.space.mark_saved()
    visit.upload({"study (1).zip": packed})
    study = visit.space.study
    assert (study.name, study.statistics.find("D", []).cov, visit.news) == ("study", 0.2, [])
    with pytest.raises(InputError, match="ZIP cannot be read"):
        visit.upload({"study.zip": packed[:500]})


@pytest.mark.parametrize("encoding", ["cp850", "utf-8"])
def test_a_zip_opens_whichever_system_wrote_its_names(visit, encoding):
    name = "Seções\\AÇÃO põe.csv".encode(encoding)
    stand_in = "x" * len(name)  # zipfile would mark any other name as UTF-8
    files = {"j.toml": with_entry("ação põe.csv"), stand_in: JOIST_ROWS, "~$a.xlsx": b"lock"}
    visit.upload({"estudo.zip": zipped(files).replace(stand_in.encode(), name)})
    assert (visit.space.study.name, visit.news) == ("j", [])


def test_only_the_inputs_of_a_zip_count_towards_its_limit(visit):
    files, large = {"j.toml": JOIST.encode(), "joist.csv": JOIST_ROWS}, bytes(21_000_000)
    visit.upload({"a.zip": zipped(files | {"report/points.csv": large})})
    assert visit.space.study.name == "j"
    with pytest.raises(InputError, match="limit of 20 MB"):
        visit.upload({"a.zip": zipped(files | {"points.csv": large})})


def test_a_sheet_of_members_is_uploaded_with_its_study_or_alone(visit):
    start, end = JOIST.index("members = ["), JOIST.index("[factors]")
    study = f'{JOIST[:start]}members = "dados/vigas.csv"\n{JOIST[end:]}'.encode()
    members = b"f_m,b,h\n24,60,160\n"
    visit.upload({"j.toml": study, "joist.csv": JOIST_ROWS, "vigas.csv": members})
    assert visit.space.study.points == 8
    visit.upload({"vigas (1).csv": members + b"30,75,220\n30,75,240\n"})
    assert (visit.space.study.points, visit.space.unsaved) == (24, True)


@pytest.mark.parametrize("name", ["resistance-factor", "resistance-factor-asce7", "joist"])
def test_no_message_shows_where_the_product_is_installed(name):
    space = Workspace(asked_source(name))
    space.set(("grid",), 7.0)
    space.refresh()
    places = [*space.faults, *space.study.statistics.origins.values()]
    assert space.faults
    assert not [each for each in places if str(bundled.EXAMPLES) in each]


def test_a_fit_of_the_pages_choices_becomes_a_row_of_the_study(visit):
    lab = Laboratory("ensaios.csv", b"viga;f (MPa)\nA;27,5\nB;30\nC;32,5\nD;29\nE;31\nF;5\n")
    lab.terms, lab.formulas = VALUES, {"nominal": "2,5"}
    lab.choices |= {"values": "f (MPa)", "where": "f > 7,5", "name": "f_m", "uncertainty": False}
    fit = lab.fit(PT)
    assert (fit.n, fit.bias) == (5, pytest.approx(30 / 2.5))
    lab.formulas["nominal"] = "25,0"
    visit.lay({"rows.csv": lab.fit(PT).statistics_file("rows.csv", PT)})
    row = visit.space.study.statistics.find("f_m", [])
    assert (row.bias, row.cov) == pytest.approx((1.2, (14.5 / 4) ** 0.5 / 30), rel=1e-4)
    lab.formulas["nominal"] = "2.500"
    with pytest.raises(InputError, match="either of two numbers"):
        lab.fit(PT)


def test_the_example_of_tests_is_that_of_the_docs():
    readme = (bundled.EXAMPLES / "punching" / "README.md").read_text("utf-8")
    assert f'--predicted "{Laboratory.example().formulas["predicted"]}"' in readme


def test_a_faulty_study_ends_the_command(cli):
    outcome = cli("app", "nbr8861", "--lang", "pt")
    assert (outcome.status, "Você quis dizer" in outcome.err) == (2, True)


def test_without_the_extra_the_command_says_what_to_install(cli, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    outcome = cli("app")
    assert (outcome.status, '".[app]"' in outcome.err) == (2, True)
