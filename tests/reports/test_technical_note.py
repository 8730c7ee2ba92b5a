"""The note as its reader gets it: the text, tables and styles of the Word file."""

import io
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import docx
import pandas as pd
import pytest
from docx.table import Table
from PIL import Image
from scipy import stats

import calibrate
from calibrate.reports import technical_note
from calibrate.reports.technical_note import note_bytes
from tests.helpers.places import ROOT, program

STORED = ROOT / "tests" / "data"
TODAY = {"gamma_c": 1.4, "gamma_s": 1.15, "gamma_a1": 1.1, "gamma_W": 1.4, "psi_L": 0.7}
TODAY |= {"psi_W": 0.6, "gamma_D_fav": 1.0}
BY_MATERIAL = {
    "concrete": {"gamma_D": 1.4, "gamma_L": 1.4},
    "steel": {"gamma_D": 1.35, "gamma_L": 1.5},
}
NBR = {
    "format": 2,
    "statistics": ["costa2023"],
    "target_beta": 3.5,
    "load_ratios": {"live": [0.5, 2], "wind": [0, 1], "combine": "uniform"},
    "families": {
        "rc_slab_bending": {"weight": 1, "classes": ["C30"], "depths": [125]},
        "steel_shear": {"weight": 1, "sections": ["W 310x67"], "steels": ["A36"]},
        "overturning": {"weight": 0},
    },
    "factors": TODAY | BY_MATERIAL["steel"],
    "factor_sets": {"current": TODAY | BY_MATERIAL},
}
# Made up. Its own D, R and g are not the note's.
ROD = """format = 2
title = 'Rods <b>&amp; {x} $f_c$ *a*'
statistics = ["rod.csv"]
target_beta = 3.0
notes = ["=1+1 </w:t> gamma_D \\u0001"]
factors.gamma_r = [1.0, 3.0]
[families.tie_rod]
weight = 1
steps.A_s = "pi * D**2 / 4"
resistance = "R * A_s"
design_resistance = "A_s / gamma_r"
design_load = "load"
combinations.only = "load * g"
load_cases.load = [1.0, 2.0]
members = [{ D = 20 }]
"""
LADDER = """format = 2
statistics = ["rod.csv"]
target_beta = 3.0
fewest_changes = 1
recommended = "changes_1"
factors = { gamma_G = [1.0, 2.0], gamma_Q = [1.0, 3.0] }
factor_sets.current = { gamma_G = 1.8, gamma_Q = 1.2 }
design_load = "gamma_G + gamma_Q * ratio"
combinations.only = "g + ratio * q"
load_cases.ratio = [0.1, 3.0]
families.bar = { weight = 1, resistance = "R", design_resistance = "1" }
scenarios.wide = { note = "A wider scatter.", "statistics.R.cov" = 0.15 }
scenarios.no_note = { "statistics.q.cov" = 0.5 }
scenarios.dead = { "load_cases.ratio" = [0.0], safeguard = "none" }
"""
ROD_STATISTICS = """name,distribution,bias,cov,source
R,lognormal,1.2,0.1,Made up <i>
g,lognormal,1.0,0.2,
"""


class Note:
    """Subscripts are read back after an underscore, and equations in square brackets."""

    def __init__(self, content):
        self.word = docx.Document(io.BytesIO(content) if isinstance(content, bytes) else content)
        self.lines, self.tables = [], {}
        for block in self.word.iter_inner_content():
            if isinstance(block, Table):
                rows = [[self.read(cell._tc) for cell in row.cells] for row in block.rows]
                self.tables[self.lines[-1][1].partition(" – ")[2]] = rows
                self.lines += [("cell", cell) for row in rows for cell in row]
            else:
                self.lines.append((block.style.name, self.read(block._p)))
        self.text = "\n".join(text for _, text in self.lines)

    @staticmethod
    def read(element):
        texts = element.xpath(".//w:t | .//m:t")
        below = "../*/*[local-name() = 'vertAlign'] | ../parent::*[local-name() = 'sub']"
        return "".join("_" * bool(each.xpath(below)) + (each.text or "") for each in texts)

    def styled(self, style):
        return [text for own, text in self.lines if own == style]


