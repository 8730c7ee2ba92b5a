"""The points that stored runs have in common, and each factor set's figures over them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from calibrate.calibration import risk
from calibrate.calibration.result import beta_statistics
from calibrate.errors import InputError
from calibrate.inputs.goal import CALIBRATED, CURRENT
from calibrate.phrases import Name, Phrase
from calibrate.reports.document import Block, Caution
from calibrate.reports.folders.run_folder import StoredRun


@dataclass(frozen=True)
class Compared:
    """A run, cut down to `points`. They all have weight."""

    run: StoredRun
    label: str
    points: pd.DataFrame

    @property
    def whole(self) -> "Compared":
        return Compared(self.run, self.label, self.run.points[self.run.points["weight"] > 0])

    @property
    def proposal(self) -> str | None:
        """The recommendation. A run that names none has its calibrated set, or its last."""
        others = [name for name in self.run.summary["factor_sets"] if name != CURRENT]
        choices = (self.run.summary.get("recommended"), CALIBRATED, *reversed(others))
        return next((name for name in choices if name in others), None)

    @cached_property
    def sets(self) -> dict[str, Any]:
        """As a summary's `factor_sets`, but worked out from these points."""
        return {name: self._set(name) for name in self.run.summary["factor_sets"]}

    def _set(self, name: str) -> dict[str, Any]:
        stored, families, shares = self.run.summary["factor_sets"][name]["families"], {}, []
        for family, own in self.points.groupby("family", sort=False):
            figures, cost = _figures(own, name), stored[family].get("resistance_change")
            families[family] = figures | figures["beta"] | {"resistance_change": cost}
            shares.append(own["weight"].sum())
        costs = [each["resistance_change"] for each in families.values()]
        cost = None if None in costs else float(np.average(costs, weights=shares))
        return _figures(self.points, name) | {"families": families, "resistance_change": cost}


def _figures(points: pd.DataFrame, name: str) -> dict[str, Any]:
    beta, weights = (points[key].to_numpy() for key in (f"beta_{name}", "weight"))
    found = {"beta": beta_statistics(beta, weights), "risk": risk.risk_of(beta, weights)}
    if f"beta_{CURRENT}" not in points:
        return found
    today = points[f"beta_{CURRENT}"].to_numpy()
    return found | {
        "risk_change": risk.risk_change(beta, today, weights),
        "weaker_share": risk.weaker_share(beta, today, weights),
    }


def compared(runs: Sequence[StoredRun]) -> tuple[list[Compared], list[Block]]:
    """The runs on what they share, and a caution for each thing that they do not."""
    labels, (frames, notes) = _labels(runs), _shared(runs)
    return list(map(Compared, runs, labels, frames)), notes


def _labels(runs: Sequence[StoredRun]) -> list[str]:
    """The folders' names, with as much of their paths as tells them apart."""
    paths = [run.folder.resolve().parts for run in runs]
    for depth in range(1, max(map(len, paths))):
        if len(set(labels := ["/".join(parts[-depth:]) for parts in paths])) == len(runs):
            return labels
    raise InputError(Phrase("A folder is given twice; expected different runs."))


def _shared(runs: Sequence[StoredRun]) -> tuple[list[pd.DataFrame], list[Block]]:
    frames = [run.points[run.points["weight"] > 0] for run in runs]
    everything = dict.fromkeys(name for frame in frames for name in frame["family"].unique())
    families = set(everything).intersection(*(frame["family"].unique() for frame in frames))
    notes: list[Block] = []
    if not families:
        notes.append(Caution(Phrase("The runs share no family, so each is shown with its own.")))
    elif left := [Name(name) for name in everything if name not in families]:
        frames = [frame[frame["family"].isin(families)] for frame in frames]
        notes.append(
            Caution(Phrase("Only the shared families are compared. Left out: {names}.", names=left))
        )
    keys = [frame["load_case"] + ("\n" + frame["family"] if families else "") for frame in frames]
    cases = set(keys[0]).intersection(*keys[1:])
    if not cases:
        raise InputError(Phrase("The runs share no load case, so there is nothing to compare."))
    kept = [frame[key.isin(cases)] for frame, key in zip(frames, keys, strict=True)]
    if any(len(after) < len(before) for after, before in zip(kept, frames, strict=True)):
        counts = [len(frame) for frame in kept]
        notes.append(
            Caution(
                Phrase(
                    "The runs' load ratios differ. Only the shared ones of positive weight are "
                    "compared, which leaves these numbers of points: {counts}.",
                    counts=counts,
                )
            )
        )
    if families and len({frozenset(frame["family"] + frame["member"]) for frame in kept}) > 1:
        notes.append(Caution(Phrase("The runs' members differ. Each run is shown with its own.")))
    return kept, notes
