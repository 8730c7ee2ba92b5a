"""Formulas and settings as an engineer reads them."""

import pytest

from calibrate.phrases import say
from calibrate.reports.documents.notation import in_symbols, setting_in_words, value_in_words


@pytest.mark.parametrize(
    ("typed", "english", "portuguese"),
    [
        ("gamma_D + gamma_L * live", "γ_D + γ_L·L/D", "γ_g + γ_q·Q/G"),
        ("max(1.4*D,-x**2)", "max(1.4·D, −x^2)", "máx(1,4·D; −x^2)"),
        ("a / live - wind**2", "a/(L/D) − (W/D)^2", "a/(Q/G) − (W/G)^2"),
        ("wind * W_50 - 1.5e-3", "(W/D)·W_50 − 1.5e-3", "(W/G)·W_50 − 1,5e-3"),
        ("where(steel <= 2, min, 1)", "where(steel ≤ 2, min, 1)", "se(steel ≤ 2; min; 1)"),
    ],
)
def test_a_formula_keeps_its_meaning_in_symbols(typed, english, portuguese):
    assert (in_symbols(typed), say(in_symbols(typed), "pt-BR")) == (english, portuguese)


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("families.rc_column.weight", 0.5, "família › Pilar de CA › participação: 0,5"),
        ("families.weight.edition", 2023, "família › weight › edição da norma: 2023"),
        ("factors.gamma_W", "[1.0, 2.5]", "intervalo de busca › γ_w: 1; 2,5"),
        ("load_cases.wind", '[{"wind": 1.5}]', "casos de carga › W/G: W/G = 1,5"),
        ("combinations.a", "2 * live", "combinação de ações › a: 2·Q/G"),
        ("title", "[draft] true", "título: [draft] true"),
    ],
)
def test_a_setting_in_portuguese(key, value, said):
    parts = (setting_in_words(key), value_in_words(key, value))
    assert ": ".join(say(each, "pt-BR") for each in parts) == said
