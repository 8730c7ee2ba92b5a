"""Rewrites what the docs say of nbr8681: python -m benchmarks.papers_study"""

import tempfile
from pathlib import Path

import calibrate
from benchmarks.pages import DOCS, fill, table
from calibrate.calibration.run import evaluate_alone
from calibrate.phrases import ENGLISH, Name, say
from calibrate.reports.documents.risk import risk_cells
from calibrate.reports.documents.sweep_risk import frontier_blocks
from calibrate.reports.folders.carried_sets import with_sets_from
from calibrate.reports.folders.run_folder import read_run
from calibrate.reports.formats.figures import render

STUDY = calibrate.load_study("nbr8681")
FACTORS = ("gamma_a2", "gamma_D", "gamma_L", "gamma_W", "psi_L", "psi_W")
LEAST_RISK = {"objective": "least_risk"}
BUDGETS = (-0.01, 0.0, 0.01, 0.02, 0.04, 0.06, 0.08)
DOUBTS = {
    "as bundled": ("nbr8681", {}),
    "the weights multiplied": ("nbr8681", {"load_ratios.combine": "product"}),
    "by `process`": ("nbr8681-process", {}),
    "the 2020 live load": ("nbr8681", {"statistics": ["santiago2020"]}),
    **{
        f"the loads of `{name}`": ("nbr8681", {"statistics": ["costa2023", name]})
        for name in ("ellingwood1980", "szerszen2003", "holicky2011")
    },
    "`nbr8681-2025`, against the practice in force": ("nbr8681-2025", {}),
}


def percent(fraction, spec="+.1%"):
    return say(fraction, ENGLISH, spec).replace("%", " %")


def sets_of(changes):
    return calibrate.run(STUDY.with_changes(changes)).summary["factor_sets"]


def advice(bundled):
    found = {
        "`published`": bundled["published"],
        "**`calibrated`**": bundled["calibrated"],
        "**`rounded`**": bundled["rounded"],
        "the least risk for today's resistance": sets_of(LEAST_RISK)["calibrated"],
        "with the weights multiplied": sets_of({"load_ratios.combine": "product"})["calibrated"],
        "with no safeguard": sets_of({"safeguard": "none"})["calibrated"],
        "with no safeguard, at 3.17": sets_of({"safeguard": "none", "target_beta": 3.17})[
            "calibrated"
        ],
    }
    rows = [
        [
            label,
            *(each["factors"][name] for name in FACTORS),
            *map(percent, risk_cells(each)[1:4]),
            percent(each["weaker_share"], ".0%"),
            each["beta"]["std"],
        ]
        for label, each in found.items()
    ]
    symbols = [say(Name(name), ENGLISH) for name in FACTORS]
    effects = ["risk", "worst family's", "resistance", "weight where β falls", "scatter of β"]
    return table(["set", *symbols, *effects], rows)


def doubts(result):
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder, figures=False)
        run = read_run(Path(folder))
    rows = []
    for label, (name, changes) in DOUBTS.items():
        study = STUDY if name == STUDY.name else calibrate.load_study(name)
        sets = evaluate_alone(with_sets_from(study.with_changes(changes), run)).summary
        rows.append([label, *standing(*map(sets["factor_sets"].get, ("current", "run_rounded")))])
    header = ["judged with", "risk", "in the worst family", "families at more risk"]
    return table([*header, "worst change in a family's least β", "resistance"], rows)


def standing(today, new):
    families = new["families"]
    worst = max(families, key=lambda family: families[family]["risk_change"])
    return [
        percent(new["risk_change"]),
        f"{percent(families[worst]['risk_change'])}, `{worst}`",
        sum(each["risk_change"] > 0 for each in families.values()),
        say(
            min(f["min"] - today["families"][n]["min"] for n, f in families.items()),
            ENGLISH,
            "+.2f",
        ),
        percent(new["resistance_change"]),
    ]


def frontier():
    changes = (LEAST_RISK | {"resistance_budget": budget} for budget in BUDGETS)
    summaries = [calibrate.run(STUDY.with_changes(each)).summary for each in changes]
    figure = next(frontier_blocks(summaries, ["resistance_budget"], sampled=False))
    return render(figure, ENGLISH)["png"]


if __name__ == "__main__":
    result = calibrate.run(STUDY)
    tables = {"advice": advice(result.summary["factor_sets"]), "doubts": doubts(result)}
    fill("validation.md", tables)
    (DOCS / "images/frontier.png").write_bytes(frontier())
