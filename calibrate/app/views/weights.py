"""How much each family counts, and the load ratios or cases that it is designed for."""

from collections.abc import Iterator
from typing import Any

import streamlit as st

from calibrate.app import fields
from calibrate.app.display import heading, label, show, words
from calibrate.app.typed import LIST_HINT, Unread
from calibrate.app.visit import Visit
from calibrate.app.workspace import Path, Workspace
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.documents.run import caution

_RATIOS = {
    "live": Phrase("Live load over dead load"),
    "live_weights": Phrase("Weights of the live-load ratios"),
    "wind": Phrase("Wind over dead load"),
    "wind_weights": Phrase("Weights of the wind ratios"),
}
_COMBINE = {
    "sum": Phrase("the sum of its two weights"),
    "product": Phrase("the product of its two weights"),
    "uniform": Phrase("the same for all, so no weights are used"),
}


def view(visit: Visit, top: Any) -> None:
    space = visit.space
    left, right = st.columns([2, 3], gap="large")
    with left:
        _families(space)
    with right:
        st.caption(label(LIST_HINT))
        for path, whose in _levels(space):
            if space.get((*path, "load_ratios")) is not None:
                heading(joined(": ", [Phrase("Load ratios"), whose]))
                _ratios((*path, "load_ratios"), whose)
            if cases := space.get(where := (*path, "load_cases")):
                heading(joined(": ", [Phrase("Load cases"), whose]))
                axes = {(*where, axis): axis for axis in cases} if isinstance(cases, dict) else {}
                for place, axis in (axes or {where: ""}).items():
                    _axis(space, place, Name(axis), whose)
    space.labels |= {f"load_ratios.{key}": what for key, what in _RATIOS.items()}
    show(map(caution, space.study.warnings))


def _families(space: Workspace) -> None:
    heading(Phrase("The weight of each family, and its share"))
    weights = {family.name: family.settings.weight for family in space.study.families}
    for name, weight in weights.items():
        first, second, third = st.columns([5, 2, 2], vertical_alignment="center")
        space.labels[f"families.{name}"] = Name(name)
        first.markdown(label(Name(name)))
        with second:
            title = _of(Phrase("Weight"), Name(name))
            own = fields.setting(("families", name, "weight"), title)
            fields.number(title, *own, kind="large", label_visibility="collapsed")
        third.markdown(label(Phrase("{share:.1%}", share=weight / sum(weights.values()))))


def _of(what: Text, whose: Text) -> Phrase:
    return Phrase("{what} ({whose})", what=what, whose=whose)


def _levels(space: Workspace) -> Iterator[tuple[Path, Text]]:
    yield (), Phrase("the whole study")
    for table in ("materials", "families"):
        yield from (((table, name), Name(name)) for name in space.draft.get(table, {}))


def _ratios(path: Path, whose: Text) -> None:
    """A box that is empty leaves the value to the study, a material or a family."""
    inherited = Phrase("as in the study") if path[1:] else Phrase("not given here")
    columns = st.columns(2)
    for index, (key, what) in enumerate(_RATIOS.items()):
        with columns[index % 2]:
            title = _of(what, whose)
            own = fields.setting((*path, key), title)
            looks: dict[str, Any] = {"short": what, "placeholder": words(inherited)}
            fields.number(title, *own, kind="plain", many=True, optional=True, **looks)
    title = Phrase("The weight of a pair of ratios is")
    name, value, put = fields.setting((*path, "combine"), _of(title, whose), "")
    fields.choice(title, name, value, lambda new: put(new or None), {"": inherited} | _COMBINE)


def _axis(space: Workspace, path: Path, axis: Text, whose: Text) -> None:
    """A list of numbers, a range of them, or entries that each have a weight."""
    entries = space.get(path)
    if isinstance(entries, dict):
        ends = {"from": Phrase("From"), "to": Phrase("To"), "count": Phrase("Count")}
        for (key, what), column in zip(ends.items(), st.columns(3), strict=True):
            name, value, put = fields.setting((*path, key), title := _of(axis, what))
            with column:
                fields.number(title, name, value, _whole(put), kind="large")
    elif isinstance(entries, Unread) or not any(isinstance(entry, dict) for entry in entries):
        own = fields.setting(path, _of(axis, whose))
        fields.number(axis, *own, kind="large", many=True)
    elif all(isinstance(entry, dict) for entry in entries):
        _weights_of_entries(space, path, entries)


def _weights_of_entries(space: Workspace, path: Path, entries: list[dict[str, Any]]) -> None:
    columns = st.columns(3)
    for index, entry in enumerate(entries):

        def put(weight: Any, index: int = index) -> None:
            for each in space.get(path):
                each.setdefault("weight", 1.0)  # a study has it in all of them or in none
            space.set((*path, index, "weight"), weight)

        values = [
            Phrase("{name} = {value}", name=k, value=v) for k, v in entry.items() if k != "weight"
        ]
        title = _of(
            Phrase("Weight"),
            Phrase("{parts}", parts=entry.get("name") or entry.get("variant") or values),
        )
        with columns[index % 3]:
            weight = space.get((*path, index)).get("weight", 1)
            fields.number(title, (*path, index), weight, put, kind="large")


def _whole(put: fields.Setter) -> fields.Setter:
    """A study takes a count only as an integer."""
    return lambda x: put(int(x) if isinstance(x, float) and x.is_integer() else x)
