"""The map of β over the load ratios, with the combination that governs."""

from collections.abc import Mapping, Sequence

import pandas as pd

from calibrate.calibration.result import StudyResult
from calibrate.loads.cases import TURKSTRA
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.document import Block, Figure, Map
from calibrate.reports.documents.envelopes import paged
from calibrate.study.family import Family

_LARGEST_MAP = 20  # values along a side
_PAGE = 12  # the panels that a page holds
_ROW = "the only row"  # stands for the second load value of families that have only one


def beta_map(result: StudyResult, points: pd.DataFrame, sets: Sequence[str]) -> list[Block]:
    """A map for each set and each group of families that share a material and their load cases.

    There is none unless some family has two load values. The note names any family left out.
    """
    counted = [family for family in result.study.families if family.settings.weight]
    groups: dict[tuple[str, ...], list[Family]] = {}
    for family in counted:
        key = (family.settings.material, *family.cases.axes[:2], *family.cases.labels)
        groups.setdefault(key, []).append(family)
    marks = _marks(result.study.families)
    governing = {name: result.sensitivities(name)["combination"].map(marks) for name in sets}

    panels, left_out = [], []
    for (material, *_), families in groups.items():
        names, axes = [family.name for family in families], families[0].cases.axes[:2]
        own = points[points["family"].isin(names) & (points["weight"] > 0)]
        whose = [Name(name) for name in names]
        if not axes or max(own[axis].nunique() for axis in axes) > _LARGEST_MAP:
            left_out += whose
            continue
        if material and len(names) == sum(f.settings.material == material for f in counted):
            whose = [Name(material)]
        for name in sets:
            title = Phrase("{what} ({whose})", what=Name(name), whose=whose)
            cells = own.assign(mark=governing[name], beta=own[f"beta_{name}"])
            panels.append(_map(title, cells, axes, result.goal.target))
    if not any(panel.y_label for panel in panels):
        return []
    figure = Figure("map", Phrase("Mean β by load case"), panels, _note(marks, left_out))
    return [*paged(figure, _PAGE)]


def _marks(families: Sequence[Family]) -> dict[str, str]:
    """The letter of each combination."""
    labels = list(dict.fromkeys(label for family in families for label in family.combinations))
    if labels == list(TURKSTRA):
        return dict(zip(TURKSTRA, ("mark.L", "mark.W"), strict=True))
    return {label: chr(ord("a") + i % 26) * (len(labels) > 1) for i, label in enumerate(labels)}


def _map(title: Text, cells: pd.DataFrame, axes: Sequence[str], target: float) -> Map:
    x, y = [*axes, _ROW][:2]
    cells = cells.assign(**{_ROW: 0.0}, moment=cells["beta"] * cells["weight"])
    sums = cells.groupby([y, x])[["moment", "weight"]].sum()
    values = (sums["moment"] / sums["weight"]).unstack()
    votes = cells.groupby([y, x, "mark"])["weight"].sum().unstack()
    chosen = votes.idxmax(axis="columns").unstack().fillna("").to_numpy()
    marks = [[Name(mark) for mark in row] for row in chosen]
    ticks = values.columns.tolist(), values.index.tolist()
    return Map(
        title, Name(x), "" if y == _ROW else Name(y), *ticks, values.to_numpy(), marks, target
    )


def _note(marks: Mapping[str, str], left_out: Sequence[Name]) -> Text:
    notes = [Phrase("Red is below the target and blue above. An empty cell has no weight.")]
    if len(marks) > 1:
        key = [
            Phrase("{what} ({whose})", what=Name(mark), whose=Name(label))
            for label, mark in marks.items()
        ]
        notes.append(
            Phrase("The letter is the combination that governs most members: {key}.", key=key)
        )
    if left_out:
        notes.append(
            Phrase(
                "Not mapped, as no load value varies or one takes over {most} values: {families}.",
                most=_LARGEST_MAP,
                families=list(left_out),
            )
        )
    return joined(" ", notes)
