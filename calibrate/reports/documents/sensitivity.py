"""The variables that β is sensitive to, against the load ratios and by family."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from calibrate.calibration.result import StudyResult
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.document import (
    COLOURS,
    Block,
    Column,
    Figure,
    Lines,
    Series,
    Style,
    Table,
)
from calibrate.reports.documents.envelopes import axes_of, paged

_PANELS = 12  # in a figure
_FEW = 3  # families. More are drawn by material, unless they fill several files
_NEGLIGIBLE = 0.05  # a variable whose α² never reaches this has no line of its own
_LOAD_MODEL_ERROR = "E_ml"


def sensitivity(result: StudyResult, points: pd.DataFrame, factor_set: str) -> list[Block]:
    by_family, first, solutions = {}, 0, result.sets[factor_set].solutions
    variables = dict.fromkeys(name for each in solutions for name in each.importance)
    for family, solution in zip(result.study.families, solutions, strict=True):
        rows = np.arange(first, first := first + solution.beta.size)
        if (counted := points["weight"].to_numpy()[rows] > 0).any():
            shares = solution.importance
            squares = {name: shares[name].ravel()[counted] for name in variables if name in shares}
            own = pd.DataFrame(squares, rows[counted])
            by_family[family.name] = own.rename(
                columns={family.settings.load_model_error: _LOAD_MODEL_ERROR}
            )

    def mean(own: pd.DataFrame, axis: str) -> pd.DataFrame:
        groups, names = pd.factorize(points[axis].iloc[own.index], sort=True)
        weights = points["weight"].to_numpy()[own.index]
        # Group 0 is of the points that have no value along this axis.
        total, *sums = (
            np.bincount(groups + 1, weights * column)[1:] for column in (1, *own.to_numpy().T)
        )
        return pd.DataFrame(np.transpose(sums / total), names, own.columns)

    note = Phrase(
        "FORM's α² with the set {name}, in each point's governing combination, as a weighted mean "
        "over the members and the other load values. E_ml is the load model error.",
        name=Name(factor_set),
    )
    colours: dict[str, int] = {}

    def panels(groups: Mapping[Text, pd.DataFrame], axis: str) -> list[Lines]:
        curves = {label: mean(own, axis) for label, own in groups.items()}
        return [_panel(label, axis, own, colours) for label, own in curves.items() if len(own)]

    families: dict[Text, pd.DataFrame] = {Name(name): own for name, own in by_family.items()}
    blocks: list[Block] = []
    for number, axis in enumerate(axes_of(points), start=1):
        title = Phrase("Sensitivity factors against {axis}", axis=Name(axis))
        file = f"sensitivity-{axis if axis in ('live', 'wind') else number}"
        whole = Figure(file, title, panels(families, axis), note, columns=3, alike=True)
        if _FEW < len(whole.panels) <= _PANELS:
            merged = panels(_by_material(result, by_family), axis)
            said = joined(" ", [note, Phrase("The workbook has a chart for each family.")])
            whole = replace(whole, brief=replace(whole, panels=merged, note=said))
        # The first page has no number, whatever follows it.
        pages = paged(whole, _PANELS)
        blocks += [replace(page, name=file) for page in pages[:1]] + pages[1:]

    means = pd.concat([mean(own, "family") for own in by_family.values()])
    means = means.loc[:, means.max() >= 0.01]
    columns = [Column(Phrase("Family")), *(Column(Name(v), ".2f") for v in means.columns)]
    cells = [
        [Name(name), *row] for name, row in zip(by_family, means.to_numpy().tolist(), strict=True)
    ]
    left_out = Phrase("Variables that stay below 0.01 in every family are left out.")
    return [*blocks, Table(Phrase("Mean α² by family"), columns, cells, left_out)]


def _by_material(
    result: StudyResult, by_family: Mapping[str, pd.DataFrame]
) -> dict[Text, pd.DataFrame]:
    groups: dict[Text, list[pd.DataFrame]] = {}
    for family in result.study.families:
        if family.name in by_family:
            label = Name(family.settings.material) or Phrase("Other families")
            groups.setdefault(label, []).append(by_family[family.name])
    return {label: pd.concat(own).fillna(0) for label, own in groups.items()}


def _panel(title: Text, axis: str, curves: pd.DataFrame, colours: dict[str, int]) -> Lines:
    """`colours` gains any new variable, so that each has one colour in all panels."""
    x, large, series = curves.index.to_numpy(), curves.max() >= _NEGLIGIBLE, []
    for variable in curves.columns[large]:
        colour = colours.setdefault(variable, len(colours) + 1)
        style: Style = "solid" if colour < len(COLOURS) else "dashed"
        series.append(Series(Name(variable), x, curves[variable].to_numpy(), colour, style))
    rest = curves.loc[:, ~large].sum(axis="columns").to_numpy()
    return Lines(
        title, Name(axis), "α²", [*series, Series(Phrase("all others"), x, rest, 0, "dotted")]
    )
