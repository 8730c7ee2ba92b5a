"""`fit` drops no row, and thins no tail, on a guess. All data are made up."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import calibrate
from calibrate.probability.fitting import sample

LOADS = [965, 1021, 889, 1250, 410, 2050]


@pytest.fixture
def fit_text(tmp_path):
    def fit(text, **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return calibrate.fit(tmp_path / "t.csv", **options)

    return fit


def told(found, words):
    return [warning for warning in found.warnings if words in warning]


@pytest.mark.parametrize("options", [{"maximum_of": 50}, {"tail": "high"}])
def test_maxima_that_reject_the_gumbel_keep_its_tail(options):
    speeds = stats.norm(28, 3).ppf(np.arange(0.5, 60) / 60).clip(max=32.5)
    found = calibrate.fit({"v": speeds}, values="v", **options)
    assert found.distribution == "gumbel"
    assert told(found, "The data reject the Gumbel")
    assert bool(told(found, "one site")) == ("maximum_of" in options)


def test_only_proof_gives_a_load_a_thin_tail_and_never_a_maximum():
    weights = {"w": stats.norm(25, 2).ppf(np.arange(0.5, 400) / 400)}
    load, greatest = (calibrate.fit(weights, values="w", tail="high", maximum_of=n) for n in (1, 9))
    assert (load.distribution, greatest.distribution) == ("normal", "gumbel")
    assert told(load, "thinner tail")
    assert told(greatest, "only if you ask, with --distribution normal")


def test_thousands_are_read_where_the_file_shows_its_decimal_mark_and_else_refused(fit_text):
    typed = [f"{load:,}".replace(",", ".") for load in LOADS]
    found = fit_text("fc;V\n" + "".join(f"30,5;{each}\n" for each in typed), values="V")
    assert (found.n, found.bias) == (6, pytest.approx(np.mean(LOADS)))
    with pytest.raises(calibrate.InputError, match=r"(?s)cell B3.*cannot be read: 3"):
        fit_text("fc;V\n" + "".join(f"30;{each}\n" for each in typed), values="V")


@pytest.mark.parametrize("cell", ["1250*", "1250 kN", "<400", "~900", "12.5.1"])
def test_a_value_that_cannot_be_read_is_refused_unless_its_row_is_not_wanted(fit_text, cell):
    text = "lab;V\n" + "".join(f"a;{load}\n" for load in LOADS) + f"b;{cell}\na;n/d\na;#DIV/0!\n"
    with pytest.raises(calibrate.InputError, match="cell B8"):
        fit_text(text, values="V")
    assert fit_text(text, values="V", where="lab == 'a'").n == 6


@pytest.mark.parametrize("last", [1, 4])
def test_a_class_named_like_a_mean_is_data_in_a_frame_and_in_a_file(fit_text, last):
    frame = pd.DataFrame({"classe": ["alta"] * (12 - last) + ["média"] * last, "f": range(30, 42)})
    assert calibrate.fit(frame, values="f").n == 12
    found = fit_text(frame.to_csv(index=False), values="f")
    assert (found.n, len(told(found, "labelled like a mean"))) == (12, last == 1)


def test_a_frame_is_never_searched_for_titles_units_or_means():
    frame = {"id": ["kN", "Total", "id", "a note: on this", None], "f": [3, 5, 4.125, 4, 4.03125]}
    found = calibrate.fit(frame, values="f")
    assert (found.n, found.bias) == (5, 4.03125)


def test_the_means_of_groups_are_left_out(fit_text):
    rows = "a;20\nb;23\nc;24\nMédia;22,33\nDP;2,08\nd;30\ne;35\nMédia;32,5\nDP;3,54\nf;27\n"
    assert fit_text("id;f\n" + rows, values="f").bias == pytest.approx(26.5)


def test_marks_of_missing_values_are_named():
    speeds = [21.5, 24.0, 19.8, 27.1, 22.2]
    found = calibrate.fit({"v": [*speeds, -9999]}, values="v**2", tail="high")
    assert found.n == 5
    assert told(found, "v is -9999, the mark of a missing value")
    with pytest.raises(calibrate.InputError, match=r'add --where "v != 999\.9"'):
        calibrate.fit({"v": [*speeds, 999.9]}, values="v")
    assert calibrate.fit({"v": [*speeds, 999.9]}, values="v", where="v != 999.9").n == 5
    assert calibrate.fit({"v": [*LOADS, 999]}, values="v").n == 7


def test_a_weibulls_long_tail_is_no_outlier_but_a_slip_in_it_is():
    samples = stats.weibull_min(8).rvs((30, 150), random_state=2)
    assert sum(len(sample.outliers(each)) > 0 for each in samples) <= 3
    samples[0, 5] /= 10
    assert sample.outliers(samples[0]).tolist() == [5]


def test_a_column_that_is_not_used_gives_no_warning_and_a_used_one_gives_one(fit_text):
    names = ["7", "8", "A", "B", "C", "D"]
    rows = "".join(f"1957,{name},{load}\n" for name, load in zip(names, LOADS, strict=True))
    for where, count in (("", 0), ("year > 1950", 1)):
        found = fit_text("year,specimen,V\n" + rows, values="V", where=where)
        assert len(told(found, "read as a whole number")) == count


def test_mixed_units_are_named_and_more_tests_are_not_asked_for():
    strengths = np.linspace(280, 400, 40) * np.repeat([1, 145], 20)
    columns = {"Fy": strengths, "Fy_units": np.repeat(["MPa", "psi"], 20)}
    with pytest.raises(calibrate.InputError, match="Fy_units has MPa, psi") as refusal:
        calibrate.fit(columns, values="Fy", tail="low")
    assert "Add tests" not in str(refusal.value)
    converted = calibrate.fit(columns, values="Fy / where(Fy_units == 'psi', 145, 1)")
    assert not told(converted, "unit")
    in_ksi = {"Fy": np.linspace(280, 400, 40) / np.repeat([1, 6.9], 20)}
    assert told(calibrate.fit(in_ksi, values="Fy"), "same unit")


def test_hundreds_of_stations_can_be_compared():
    level = np.repeat(np.linspace(15, 30, 250), 3)
    columns = {"station": [f"S{each}" for each in level], "v": level * np.tile([0.9, 1, 1.1], 250)}
    trend = calibrate.fit(columns, values="v", against="station").summary["trends"]["station"]
    assert (trend["significant"], len(trend["slices"])) == (True, 250)