@pytest.fixture(autouse=True)
def blank_figures(monkeypatch, request):
    """Drawing takes most of the time, so only the test that opens the note in Writer does it."""
    if "writer" not in request.node.name:
        Image.new("1", (8, 3)).save(png := io.BytesIO(), "png")
        monkeypatch.setattr(technical_note, "png_of", lambda *_: png.getvalue())


@pytest.fixture(scope="module")
def today():
    return calibrate.evaluate(NBR)


@pytest.fixture(scope="module")
def stronger(today):
    proposal = TODAY | BY_MATERIAL | {"gamma_W": 1.55}
    return calibrate.evaluate(today.study.with_changes({"factor_sets.more_wind": proposal}))


def test_a_proposal_is_given_as_changes_and_in_the_layout_of_the_standards(stronger):
    note = Note(note_bytes(stronger))
    assert "γ_W 1.40 → 1.55" in note.styled("Normal")[0]
    assert note.tables["The proposed changes"][1:] == [["γ_W", "wind", "1.40", "1.55"]]
    assert note.tables["Factors of the actions, for normal combinations"][2:] == [
        ["concrete", "Today", "1.40", "1.00", "1.40", "1.40"],
        ["concrete", "Proposed", "1.40", "1.00", "1.40", "1.55"],
        ["steel", "Today", "1.35", "1.00", "1.50", "1.40"],
        ["steel", "Proposed", "1.35", "1.00", "1.50", "1.55"],
    ]
    offices = note.tables["Combination factors"][3]
    assert offices == ["Offices, shops and public buildings: ψ_L", "0.70", "0.70", "0.6", "0.4"]
    assert not note.styled("Caution")
    assert re.search(r"no weight.*Overturning.*\+10\.7%", note.text)  # its ballast, 1.55 / 1.4


def test_a_proposal_that_is_less_safe_says_so_before_anything_else(today):
    weaker = TODAY | BY_MATERIAL | {"gamma_a1": 1.0, "psi_W": 0.25, "gamma_c": 1.8}
    note = Note(note_bytes(today, weaker))
    style, first = note.lines[4]
    assert (note.lines[3], style) == (("Heading 1", "Proposal"), "Caution")
    assert "less safe" in first
    assert "Steel, shear" in first
    assert "ψ_W = 0.25 is below the standards' ψ_1 = 0.3" in note.styled("Caution")[1]
    assert "No family" not in note.text
    by_family = {row[0]: row[-1] for row in note.tables["Reliability by family"]}
    assert (by_family["Steel, shear"], by_family["Overturning"]) == ("YES", "no")


@pytest.mark.parametrize("language", ["en", "pt-BR"])
def test_it_shows_no_name_from_the_program_and_invents_no_author(stronger, language):
    note = Note(note_bytes(stronger, None, language))
    wording = "\n".join(text for style, text in note.lines if style != "Command")
    assert not re.findall(r"\b[A-Za-z]{2,}_\w+|_[a-z]+_|\bcurrent\b|more_wind|symbol\.", wording)
    properties = note.word.core_properties
    assert (properties.author, properties.last_modified_by, properties.comments) == ("", "", "")
    for kind in {"en": ("Table", "Figure"), "pt-BR": ("Tabela", "Figura")}[language]:
        numbers = [int(c.split()[1]) for c in note.styled("Caption") if c.startswith(kind)]
        assert numbers == list(range(1, max(numbers) + 1))


def test_portuguese_has_the_standards_combination_and_no_english(stronger):
    note = Note(note_bytes(stronger, None, "pt-BR"))
    combination = "F_d=γ_g⋅G_k+maxγ_q⋅Q_k+γ_w⋅ψ_0w⋅W_kγ_w⋅W_k+γ_q⋅ψ_0q⋅Q_k"
    assert combination in note.styled("Equation")
    wording = " ".join(text for style, text in note.lines if style not in ("Reference", "Command"))
    assert not re.findall(r"\b(?:the|of|and|with|load|Table|steel|wind)\b", wording)
    assert "γ_w 1,40 → 1,55" in wording


