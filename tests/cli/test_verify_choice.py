"""Which set `verify` checks when it is not told."""

import pytest

from tests.helpers.small_studies import one_point_study


@pytest.mark.parametrize(
    ("recommended", "checked"), [("changes_1", "changes_1"), ("rounded", "calibrated")]
)
def test_it_checks_the_set_that_the_study_chose(cli, tmp_path, recommended, checked):
    study = one_point_study(tmp_path, {"R": "lognormal,1.1,0.1", "S": "lognormal,1,0.2"})
    changes = ["--set", "fewest_changes=1", "--set", f"recommended={recommended}"]
    assert cli("run", study, *changes, "--out", "run", "--no-figures").status == 0
    verified = cli("verify", "run", "--samples", 10_000, "--json", "--no-figures")
    assert verified.json["factor_set"] == checked
