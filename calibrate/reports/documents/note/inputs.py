"""What the results rest on: the families, their load cases, the statistics and their sources."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from calibrate.inputs.statistic import Statistic
from calibrate.members.registry import KINDS
from calibrate.phrases import Label, Name, Phrase, Text, joined
from calibrate.reports.document import Block, Column, Table
from calibrate.reports.documents import statistics
from calibrate.reports.documents.note.subject import (
    Subject,
    in_digits,
    variant_in_words,
)
from calibrate.study.family import Family
from calibrate.study.layout import levels_of

_LISTED = 6  # members or load cases up to which a cell names them all
_MOST_VALUES = 12  # of a load ratio, up to which each is given with its weight
_DESCRIBED_VARIANTS = ("punching_", "slab_shear_")  # their bundled descriptions give the depth
_SHORT_SOURCE = 60  # characters up to which a source is repeated in full
_MOST_ROWS = 300  # of statistics; more would be a data file, not a note


def _table(title: Text, columns: Mapping[Column, Sequence[Any]], note: Text = "") -> Table:
    """Without the columns that are empty."""
    filled = {column: cells for column, cells in columns.items() if any(cells)}
    return Table(title, list(filled), list(zip(*filled.values(), strict=True)), note)


def member_blocks(subject: Subject) -> Iterator[Block]:
    families = subject.study.families
    yield Phrase(
        "A point is one member under one load case, and its weight says how much it counts. The "
        "study has {points} in all.",
        points=subject.summary["points"],
    )
    columns: dict[Column, list[Any]] = {
        Column(Phrase("Family")): [Name(family.name) for family in families],
        Column(Phrase("Rule")): [*map(_rule, families)],
        Column(Phrase("Weight"), ".1%"): [subject.shares[family.name] for family in families],
        Column(Phrase("Number")): [family.shape[0] for family in families],
        Column(Phrase("Members")): [_members(subject, family) for family in families],
        Column(Phrase("Load model error")): [
            subject.symbol(family.settings.load_model_error or "") for family in families
        ],
    }
    units = Phrase("Lengths are in mm.")
    note = units if all(family.is_built_in for family in families) else ""
    yield _table(Phrase("Families of members"), columns, note)
    yield from _load_cases(subject)


def code_of(family: Family) -> str:
    """Such as NBR 6118:2023."""
    code, edition = KINDS[family.name].code, getattr(family.settings, "edition", None)
    return f"{code}:{edition}" if edition else code


def _rule(family: Family) -> Text:
    return joined(", ", [code_of(family), KINDS[family.name].clause]) if family.is_built_in else ""


def _first_to_last(count: int, label: Callable[[int], Text]) -> Phrase:
    if count <= _LISTED:
        return joined("\n", map(label, range(count)))
    return Phrase("from “{first}” to “{last}”", first=label(0), last=label(count - 1))


def _members(subject: Subject, family: Family) -> Phrase:
    """A user's member is given with its values, and with its weight where they differ."""
    each, weights = family.members.each, family.member_weights
    if family.is_built_in:
        return _first_to_last(len(each), lambda index: Label(each[index].name))

    def described(index: int) -> Phrase:
        values = [
            joined(" = ", [subject.symbol(name), Phrase("{list}", list=subject.in_words(value))])
            for name, value in each[index].values.items()
        ]
        name = each[index].name
        is_named = "=" not in name and name != str(index + 1)  # or it was made from the values
        titles = [name] if is_named else [*map(variant_in_words, each[index].variants)]
        share = [in_digits(weights[index], ".0%")] * bool(np.ptp(weights))
        return Phrase("{list}", list=[*titles, *values, *share])

    return _first_to_last(len(each), described)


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
        for axis in cases.values
    }
    if any(cases.variants):
        axes[Phrase("Kind")] = np.array([" ".join(each) for each in cases.variants])
    for axis, values in axes.items():
        distinct, place = np.unique(values, return_inverse=True)
        shares = np.bincount(place, cases.weights).tolist()
        listed: Any = [
            Phrase(
                "{value:.4g} ({share:.1%})",
                value=variant_in_words(value) if isinstance(value, str) else value,
                share=share,
            )
            for value, share in zip(distinct.tolist(), shares, strict=True)
        ]
        if len(distinct) > _MOST_VALUES and values.dtype.kind == "f":
            ends = {"low": float(distinct[0]), "high": float(distinct[-1])}
            listed = Phrase("{count} values from {low} to {high}", count=len(distinct), **ends)
        lines.append(Phrase("{what}: {detail}", what=axis, detail=listed))
    return joined("\n", lines or [_first_to_last(len(cases.labels), cases.labels.__getitem__)])


