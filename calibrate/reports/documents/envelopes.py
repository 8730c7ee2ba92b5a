"""β envelopes and β by family, from frames of points. Runs, comparisons and the app share them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.calibration.result import beta_statistics
from calibrate.members.registry import KINDS
from calibrate.phrases import Label, Name, Phrase, Text, joined
from calibrate.reports.document import (
    Column,
    Figure,
    Lines,
    Series,
    Span,
    Spans,
    Style,
    Table,
    level_line,
)

_NOT_AXES = ("family", "material", "member", "load_case", "weight")
_PAGE = 10  # the panels that a page holds
_MOST_PANELS = 60  # more would take minutes to draw, and nobody would read them
BAND_NOTE = Phrase(
    "Each band runs from the least β to the greatest, and its line is the weighted mean."
)
SPAN_NOTE = Phrase(
    "Each line runs from the least β to the greatest, with a dot at the weighted mean."
)


@dataclass(frozen=True)
class Curve:
    """One factor set's points: the columns of points.csv, with its β as `beta`."""

    label: Text
    points: pd.DataFrame
    colour: int


def curve_of(points: pd.DataFrame, factor_set: str, label: Text, colour: int) -> Curve:
    """Only the points of positive weight count."""
    return Curve(
        label, points.assign(beta=points[f"beta_{factor_set}"])[points["weight"] > 0], colour
    )


def axes_of(points: pd.DataFrame) -> list[str]:
    """The load values to draw against: those that vary, or else the first that there is."""
    names = [c for c in points if str(c) not in _NOT_AXES and not str(c).startswith("beta")]
    counts = {str(name): points[name].nunique() for name in names}
    return [n for n, count in counts.items() if count > 1] or [n for n in counts if counts[n]][:1]


def _against(points: pd.DataFrame, axis: str) -> tuple[Array, dict[str, Array]]:
    """A family that lacks a value within its own range is interpolated there.

    Otherwise families on different grids would take turns, and draw the teeth of a saw.
    """
    families, names = pd.factorize(points["family"])
    places, values = pd.factorize(points[axis], sort=True)
    x, has = np.asarray(values), places >= 0
    cells = (families * len(x) + places)[has]
    beta, weights = (points[key].to_numpy(float)[has] for key in ("beta", "weight"))
    filled = np.repeat([[np.inf], [-np.inf], [0], [0]], len(names) * len(x), axis=1)
    gathered = ((np.minimum, beta), (np.maximum, beta), (np.add, beta * weights), (np.add, weights))
    for row, (gather, each) in zip(filled, gathered, strict=True):
        gather.at(row, cells, each)
    filled = filled.reshape(4, len(names), len(x))
    for own in filled.swapaxes(0, 1):
        at = np.isfinite(own[0])
        own[:] = (
            [np.interp(x, x[at], row[at], np.nan, np.nan) for row in own] if at.any() else np.nan
        )
    least, greatest, moment, weight = filled
    return x, {
        "min": np.fmin.reduce(least, initial=np.inf),
        "mean": np.nansum(moment, axis=0) / np.nansum(weight, axis=0),
        "max": np.fmax.reduce(greatest, initial=-np.inf),
    }


def envelope(title: Text, curves: Sequence[Curve], axis: str, targets: Sequence[float]) -> Lines:
    """Each curve as a band from its least β to its greatest, with its weighted mean."""
    series, ends = [], []
    parts: tuple[tuple[str, Phrase, Style], ...] = (
        ("min", Phrase("least"), "dashed"),
        ("mean", Phrase("mean"), "solid"),
        ("max", Phrase("greatest"), "dotted"),
    )
    for curve in curves:
        x, found = _against(curve.points, axis)
        series += [
            Series(curve.label, x, found[key], curve.colour, style, part, edge=key != "mean")
            for key, part, style in parts
        ]
        ends += x.tolist()
    for number, target in enumerate(dict.fromkeys(targets if ends else ())):
        label = Phrase("target {target:.2f}", target=target)
        series.append(level_line(label, ends, target, number))
    return Lines(title, Name(axis), "β", series)


def coverage(group: Text, lacking: Sequence[str]) -> Text:
    """A panel's title, which owns up to the families that have no value along its axis."""
    if not lacking:
        return group or Phrase("All points")
    names = [Name(family) for family in lacking]
    if group:
        return Phrase("{group}, without {families}", group=group, families=names)
    return Phrase("Without {families}", families=names)


def _left_out(points: pd.DataFrame, axis: str | None) -> dict[str, float]:
    """The least β of each family that has no value along `axis`."""
    lacking = points if axis is None else points[points[axis].isna()]
    least = lacking.groupby("family", sort=False)["beta"].min()
    return {str(family): float(beta) for family, beta in least.items()}


def _absence(axis: str | None, least: Mapping[str, float]) -> Phrase:
    families = [
        Phrase("{family} (least β {beta:.2f})", family=Name(family), beta=beta)
        for family, beta in least.items()
    ]
    if axis is None:
        return Phrase("Not drawn, as no load value varies: {families}.", families=families)
    return Phrase(
        "Not drawn against {axis}, which they do not have: {families}.",
        axis=Name(axis),
        families=families,
    )


