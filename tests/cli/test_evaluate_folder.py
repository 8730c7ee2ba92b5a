"""An evaluation goes where it is sent, and the calibration that was there is kept."""

from pathlib import Path

import pytest

from calibrate.reports.folders.run_folder import read_run
from tests.helpers.small_studies import one_point_study

ROWS = {"R": "lognormal,1.1,0.1", "S": "lognormal,1,0.2"}


def files(folder):
    return {p.name: p.read_bytes() for p in Path(folder).iterdir() if p.name.startswith(("r", "i"))}


@pytest.mark.parametrize(
    ("out", "folder", "kept"),
    [([], "reports/s", "reports/s-calibration"), (["--out", "."], ".", "calibration")],
)
def test_no_calibration_is_lost(cli, tmp_path, out, folder, kept):
    options = [one_point_study(tmp_path, ROWS), "--no-figures", *out]
    for target, place in ((3.0, kept), (3.5, f"{kept}-2")):
        cli("run", *options, f"--set=target_beta={target}")
        before = files(folder)
        assert f"is kept in {Path(place)}\n" in cli("evaluate", *options).err
        assert files(place) == before
        assert list(read_run(Path(folder)).summary["factor_sets"]) == ["current"]
    assert read_run(Path(kept)).summary["target_beta"] == 3.0
    assert "is kept" not in cli("evaluate", *options).err
