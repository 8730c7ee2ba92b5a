"""What the calibration aims at and which factors it may move."""

from typing import Any

import streamlit as st

from calibrate.app import fields
from calibrate.app.display import heading, label, show
from calibrate.app.typed import Unread
from calibrate.app.visit import Visit
from calibrate.app.workspace import Workspace
from calibrate.inputs.goal import BASELINE, CURRENT, ROUNDED
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.explorer.wording import meaning

_METHODS = ("form", "sorm", "exact", "process")
_OBJECTIVES = {
    "least_squares": Phrase("β as near the target as can be"),
    "asymmetric": Phrase("The same, but a shortfall in β costs more"),
    "least_risk": Phrase("The least risk, within a budget of resistance"),
}
_USUAL_STEPS = 3  # of the ladder of fewest changes
_FIRST_BETA = 3.0  # in a box that had no number, for the user to replace
_FIRST_RANGE = 0.8, 1.3  # times a factor that was held


def view(visit: Visit, top: Any) -> None:
    space = visit.space
    with top:
        if st.button(label(Phrase("Calibrate")), type="primary") and not space.faults:
            visit.go_to("recommendation")
            st.rerun()
    left, right = st.columns(2, gap="large")
    with left:
        _objective(space)
        _constraints(space)
        _method(space)
        _recommendation(space)
    with right:
        heading(Phrase("Factors: tick those that are free, and give their range"))
        for name in space.draft.get("factors", {}):
            _factor(space, name)
        _scenarios(space)


def _has_today(space: Workspace) -> bool:
    return CURRENT in space.study.factor_sets


def _objective(space: Workspace) -> None:
    title = Phrase("Objective")
    name, objective, _ = fields.setting(("objective",), title, "least_squares")

    def aim(new: str) -> None:
        """The setting of another objective would have no effect, and is not on the page."""
        space.set(name, new)
        for key, reader in (("shortfall_cost", "asymmetric"), ("resistance_budget", "least_risk")):
            space.set((key,), space.opened.get(key) if new == reader else None)

    offered = {k: v for k, v in _OBJECTIVES.items() if k != "least_risk" or _has_today(space)}
    fields.choice(title, name, objective, aim, offered)
    if objective == "least_risk":
        title = Phrase("The resistance required may rise by at most, in %")
        fields.number(title, *fields.setting(("resistance_budget",), title, 0), kind="percent")
    elif objective == "asymmetric":
        title, usual = Phrase("A shortfall costs this many times an excess"), space.study.settings
        fields.number(title, *fields.setting(("shortfall_cost",), title, usual.shortfall_cost))


def _constraints(space: Workspace) -> None:
    today = {CURRENT: Phrase("as today")} if _has_today(space) else {}
    held = {BASELINE: Phrase("as today, before any edit")} if today else {}
    _beta(space, "target_beta", Phrase("Target β"), today | held)
    _beta(space, "min_beta", Phrase("Least β allowed"), today | {"none": Phrase("none")})
    if not today:
        return
    title = Phrase("No family may be less safe than today")
    name, safeguard, put = fields.setting(("safeguard",), title)
    fields.tick(title, name, safeguard == "families", lambda on: put("families" if on else "none"))


def _method(space: Workspace) -> None:
    first, second = st.columns([3, 2])
    with first:
        title, methods = Phrase("Method"), {key: Name(f"method.{key}") for key in _METHODS}
        fields.choice(title, *fields.setting(("method",), title, "form"), methods)
    with second:
        title = Phrase("Rounding step")
        fields.number(title, *fields.setting(("grid",), title, space.study.settings.grid))


def _recommendation(space: Workspace) -> None:
    """The ladder is searched as far as the recommendation needs, or as far as the study asked."""
    if not _has_today(space):
        return
    opened = space.opened.get("fewest_changes", 0)
    steps = {f"changes_{n}": n for n in range(1, max(opened, _USUAL_STEPS) + 1)}
    options: dict[str, Text] = {ROUNDED: Phrase("the best set, however many factors change")}
    options |= {
        name: Phrase("the best set that changes at most {count}", count=count)
        for name, count in steps.items()
    }
    title = Phrase("Recommend")
    name, value, put = fields.setting(("recommended",), title, ROUNDED)

    def recommend(new: str) -> None:
        put(new)
        space.set(("fewest_changes",), max(opened, steps.get(new, 0)) or None)

    fields.choice(title, name, value, recommend, {value: Name(value)} | options)


def _scenarios(space: Workspace) -> None:
    if names := {name: Name(name) for name in space.scenarios}:
        title = Phrase("Scenarios in which the factors are checked")
        used = [name for name in names if name not in space.left_out]
        fields.several(title, "scenarios", used, space.use_scenarios, names)


def _beta(space: Workspace, key: str, title: Phrase, words: dict[str, Phrase]) -> None:
    """A number, or one of the words that the setting takes."""
    name, value, put = fields.setting((key,), title, "none")
    kind = value if isinstance(value, str) else "number"

    def choose(new: str) -> None:
        opened = space.opened.get(key, "none")
        put(new if new != "number" else _FIRST_BETA if isinstance(opened, str) else opened)

    first, second = st.columns([4, 1], vertical_alignment="bottom")
    with first:
        options = words | {"number": Phrase("a number")}
        fields.choice(title, f"{key} kind", kind, choose, options, radio=True, horizontal=True)
    if kind == "number":
        with second:
            fields.number(title, name, value, put, label_visibility="collapsed")


def _factor(space: Workspace, name: str) -> None:
    path, value, put = fields.setting(("factors", name), Name(name))
    free = isinstance(value, list)

    def switch(on: bool) -> None:
        opened: Any = space.opened.get("factors", {}).get(name) or _todays(space, name) or 1.0
        if on == isinstance(opened, list):
            put(list(opened) if on else opened)
        elif on:
            centre = opened if isinstance(value, Unread | list) else value
            put([round(share * centre, 2) for share in _FIRST_RANGE])
        else:
            put(_todays(space, name) or round(sum(opened) / 2, 2))

    box, words, *columns = st.columns([1, 8, 3, 3], vertical_alignment="center", gap="xsmall")
    hidden: dict[str, Any] = {"label_visibility": "collapsed"}
    with box:
        title = Phrase("{factor} is free", factor=Name(name))
        fields.tick(title, f"free {name}", free, switch, **hidden)
    with words:
        show([joined(" · ", [Name(name), meaning(name)])])
    ends: dict[tuple[int, ...], Phrase] = {(0,): Phrase("From"), (1,): Phrase("To")} if free else {}
    parts = list(ends.items()) or [((), Phrase("Value"))]
    for (end, what), column in zip(parts, columns, strict=False):
        with column:
            title = Phrase("{what} ({whose})", what=Name(name), whose=what)
            fields.number(title, *fields.setting((*path, *end), Name(name)), **hidden)


def _todays(space: Workspace, name: str) -> float | None:
    """The greatest, where it differs by material."""
    today = space.study.factor_sets.get(CURRENT)
    tables = [today.shared, *today.by_material.values()] if today else []
    return max((table[name] for table in tables if name in table), default=None)
