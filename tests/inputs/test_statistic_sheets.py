"""A sheet of format 1 keeps its meaning, and says where the two releases disagree.

R and S are lognormal, so that β has a closed form unless a column modifies one of them.
"""

import numpy as np
import openpyxl
import pytest
from scipy import optimize, special, stats

import calibrate
from calibrate import InputError
from calibrate.phrases import Urgent, say

HEADER = ["name", "distribution", "bias", "cov"]
R, S = ["R", "lognormal", 1.2, 0.15], ["S", "lognormal", 0.9, 0.25]
SIZE = 2.0
BAR = {"weight": 1, "resistance": "R", "design_resistance": "1", "members": [{}]}


def lognormal(_name, _kind, mean, cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))


def beta_by_scipy(resistance=None, periods=1):
    """FORM's β, by a search along the limit state."""
    quantile = resistance or lognormal(*R).ppf

    def distance(u):
        below = lognormal(*S).logcdf(SIZE * quantile(special.ndtr(u))) * periods
        return np.hypot(u, special.ndtri_exp(below))

    return optimize.minimize_scalar(distance, bounds=(-5, 0)).fun


@pytest.fixture
def study(tmp_path):
    def load(*sheets, changes=None, merged=None, **settings):
        book = openpyxl.Workbook()
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        if merged:
            book.worksheets[1].merge_cells(merged)
        book.save(tmp_path / "s.xlsx")
        document = {
            "statistics": [tmp_path / "s.xlsx"],
            "target_beta": 3.0,
            "design_load": "gamma",
            "combinations": {"only": "S"},
            "factors": {"gamma": SIZE},
            "factor_sets": {"current": {"gamma": SIZE}},
            "families": {"bar": BAR},
        }
        return calibrate.load_study(document | settings, changes)

    return load


def beta(study):
    return pytest.approx(calibrate.evaluate(study).points["beta_current"][0], abs=1e-3)


def urgent(study):
    return [each for each in study.warnings if isinstance(each, Urgent)]


def test_a_bound_is_ambiguous_under_format_1_and_is_named_as_the_sheet_names_it(study):
    sheet = [[*HEADER, "Inferior (-)"], [*R, 0.95], S]
    whole = lognormal(*R)
    cut = beta_by_scipy(lambda p: whole.ppf(whole.cdf(0.95) + p * whole.sf(0.95)))
    found = study(sheet)
    assert beta(found) == cut
    (warning,) = found.warnings
    assert calibrate.evaluate(found).alarms == (warning,)
    for language in ("en", "pt-BR"):
        assert "'Inferior (-)'" in say(warning, language)
        assert "format = 2" in say(warning, language)
        assert "lower" not in say(warning, language)
    chosen = study(sheet, changes={"format": 2})
    assert (beta(chosen), chosen.warnings) == (cut, ())
    lifted = study(sheet, changes={"statistics.R.lower": "none"})
    assert (beta(lifted), lifted.warnings) == (beta_by_scipy(), ())


def test_a_maximum_is_ambiguous_too(study):
    found = study([[*HEADER, "Máximo de"], R, [*S, 20]])
    assert beta(found) == beta_by_scipy(periods=20)
    assert "'Máximo de' is ambiguous" in urgent(found)[0]


@pytest.mark.parametrize(
    "sheet",
    [
        [[*HEADER, "maximum_of", "mean"], [*R[:2], None, R[3], None, R[2]], [*S, 20]],
        [[*HEADER, "maximum_of", "source"], R, [*S, 20, "n = 31; snow.csv"]],
        [[*HEADER, "maximum_of", "mean", "fractile", "lower", "upper", "shape"], R, [*S, 20]],
        [[*HEADER, "maximum_of"], R, S, ["unused", *S[1:], 20]],
    ],
    ids=["the first release refused it", "fit wrote it", "init wrote it", "nothing uses the row"],
)
def test_no_ambiguity_is_claimed_where_there_is_none(study, sheet):
    assert not urgent(study(sheet))


@pytest.mark.parametrize(
    "sheets",
    [
        [[HEADER, R, S], [["variável", "distribuição", "valor médio"], ["S", "gumbel", 3]]],
        [[[*HEADER, "inferior", "superior"], [*R, 1.3, 1.1], S]],
    ],
)
def test_what_the_first_release_alone_accepted_is_read_as_it_was(study, sheets):
    found = study(*sheets)
    assert beta(found) == beta_by_scipy()
    assert any("is read as the first release" in each for each in found.warnings)
    for later in ({"format": 2}, {"safeguard": "none"}):
        with pytest.raises(InputError):
            study(*sheets, **later)


def test_a_table_that_the_first_release_took_for_notes_is_ambiguous(study):
    found = study([HEADER, R, S], [["name", "distribution", "mean"], ["k", "constant", 1]])
    assert not urgent(found)
    (warning,) = urgent(found.with_changes({"combinations.only": "k * S"}))
    assert "took its table for notes" in warning


def test_a_merged_variant_is_a_correction(study):
    sheet = [[*HEADER, "variant"], [*R, "bar"], S]
    (warning,) = study(sheet, merged="E2:E3").warnings
    assert "A correction" in warning
    assert "S.bar" in warning
    assert not study(sheet, merged="E2:E3", format=2).warnings


@pytest.mark.parametrize("cell", ["0.9 or so", 22])
def test_format_2_takes_no_bound_for_a_remark(study, cell):
    sheet = [[*HEADER, "lower"], [*R, cell], S]
    assert beta(study(sheet)) == beta_by_scipy()
    with pytest.raises(InputError, match=r"E2 \(lower\)"):
        study(sheet, format=2)


def test_a_new_header_is_read_under_format_1_only_if_the_sheet_needs_it(study):
    new = "Razão média/nominal"
    assert beta(study([[*HEADER[:2], new, "cov"], R, S])) == beta_by_scipy()
    beside_a_mean = study([[*HEADER[:2], "mean", "cov", new], [*R, 1.5], S])
    assert beta(beside_a_mean) == beta_by_scipy()
    assert f"{new!r} is not read" in urgent(beside_a_mean)[0]
