"""Risk, on a study whose β has a closed form."""

import pytest

import calibrate
from tests.helpers.bars import TODAY, risk


def test_risk_against_todays(bars):
    new = {"tight": 2.0, "loose": 2.75}
    changes = {"factor_sets.new": {f"g_{name}": value for name, value in new.items()}}
    found = calibrate.evaluate(calibrate.load_study(bars, changes)).summary["factor_sets"]
    assert found["current"]["risk"] == pytest.approx(risk(TODAY), rel=1e-4)
    assert (found["current"]["risk_change"], found["current"]["weaker_share"]) == (0, 0)
    assert found["new"]["risk_change"] == pytest.approx(risk(new) / risk(TODAY) - 1, rel=1e-4)
    assert found["new"]["weaker_share"] == pytest.approx(0.75)
    assert found["new"]["resistance_change"] == pytest.approx(0.75 * 2 / 2.4 + 0.25 * 1.25 - 1)
    for name, each in found["new"]["families"].items():
        own, today = risk(new, {name: 1}), risk(TODAY, {name: 1})
        assert [each["risk"], each["risk_change"]] == pytest.approx([own, own / today - 1], 1e-4)