def test_an_edit_leads_the_note_and_does_not_keep_its_source(today):
    edited = calibrate.evaluate(today.study.with_changes({"statistics.W_50.cov": 0.42}))
    note = Note(note_bytes(edited))
    assert "0.34 → 0.42" in note.styled("Caution")[0]
    assert "It proposes no change." in note.text
    rows = {row[0]: row[-2:] for row in note.tables["Random variables"]}
    assert rows["W_50"] == ["0.42", "Edited for this study"]
    assert rows["W_1"] == ["0.47", "Santiago et al. (2020), Table 10"]
    assert any(each.startswith("Santiago, W. C.") for each in note.styled("Reference"))


def test_a_dip_between_load_cases_leads_the_note_of_its_own_set_alone(cli):
    shutil.copytree(STORED / "format-1" / "run", "run")
    dip = "Between the listed load cases, the factors “rounded” let β dip to 2.10."
    summary = json.loads((path := Path("run/summary.json")).read_text())
    path.write_text(json.dumps(summary | {"warnings": [dip]}))
    cli("note", "run")
    assert dip in Note("run/note.docx").styled("Caution")
    cli("note", "run", "--factor-set", "calibrated")
    assert "dip" not in Note("run/note.docx").text


def test_the_recommended_step_of_a_ladder_with_its_scenarios(cli, tmp_path):
    """The best set of all lowers γ_G, which is less safe where there is dead load alone."""
    (tmp_path / "rod.csv").write_text(ROD_STATISTICS + "q,gumbel,1.0,0.3,\n")
    (tmp_path / "ladder.toml").write_text(LADDER)
    summary = cli("run", "ladder.toml", "--no-figures", "--json", "--out", "run").json
    assert cli("note", "run").status == 0
    note, proposed = Note("run/note.docx"), summary["factor_sets"]["changes_1"]["factors"]
    assert "no more than 1 of today's factors" in note.text
    assert note.tables["The proposed changes"][1][2:] == ["1.20", f"{proposed['gamma_Q']:.2f}"]
    rows = {row[0]: row for row in note.tables["The proposal in each scenario"]}
    assert rows["wide"][1] == "A wider scatter."
    assert "0.5" in rows["no_note"][1]
    assert note.tables["The fewest changes"][1][0] == "1 change (recommended)"
    assert any("each further change" in caption for caption in note.styled("Caption"))
    assert "less safe" not in " ".join(note.styled("Caution"))

    cli("note", "run", "--factor-set", "rounded", "--lang", "pt")
    note = Note("run/note.docx")
    assert "menos segura que os coeficientes atuais em 1 de 3 cenários" in note.lines[4][1]
    assert "Não se trata do conjunto que o estudo recomenda." in note.text


def test_a_users_study_with_steps_and_no_factors_of_today(cli, tmp_path):
    (tmp_path / "rod.toml").write_text(ROD, "utf-8")
    (tmp_path / "rod.csv").write_text(ROD_STATISTICS)
    cli("run", "rod.toml", "--set", "factors.gamma_r=[1.0, 2.5]", "--no-figures", "--out", "rod")
    assert cli("note", "rod").status == 0
    note = Note("rod/note.docx")
    assert note.styled("Subtitle") == ["Rods <b>&amp; {x} $f_c$ *a*"]
    assert not any(run.font.subscript for run in note.word.paragraphs[1].runs)
    assert "=1+1 </w:t> gamma_D " in note.styled("List Bullet")
    assert "cannot say whether" in note.styled("Caution")[0]
    assert "placeholders, not measurements: R." in note.styled("Caution")[1]
    assert {"A_s=π⋅D24", "R′=R⋅A_s", "R_d=A_sγ_r", "S=load⋅g"} <= set(note.styled("Equation"))
    assert [row[-1] for row in note.tables["Random variables"][1:]] == ["Made up <i>", "not given"]
    # Lognormals: β = (ln(1.2·γ) + (σ_g² − σ_R²)/2) / √(σ_R² + σ_g²) is 3 at γ = 1.595.
    assert note.tables["The factors"][1] == ["γ_r", "1.60"]

    run, write = (shlex.split(line.replace("STUDY", "rod.toml")) for line in note.styled("Command"))
    assert [cli(*run[1:], "--no-figures").status, cli(*write[1:]).status] == [0, 0]
    assert Note("repeat/note.docx").text == note.text


