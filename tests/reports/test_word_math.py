"""Equations as Word sets them, read back as text with ^( ), _( ) and (( )/( )) for the layout."""

import numpy as np
import pytest
from docx.oxml import parse_xml

from calibrate.inputs.formulas import OPERATIONS, Formula, evaluate
from calibrate.reports.documents.note.equations import times_dead_load
from calibrate.reports.formats.word_math import NAMESPACE, equation_xml

LAYOUT = {"f": "(({})/({}))", "sSup": "{}^({})", "sSub": "{}_{}", "rad": "√{}{}({})"}


def read(element):
    tag, parts = element.tag.partition("}")[2], [read(child) for child in element]
    if tag == "d":
        opening, closing = (end.get(f"{{{NAMESPACE}}}val") for end in element[0])
        return opening + parts[1] + closing
    if tag in LAYOUT:
        return LAYOUT[tag].format(*parts)
    return (" \\ " if tag == "eqArr" else "").join([element.text or ""] if tag == "t" else parts)


def set_in_word(formula, language="en"):
    text = read(parse_xml(equation_xml("y", Formula(formula).tree, language)))
    return " ".join(text.removeprefix("y=").split())


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a - (b - c)", "a−(b−c)"),
        ("a - b - c", "a−b−c"),
        ("a - (b + c) * d", "a−(b+c)⋅d"),
        ("a * -b", "a⋅(−b)"),
        ("-(a + b)", "−(a+b)"),
        ("-a**2", "−a^(2)"),
        ("(-a)**2", "(−a)^(2)"),
        ("(a**b)**c", "(a^(b))^(c)"),
        ("(a * b)**(c + 1)", "(a⋅b)^(c+1)"),
        ("(a / b)**2", "(((a)/(b)))^(2)"),
        ("(a + b) / (c * d)", "((a+b)/(c⋅d))"),
        ("2e-7**a", "(2×10^(−7))^(a)"),
        ("sqrt(a + b) * abs(c)", "√(a+b)⋅|c|"),
        ("log(a) + log10(b)", "ln(a)+log(b)"),
        ("where(a <= 1, b, c)", "{b if a≤1 \\ c otherwise}"),
        ("pi * gamma_m * Delta * lambda_p * E_joist_load", "π⋅γ_m⋅Δ⋅λ_p⋅E_joist,load"),
        ("max(a * b * c + d, e * f * g)", "max{a⋅b⋅c+d \\ e⋅f⋅g}"),
    ],
)
def test_an_equation_means_what_its_formula_says(formula, expected):
    assert set_in_word(formula) == expected


def test_a_decimal_comma_cannot_be_taken_for_a_separator():
    assert set_in_word("max(0.85, sin(a))", "pt-BR") == "max(0,85; sen(a))"


def test_a_long_sum_is_broken_into_lines_and_loses_no_term():
    terms = [f"a * x_{number}" for number in range(20)]
    lines = set_in_word(" - ".join(terms)).split(" \\ ")
    assert len(lines) == 3
    assert "".join(lines) == "−".join(terms).replace(" * ", "⋅")


def test_every_operation_of_a_formula_has_a_mathematical_form():
    for name in filter(str.isidentifier, OPERATIONS.keys() - {"where", "neg"}):
        arguments = "a, b" if name in ("min", "max", "atan2") else "a"
        assert "_" not in set_in_word(f"{name}({arguments})")


@pytest.mark.parametrize(
    "formula",
    [
        "g + max(q * live + g * p * wind, g * (wind + p * live))",
        "where(live + wind > 1, max(g + live, q), q) - 0.5",
        "g * live * wind + sqrt(live**2 + wind**2) / q - -live",
    ],
)
def test_a_load_over_the_dead_load_is_multiplied_out_exactly(formula):
    g, q, p, dead, live, wind = np.random.default_rng(1).uniform(0.2, 3, (6, 20))
    factors = {"g": g, "q": q, "p": p}
    nominal = {"symbol.D_n": dead, "symbol.L_n": live, "symbol.W_n": wind}
    ratios = {"live": live / dead, "wind": wind / dead}
    in_full = evaluate(times_dead_load(Formula(formula).tree), factors | nominal)
    assert in_full == pytest.approx(dead * Formula(formula)(factors | ratios))
