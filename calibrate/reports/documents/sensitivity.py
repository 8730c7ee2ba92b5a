"""The variables that β is sensitive to, against the load ratios and by family."""

import numpy as np
import pandas as pd

from calibrate.calibration.result import StudyResult
from calibrate.phrases import Name, Phrase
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
from calibrate.reports.documents.envelopes import axes_of

_PANELS = 12  # in a figure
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
    blocks: list[Block] = []
    colours: dict[str, int] = {}
    for number, axis in enumerate(axes_of(points), start=1):
        panels = []
        for name, own in by_family.items():
            if len(curves := mean(own, axis)):
                x, large = curves.index.to_numpy(), curves.max() >= _NEGLIGIBLE
                series = []
                for variable in curves.columns[large]:
                    colour = colours.setdefault(variable, len(colours) + 1)
                    style: Style = "solid" if colour < len(COLOURS) else "dashed"
                    y = curves[variable].to_numpy()
                    series.append(Series(Name(variable), x, y, colour, style))
                rest = curves.loc[:, ~large].sum(axis="columns").to_numpy()
                series.append(Series(Phrase("all others"), x, rest, 0, "dotted"))
                panels.append(Lines(Name(name), Name(axis), "α²", series))
        title = Phrase("Sensitivity factors against {axis}", axis=Name(axis))
        file = f"sensitivity-{axis if axis in ('live', 'wind') else number}"
        for first in range(0, len(panels), _PANELS):
            suffix = f"-{first // _PANELS + 1}" if first else ""
            blocks.append(
                Figure(
                    file + suffix,
                    title,
                    panels[first : first + _PANELS],
                    note,
                    columns=3,
                    alike=True,
                )
            )

    means = pd.concat([mean(own, "family") for own in by_family.values()])
    means = means.loc[:, means.max() >= 0.01]
    columns = [Column(Phrase("Family")), *(Column(Name(v), ".2f") for v in means.columns)]
    cells = [
        [Name(name), *row] for name, row in zip(by_family, means.to_numpy().tolist(), strict=True)
    ]
    left_out = Phrase("Variables that stay below 0.01 in every family are left out.")
    return [*blocks, Table(Phrase("Mean α² by family"), columns, cells, left_out)]
