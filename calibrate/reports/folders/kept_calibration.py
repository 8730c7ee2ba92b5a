"""Keeping a calibration whose folder an evaluation is about to take."""

import json
import os
from itertools import count
from pathlib import Path

from calibrate.inputs.goal import CALIBRATED
from calibrate.reports.folders.atomic_write import PORTUGUESE_POINTS, settled
from calibrate.reports.folders.report_folder import write_folder

_DATA = ("summary.json", "inputs.json", "points.csv", PORTUGUESE_POINTS)
_REPORTS = ("report.html", "report.xlsx")


def keep_calibration(folder: Path) -> Path | None:
    """Copy the folder's run, if it is a calibration, to a folder of its own, and give that.

    The evaluation cannot be the one to go elsewhere, as scripts read it from `folder`.
    """
    with settled(folder):
        if not _holds_calibration(folder):
            return None
        paths = [*(folder / name for name in (*_DATA, *_REPORTS)), *folder.glob("figures/*")]
        files = {p.relative_to(folder).as_posix(): p.read_bytes() for p in paths if p.is_file()}
    beside = folder.name not in ("", "..") and os.access(folder.parent, os.W_OK)
    first = f"{folder}-calibration" if beside else str(folder / "calibration")
    places = (Path(first + f"-{number}" * (number > 1)) for number in count(1))
    place = next(each for each in places if not os.path.lexists(each))
    write_folder(place, files)
    return place


def _holds_calibration(folder: Path) -> bool:
    try:
        return CALIBRATED in json.loads((folder / "summary.json").read_bytes())["factor_sets"]
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        return False
