"""The data files of a run folder, written and read back. docs/reports.md gives their format."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.calibration.result import StudyResult
from calibrate.errors import InputError
from calibrate.inputs.files import check_size, decode
from calibrate.inputs.releases import writer_of
from calibrate.inputs.settings import FORMAT
from calibrate.inputs.source import Source, check_format
from calibrate.phrases import ENGLISH, LANGUAGES, Phrase, Urgent, say
from calibrate.reports.documents.inputs import settings_of
from calibrate.reports.folders.atomic_write import settled
from calibrate.reports.folders.points_from_excel import read_points, restored
from calibrate.reports.folders.report_folder import as_json
from calibrate.reports.formats.points import plain_csv
from calibrate.study.first_release import as_it_was_designed
from calibrate.study.study import Study

_LARGEST = 500_000_000  # bytes
_MEAN_TOLERANCE = 1e-4  # of β, for points that a spreadsheet saved with fewer digits


def data_files(result: StudyResult) -> dict[str, bytes]:
    study, points = result.study, result.lean_points()
    inputs = {
        "format": FORMAT,
        "columns": list(points.columns),
        "settings": settings_of(study),
        "statistics": {row.key: row.describe() for row in study.statistics.used_rows()},
        "warnings": [
            {"urgent": isinstance(each, Urgent), **{lang: say(each, lang) for lang in LANGUAGES}}
            for each in (*result.alarms, *result.notes)
        ],
        "source": study.source.to_json(),
    }
    return {
        "summary.json": as_json(result.summary).encode(),
        "points.csv": plain_csv(points),
        "inputs.json": as_json(inputs).encode(),
    }


@dataclass(frozen=True)
class StoredRun:
    folder: Path
    summary: dict[str, Any]
    points: pd.DataFrame
    inputs: dict[str, Any]  # settings and statistics, by dotted key
    source: Source
    warnings: list[dict[str, Any]]  # by language; version 0.1.0 stored English alone

    def betas(self, study: Study, factor_set: str) -> Array:
        """In the study's order. A points.csv that was sorted in Excel is refused."""
        members = [m.name for f in study.families for m in f.members.each for _ in f.cases.labels]
        cases = [label for f in study.families for _ in f.members.each for label in f.cases.labels]
        families = [f.name for f in study.families for _ in f.members.each for _ in f.cases.labels]
        for column, names in (("family", families), ("member", members), ("load_case", cases)):
            if restored(self.points[column].tolist(), names) is None:
                file = str(self.folder / "points.csv")
                raise InputError(Phrase("{file}: its rows are not in the run's order.", file=file))
        return self.points[f"beta_{factor_set}"].to_numpy()


def read_run(folder: Path) -> StoredRun:
    with settled(folder):
        return _read_run(folder)


def _text(path: Path) -> str:
    if not path.is_file():
        raise InputError(
            Phrase(
                "{folder}: there is no {file}; expected a folder that a run wrote.",
                folder=str(path.parent),
                file=path.name,
            )
        )
    with path.open("rb") as file:
        content = file.read(min(path.stat().st_size, _LARGEST) + 1)
    check_size(str(path), content, _LARGEST)
    return decode(str(path), content)


def _read_run(folder: Path) -> StoredRun:
    name = "summary.json"
    try:
        check_format(str(folder / name), summary := json.loads(_text(folder / name)), FORMAT)
        means = {key: float(each["beta"]["mean"]) for key, each in summary["factor_sets"].items()}
        for each in summary["factor_sets"].values():
            for factors in (each["factors"], *each["material_factors"].values()):
                factors |= {key: float(value) for key, value in factors.items()}
        count = int(summary["points"])
        families = list(
            {key: 0 for each in summary["factor_sets"].values() for key in each["families"]}
        )
        name = "inputs.json"
        check_format(str(folder / name), stored := json.loads(_text(folder / name)), FORMAT)
        inputs = stored["settings"] | {
            f"statistics.{k}": v for k, v in stored["statistics"].items()
        }
        source = Source.from_json(stored["source"], str(folder / name))
        source = as_it_was_designed(replace(source, stored_by=writer_of(summary)))
        columns = list(stored["columns"])
        in_english = [{ENGLISH: each} for each in summary.get("warnings", ())]
        warnings = [
            {**each, ENGLISH: str(each[ENGLISH])} for each in stored.get("warnings", in_english)
        ]
        name = "points.csv"
        points, rounding = read_points(_text(folder / name), columns)
        found = [np.average(points[f"beta_{key}"], weights=points["weight"]) for key in means]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ZeroDivisionError) as error:
        cause = next((each for each in error.args if isinstance(each, Phrase)), str(error))
        raise InputError(
            Phrase(
                "{file}: the file is not as a run wrote it ({cause}).",
                file=str(folder / name),
                cause=cause,
            )
        ) from None
    if names := restored(points["family"].unique().tolist(), families):
        points["family"] = points["family"].map(names)
    points["load_case"] = points["load_case"].str.strip()
    # A retyped name would drop its points from a comparison. Each case has all of the members.
    members = points.groupby(["family", "load_case"]).size().groupby("family").nunique()
    intact = len(points) == count and members.to_dict() == dict.fromkeys(families, 1)
    for (key, mean), own in zip(means.items(), found, strict=True):
        slack = (rounding * points["weight"] * abs(points[f"beta_{key}"] - mean)).sum()
        intact &= abs(own - mean) <= _MEAN_TOLERANCE + slack
    if not intact:
        file = str(folder / name)
        raise InputError(
            Phrase("{file}: its points do not match summary.json. Was it edited?", file=file)
        )
    return StoredRun(folder, summary, points, inputs, source, warnings)
