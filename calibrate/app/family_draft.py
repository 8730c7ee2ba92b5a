"""A family as the page edits it: its formulas, what their names stand for, and its members.

All is written into the workspace's draft, so the study's own checks judge it.
"""

import copy
import re
from collections.abc import Iterator, Mapping
from typing import Any

from calibrate.app import statistics_table
from calibrate.app.formula_lines import in_order, names_in, read_line
from calibrate.app.typed import Unread, missing, read_formula, read_number, unread_in
from calibrate.app.workspace import Workspace
from calibrate.errors import InputError
from calibrate.inputs.formulas import NAME
from calibrate.inputs.scenarios import parts_of
from calibrate.inputs.settings import variants_of
from calibrate.inputs.tables import fold
from calibrate.members.base import SIZE
from calibrate.members.registry import KINDS
from calibrate.phrases import Name, Phrase

AGAINST_LOADS, ANY_LIMIT_STATE = ("resistance", "design_resistance"), ("design", "limit_state")
TITLES = {
    "steps": Phrase("Steps"),
    "resistance": Phrase("Real resistance"),
    "design_resistance": Phrase("Design resistance, by the code"),
    "design": Phrase("The size z that the code asks for"),
    "limit_state": Phrase("Limit states, negative in failure"),
    "members": Phrase("Members"),
}
FIXED, RANDOM, FACTOR = "fixed", "random", "factor"
Place = tuple[str, ...]  # in a family: ("resistance",), ("steps", "K_a") or ("members",)
_FIRST_SHARE = 0.1  # of a new family, beside the weights of all the others


def add_family(
    space: Workspace, name: str, kind: tuple[str, str], material: str, like: str
) -> None:
    """A new `material` has the load ratios, listed factors and scenarios of the material `like`."""
    families, name = space.draft["families"], name.strip()
    if not (re.fullmatch(NAME, name) and re.fullmatch(NAME, material or name)):
        raise InputError(Phrase("Give a name of letters, digits and _, such as joist_2."))
    if fold(name) in map(fold, (*families, *KINDS)):
        raise InputError(Phrase("There is a family named {name} already.", name=repr(name)))
    if material and like and material not in materials_of(space):
        if material in space.draft.get("factors", {}):
            raise InputError(Phrase("{name} is the name of a factor.", name=repr(material)))
        for table in (space.draft.get("materials", {}), *_sets(space)):
            if like in table:
                table[material] = copy.deepcopy(table[like])
        for scenario in space.scenarios.values():
            for key in _keys_of(scenario, like):
                scenario[".".join(["materials", material, *parts_of(key)[2:]])] = scenario[key]
    total = sum(family.settings.weight for family in space.study.families)
    families[name] = {
        "weight": float(f"{_FIRST_SHARE * total:.2g}"),
        **({"material": material or like} if material or like else {}),
        **{key: missing(TITLES[key]) for key in kind},
    }


def _keys_of(scenario: Mapping[str, Any], material: str) -> list[str]:
    return [key for key in scenario if parts_of(key)[:2] == ["materials", material]]


def materials_of(space: Workspace) -> list[str]:
    found = (_material(name, table) for name, table in space.draft["families"].items())
    return [material for material in dict.fromkeys(found) if material]


def _material(name: str, table: Mapping[str, Any]) -> str:
    return str(table.get("material", KINDS[name].material if name in KINDS else ""))


def _sets(space: Workspace) -> list[dict[str, Any]]:
    return list(space.draft.get("factor_sets", {}).values())


def is_own(table: Mapping[str, Any]) -> bool:
    return any(key in table for key in (*AGAINST_LOADS, *ANY_LIMIT_STATE))


def tidy(space: Workspace) -> None:
    """Takes out the factors, materials and unfilled rows that were added here and are not used."""
    families = [FamilyDraft(space, name) for name in space.draft["families"]]
    if any(list(unread_in(list(each.formulas().values()))) for each in families):
        return  # a formula that cannot be read may use any name
    used = {name for each in families for name in each.names_read()} | {*materials_of(space)}
    for material in space.draft.get("materials", {}).keys() - _opened_names(space).keys() - used:
        for scenario in space.scenarios.values():
            for key in _keys_of(scenario, material):
                del scenario[key]
    for table, opened in [
        *((space.draft.get(k, {}), space.opened.get(k, {})) for k in ("factors", "materials")),
        *((each, _opened_names(space)) for each in _sets(space)),
    ]:
        for name in table.keys() - opened.keys() - used:
            del table[name]
    space.table = [
        row for row in space.table if row["name"] in used or not _is_unfilled(row, space)
    ]


