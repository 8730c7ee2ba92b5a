"""A system set to Portuguese, a code page with no Greek, and an Excel that splits at semicolons."""

import csv
import ctypes
import io
import plistlib
import re
import shutil
import sys
from pathlib import Path
from unittest.mock import Mock

import openpyxl
import pandas as pd
import pytest

from calibrate import load_study
from calibrate.language import system_language
from calibrate.reports.folders.run_folder import read_run
from calibrate.spelling import spelt_out


@pytest.fixture
def system(monkeypatch):
    def set_to(**variables):
        for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
            monkeypatch.setenv(name, variables.get(name, ""))

    return set_to


@pytest.mark.parametrize(
    ("variables", "language"),
    [
        ({"LANG": "pt_BR.UTF-8"}, "pt-BR"),
        ({"LANG": "pt_BR.UTF-8", "LC_ALL": "C"}, "en"),
        ({"LANG": "en_US", "LC_MESSAGES": "pt_PT@euro"}, "pt-BR"),
        ({"LANGUAGE": "es:pt:en", "LC_ALL": "en_GB"}, "pt-BR"),
        ({"LANG": "de_DE"}, "en"),
    ],
)
def test_the_systems_language(system, variables, language):
    system(**variables)
    assert system_language() == language


def test_the_interface_language_of_windows_and_macos(system, monkeypatch, tmp_path):
    system()
    monkeypatch.setattr(ctypes, "windll", Mock(), raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    for identifier, language in ((0x0416, "pt-BR"), (0x0816, "pt-BR"), (0x0409, "en")):
        ctypes.windll.kernel32.GetUserDefaultUILanguage.return_value = identifier
        assert system_language() == language
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    assert system_language() == "en"
    (folder := tmp_path / "Library/Preferences").mkdir(parents=True)
    (folder / ".GlobalPreferences.plist").write_bytes(plistlib.dumps({"AppleLanguages": ["pt-BR"]}))
    assert system_language() == "pt-BR"


def test_commands_and_their_errors_follow_lang_or_else_the_system(cli, joist, system):
    system(LANG="pt_BR.UTF-8")
    assert "O estudo" in cli("check", joist).out
    assert "The study" in cli("check", joist, "--lang", "en").out
    assert cli("verify", "nada").err.startswith("Erro: nada: falta o arquivo summary.json")
    assert cli("verify", "nada", "--lang=EN").err.startswith("Error: nada: there is no")
    system(LANG="C")
    for spelling in ("pt", "pt_BR", "PT-br"):
        assert cli("verify", "nada", "--lang", spelling).err.startswith("Erro: ")
    assert cli("check", joist, "--lang", "fr").status == 2


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", "γ_D ψ₀ Δβ ≥ −1 m² ação"),
        ("cp1252", "gamma_D psi0 Delta beta >= -1 m² ação"),
        ("ascii", "gamma_D psi0 Delta beta >= -1 m^2 acao"),
    ],
)
def test_greek_is_spelt_out(encoding, expected):
    assert spelt_out("γ_D ψ₀ Δβ ≥ −1 m² ação", encoding) == expected


def test_tables_stay_in_line_in_a_code_page(cli, joist, monkeypatch):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp850"))
    cli("evaluate", joist, "--no-figures", "--lang", "pt")
    text = stream.buffer.getvalue().decode("cp850")
    assert "?" not in text and "beta alvo" in text
    rows = [line for line in text.splitlines() if re.match(r" ?(gamma|psi)_\w+[ |]+\d", line)]
    assert len(rows) >= 6 and len({len(row.rstrip()) for row in rows}) == 1


def test_portuguese_adds_a_file_for_excel_and_changes_none_that_programs_read(cli, joist):
    joist.write_text(joist.read_text().replace("families.joist", 'families."terça; 1"'), "utf-8")
    printed = [
        cli("evaluate", joist, "--no-figures", "--json", "--lang", language, "--out", language).out
        for language in ("en", "pt")
    ]
    assert printed[0] == printed[1]
    for name in ("summary.json", "points.csv", "inputs.json"):
        assert Path("en", name).read_bytes() == Path("pt", name).read_bytes()
    assert Path("pt/points.pt-BR.csv").read_bytes().startswith(b"\xef\xbb\xbfFam")
    brazilian = pd.read_csv("pt/points.pt-BR.csv", sep=";", decimal=",", encoding="utf-8-sig")
    assert brazilian["β (atual)"].tolist() == pytest.approx(
        pd.read_csv("pt/points.csv")["beta_current"].tolist(), rel=1e-14
    )
    header, first, *_ = openpyxl.load_workbook("pt/report.xlsx")["Pontos"].values
    assert list(header) == list(brazilian)
    assert header[3:7] == ("Caso de carga", "Q/G", "W/G", "Participação")
    assert (first[0], first[3]) == ("terça; 1", "Q/G=0,5; W/G=0")
    cli("evaluate", joist, "--no-figures", "--lang", "en", "--out", "pt")
    assert not Path("pt/points.pt-BR.csv").exists()


def saved_by_excel(content, separator, encoding, convert=str):
    """Excel takes the file for Windows-1252, splits it at its separator, and saves the cells."""
    rows = list(csv.reader(io.StringIO(content.decode("cp1252")), delimiter=separator))
    width, text = max(map(len, rows)), io.StringIO()
    padded = ([*map(convert, row), *[""] * (width - len(row))] for row in rows)
    csv.writer(text, delimiter=separator).writerows(padded)
    return text.getvalue().encode(encoding)


def as_shown(cell):
    if re.fullmatch(r"0\.0\d{5,}", cell):
        return f"{float(cell):.2E}"
    return {"1/2": "02-Jan", "007": "7"}.get(cell, cell)


@pytest.mark.parametrize("family", ["terça ", "a;b"])
def test_points_that_excel_saved_again_unedited_read_back(cli, joist, family):
    text = joist.read_text().replace("families.joist", f'families."{family}"')
    text = text.replace("{ f_m = 24", '{ name = "1/2", f_m = 24')
    joist.write_text(text.replace("{ f_m = 30", '{ name = "007", f_m = 30'), "utf-8")
    cli("evaluate", joist, "--no-figures", "--out", "a")
    shutil.copytree("a", "b")
    content, clean = Path("a/points.csv").read_bytes(), read_run(Path("a"))
    study = load_study(joist)
    for way in ((";", "cp1252"), (";", "utf-8-sig"), (",", "cp1252", as_shown)):
        Path("b/points.csv").write_bytes(saved_by_excel(content, *way))
        run = read_run(Path("b"))
        assert set(run.points["family"]) == {family}
        assert run.betas(study, "current").tolist() == clean.points["beta_current"].tolist()
    pd.read_csv("a/points.csv", dtype=str).sort_values("member").to_csv("b/points.csv", index=False)
    assert "not in the run's order" in cli("verify", "b").err