def test_the_folder_of_a_limit_state_in_python(cli, tmp_path):
    def margin(z, R, g, scale=1.0):
        return scale * z * R - g

    (tmp_path / "rod.csv").write_text(ROD_STATISTICS)
    study = {"format": 2, "statistics": ["rod.csv"], "target_beta": 3, "factors": {"k": 1.6}}
    study["families"] = {"rod": {"weight": 1, "design": "k", "limit_state": margin}}
    study["families"]["rod"]["system"] = "parallel"
    calibrate.evaluate(study | {"factor_sets": {"current": {"k": 1.6}}}).save("rod", figures=False)
    assert cli("note", "rod").status == 0
    note = Note("rod/note.docx")
    assert note.styled("Equation") == ["z=k", "g′=fz, R, g"]
    assert "A parallel system fails only if all" in note.text
    assert "The least β is 3.01" in note.text  # of two lognormals, as above


@pytest.mark.parametrize("folder", ["format-1/run", "release-2/run", "release-1-runs/uplift"])
def test_the_numbers_of_an_earlier_release_are_the_stored_ones(cli, folder):
    assert cli("note", STORED / folder, "--out", "old.docx").status == 0
    summary = json.loads((STORED / folder / "summary.json").read_text())
    sets, points = summary["factor_sets"], pd.read_csv(STORED / folder / "points.csv")
    note, name = Note("old.docx"), "rounded" if "rounded" in sets else "current"
    assert f"{sets[name]['beta']['mean']:.2f}, " in note.text
    assert "calculated by calibrate 0.1.0" in note.text
    if name == "rounded":
        risk, before = (
            stats.norm.sf(points[f"beta_{each}"]) @ points["weight"] for each in (name, "current")
        )
        assert f"by {risk / before - 1:+.1%}".replace("-", "−") in note.text
        assert ("less safe" in note.lines[4][1]) == (risk > before)


@pytest.mark.parametrize(("lowest", "is_imposed"), [(0.77, True), (0.75, False)])
def test_an_earlier_run_names_a_factor_that_its_range_stopped(cli, lowest, is_imposed):
    """Its rounded factor is 0.80, on a grid of 0.05."""
    inputs = Path(shutil.copytree(STORED / "release-2" / "run", "run"), "inputs.json")
    stored = json.loads(inputs.read_text())
    stored["source"]["settings"]["factors"]["gamma_D_fav"] = [lowest, 1.0]
    inputs.write_text(json.dumps(stored))
    assert cli("note", "run", "--out", "old.docx").status == 0
    warning = re.search(r"Imposed by the end of a range.*= 0\.80", Note("old.docx").text)
    assert bool(warning) == is_imposed


def test_what_is_refused(cli, tmp_path):
    shutil.copytree(STORED / "format-1" / "run", "run")
    for arguments, said in (
        (["."], "there is no summary.json; expected a folder that a run wrote"),
        (["run", "--factor-set", "roundd"], "no factor set 'roundd'. Did you mean 'rounded'?"),
        (["run", "--out", "run/points.csv"], "expected a name that ends in .docx"),
    ):
        outcome = cli("note", *arguments)
        assert (outcome.status, said in outcome.err) == (2, True), outcome.err
    assert not list(tmp_path.rglob("*.docx"))


def test_only_a_note_that_nobody_edited_is_replaced(cli, tmp_path):
    command = "note", STORED / "format-1" / "run", "--out", "a/note.docx"
    assert cli(*command).status == 0
    assert cli(*command, "--factor-set", "calibrated").status == 0
    note = Note("a/note.docx")
    assert "fewer digits than were checked" in note.text
    note.word.add_paragraph("Signed.")
    note.word.save("a/note.docx")
    assert "may hold your own changes" in cli(*command).err
    assert Note("a/note.docx").lines[-1][1] == "Signed."
    assert [path.name for path in (tmp_path / "a").iterdir()] == ["note.docx"]


@pytest.mark.full_size
def test_writer_opens_it_with_its_equations_and_figures(stronger, tmp_path):
    program("lowriter")
    (tmp_path / "note.docx").write_bytes(note_bytes(stronger, None, "pt-BR"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", "fodt", "note.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    opened, note = (tmp_path / "note.fodt").read_text("utf-8"), Note(tmp_path / "note.docx")
    assert opened.count("<math ") == len(note.styled("Equation")) > 5
    assert opened.count('mime-type="image/png"') >= len(note.word.inline_shapes) == 2
    assert "<merror" not in opened
