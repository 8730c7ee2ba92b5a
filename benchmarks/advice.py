"""Rewrites the tables and the figure of docs/advice.md: python -m benchmarks.advice"""

import calibrate
from benchmarks.pages import DOCS, fill, table
from calibrate.calibration.run import evaluate_alone
from calibrate.calibration.safety import less_safe_families
from calibrate.inputs.source import read_source
from calibrate.phrases import ENGLISH, Name, say
from calibrate.reports.documents import ladder, recommendation, scatter, scenarios
from calibrate.reports.formats.figures import render

STUDY = "nbr8681-2025"
STEP = "changes_2"


def said(value, spec=""):
    text = "" if value is None else say(value, ENGLISH, spec)
    return text.replace("-", "−").replace("%", " %") if spec else text


def markdown(found):
    rows = [
        [said(c, each.format) for c, each in zip(row, found.columns, strict=True)]
        for row in found.rows
    ]
    return table([said(column.label) for column in found.columns], rows)


def changes(each):
    return [said(each[key], "+.1%") for key in ("risk_change", "resistance_change")]


def families(result):
    today, new = (result.summary["factor_sets"][name] for name in ("current", STEP))
    needs = scatter.scatter(result, [STEP])[-1].rows
    rows = [
        [
            said(Name(name)),
            said(old["share"] * old["risk"] / today["risk"], ".0%")
            if old["share"]
            else "no weight",
            *(f"{old[key]:.2f} → {own[key]:.2f}" for key in ("mean", "min")),
            *changes(own),
            said(need[-1], "+.0%"),
        ]
        for (name, old), own, need in zip(
            today["families"].items(), new["families"].values(), needs, strict=True
        )
    ]
    header = ["family", "share of today's risk", "mean β", "least β", "risk", "resistance"]
    return table([*header, "more, to meet the target"], rows)


def occupancies(study, gamma_W):
    """Each has its own ψ_0 today, and the study's statistics of the live load."""
    rows, today = [], study.settings.factor_sets["current"]
    for label, own, choices in [
        ("Offices and shops", 0.7, (0.7, 0.6)),
        ("Homes", 0.5, (0.5, 0.4, 0.6)),
        ("Stores, libraries and garages", 0.8, (0.8, 0.7, 0.6)),
    ]:
        sets = {str(psi): today | {"gamma_W": gamma_W, "psi_L": psi} for psi in choices}
        listed = {"factor_sets": {"current": today | {"psi_L": own}} | sets, "set_notes": {}}
        summary = calibrate.evaluate(study.with_changes(listed)).summary
        everywhere = [summary["factor_sets"], *recommendation.scenario_sets(summary).values()]
        for name in sets:
            found = summary["factor_sets"][name]
            unsafe = {f for each in everywhere for f in less_safe_families(each, name)}
            fall = found["greatest_fall"]
            rows.append([label, f"{own} → {name}", *changes(found), fall, len(unsafe)])
    header = ["occupancy", "ψ_0", "risk", "resistance", "greatest fall in β"]
    return table([*header, "families less safe in some scenario"], rows)


def under_load_processes(study, result):
    """Uplift and overturning are left out: the method needs loads that all act one way."""
    families = dict(study.source.document["families"])
    del families["steel_uplift"], families["overturning"]
    by_form = study.with_changes({"families": families, "factors.gamma_D_fav": 1.0})
    floors = read_source("nbr8681-process").document["live_load"]
    sets = {name: result.sets[name].factors for name in ("current", STEP)}
    form, process = (
        evaluate_alone(each, sets).summary["factor_sets"]
        for each in (by_form, by_form.with_changes({"method": "process", "live_load": floors}))
    )
    return (
        f"Without uplift, the recommendation changes the risk by {changes(form[STEP])[0]} by FORM, "
        f"and by {changes(process[STEP])[0]} under the [load processes](methods.md), which need no "
        f"rule of combination. Families less safe there: {len(less_safe_families(process, STEP))}."
    )


def _table_15():
    weights = {"concrete": [1, 0, 0, 4.5, 3, 1, 0.5], "steel": [0, 0, 0, 1, 2, 2.5, 3.5, 0.7, 0.3]}
    return {
        f"materials.{material}.load_ratios.{load}_weights": each
        for material, each in weights.items()
        for load in ("live", "wind")
    }


def outcome(label, study):
    summary = calibrate.run(study).summary
    sets, name = summary["factor_sets"], summary["recommended"]
    proposal = said(recommendation.in_words(sets, name))
    return [label, sets["current"]["beta"]["mean"], proposal, *changes(sets[name])]


def assumptions(study):
    uplift, bolts = "families.steel_uplift", "families.bolted_connection"
    cases = {
        "Uplift weighs 0.01, not 0.05": {f"{uplift}.weight": 0.01},
        "Uplift weighs 0.15": {f"{uplift}.weight": 0.15},
        "Punching weighs 0.15, not 0.05": {"families.rc_punching.weight": 0.15},
        "Punching's model errors are lognormal": {
            f"statistics.E_mr.punching_{d}.distribution": "lognormal" for d in ("medium", "deep")
        },
        "No load ratio between 0 and 0.5, as in Table 15": _table_15(),
        "Large bolts are made to 725 MPa": {f"{bolts}.large_bolt_strength": 725},
        "The wind is INMET's": {"statistics": [*study.settings.statistics, "inmet2024"]},
        "β by exact integration, not FORM": {"method": "exact"},
    }
    # The ladder is searched without the scenarios, as each row is itself a doubt.
    alone = {"scenarios": {}, "fewest_changes": 2}
    rows = [outcome(label, study.with_changes(each | alone)) for label, each in cases.items()]
    return table(["if", "today's mean β", "the best two changes", "risk", "resistance"], rows)


def materials():
    names = ("nbr6118-2023", "nbr8800-2024")
    rows = [outcome(f"`{name}`", calibrate.load_study(name)) for name in names]
    return table(["study", "today's mean β", "the best two changes", "risk", "resistance"], rows)


if __name__ == "__main__":
    study = calibrate.load_study(STUDY)
    result = calibrate.run(study)
    steps, figure = ladder.ladder(result.summary)
    tables = {
        "ladder": markdown(steps),
        "scenarios": markdown(scenarios.overview(result.summary, STEP)),
        "processes": under_load_processes(study, result),
        "families": families(result),
        "scatter": markdown(scatter.scatter(result, ["current", STEP])[0]),
        "occupancies": occupancies(study, result.sets[STEP].factors.shared["gamma_W"]),
        "assumptions": assumptions(study),
        "materials": materials(),
    }
    fill("advice.md", tables)
    (DOCS / "images/ladder.png").write_bytes(render(figure, ENGLISH)["png"])
