"""A family's members, and for one of the user's own its steps and its formulas too."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from calibrate.app import family_draft, fields
from calibrate.app.display import heading, label, plain_errors, show, show_faults, words
from calibrate.app.family_draft import (
    AGAINST_LOADS,
    ANY_LIMIT_STATE,
    FACTOR,
    FIXED,
    RANDOM,
    TITLES,
    FamilyDraft,
)
from calibrate.app.family_faults import Placed, at_its_field, placed_faults
from calibrate.app.statistics_table import NUMBERS, Row, key_of
from calibrate.app.typed import Unread, read_sizes, written
from calibrate.app.visit import Visit
from calibrate.inputs.settings import FamilySettings, variants_of
from calibrate.inputs.statistic import VALUES
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.documents.placeholders import is_placeholder
from calibrate.reports.documents.run import caution
from calibrate.reports.documents.statistics import bundled_text

_NEW = ""
_KINDS = {
    AGAINST_LOADS: Phrase("A resistance, against the study's load combinations"),
    ANY_LIMIT_STATE: Phrase("Any limit state, with the loads in its formulas"),
}
_EXAMPLES = {
    "steps": "W_el = b * h**2 / 6",
    "resistance": "E * f_m * W_el",
    "design_resistance": "f_m * W_el / gamma_m",
    "design": "(gamma_D + gamma_L * live) * gamma_m",
    "limit_state": "g = z * R - (D + live * L_50)",
}
_ROLES = {
    FIXED: Phrase("a member's value"),
    RANDOM: Phrase("a random variable"),
    FACTOR: Phrase("a factor"),
}
_SYSTEMS = {
    "": Phrase("the least β governs"),
    "series": Phrase("in series: it fails if any one does"),
    "parallel": Phrase("in parallel: it fails only if all do"),
}
_LETTER = 11  # pixels
_USUAL = ("normal", "lognormal", "gumbel", "gamma", "weibull")
_HIDDEN: dict[str, Any] = {"label_visibility": "collapsed"}


def _picked(visit: Visit) -> FamilyDraft | None:
    families = visit.space.draft["families"]
    if visit.choices.get("family") not in (*families, _NEW):
        visit.choices["family"] = next(iter(families))
    return FamilyDraft(visit.space, name) if (name := visit.choices["family"]) else None


def faults_shown(visit: Visit) -> set[str]:
    """Those that this view puts at their fields."""
    family = _picked(visit)
    return {fault for each in placed_faults(family).values() for fault in each} if family else set()


def view(visit: Visit, top: Any) -> None:
    space, family = visit.space, _picked(visit)
    names: dict[str, Text] = {name: Name(name) for name in space.draft["families"]}
    with top:
        options = names | {_NEW: Phrase("Add a family…")}
        picked = fields.held(visit.choices, "family")
        fields.choice(Phrase("Family"), *picked, options, width=260, **_HIDDEN)
    if not family:
        _new(visit)
        return
    space.labels[f"families.{family.name}"] = Name(family.name)
    faults = {
        place: list(dict.fromkeys(at_its_field(fault, family) for fault in each))
        for place, each in placed_faults(family).items()
    }
    if family_draft.is_own(family.table):
        left, right = st.columns([5, 7], gap="medium")
        with left:
            _formulas(visit, family, faults)
        with right:
            _names(visit, family, faults)
        _members(visit, family, faults)
    else:
        _built_in(visit, family)
    _outcome(visit, family)
    opened = space.opened["families"].get(family.name)
    undo = Phrase("Undo my changes") if opened else Phrase("Remove this family")
    if family.table != opened and st.button(label(undo)):
        family.undo()
        visit.edition += 1
        st.rerun()


def _new(visit: Visit) -> None:
    materials = family_draft.materials_of(visit.space)
    first = {"name": "", "kind": AGAINST_LOADS, "material": "", "like": next(iter(materials), "")}
    asked = visit.choices.setdefault("new family", first)
    with st.container(width=560):
        fields.text(Phrase("Name of the family"), *fields.held(asked, "name"))
        fields.choice(
            Phrase("What its formulas give"), *fields.held(asked, "kind"), _KINDS, radio=True
        )
        if materials:
            title = Phrase("It takes today's load factors and the load ratios of")
            fields.choice(title, *fields.held(asked, "like"), {m: Name(m) for m in materials})
            title = Phrase("Its material, if it is another")
            fields.text(title, *fields.held(asked, "material"))
        if st.button(label(Phrase("Add it")), type="primary"):
            with plain_errors():
                family_draft.add_family(visit.space, **asked)
                visit.choices["family"] = visit.choices.pop("new family")["name"].strip()
                st.rerun()


def _at(faults: Placed, *place: str) -> None:
    if place in faults:
        show_faults(faults[place])


def _shown(formula: Any) -> str:
    return str(formula.text if isinstance(formula, Unread) else formula)


def _formulas(visit: Visit, family: FamilyDraft, faults: Placed) -> None:
    _lines(visit, family, "steps", faults)
    for key in (*AGAINST_LOADS, "design"):
        if key in family.table:
            typed = partial(family.type_formula, key, language=visit.language)
            own = (family.name, key), _shown(family.table[key]), typed
            fields.formula(TITLES[key], *own, placeholder=_EXAMPLES[key])
            _at(faults, key)
    if "limit_state" in family.table:
        _lines(visit, family, "limit_state", faults)
        if len(family.named("limit_state")) > 1 or "system" in family.table:
            title = Phrase("How the limit states count")
            name, value, put = fields.setting(("families", family.name, "system"), title, "")
            fields.choice(title, name, value, lambda new: put(new or None), _SYSTEMS)
        return
    title = Phrase("Model error of the load effect")
    rows = (row for row in visit.space.table if row["variant"] in ("", family.name))
    errors = [row["name"] for row in rows if row["name"].startswith("E_")]
    name, value, put = fields.setting(("families", family.name, "load_model_error"), title, "")
    options: dict[str, Text] = {key: key for key in (*errors, value)}
    fields.choice(title, name, value, lambda new: put(new or None), options | {"": Phrase("none")})


def _lines(visit: Visit, family: FamilyDraft, key: str, faults: Placed) -> None:
    """A box for each entry, and an empty one that takes any number of new lines."""
    st.markdown(label(TITLES[key]))
    for name, formula in family.named(key).items():
        line = formula.text if isinstance(formula, Unread) else f"{name} = {formula}"
        typed = partial(family.type_lines, key, name, language=visit.language)
        title = Phrase("{what} ({whose})", what=TITLES[key], whose=name)
        fields.formula(title, (family.name, key, name), line, typed, **_HIDDEN)
        _at(faults, key, name)
    more = Phrase("Add more, one to a line: {example}", example=_EXAMPLES[key])
    typed = partial(family.type_lines, key, None, language=visit.language)
    fields.formula(TITLES[key], (family.name, key), "", typed, placeholder=words(more), **_HIDDEN)
    _at(faults, key)


def _names(visit: Visit, family: FamilyDraft, faults: Placed) -> None:
    st.markdown(label(Phrase("What each name in the formulas stands for")))
    if not (names := family.variables()):
        st.caption(label(Phrase("Type the formulas, and their names are listed here.")))
    for name in names:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(label(name), width=max(50, _LETTER * max(map(len, names))))
            _name(visit, family, name)
        _at(faults, "names", name)
    if any(family.role_of(name) == RANDOM and family.can_change(name) for name in names):
        st.caption(label(Phrase("A random variable has a distribution, a bias and a c.o.v.")))


def _name(visit: Visit, family: FamilyDraft, name: str) -> None:
    role, rows = family.role_of(name), family.rows_of(name)
    if not family.can_change(name):
        st.caption(label(joined(" · ", [_ROLES[role], _in_words(rows) if role == RANDOM else ""])))
        return
    title = Phrase("{name} is", name=name)
    own = (family.name, name, "role"), role, partial(family.set_role, name)
    fields.choice(title, *own, _ROLES, width=175, **_HIDDEN)
    if role == FACTOR:
        title = Phrase("{what} ({whose})", what=name, whose=Phrase("today's value"))
        own = (family.name, name, role), family.factor(name), partial(family.set_factor, name)
        fields.number(title, *own, placeholder=words(Phrase("today's value")), width=130, **_HIDDEN)
    elif role == RANDOM:
        _statistic(visit, family, name, rows[0])


def _statistic(visit: Visit, family: FamilyDraft, name: str, row: Row) -> None:
    def field(key: str) -> tuple[Text, object, Any, fields.Setter]:
        put = partial(family.set_statistic, name, key, language=visit.language)
        return family_draft.statistic_title(name, key), (family.name, name, key), row[key], put

    if any(row[key] is not None for key in VALUES if key not in ("distribution", "bias", "cov")):
        st.caption(label(_in_words([row])))
        return
    laws = {law: Name(f"distribution.{law}") for law in (*_USUAL, row["distribution"])}
    fields.choice(*field("distribution"), laws, width=115, **_HIDDEN)
    for key, hint in (("bias", Phrase("bias")), ("cov", Phrase("c.o.v."))):
        fields.number(*field(key), kind=NUMBERS[key], placeholder=words(hint), width=98, **_HIDDEN)


def _in_words(rows: Sequence[Row]) -> Text:
    """Which rows serve, as a name such as b may meet a bundled one unawares."""
    first = rows[0]
    about = Phrase("placeholder") if is_placeholder(first["source"]) else ""
    where = Phrase("{rows} in Statistics", rows=", ".join(map(key_of, rows)))
    return joined(" · ", [bundled_text(first["description"]), where, about])


def _members(visit: Visit, family: FamilyDraft, faults: Placed) -> None:
    heading(TITLES["members"])
    language = visit.language
    if (members := family.members) is None:
        in_a_sheet = Phrase(
            "They are in {file}. Edit it in Excel, and upload it alone in the side bar.",
            file=family.table["members"],
        )
        show([in_a_sheet])
        _at(faults, "members")
        return
    hint = Phrase(
        "A row for each member, with its nominal values; you can paste them from Excel. With no "
        "weights, all count alike. A random variable with an empty column has a nominal value of 1."
    )
    st.caption(label(hint))
    columns = family.member_columns()

    def cell(entry: dict[str, Any], key: str) -> str:
        value = "; ".join(variants_of(entry)) if key == "variant" else entry.get(key)
        return value if isinstance(value, str) else written(value, language)

    def take(rows: list[tuple[Any, dict[str, Any]]]) -> None:
        texts = [{key: cell(entry or {}, key) for key in columns} | new for entry, new in rows]
        entries = [family.member(each, n, language) for n, each in enumerate(texts, start=1)]
        family.table["members"] = list(filter(None, entries)) or [{}]

    titles: dict[str, Text] = {"name": Name("column.name"), "variant": Name("column.variant")}
    titles |= {} if "weight" in family.variables() else {"weight": Phrase("Weight")}
    fields.grid(
        ("members", family.name, *columns),
        [dict(entry) for entry in members],
        lambda entry: {key: cell(entry, key) for key in columns},
        take,
        {key: st.column_config.TextColumn(words(titles.get(key, key))) for key in columns},
        most_rows=10,
    )
    _at(faults, "members")


def _built_in(visit: Visit, family: FamilyDraft) -> None:
    space = visit.space
    (built,) = (each.settings for each in space.study.families if each.name == family.name)
    sizes = built.model_dump(exclude=set(FamilySettings.model_fields), warnings=False)
    lists = {key: value for key, value in sizes.items() if isinstance(value, list)}
    how = Phrase(
        "This family is built in, with the code's own formulas. Its members are every combination "
        "of these lists. To add members, add a value to a list, after a semicolon."
    )
    show([how if lists else Phrase("This family is built in, and has no list of members.")])
    for key, value in lists.items():
        title = Name(f"size.{key}")
        name, own, put = fields.setting(("families", family.name, key), title, value)

        def typed(text: str, title: Text = title, put: fields.Setter = put) -> None:
            put(read_sizes(text, visit.language, title))

        fields.formula(title, name, written(own, visit.language), typed, width=760)


def _outcome(visit: Visit, family: FamilyDraft) -> None:
    space = visit.space
    if space.faults:
        return
    study = space.study
    (built,) = (each for each in study.families if each.name == family.name)
    share = built.settings.weight / sum(each.settings.weight for each in study.families)
    told: list[Text] = [
        Phrase(
            "Members: {members}. Load cases: {cases}. Its weight is {share:.1%} of the study's; "
            "change that under “Weights and load ratios”.",
            members=built.shape[0],
            cases=built.shape[1],
            share=share,
        )
    ]
    with plain_errors():
        if beta := space.todays_beta(built):
            today = Phrase(
                "Under today's factors its mean β is {mean:.2f}, from {min:.2f} to {max:.2f}.",
                **beta,
            )
            told.insert(0, today)
    own = [each for each in study.warnings if family.name in each]
    show([joined(" ", told), *(caution(space.in_own_words(each)) for each in own)])
