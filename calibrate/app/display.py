"""A report's blocks on the page, and errors as plain messages."""

import pickle
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import streamlit as st

from calibrate.app.laboratory import LABELS
from calibrate.app.visit import Visit
from calibrate.errors import AnalysisError, InputError
from calibrate.phrases import Phrase, Text, joined, say
from calibrate.reports.document import Block, Caution, Figure
from calibrate.reports.formats.markup import marked_up
from calibrate.reports.formats.page import element

_MOST_FAULTS = 12
_DOTTED_KEY = re.compile(r"\w+(\.\w+)+")
# No more than this is escaped, as a screen reader is given a label with its backslashes.
_MARKDOWN = re.compile(
    r"[\\`*\[\]<>$~#|&@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|^[-+=]|(?<=\d)[.)](?= )|(?<=www)\.", re.M
)
# Streamlit makes pictures of :smile: and of ->, escaped or not. An invisible joiner parts them.
_SHORTCODE = re.compile(r":(?=[\w+/-]+:)|(?<!\S)[-<>~](?=(->|[->=])(?!\S))")


def this_visit() -> Visit:
    visit: Visit = st.session_state["visit"]
    return visit


def language() -> str:
    return this_visit().language


def words(text: Text) -> str:
    return say(text, language())


def label(text: Text) -> str:
    """For Streamlit's labels and messages, which it reads as Markdown."""
    return _MARKDOWN.sub(r"\\\g<0>", _SHORTCODE.sub("\\g<0>\u2060", words(text)))


def heading(text: Text) -> None:
    st.markdown(f"**{label(text)}**")


def headline(text: Text) -> None:
    st.html(f'<div class="report"><p class="headline">{marked_up(text, language())}</p></div>')


def markup(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        drawings = {}
        if isinstance(block, Figure):
            drawings[block.name] = _drawing(pickle.dumps(block), language())
        elif isinstance(block, Caution):
            block = Caution(_in_the_pages_words(block.text))
        elif isinstance(block, Phrase):
            block = this_visit().space.in_own_words(block)
        parts.append(element(block, language(), drawings))
    return f'<div class="report">{"".join(parts)}</div>'


def show(blocks: Iterable[Block]) -> None:
    """The text comes at once, and each figure as it is drawn."""
    waiting: list[Block] = []
    for block in blocks:
        if isinstance(block, Figure) and waiting:
            st.html(markup(waiting))
            waiting = []
        waiting.append(block)
    if waiting:
        st.html(markup(waiting))


@lru_cache(maxsize=16)
def _drawing(pickled_figure: bytes, language: str) -> bytes:
    """A figure holds arrays, so it is its own key only as bytes."""
    from calibrate.reports.formats.figures import svg_of  # matplotlib is slow to import

    return svg_of(pickle.loads(pickled_figure), language)


def _in_the_pages_words(message: Any) -> Text:
    """The messages of `fit` name the command's options, which the page has as fields."""

    def field(option: re.Match[str]) -> str:
        key = option[1].removeprefix("no-").replace("-", "_")
        return f"“{words(LABELS[key])}”" if key in LABELS else option[0]

    visit = this_visit()
    if visit.view == "tests" and message not in visit.space.faults:
        return joined("", [re.sub(r"--([a-z-]+)", field, words(message))])
    reworded: Text = visit.space.in_own_words(message)
    return reworded


def show_faults(faults: Iterable[str], lead: Text = "") -> None:
    def named(key: re.Match[str]) -> str:
        return words(this_visit().space.labels.get(key[0], key[0]))

    lines = [_DOTTED_KEY.sub(named, words(_in_the_pages_words(fault))) for fault in faults]
    if (more := len(lines) - _MOST_FAULTS) > 0:
        lines[_MOST_FAULTS:] = [Phrase("... and {count} more.", count=more)]
    st.error("  \n".join(label(line).replace("\n", "  \n") for line in (lead, *lines) if line))


@contextmanager
def plain_errors(place: Any = None) -> Iterator[None]:
    """`place` is the container for the message, if it is not to be shown here."""
    try:
        yield
    except InputError as error:
        with place or st.container():
            remedy = Phrase("You can leave a scenario out, under “Target and free factors”.")
            show_faults([*error.faults, *[remedy] * (": scenarios." in str(error))])
    except AnalysisError as error:
        cause = error.args[0] if len(error.args) == 1 else str(error)
        with place or st.container():
            show_faults([Phrase("The analysis failed. {cause}", cause=cause)])


@contextmanager
def progress() -> Iterator[Any]:
    bar = st.progress(0.0)
    try:
        yield lambda stage, done: bar.progress(done, text=label(stage))
    finally:
        bar.empty()
