import math
import operator

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibrate import InputError
from calibrate.inputs.conditions import Condition, RowFormula
from calibrate.inputs.formulas import Formula


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a**2 + b / 2 * 3", -4 + 12),
        ("sqrt(a * b) + log(exp(a)) + log10(100) + abs(-1)", 4 + 2 + 2 + 1),
        ("max(a, b, 3) - min(a,b)", 6),
        ("where(a < b, cos(pi), 5) + where(a >= b, 10, sin(0) + tan(0))", -1),
        ("a *\n  1e3", 2000),
        ("ln(exp(a)) + degrees(asin(1 / a) + arccos(1 / a) + atan(1))", 2 + 30 + 60 + 45),
        ("tan(radians(45)) + atan2(a, 0) / π + 2.e1", 1 + 0.5 + 20),
        ("9**9**9**9", math.inf),
    ],
)
def test_arithmetic(text, expected):
    assert Formula(text)({"a": np.array(2.0), "b": np.array(8.0)}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a + b.real", "character 6"),
        ("1 + __import__(os)", "character 5 .* no function '__import__'"),
        ("a * 'x'", "character 5"),
        ("a[0]", "character 2"),
        ("a # b", "character 3"),
        ("λ * φ²", r"character 6 .* Write a power as"),
        ("λ * φ.x", "character 6"),
        ("a ^ 2", r"Write a power as \*\*"),
        ("0,85 * a", "character 2 .* with a point"),
        ("max(0,85 * a, b)", "character 6 .* decimal point"),
        ("a if b else 1", "character 1"),
        ("a < b", "character 1"),
        ("sqrt(a, b)", r"expected sqrt\(x\)"),
        ("sqr(a)", "Did you mean 'sqrt'"),
        ("(a + ", "not arithmetic"),
        ("a + " * 600 + "a", "limit of 2000 characters"),
        ("-" * 1500 + "a", "deeper than the limit"),
        ("(" * 900 + "a" + ")" * 900, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_anything_else_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        Formula(text)


def test_greek_letters_and_pythons_own_words_are_names():
    formula = Formula("φ * lambda + γ_a1 * yield - ϕ / as + True * tensão")
    values = {"φ": 2, "lambda": 3, "γ_a1": 5, "yield": 7, "ϕ": 8, "as": 4, "True": 1, "tensão": 6}
    assert formula.names == tuple(values)
    assert formula(values) == 6 + 35 - 2 + 6


def test_a_name_can_be_replaced_by_a_formula():
    formula = Formula("2 * e3 * 1e3 - b").substituted({"e3": Formula("a + b")})
    assert (formula.text, formula.names) == ("2 * (a + b) * 1e3 - b", ("a", "b"))
    assert formula({"a": 1, "b": 2}) == 5998


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("100 <= d < 300", [1, 2]),
        ("d / 2 > 60 and not shape == 'Seção = O'", [2]),
        ('d = 50 or shape <> "square"', [0, 3]),
    ],
)
def test_a_condition_picks_rows(text, rows):
    shapes = ["square", "Square ", "square", "seção = o"]
    picked = Condition(text)({"d": np.array([50, 100, 200, 300])}, {"shape": shapes})
    assert np.flatnonzero(picked).tolist() == rows


@pytest.mark.parametrize("text", ["d + 1", "d > 0,5", "shape < 'a'", "d + 'a' > 1", "d > 'a"])
def test_a_faulty_condition_is_refused_with_its_place(text):
    with pytest.raises(InputError, match="character"):
        Condition(text)


def test_a_formula_over_rows_takes_headers_and_any_condition():
    text = "[a/d = (x)] * where(1 < d <= 2 and (kind = 'a, (b)' or d == 9), 10, where(d > 2, 2, 1))"
    formula = RowFormula(text)
    assert (formula.names, formula.text_names) == (("[a/d = (x)]", "d"), ("kind",))
    numbers = {"[a/d = (x)]": np.full(3, 3.0), "d": np.array([2, 2, 3])}
    assert formula(numbers, {"kind": ["A, (b)", "c", "a, (b)"]}).tolist() == [30, 3, 6]
    with pytest.raises(InputError, match="character 17"):
        RowFormula("[V test (kN)] + ^")


OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul}
EXPRESSIONS = st.recursive(
    st.just(("a", 1.5)) | st.integers(0, 9).map(lambda n: (str(n), n)),
    lambda parts: st.tuples(parts, st.sampled_from(list(OPERATORS)), parts).map(
        lambda t: (f"({t[0][0]} {t[1]} {t[2][0]})", OPERATORS[t[1]](t[0][1], t[2][1]))
    ),
    max_leaves=20,
)


@given(EXPRESSIONS)
def test_any_expression_has_its_value(expression):
    assert Formula(expression[0])({"a": 1.5}) == pytest.approx(expression[1])


@given(st.lists(st.sampled_from([*"a1.,()*-<=_ ", "max", "where", "lambda", "not ", "j", "True"])))
def test_any_text_is_a_formula_or_is_refused_with_a_place(tokens):
    try:
        formula = Formula("".join(tokens))
    except InputError as error:
        assert "character" in str(error)
    else:
        assert formula(dict.fromkeys(formula.names, 2.0)).shape == ()
