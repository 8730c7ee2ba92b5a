"""The two ways in which the calibration rebuilds a study: other statistics, other load cases."""

import copy

import numpy as np
import pytest

import calibrate
from calibrate.study.cache import Cache
from calibrate.study.study import build_study


def test_a_family_under_other_load_cases_is_that_of_a_study_which_lists_them(joist):
    study = calibrate.load_study(joist)
    ratios = {"live": [0.7], "wind": [0.3, 4], "combine": "uniform"}
    (listed,) = study.with_changes({"load_ratios": ratios}).families
    family = study.family_under(study.families[0], listed.cases)
    factors = dict.fromkeys(family.factor_names, 1.3)
    assert np.array_equal(family.sizes(factors), listed.sizes(factors))
    assert [each.fingerprint for each in family.loads.values()] == [
        each.fingerprint for each in listed.loads.values()
    ]


def test_nothing_that_is_asked_of_a_study_changes_what_it_used(joist):
    study = calibrate.load_study(joist, {"load_ratios.wind": [0], "load_ratios.combine": "uniform"})
    before = copy.deepcopy(study.statistics)
    assert ("E_frame_shear", "") not in before.used
    assert study.statistics.find("E_frame_shear", [])
    assert not before.acts["W_50", ""]
    study.family_under(study.families[0], calibrate.load_study(joist).families[0].cases)
    assert study.statistics == before


def test_an_adjustment_of_the_statistics_outlives_a_change(joist):
    def double_the_scatter(statistics):
        row = statistics.rows["L_50", ""]
        statistics.rows["L_50", ""] = row.model_copy(update={"cov": 2 * row.cov})

    study = build_study(calibrate.load_study(joist).source, Cache(), double_the_scatter)
    changed = study.with_changes({"statistics.L_50.cov": 0.2})
    assert changed.statistics.rows["L_50", ""].cov == pytest.approx(0.4)
