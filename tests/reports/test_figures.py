"""What the figures and the page around them show, and own up to leaving out."""

import re

import pandas as pd
import pytest

import calibrate
from calibrate.phrases import say
from calibrate.reports.document import Column, Document, Figure, Lines, Section, Table
from calibrate.reports.documents.beta_map import beta_map
from calibrate.reports.documents.envelopes import Curve, curve_of, envelope_figure
from calibrate.reports.documents.sensitivity import sensitivity
from calibrate.reports.folders.run_folder import read_run
from calibrate.reports.formats.page import page


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Three families, over two load values, one and none. β = (2·size − 1)/0.25 in each."""
    folder = tmp_path_factory.mktemp("mixed")
    (folder / "s.csv").write_text("name,distribution,bias,cov\nS,normal,1,0.25")
    families = {
        "floor": ("1 + 0 * a * b", "load_cases.a = [1, 2]\nload_cases.b = [1, 2]"),
        "roof": ("0.7 + 0 * b", "load_cases.b = [1, 3]"),
        "mast": ("0.6 + 0 * c", "load_cases.c = [1]"),
    }
    text = """format = 1
        statistics = ["s.csv"]
        target_beta = 3.0
        combinations.only = "S"
        factors.gamma = [1, 3]
        factor_sets.current.gamma = 2.0
        """
    for name, (size, cases) in families.items():
        text += f"""[families.{name}]
        weight = 1
        resistance = "1"
        design_resistance = "1 / gamma"
        design_load = "{size}"
        members = [{{}}]
        {cases}
        """
    (folder / "s.toml").write_text(text)
    return calibrate.evaluate(calibrate.load_study(folder / "s.toml"))


def test_an_envelope_names_the_families_that_it_leaves_out(mixed):
    (figure,) = envelope_figure("e", [curve_of(mixed.points, "current", "today", 0)], [])
    assert [panel.title for panel in figure.panels] == ["Without roof, mast", "Without mast"]
    assert [min(panel.series[0].y) for panel in figure.panels] == pytest.approx([4, 1.6], abs=1e-3)
    assert "against a, which they do not have: roof (least β 1.60), mast (least β 0.80)" in (
        figure.note
    )


def test_the_map_has_a_row_for_a_family_of_one_load_value_and_names_one_of_none(mixed):
    (figure,) = beta_map(mixed, mixed.points, ["current"])
    floor, roof = figure.panels
    assert (floor.title, roof.title) == ("current (floor)", "current (roof)")
    assert roof.values.tolist() == [pytest.approx([1.6, 1.6], abs=1e-3)]
    assert figure.note.endswith(": mast.")


def test_a_panel_holds_the_first_set_and_one_other():
    points = pd.DataFrame({"family": "a", "live": [0, 1], "beta": [2, 3], "weight": 1.0})
    (figure,) = envelope_figure("e", [Curve(name, points, i) for i, name in enumerate("xyz")], [])
    bands = [[s.label for s in panel.series if s.edge] for panel in figure.panels]
    assert bands == [list("xxyy"), list("xxzz")]
    assert say(figure.panels[0].title, "pt-BR") == "Todas as situações"


def test_a_page_numbers_what_it_shows_and_folds_long_tables_after_the_summary():
    long = Table("Long", [Column("n")], [[n] for n in range(30)])
    drawn, skipped = (Figure(name, name, [Lines("", "", "", [])]) for name in ("drawn", "skipped"))
    sections = [Section("One", [long]), Section("Empty", [skipped]), Section("Two", [drawn, long])]
    text = page(Document("Title", sections), "en", {"drawn": b"<svg/>"}).decode()
    text = re.sub(r'<span class="ordinal">(.*?)</span>', r"\1", text)
    assert re.findall(r'<a href="#(.*?)">(.*?)<', text) == [
        ("section-1", "1. One"),
        ("section-2", "2. Two"),
    ]
    assert "<b>Figure 1. drawn.</b>" in text
    assert re.findall(r"<summary><h3>(.*?)<", text) == ["Table 2. Long"]


def test_a_result_shows_its_summary_and_figures_and_saves_a_run_folder(mixed, tmp_path):
    assert "the least β is 0.80, in mast" in mixed._repr_html_()
    figure = mixed.figures("pt")["families"]
    (dots,) = figure.axes[0].lines
    assert dots.get_xdata() == pytest.approx([4, 1.6, 0.8], abs=1e-3)
    assert figure._repr_png_().startswith(b"\x89PNG")
    saved = mixed.save(tmp_path / "run", "pt", figures=False)
    assert 'type="range" name="gamma"' in saved.read_text("utf-8")
    assert read_run(saved.parent).summary == mixed.summary
    with pytest.raises(calibrate.InputError, match="no language 'fr'"):
        mixed.save(tmp_path / "other", "fr")


def test_many_families_sensitivities_are_drawn_by_material_and_kept_by_family(tmp_path):
    """One variable alone is random in each family, so its α² is 1."""
    (tmp_path / "s.csv").write_text("name,distribution,bias,cov\nR,normal,1,0.1\nS,normal,1,0.2")
    shared = dict(material="timber", design_resistance="1 / gamma", design_load="a", members=[{}])
    families = {
        name: shared | dict(weight=weight, resistance=resistance, combinations={"only": load})
        for name, weight, resistance, load in (
            ("tie", 1, "R", "a"),
            ("strut", 1, "1", "a * S"),
            ("beam", 2, "1", "a * S"),
            ("post", 4, "1", "a * S"),
        )
    }
    study = dict(statistics=[str(tmp_path / "s.csv")], target_beta=3.0, families=families)
    study |= dict(load_cases={"a": [1, 2]}, factors={"gamma": [1, 3]})
    result = calibrate.evaluate(study | {"factor_sets": {"current": {"gamma": 1.5}}})
    whole, _ = sensitivity(result, result.points, "current")
    assert [panel.title for panel in whole.panels] == list(families)
    (timber,) = Section("", [whole]).drawn[0].panels
    shares = {series.label: series.y[0] for series in timber.series}
    assert shares == pytest.approx({"R": 1 / 8, "S": 7 / 8, "all others": 0})
