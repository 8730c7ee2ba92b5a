"""Sets of factors side by side, by direct solves."""

from typing import Any

from calibrate.app import fields
from calibrate.app.display import show
from calibrate.app.views.factors import NO_SETS
from calibrate.app.visit import Visit
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Name, Phrase
from calibrate.reports.documents import recommendation
from calibrate.reports.documents.answer import constraints
from calibrate.reports.documents.envelopes import envelope_figure, family_figure
from calibrate.reports.documents.risk import long_family_risk_table
from calibrate.reports.documents.run import RunReport, caution


def view(visit: Visit, top: Any) -> None:
    space = visit.space
    if space.faults:
        return
    every = space.sets | dict(space.whole().factor_sets)
    others = [name for name in every if name != CURRENT]
    # What is left out is remembered, so that a new set is shown at once.
    recommended = space.result.recommended if space.result else None
    left_out = visit.choices.get("left out", {*space.study.settings.made_sets} - {recommended})
    chosen = [name for name in others if name not in left_out]

    def choose(names: list[str]) -> None:
        visit.choices["left out"] = set(others) - set(names)

    if others:
        title = Phrase("Sets to compare with today's")
        fields.several(title, others, chosen, choose, {name: Name(name) for name in others})
    if not chosen and CURRENT not in every:
        show([] if others else [NO_SETS])
        return
    inputs = space.state(), space.result, chosen
    report = visit.made("comparison", inputs, lambda: RunReport(space.compared(chosen)))
    alarms = [alarm for name in chosen for alarm in recommendation.alarms(report.summary, name)]
    factors, betas, risk, *by_family = report.tables()
    show(
        [
            *map(caution, (*report.result.doubts, *alarms)),
            risk,
            *constraints(report.summary),
            factors,
            betas,
        ]
    )
    if by_family:
        show([long_family_risk_table([(Name(name), report.sets[name]) for name in chosen])])
    curves = list(report.curves.values())
    show(map(caution, report.result.notes))
    show([family_figure(curves, report.targets)])
    # More than two bands hide one another.
    drawn = curves[:1] + curves[1:][-1:]
    show(envelope_figure("envelopes", drawn, list(report.targets.values())))
