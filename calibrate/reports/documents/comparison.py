"""Runs side by side: what differs and what it does, then the envelopes, then the tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.errors import InputError, suggest
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.document import Block, Column, Document, Figure, Lines, Section, Table
from calibrate.reports.documents.comparison_verdict import doubts, effects, verdicts
from calibrate.reports.documents.envelopes import (
    BAND_NOTE,
    Curve,
    axes_of,
    beta_columns,
    curve_of,
    envelope,
    factor_table,
    family_figure,
    paged_envelopes,
)
from calibrate.reports.documents.risk import long_family_risk_table, risk_table
from calibrate.reports.documents.run import DISCLAIMER
from calibrate.reports.documents.run_differences import differences_in_words, differences_table
from calibrate.reports.documents.shared_points import Compared, compared
from calibrate.reports.folders.run_folder import StoredRun

# The factor set that each run brings to one panel, by the run's index.
Overlay = dict[int, str]


def comparison(runs: Sequence[StoredRun], drawn: Sequence[str]) -> Document:
    """It is about the sets `drawn`, or else today's factors and each run's recommendation."""
    if len(runs) < 2:
        raise InputError(Phrase("Expected two or more run folders to compare."))
    every, notes = compared(runs)
    labels, overlays = [each.label for each in every], _overlays(every, drawn)
    shown = [
        (each, name)
        for index, each in enumerate(every)
        for name in dict.fromkeys(o[index] for o in overlays if index in o)
    ]
    listed = [(each, name) for each in every for name in each.sets]
    envelopes = list(_envelopes(every, overlays))
    summary = [
        *differences_in_words(runs, labels),
        *doubts(every),
        *notes,
        *effects(every),
        *verdicts([(each, name) for each, name in shown if name != CURRENT]),
        *envelopes,
        _factors(shown),
        *_overall(listed),
        DISCLAIMER,
    ]
    sections = [
        Section(Phrase("Summary"), summary),
        Section(Phrase("Envelopes"), envelopes, on_page=False),
        Section(Phrase("By family"), list(_by_family(every, overlays, shown))),
        Section(Phrase("Factors"), [_factors(listed)] * (len(listed) > len(shown))),
        Section(Phrase("Inputs"), differences_table(runs, labels)),
    ]
    return Document(Phrase("Comparison of {runs}", runs=labels), [s for s in sections if s.blocks])


def _overlays(every: Sequence[Compared], drawn: Sequence[str]) -> list[Overlay]:
    known = dict.fromkeys(name for each in every for name in each.sets)
    for name in set(drawn) - set(known):
        raise InputError(
            Phrase(
                "No run has the factor set {name}. {hint}",
                name=repr(name),
                hint=suggest(name, known),
            )
        )
    overlays = [
        {index: name for index, each in enumerate(every) if name in each.sets}
        for name in dict.fromkeys(drawn or [CURRENT])
    ]
    if not drawn:
        overlays.append({i: each.proposal for i, each in enumerate(every) if each.proposal})
    return [overlay for overlay in overlays if overlay]


def _title(each: Compared, name: str) -> Phrase:
    return Phrase("{what} ({whose})", what=Name(name), whose=each.label)


def _curves(every: Sequence[Compared], overlay: Overlay) -> list[Curve]:
    """A run keeps its colour. Runs that coincide, as where only the target differs, are one."""
    curves: list[Curve] = []
    for index, name in overlay.items():
        curve = curve_of(every[index].points, name, every[index].label, 2 * index % 7)
        twin = next((i for i, other in enumerate(curves) if _same(other, curve)), None)
        if twin is None:
            curves.append(curve)
        else:
            both = Phrase("{one} = {other}", one=curves[twin].label, other=curve.label)
            curves[twin] = replace(curves[twin], label=both, colour=7)
    return curves


def _same(one: Curve, other: Curve) -> bool:
    return all(np.array_equal(one.points[key], other.points[key]) for key in ("beta", "weight"))


def _envelopes(every: Sequence[Compared], overlays: Sequence[Overlay]) -> Iterator[Figure]:
    for number, overlay in enumerate(overlays, start=1):
        name = "envelopes" + f"-set-{number}" * (number > 1)
        yield from _figure(name, Phrase("β envelopes"), every, [overlay], [None])


def _figure(
    name: str,
    title: Text,
    every: Sequence[Compared],
    overlays: Sequence[Overlay],
    families: Sequence[str | None],
) -> list[Figure]:
    """A panel for each of the `families`, or None for all, each overlay and each load value."""
    everything = pd.concat([each.points for each in every])
    targets = [each.run.summary["target_beta"] for each in every]
    drawn = [(overlay, _curves(every, overlay)) for overlay in overlays]
    panels: list[Lines] = []
    notes: list[Text] = [BAND_NOTE]
    for family in families:
        points = _of_family(everything, family)
        for overlay, curves in drawn:
            sets = Phrase("{parts}", parts=[*map(Name, dict.fromkeys(overlay.values()))])
            what = joined(": ", [Name(family or ""), sets])
            own = [replace(curve, points=_of_family(curve.points, family)) for curve in curves]
            for axis in axes_of(points):
                if along := [c for c in own if axis in c.points and c.points[axis].notna().any()]:
                    heading = Phrase("{what} ({whose})", what=what, whose=Name(axis))
                    panels.append(envelope(heading, along, axis, targets))
        for axis in axes_of(points):
            if lacking := [Name(each) for each in points[points[axis].isna()]["family"].unique()]:
                notes.append(
                    Phrase(
                        "Not drawn against {axis}, which they do not have: {families}.",
                        axis=Name(axis),
                        families=lacking,
                    )
                )
    return paged_envelopes(
        Figure(name, title, panels, joined(" ", notes), alike=families == [None])
    )


def _of_family(points: pd.DataFrame, family: str | None) -> pd.DataFrame:
    return points if family is None else points[points["family"] == family]


def _factors(sets: Sequence[tuple[Compared, str]]) -> Table:
    return factor_table([(_title(c, name), c.run.summary["factor_sets"][name]) for c, name in sets])


def _overall(sets: Sequence[tuple[Compared, str]]) -> Iterator[Table]:
    yield Table(
        Phrase("Reliability index"),
        [Column(Phrase("Set")), Column(Phrase("Points")), *beta_columns()],
        [[_title(c, name), len(c.points), *c.sets[name]["beta"].values()] for c, name in sets],
        Phrase("Over the compared points of positive weight, with each run's own weights."),
    )
    risks = risk_table([(_title(each, name), each.sets[name]) for each, name in sets])
    note = Phrase(
        "Each set is compared with today's factors in its own run. The resistance required covers "
        "all of that run's load cases."
    )
    yield replace(risks, note=joined(" ", [risks.note, note]))


def _by_family(
    every: Sequence[Compared], overlays: Sequence[Overlay], shown: Sequence[tuple[Compared, str]]
) -> Iterator[Block]:
    families = list(
        dict.fromkeys(name for each in every for name in each.points["family"].unique())
    )
    curves = [curve_of(c.points, name, _title(c, name), i) for i, (c, name) in enumerate(shown)]
    yield family_figure(curves, {})
    yield Table(
        Phrase("β by family"),
        [Column(Phrase("Family")), Column(Phrase("Set")), *beta_columns()],
        [
            [Name(family), _title(each, name), *own["beta"].values()]
            for family in families
            for each, name in shown
            if (own := each.sets[name]["families"].get(family))
        ],
    )
    if proposals := [(c, name) for c, name in shown if name != CURRENT and CURRENT in c.sets]:
        yield long_family_risk_table([(_title(c, name), c.sets[name]) for c, name in proposals])
    title = Phrase("β envelopes by family")
    yield from _figure("envelopes-by-family", title, every, overlays, families)
