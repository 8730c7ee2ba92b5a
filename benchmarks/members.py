"""Rewrites the tables of docs/members.md: python -m benchmarks.members"""

import numpy as np

import calibrate
from benchmarks.pages import fill, table


def in_every_family(study, **settings):
    """The changes that give each of a study's families these settings."""
    return {
        f"families.{family.name}.{key}": value
        for family in study.families
        for key, value in settings.items()
    }


def weighted_points(study):
    return calibrate.evaluate(study).points.query("weight > 0")


def excess():
    """`nbr8681` with the paper's equations and with whole resistances, point by point."""
    study = calibrate.load_study("nbr8681")
    legal = study.with_changes(in_every_family(study, legal_only=True))
    papers = weighted_points(study)
    whole = weighted_points(study.with_changes(in_every_family(study, whole_resistance=True)))
    rows = []
    for family, allowed in zip(study.families, legal.families, strict=True):
        own = papers["family"] == family.name
        before, after = papers["beta_current"][own], whole["beta_current"][own]
        mean = np.average(before - after, weights=papers["weight"][own])
        count = f"{allowed.shape[0]} of {family.shape[0]}"
        gaps = (abs(gap) if abs(gap) < 0.005 else gap for gap in (mean, (before - after).max()))
        rows.append([f"`{family.name}`", count, *gaps, before.min(), after.min()])
    header = ["family", "legal members", "β too high, on average", "at the most"]
    return table([*header, "least β, paper's", "least β, whole"], rows)


def in_force(family, changes):
    """One family's points in `nbr8681-2025`, with no scenarios."""
    study = calibrate.load_study("nbr8681-2025", {"scenarios": {}} | changes)
    return calibrate.evaluate(study).points.query(f"family == {family!r}")


def bolts():
    models = {
        "The code's rule, times 1.25": {"families.bolted_connection.stress_area": False},
        "The stress area": {},
        "The stress area, with a c.o.v. of 0.05": {"statistics.E_bolt.cov": 0.05},
    }
    rows = []
    for label, changes in models.items():
        points = in_force("bolted_connection", changes)
        points = points[points["member"].str.endswith("tension") & (points["weight"] > 0)]
        beta = points["beta_current"]
        rows.append([label, np.average(beta, weights=points["weight"]), beta.min()])
    return table(["real strength", "mean β", "least β"], rows)


def overturning():
    form, exact = (
        in_force("overturning", {"method": method})["beta_current"].item()
        for method in ("form", "exact")
    )
    return f"With γ_W = 1.4 and γ_D,fav = 1.0, β is {form:.2f} by FORM and {exact:.2f} by `exact`."


if __name__ == "__main__":
    fill("members.md", {"bolts": bolts(), "overturning": overturning(), "excess": excess()})
