"""Widgets that show a value of the visit, and hand back what the user makes of it.

Streamlit's own number box drops a decimal comma, so numbers are typed as text. Its callbacks are
lost if a run is cut short, so `collect` looks for edits at the start of every run instead.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from calibrate.app.display import label, language, show, this_visit
from calibrate.app.typed import Kind, missing, read_list, read_number, written
from calibrate.app.workspace import Path
from calibrate.phrases import Phrase, Text, say
from calibrate.reports.document import Section

Setter = Callable[[Any], object]
R = TypeVar("R")
_BOX = "typed in a box"
_ROW_PIXELS, _HEADER_PIXELS = 28, 37
_SPARE_ROWS = 5


def key_for(name: object) -> str:
    return f"{this_visit().edition} {language()} {name}"


def watch(key: str, setter: Setter) -> None:
    """`setter` gets the widget's later values. Call it before the widget is drawn."""
    _note(key, st.session_state.get(key), setter)


def _note(key: str, seen: Any, setter: Setter) -> None:
    plain = dict(seen) if isinstance(seen, Mapping) else seen
    st.session_state.setdefault("watched", {})[key] = copy.deepcopy(plain), setter


def collect() -> None:
    """Boxes come first, as a click that follows may take away what was typed in one."""
    watched = st.session_state.get("watched", {})
    for key in sorted(watched, key=lambda key: _BOX not in key):
        seen, setter = watched[key]
        value = st.session_state.get(key, seen)
        if value != seen and key.startswith(f"{this_visit().edition} "):
            setter(value)
            _note(key, value, setter)


def bound(name: object, value: Any, setter: Setter) -> str:
    """The key for a widget that shows `value`."""
    key = key_for(name)
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    _note(key, value, setter)
    return key


def held(values: dict[str, Any], name: str) -> tuple[str, Any, Setter]:
    """The arguments of a field that edits an entry of a dict."""
    return f"{id(values)} {name}", values[name], partial(values.__setitem__, name)


def setting(path: Path, title: Text, default: Any = None) -> tuple[Path, Any, Setter]:
    """The arguments of a field that edits the study."""
    space = this_visit().space
    space.labels[".".join(key for key in path if isinstance(key, str))] = title
    value = space.get(path)
    return path, default if value is None else value, partial(space.set, path)


def number(
    title: Text,
    name: object,
    value: Any,
    setter: Setter,
    *,
    kind: Kind = "plain",
    optional: bool = False,
    many: bool = False,
    **looks: Any,
) -> None:
    """With `many` it is a list. `looks` are for Streamlit."""
    own, read = language(), read_list if many else read_number

    def typed(text: str) -> None:
        found = read(text, own, title, kind)
        setter(missing(title) if found is None and not optional else found)

    key = bound((_BOX, name), written(value, own, kind), typed)
    st.text_input(label(looks.pop("short", title)), key=key, autocomplete="off", **looks)


def text(title: Text, name: object, value: str, setter: Setter, **looks: Any) -> None:
    key = bound((_BOX, name), value, lambda typed: setter(typed.strip()))
    st.text_input(label(title), key=key, autocomplete="off", **looks)


def formula(title: Text, name: object, value: str, setter: Setter, **looks: Any) -> None:
    """A box that grows with its text."""
    st.text_area(label(title), key=bound((_BOX, name), value, setter), height="content", **looks)


def grid(
    name: object,
    rows: Sequence[R],
    cells_of: Callable[[R], dict[str, str]],
    setter: Callable[[list[tuple[R | None, dict[str, Any]]]], None],
    columns: Mapping[str, Any],
    most_rows: int,
) -> None:
    """A table to edit. `setter` gets each row, or None if it is new, with the cells typed in it."""
    # The editor holds its edits against the rows that it started with, so those must not change.
    key = key_for(name)
    if key not in st.session_state:
        st.session_state[f"{key} rows"] = list(rows)
    first: list[R] = st.session_state[f"{key} rows"]

    def take(edits: Any) -> None:
        typed = {int(index): cells for index, cells in edits["edited_rows"].items()}
        kept = [i for i in range(len(first)) if i not in edits["deleted_rows"]]
        added = [cells for cells in edits["added_rows"] if any(cells.values())]
        setter([*((first[i], typed.get(i, {})) for i in kept), *((None, c) for c in added)])

    watch(key, take)
    st.data_editor(
        pd.DataFrame(map(cells_of, first), columns=list(columns), dtype=str),
        key=key,
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        row_height=_ROW_PIXELS,
        height=_ROW_PIXELS * min(len(first) + _SPARE_ROWS, most_rows) + _HEADER_PIXELS,
    )


def tick(title: Text, name: object, value: bool, setter: Setter, **looks: Any) -> None:
    st.checkbox(label(title), key=bound(name, value, setter), **looks)


def choice(
    title: Text,
    name: object,
    value: Any,
    setter: Setter,
    options: Mapping[Any, Text],
    *,
    radio: bool = False,
    **looks: Any,
) -> None:
    key, own = bound(name, value, setter), language()
    if radio:
        shown = {option: label(each) for option, each in options.items()}
        st.radio(label(title), options, format_func=shown.__getitem__, key=key, **looks)
    else:
        st.selectbox(
            label(title), options, format_func=lambda o: say(options[o], own), key=key, **looks
        )


def several(
    title: Text, name: object, value: list[str], setter: Setter, options: Mapping[str, Text]
) -> None:
    """Not a multiselect, which has English words of its own."""
    shown = {option: label(each) for option, each in options.items()}
    key = bound(name, value, setter)
    with st.container():  # straight in a column, they would not wrap
        st.pills(
            label(title), options, selection_mode="multi", format_func=shown.__getitem__, key=key
        )


def naming(title: Text, action: Text) -> str | None:
    """A box and a button. It gives what was typed, in the run in which the button is pressed."""
    choices = this_visit().choices
    choices.setdefault(title, "")
    with st.container(horizontal=True, width="content"):
        hint = say(title, language())
        text(
            title, *held(choices, title), placeholder=hint, label_visibility="collapsed", width=190
        )
        return choices.pop(title) if st.button(label(action)) else None


def sections(name: str, each: Sequence[Section]) -> None:
    """One at a time, as its figures take a second to draw."""
    choices, by_title = this_visit().choices, {s.title: s for s in each if s.on_page}
    if not by_title:
        return
    if choices.get(name) not in by_title:
        choices[name] = next(iter(by_title))
    own, title, put = held(choices, name)
    looks: dict[str, Any] = {"radio": True, "horizontal": True, "label_visibility": "collapsed"}
    choice(Phrase("Contents"), (own, *by_title), title, put, {t: t for t in by_title}, **looks)
    show(by_title[title].blocks)
