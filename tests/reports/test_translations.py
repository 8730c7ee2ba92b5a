"""A missing translation fails here; that of a phrase in test_project, of the help in test_help."""

import csv
import html
import re

import openpyxl
import pytest
from pydantic import BaseModel

from calibrate import bundled
from calibrate.inputs import settings
from calibrate.inputs.source import read_source
from calibrate.inputs.statistic import VALUES
from calibrate.members.registry import KINDS
from calibrate.phrases import catalogue, say
from calibrate.probability.distribution_names import NAMES as DISTRIBUTIONS
from calibrate.reports.documents.notation import variant_in_words
from calibrate.reports.documents.statistics import bundled_text
from tests.helpers.places import ROOT

NAMES = catalogue("pt-BR")["names"]
STARTERS = [ROOT / "examples/joist.toml", *(ROOT / "examples/resistance-factor").glob("*.toml")]


def lacking(texts):
    return sorted(set(texts) - {"", *NAMES})


@pytest.mark.parametrize(
    "name", [*bundled.study_names(), *STARTERS], ids=lambda name: str(name)[-20:]
)
def test_all_that_a_bundled_study_says(name):
    study = read_source(str(name)).document
    scenarios = study.get("scenarios", {})
    texts = [study.get("title", ""), study.get("caveat", ""), *study.get("notes", [])]
    texts += [*study.get("set_notes", {}).values(), *study.get("factor_sets", {})]
    texts += [*scenarios, *(each.get("note", "") for each in scenarios.values())]
    texts += [*study["families"], *study.get("materials", {})]
    assert lacking(texts) == []


def test_all_that_a_bundled_statistic_says():
    paths = [*(ROOT / "data/statistics").glob("*.csv"), ROOT / "examples/joist.csv"]
    paths.append(ROOT / "examples/resistance-factor/statistics.csv")
    rows = [row for path in paths for row in csv.DictReader(path.read_text("utf-8").splitlines())]
    texts = {row.get(key) or "" for row in rows for key in ("description", "source")}
    assert lacking(texts) == []
    assert [text for text in texts - {""} if say(bundled_text(text), "pt-BR") != NAMES[text]] == []
    words = {row["variant"] for row in rows if re.match("[a-z]", row.get("variant") or "")}
    assert [word for word in words if say(variant_in_words(word), "pt-BR") == word] == []


def test_every_name_that_the_program_gives():
    code = "".join(path.read_text("utf-8") for path in (ROOT / "calibrate").rglob("*.py"))
    written = re.findall(r'\bName\("([a-z][^"]*)"\)', code)  # a variable's name has a capital
    kinds = [*(f"column.{key}" for key in VALUES), *(f"distribution.{n}" for n in DISTRIBUTIONS)]
    assert lacking([*written, *kinds, *KINDS, *catalogue("en")["names"]]) == []


def test_every_key_of_a_study_file():
    def with_descendants(model):
        return [model, *(each for own in model.__subclasses__() for each in with_descendants(own))]

    models = [each for each in vars(settings).values() if isinstance(each, type)]
    models = [each for each in models if issubclass(each, BaseModel) and each.model_fields]
    models += with_descendants(settings.FamilySettings)
    keys = [key for each in models for key, field in each.model_fields.items() if not field.exclude]
    assert "steel_ratios" in keys
    assert lacking(f"setting.{key}" for key in keys) == []


ENGLISH = re.compile(
    r"\b(the|of|and|with|is|not|live|wind|steel|concrete|weights?|true|false|current|Table)\b"
    r"|\b(rc|steel|gamma|psi)_\w+| \* "
)


def test_no_english_is_left_in_a_report_or_a_comparison(cli, tmp_path):
    families = "{rc_slab_bending={weight=1}, steel_uplift={weight=1}, bolted_connection={weight=1}}"
    small = [f"--set=families={families}", "--no-figures", "--lang=pt"]
    small += ["--set=materials={}", "--set=load_ratios={live=[0, 1], wind=[1], combine='uniform'}"]
    small.append("--set=scenarios={inmet_wind={overlay=['inmet2024']}}")
    assert cli("evaluate", "nbr8681-2025", *small, "--out=a").status == 0
    other = ["--set=families.rc_slab_bending.legal_only=true", "--set=statistics.W_50.cov=0.4"]
    assert cli("evaluate", "nbr8681-2025", *small, *other, "--out=b").status == 0
    assert cli("compare", "a", "b", "--out=c", "--no-figures", "--lang=pt").status == 0
    texts = set()
    for folder in "bc":
        book = openpyxl.load_workbook(tmp_path / folder / "report.xlsx", read_only=True)
        texts |= {cell for sheet in book for row in sheet.values for cell in row}
        book.close()
        page = (tmp_path / folder / "report.html").read_text("utf-8")
        texts |= set(re.split("<[^>]*>", re.sub(r"(?s)<(script|style).*?</\1>", "", page)))
    # What the reader is told to type stays as it is typed.
    prose = [re.sub(r'\w+ = "\w+"', "", html.unescape(t)) for t in texts if isinstance(t, str)]
    assert any("γ_w·W/G" in text for text in prose)
    assert [text for text in prose if ENGLISH.search(text)] == []
