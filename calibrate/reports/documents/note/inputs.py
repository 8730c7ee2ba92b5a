"""What the results rest on: the families, their load cases, the statistics and their sources."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from calibrate.inputs.statistic import Statistic
from calibrate.members.registry import KINDS
from calibrate.phrases import ENGLISH, Label, Name, Phrase, Text, catalogue, joined
from calibrate.reports.document import Block, Column, Table
from calibrate.reports.documents import statistics
from calibrate.reports.documents.envelopes import member_label
from calibrate.reports.documents.note.subject import Subject, in_digits, is_built_in
from calibrate.study.family import Family

_LISTED = 4  # members or load cases up to which a cell names them all
_MOST_VALUES = 12  # of a load ratio, up to which each is given with its weight
_DESCRIBED_VARIANTS = ("punching_", "slab_shear_")  # their bundled descriptions give the depth
_MOST_ROWS = 300  # of statistics; more would be a data file, not a note


def member_blocks(subject: Subject) -> Iterator[Block]:
    families = subject.study.families
    yield Phrase(
        "The study has {points} points. A point is one member under one load case, and its weight "
        "says how much it counts.",
        points=subject.summary["points"],
    )
    columns: dict[Column, list[Any]] = {
        Column(Phrase("Family")): [Name(family.name) for family in families],
        Column(Phrase("Rule")): [*map(_rule, families)],
        Column(Phrase("Weight"), ".1%"): [subject.shares[family.name] for family in families],
        Column(Phrase("Number")): [family.shape[0] for family in families],
        Column(Phrase("Members")): [*map(_members, families)],
        Column(Phrase("Load model error")): [
            subject.symbol(family.settings.load_model_error or "") for family in families
        ],
    }
    filled = {column: cells for column, cells in columns.items() if any(cells)}
    yield Table(Phrase("Families of members"), [*filled], [*zip(*filled.values(), strict=True)])
    yield from _load_cases(subject)


def code_of(family: Family) -> str:
    """Such as NBR 6118:2023."""
    code, edition = KINDS[family.name].code, getattr(family.settings, "edition", None)
    return f"{code}:{edition}" if edition else code


def _rule(family: Family) -> Text:
    return joined(", ", [code_of(family), KINDS[family.name].clause]) if is_built_in(family) else ""


def _first_to_last(labels: list[Any]) -> Phrase:
    if len(labels) <= _LISTED:
        return joined(" | ", labels)
    return Phrase("from “{first}” to “{last}”", first=labels[0], last=labels[-1])


def _members(family: Family) -> Phrase:
    return _first_to_last([member_label(family.name, each.name) for each in family.members.each])


def _load_cases(subject: Subject) -> Iterator[Table]:
    """Families with the same load cases share a row."""
    groups: dict[Text, list[Name]] = {}
    for family in subject.study.families:
        if family.shape[1] > 1 or family.cases.values:
            groups.setdefault(_cases(subject, family), []).append(Name(family.name))
    if groups:
        columns = [Column(Phrase("Families")), Column(Phrase("Load cases"))]
        note = Phrase("In brackets is each value's share of the family's weight.")
        rows = [[names, cases] for cases, names in groups.items()]
        yield Table(Phrase("Load cases"), columns, rows, note)


def _cases(subject: Subject, family: Family) -> Phrase:
    cases, lines = family.cases, []
    axes: dict[Any, Any] = {
        Name(axis) if axis in ("live", "wind") else subject.symbol(axis): cases.values[axis]
        for axis in cases.axes or cases.values
    }
    if any(cases.variants):
        axes[Phrase("Kind")] = np.array([" ".join(each) for each in cases.variants])
    for axis, values in axes.items():
        distinct, place = np.unique(values, return_inverse=True)
        shares = np.bincount(place, cases.weights).tolist()
        listed: Any = [
            Phrase("{value:.4g} ({share:.0%})", value=_variant(value), share=share)
            for value, share in zip(distinct.tolist(), shares, strict=True)
        ]
        if len(distinct) > _MOST_VALUES and values.dtype.kind == "f":
            ends = {"low": float(distinct[0]), "high": float(distinct[-1])}
            listed = Phrase("{count} values from {low} to {high}", count=len(distinct), **ends)
        lines.append(Phrase("{what}: {detail}", what=axis, detail=listed))
    return joined("\n", lines) if lines else _first_to_last([*map(Label, cases.labels)])


def _variant(variant: Any) -> Any:
    if not isinstance(variant, str):
        return variant
    key = f"variant.{variant}"
    return Name(key if key in catalogue(ENGLISH)["names"] else variant)


def statistic_blocks(subject: Subject) -> Iterator[Block]:
    study = subject.study
    rows = {row.key: row for row in study.statistics.rows.values()}
    edited = {
        each.study.key: each.baseline for each in study.statistics.differences() if each.study
    }
    cells = []
    for key, described in list(subject.statistics.items())[:_MOST_ROWS]:
        name, _, variant = key.partition(".")
        distribution, *pairs = described.split(", ")
        values = {column: float(value) for column, value in map(str.split, pairs)}
        row = rows.get(key)
        what = [statistics.bundled_text(row.description) if row else ""]
        if not (isinstance(what[0], Name) and variant.startswith(_DESCRIBED_VARIANTS)):
            what.append(_variant(variant))
        cells.append(
            [
                subject.symbol(name),
                joined(" – ", what),
                Name(f"distribution_name.{distribution}"),
                *_numbers(values, row.unit if row else ""),
                _source(row, edited.get(key)) if row else "",
            ]
        )
    labels = (
        Phrase("Symbol"),
        Phrase("Variable"),
        Phrase("Distribution"),
        Phrase("Mean over nominal"),
        Phrase("C.o.v."),
        Phrase("Source"),
    )
    notes: list[Text] = [
        Phrase("σ is the standard deviation, μ the mean, and x the nominal value.")
    ]
    if len(subject.statistics) > _MOST_ROWS:
        counts = {"shown": _MOST_ROWS, "count": len(subject.statistics)}
        notes.append(Phrase("These are the first {shown} of {count} rows.", **counts))
    columns = [Column(label) for label in labels]
    yield Table(Phrase("Random variables"), columns, cells, joined(" ", notes))
    yield from _edits(subject)


def _as_typed(number: float) -> Text:
    return in_digits(number, ".2f" if number == round(number, 2) else ".6g")


def _numbers(values: Mapping[str, float], unit: str) -> tuple[Any, Any]:
    """Where the variable lies, and its scatter. Any other parameter goes with the scatter."""
    place: Any = _as_typed(values["bias"]) if "bias" in values else ""
    if "mean" in values:
        place = joined(" ", [Phrase("μ = {mean}", mean=values["mean"]), unit])
    elif "fractile" in values:
        place = Phrase("x is the {percent}% fractile", percent=100 * values["fractile"])
    deviation = [
        Phrase("{value:.6g}", value=values["std"]) if "std" in values else "",
        Phrase("{share}·x", share=values["std_per_nominal"]) if "std_per_nominal" in values else "",
    ]
    parts: list[Any] = [_as_typed(values["cov"])] if "cov" in values else []
    if any(deviation):
        parts.append(joined(" ", ["σ =", joined(" + ", deviation), unit]))
    others = {
        "maximum_of": Phrase("greatest of"),
        "lower": Phrase("lower bound"),
        "upper": Phrase("upper bound"),
        "shape": Phrase("shape"),
    }
    parts += [
        joined(" ", [words, Phrase("{value:.6g}", value=values[key])])
        for key, words in others.items()
        if key in values
    ]
    return place, parts[0] if len(parts) == 1 else parts


def _source(row: Statistic, original: Statistic | None) -> Text:
    """An edited row that kept its source must not borrow that source's authority."""
    source = statistics.bundled_text(row.source)
    if source.startswith("--set "):
        return Phrase("Edited for this study")
    if original is None:
        return source or Phrase("not given")
    if not source or source == statistics.bundled_text(original.source):
        return Phrase("Edited for this study")
    return source


def _edits(subject: Subject) -> Iterator[Block]:
    if edits := statistics.edits(subject.study):
        rows = [[subject.in_words(edit)] for edit in edits[:_MOST_ROWS]]
        title = Phrase("Differences from the statistics that come with the program")
        yield Table(title, [Column(Phrase("Edit"))], rows)