def statistic_blocks(subject: Subject) -> Iterator[Block]:
    own = subject.study.statistics
    rows = {row.key: row for row in own.rows.values()}
    originals = {each.study.key: each.baseline for each in own.differences() if each.study}
    keys = list(subject.statistics)[:_MOST_ROWS]
    cells = [_statistic(subject, key, rows.get(key), originals.get(key)) for key in keys]
    sources = [each[-1] for each in cells]
    for each, above in zip(cells[1:], sources, strict=False):
        if each[-1] == above and len(above) > _SHORT_SOURCE:
            each[-1] = Phrase("as above")
    headings = (
        Phrase("Symbol"),
        Phrase("Variable"),
        Phrase("Distribution"),
        Phrase("Mean over nominal"),
        Phrase("C.o.v."),
        Phrase("Source"),
    )
    notes = [Phrase("σ is the standard deviation, μ the mean, and x the nominal value.")]
    if len(keys) < len(subject.statistics):
        counts = {"shown": len(keys), "count": len(subject.statistics)}
        notes.append(Phrase("These are the first {shown} of {count} rows.", **counts))
    columns = dict(zip(map(Column, headings), zip(*cells, strict=True), strict=True))
    yield _table(Phrase("Random variables"), columns, joined(" ", notes))
    yield _correlations(subject)
    if subject.edits:
        title = Phrase("Edits of the statistics")
        yield _table(title, {Column(Phrase("Edit")): subject.edits[:_MOST_ROWS]})


def _statistic(
    subject: Subject, key: str, row: Statistic | None, original: Statistic | None
) -> list[Any]:
    """Its numbers are as the run stored them, and its words are from the study's `row`."""
    name, _, variant = key.partition(".")
    distribution, *pairs = subject.statistics[key].split(", ")
    values = {column: float(value) for column, value in map(str.split, pairs)}
    what = [statistics.bundled_text(row.description) if row else ""]
    if not (isinstance(what[0], Name) and variant.startswith(_DESCRIBED_VARIANTS)):
        what.append(variant_in_words(variant))
    return [
        subject.symbol(name),
        joined(" – ", what),
        Name(f"distribution_name.{distribution}"),
        *_numbers(values, row.unit if row else ""),
        _source(row, original) if row else "",
    ]


def _correlations(subject: Subject) -> Phrase:
    found: dict[Any, list[Name]] = {}
    for family in subject.study.families:
        levels = reversed(levels_of(family.settings, subject.study.settings))
        pairs = {frozenset(c.between): c for level in levels for c in level.correlations or ()}
        for each in pairs.values():
            if family.with_statistics.issuperset(each.between):
                found.setdefault((*each.between, each.value), []).append(Name(family.name))
    if not found:
        return Phrase("The variables are taken as independent.")
    listed = [
        Phrase(
            "{one} and {other}, {value} ({families})",
            one=subject.symbol(one),
            other=subject.symbol(other),
            value=value,
            families=families,
        )
        for (one, other, value), families in found.items()
    ]
    return Phrase(
        "The variables are independent, but for these correlations: {pairs}.", pairs=listed
    )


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
        "presence": Phrase("present with a probability of"),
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