def _is_unfilled(row: statistics_table.Row, space: Workspace) -> bool:
    is_a_familys = row["variant"] in space.draft["families"]
    return is_a_familys and any(not each.text for each in unread_in(row))


def _opened_names(space: Workspace) -> dict[str, Any]:
    sets = space.opened.get("factor_sets", {}).values()
    materials = (_material(name, table) for name, table in space.opened["families"].items())
    return dict.fromkeys(
        [*space.opened.get("factors", {}), *materials, *(k for s in sets for k in s)]
    )


class FamilyDraft:
    def __init__(self, space: Workspace, name: str) -> None:
        self.space, self.name = space, name

    @property
    def table(self) -> dict[str, Any]:
        table: dict[str, Any] = self.space.draft["families"][self.name]
        return table

    def undo(self) -> None:
        """Back to what was opened. A family that was added goes, with its statistics."""
        space = self.space
        if opened := space.opened["families"].get(self.name):
            space.draft["families"][self.name] = copy.deepcopy(opened)
        else:
            del space.draft["families"][self.name]
        space.table = [
            row for row in space.table if row["variant"] != self.name or space.was_opened_with(row)
        ]
        tidy(space)

    # Formulas

    def named(self, key: str) -> dict[str, Any]:
        """The steps or the limit states. A line that was not read has a number for its name."""
        found = self.table.get(key, {})
        if isinstance(found, Unread):
            return {}
        return {"g": found} if isinstance(found, str) else dict(found)

    def formulas(self) -> dict[Place, Any]:
        found: dict[Place, Any] = {("steps", k): text for k, text in self.named("steps").items()}
        found |= {(key,): self.table[key] for key in TITLES if key in self.table and _is_one(key)}
        return found | {("limit_state", k): text for k, text in self.named("limit_state").items()}

    def type_formula(self, key: str, text: str, language: str) -> None:
        self.table[key] = read_formula(text, language, TITLES[key])
        tidy(self.space)

    def type_lines(self, key: str, instead_of: str | None, text: str, language: str) -> None:
        """Lines of `name = formula`, in place of one entry or else as new ones."""
        entries = list(self.named(key).items())
        names = [name for name, _ in entries]
        at = len(entries) if instead_of not in names else names.index(instead_of or "")
        others, typed = dict(entries[:at] + entries[at + 1 :]), dict[str, Any]()
        for line in filter(str.strip, text.splitlines()):
            name, formula = read_line(line, key, others | typed, language)
            typed[name] = formula
        kept = list(others.items())
        lines = dict([*kept[:at], *typed.items(), *kept[at:]])
        self.table[key] = in_order(lines) if key == "steps" else lines
        if not self.table[key]:
            del self.table[key]
            self.table.update({} if key == "steps" else {key: missing(TITLES[key])})
        tidy(self.space)

    # What the names stand for

    def names_read(self) -> list[str]:
        """By the formulas, or as factors by the members."""
        names = [name for formula in self.formulas().values() for name in names_in(formula)]
        cells = (each for entry in self.members or () for each in entry.values())
        return list(dict.fromkeys([*names, *(each for each in cells if isinstance(each, str))]))

    def variables(self) -> list[str]:
        """The names in the formulas that are no step, no value of the load cases, and not z."""
        given = {*self.named("steps"), *self._case_values(), *[SIZE] * ("design" in self.table)}
        names = (name for formula in self.formulas().values() for name in names_in(formula))
        return [name for name in dict.fromkeys(names) if name not in given]

    def _case_values(self) -> Iterator[str]:
        draft = self.space.draft
        for level in (self.table, draft.get("materials", {}).get(self.material, {}), draft):
            if "load_ratios" in level:
                yield from ("live", "wind")
            cases = level.get("load_cases", {})
            for axis, entries in cases.items() if isinstance(cases, dict) else [("", cases)]:
                yield axis
                for entry in entries if isinstance(entries, list) else ():
                    yield from entry if isinstance(entry, dict) else ()

    @property
    def material(self) -> str:
        return _material(self.name, self.table)

    def rows_of(self, name: str) -> list[statistics_table.Row]:
        """Its members' rows of statistics if they have any, or else the most specific one."""
        entries = [each for each in self.members or () if "variant" in each]
        own = {fold(variant) for entry in entries for variant in variants_of(entry)}
        rows = [row for row in self.space.table if row["name"] == name]
        for variants in (own, {fold(self.name)}, {fold(self.material)}, {""}):
            if found := [row for row in rows if fold(row["variant"]) in variants]:
                return found
        return []

    def role_of(self, name: str) -> str:
        if name in self.space.draft.get("factors", {}):
            return FACTOR
        return RANDOM if self.rows_of(name) else FIXED

    def can_change(self, name: str) -> bool:
        """What the study came with may serve other families, so it keeps its meaning."""
        space = self.space
        if name in space.opened.get("factors", {}):
            return False
        return all(row["variant"] == self.name for row in self.rows_of(name))

    def set_role(self, name: str, role: str) -> None:
        space = self.space
        space.table = [r for r in space.table if (r["name"], r["variant"]) != (name, self.name)]
        for table in (space.draft.get("factors", {}), *_sets(space)):
            table.pop(name, None)
        if role == FACTOR:
            self.set_factor(name, missing(name))
            for entry in self.members or ():
                entry.pop(name, None)
        elif role == RANDOM:
            row = statistics_table.edited(None, {"name": name, "variant": self.name}, "en")
            lacking = {key: missing(statistic_title(name, key)) for key in ("bias", "cov")}
            space.table = [*space.table, row | {"distribution": "lognormal"} | lacking]

    def set_factor(self, name: str, value: Any) -> None:
        """Today's value, in each listed set. The factor is held there unless it was freed."""
        factors = self.space.draft.setdefault("factors", {})
        if not isinstance(factors.get(name), list):
            factors[name] = value
        for table in _sets(self.space):
            table[name] = value

    def factor(self, name: str) -> Any:
        values = [table.get(name) for table in (*_sets(self.space), self.space.draft["factors"])]
        return next((each for each in values if not isinstance(each, list | None)), None)

    def set_statistic(self, name: str, key: str, value: Any, language: str) -> None:
        (row,) = self.rows_of(name)
        new = statistics_table.with_values(row, {key: value}, language)
        self.space.table = [new if each is row else each for each in self.space.table]

    # Members

    @property
    def members(self) -> list[dict[str, Any]] | None:
        """None if they are in a spreadsheet."""
        members = self.table.get("members", [{}])
        return members if isinstance(members, list) else None

    def member_columns(self) -> list[str]:
        """A load or a load's model error has no nominal value to give."""
        loads = {r.name for r in self.space.study.statistics.rows.values() if r.group == "loads"}
        names = [n for n in self.variables() if self.role_of(n) != FACTOR and n not in loads]
        held = [key for entry in self.members or () for key in entry]
        return list(dict.fromkeys(["name", "weight", *names, *held, "variant"]))

    def member(self, cells: Mapping[str, str | None], number: int, language: str) -> dict[str, Any]:
        """From the texts of a row of the table."""
        entry: dict[str, Any] = {}
        for key, cell in cells.items():
            if not (text := (cell or "").strip()):
                continue
            if key == "variant":
                entry[key] = [each.strip() for each in text.split(";") if each.strip()]
            elif key == "name" or text in self.space.draft.get("factors", {}):
                entry[key] = text
            else:
                title = Phrase("Member {number}, {name}", number=number, name=key)
                entry[key] = read_number(text, language, title, "large")
        return entry


def statistic_title(name: str, key: str) -> Phrase:
    return Phrase("{what} ({whose})", what=name, whose=Name(f"column.{key}"))


def _is_one(key: str) -> bool:
    return key not in ("steps", "limit_state", "members")
