"""Rewrites the table of docs/editions.md: python -m benchmarks.editions"""

import numpy as np

import calibrate
from benchmarks.pages import fill, table
from calibrate.calibration.run import evaluate_alone
from calibrate.phrases import Name, say

STUDY = "nbr8681-2025"
OLDER = {"concrete": 2014, "steel": 2008}
NEWER = {"concrete": "NBR 6118:2023", "steel": "NBR 8800:2024"}


def shown(name):
    return say(Name(name), "en")


def signed(value):
    return f"{value:+.2f}".replace("-", "−") if abs(value) >= 0.005 else "0"


def editions(study):
    """Members are matched by name, so "min" and "max" are each edition's own amounts of steel."""
    older = {
        f"families.{family.name}.edition": OLDER[family.settings.material]
        for family in study.families
        if family.settings.weight
    }
    now = evaluate_alone(study).points.query("weight > 0")
    # η_c deepens x, so 2023 allows fewer prestressed beams: only those in both are compared.
    before = evaluate_alone(study.with_changes(older)).points
    keys = ["family", "member", "load_case"]
    points = now.merge(before[[*keys, "beta_current"]], on=keys, suffixes=("", "_older"))

    def row(edition, label, some, old, new):
        mean_old, mean_new = (np.average(some[key], weights=some["weight"]) for key in (old, new))
        change = some[new] - some[old]
        ends = map(signed, (mean_new - mean_old, change.min(), change.max()))
        return [edition, label, mean_old, mean_new, *ends]

    rows = []
    for (material, name), some in points.groupby(["material", "family"], sort=False):
        rows.append(row(NEWER[material], shown(name), some, "beta_current_older", "beta_current"))
    for material, some in now.groupby("material"):
        label = f"All {material}"
        rows.append(row("NBR 8681:2025, grouped", label, some, "beta_current", "beta_grouped"))
    header = ["edition", "family", "mean β before", "after", "change", "least change", "greatest"]
    return table(header, rows)


if __name__ == "__main__":
    fill("editions.md", {"editions": editions(calibrate.load_study(STUDY))})