def envelope_figure(
    name: str, curves: Sequence[Curve], targets: Sequence[float], by: str | None = None
) -> list[Figure]:
    """The envelopes of all points, or with `by` of each family or material. There may be none.

    A panel holds two bands, as more cannot be told apart: the first curve's, and one other's.
    """
    everything = pd.concat([curve.points for curve in curves])
    panels: list[Lines] = []
    notes: list[Text] = [BAND_NOTE]
    for group in everything[by].unique() if by else [None]:
        own = curves
        if by:
            own = [Curve(c.label, c.points[c.points[by] == group], c.colour) for c in curves]
        label = Name(group) if group else Phrase("Other families") if by else ""
        points = everything[everything[by] == group] if by else everything
        lacking = {axis: _left_out(points, axis) for axis in axes_of(points)}
        for pair in [[own[0], other] for other in own[1:]] or [list(own)]:
            panels += [
                envelope(coverage(label, list(absent)), pair, axis, targets)
                for axis, absent in lacking.items()
            ]
        notes += [_absence(axis, absent) for axis, absent in lacking.items() if absent]
        notes += [] if lacking else [_absence(None, _left_out(points, None))]
    titles = {
        None: Phrase("β envelopes"),
        "material": Phrase("β envelopes by material"),
        "family": Phrase("β envelopes by family"),
    }
    return paged_envelopes(Figure(name, titles[by], panels, joined(" ", notes)))


def paged_envelopes(figure: Figure) -> list[Figure]:
    """If there are too many panels to draw, the note says so."""
    if (count := len(figure.panels)) > _MOST_PANELS:
        cut = Phrase(
            "Only the first {shown} of {count} panels are drawn.", shown=_MOST_PANELS, count=count
        )
        figure = replace(
            figure, panels=figure.panels[:_MOST_PANELS], note=joined(" ", [figure.note, cut])
        )
    return paged(figure, _PAGE)


def paged(figure: Figure, most: int) -> list[Figure]:
    """A figure in parts that each fit a page."""
    pages = [figure.panels[first : first + most] for first in range(0, len(figure.panels), most)]
    return [
        replace(figure, name=figure.name + f"-{number}" * (len(pages) > 1), panels=panels)
        for number, panels in enumerate(pages, start=1)
    ]


def statistics_of(points: pd.DataFrame) -> dict[str, float]:
    return beta_statistics(points["beta"].to_numpy(), points["weight"].to_numpy())


def beta_columns() -> list[Column]:
    """For the values of `beta_statistics`, in their order."""
    labels = (Phrase("Mean β"), Phrase("Scatter"), Phrase("Least β"), Phrase("Greatest β"))
    return [Column(label, ".3f") for label in labels]


def family_figure(curves: Sequence[Curve], targets: Mapping[str, float]) -> Figure:
    """`targets` is by family, and may be empty."""
    families = list(dict.fromkeys(name for c in curves for name in c.points["family"].unique()))
    spans = []
    for curve in curves:
        found: dict[Any, Any] = {
            name: statistics_of(p) for name, p in curve.points.groupby("family")
        }
        mean, low, high = (
            [found[name][key] if name in found else np.nan for name in families]
            for key in ("mean", "min", "max")
        )
        spans.append(Span(curve.label, mean, curve.colour, low, high))
    references = [targets[name] for name in families] if targets else []
    panel = Spans("", "β", [Name(name) for name in families], spans, references)
    note = SPAN_NOTE
    if targets:
        note = Phrase("{note} The black line is the target.", note=note)
    return Figure("families", Phrase("β by family"), [panel], note)


def member_label(family: str, member: str) -> str:
    """A built-in member's name is our wording; any other is the user's."""
    return Label(member) if family in KINDS else member


def _factor(summary: Mapping[str, Any], name: str, material: str) -> Any:
    if material and all(each["material"] != material for each in summary["families"].values()):
        return None
    return (summary["factors"] | summary["material_factors"].get(material, {})).get(name)


def factor_table(columns: Sequence[tuple[Text, Mapping[str, Any]]], spec: str = ".3f") -> Table:
    """A column for each summary of a factor set. A factor that differs by material has two rows."""
    keys: dict[str, dict[str, None]] = {}
    for _, summary in columns:
        for name in summary["factors"]:
            keys.setdefault(name, {})
    for _, summary in columns:
        for material, own in summary["material_factors"].items():
            for name in own:
                keys.setdefault(name, {})[material] = None
    order = max((list(summary["factors"]) for _, summary in columns), key=len)
    rows = []
    for name in dict.fromkeys([*order, *keys]):
        for material in keys[name] or [""]:
            label: Text = Name(name)
            if material:
                label = Phrase("{what} ({whose})", what=label, whose=Name(material))
            rows.append([label, *(_factor(summary, name, material) for _, summary in columns)])
    header = [Column(Phrase("Factor")), *(Column(label, spec) for label, _ in columns)]
    return Table(Phrase("Factors"), header, rows)
