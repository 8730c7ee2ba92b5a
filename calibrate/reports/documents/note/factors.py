"""Today's and the proposed factors: as a list of changes, and in the tables of the NBR codes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from calibrate.inputs.goal import CURRENT
from calibrate.loads.cases import DEAD_ALONE
from calibrate.phrases import ENGLISH, Name, Phrase, Text, catalogue
from calibrate.reports.document import Block, Column, Table
from calibrate.reports.documents.note.subject import Subject, factors_of

_SAME = 1e-9
_OF_LOADS = {
    "gamma_D": (Phrase("Permanent actions"), Phrase("Unfavourable")),
    DEAD_ALONE: (Phrase("Permanent actions"), Phrase("Acting alone")),
    "gamma_D_fav": (Phrase("Permanent actions"), Phrase("Favourable")),
    "gamma_L": (Phrase("Variable actions"), Phrase("In general")),
    "gamma_W": (Phrase("Variable actions"), Phrase("Wind")),
}
_OF_RESISTANCES = {
    "gamma_c": (Phrase("NBR 6118, Table 12.1"), Phrase("Concrete")),
    "gamma_s": (Phrase("NBR 6118, Table 12.1"), Phrase("Reinforcement")),
    "gamma_a1": (Phrase("NBR 8800, Table 3"), Phrase("Yielding and buckling")),
    "gamma_a2": (Phrase("NBR 8800, Table 3"), Phrase("Rupture")),
}
# The rows of NBR 8681's Table 6 that a factor can stand for, each with its ψ_0, ψ_1 and ψ_2.
_COMBINATION_ROWS: dict[str, dict[Phrase, tuple[float, float, float]]] = {
    "psi_L": {
        Phrase("Homes"): (0.5, 0.4, 0.3),
        Phrase("Offices, shops and public buildings"): (0.7, 0.6, 0.4),
        Phrase("Libraries, archives, stores, workshops and garages"): (0.8, 0.7, 0.6),
    },
    "psi_W": {Phrase("Wind"): (0.6, 0.3, 0.0)},
}


@dataclass(frozen=True)
class Value:
    """A factor's values. It has `materials` only where they differ from one material to another."""

    factor: str
    materials: tuple[str, ...]
    today: float | None
    proposed: float

    @property
    def changes(self) -> bool:
        return self.today is None or abs(self.proposed - self.today) > _SAME


def values_of(subject: Subject) -> list[Value]:
    found: dict[str, dict[tuple[float | None, float], dict[str, None]]] = {
        name: {} for name in subject.study.settings.factors
    }
    for family in subject.study.families:
        today = factors_of(subject.sets[CURRENT], family) if CURRENT in subject.sets else {}
        for name, value in factors_of(subject.proposed, family).items():
            materials = found.setdefault(name, {}).setdefault((today.get(name), value), {})
            materials[family.settings.material] = None
    return [
        Value(name, tuple(materials) if len(groups) > 1 else (), *pair)
        for name, groups in found.items()
        for pair, materials in groups.items()
    ]


def is_exact(values: Sequence[Value]) -> bool:
    """Whether the printed numbers are the very ones that were checked."""
    return all(abs(round(each.proposed, 4) - each.proposed) < _SAME for each in values)


def number_format(values: Sequence[Value]) -> str:
    numbers = [n for each in values for n in (each.today or 0, each.proposed)]
    enough = (d for d in (2, 3, 4) if all(abs(round(n, d) - n) < _SAME for n in numbers))
    return f".{next(enough, 3)}f"


def _materials(names: Sequence[str]) -> list[Text]:
    return [Name(name) if name else Phrase("Other families") for name in names]


def label_of(subject: Subject, value: Value) -> Text:
    symbol = subject.symbol(value.factor)
    if not value.materials:
        return symbol
    return Phrase("{what} ({whose})", what=symbol, whose=_materials(value.materials))


def factor_list(subject: Subject, title: Text, values: Sequence[Value], note: Text = "") -> Table:
    spec, known = number_format(values), catalogue(ENGLISH)["names"]
    meanings = [f"meaning.{each.factor}" for each in values]
    described = any(key in known for key in meanings)
    columns = [
        Column(Phrase("Factor")),
        *[Column(Phrase("Applies to"))] * described,
        *(Column(heading, spec) for heading in subject.shown.values()),
    ]
    rows = [
        [
            label_of(subject, each),
            *[Name(key) if key in known else ""] * described,
            *[each.today] * subject.is_compared,
            each.proposed,
        ]
        for each, key in zip(values, meanings, strict=True)
    ]
    return Table(title, columns, rows, note)


def is_nbr(subject: Subject) -> bool:
    return any(family.is_built_in for family in subject.study.families)


def factor_tables(subject: Subject) -> Iterator[Block]:
    values = values_of(subject)
    if not is_nbr(subject):
        yield factor_list(subject, Phrase("All the factors"), values)
        return
    yield Phrase(
        "The tables follow those of the standards, for normal combinations at the ultimate limit "
        "state. Special, construction and exceptional combinations, and the effects of "
        "temperature, were not studied."
    )
    title = Phrase("Factors of the actions, for normal combinations")
    note = Phrase("After NBR 8681, Tables 1, 2 and 4; NBR 6118, Table 11.1; NBR 8800, Table 1.")
    yield from _side_by_side(subject, title, _OF_LOADS, values, note)
    yield from _combination_table(subject, values)
    title = Phrase("Factors of the resistances, for normal combinations")
    yield from _side_by_side(subject, title, _OF_RESISTANCES, values)
    tabled = {*_OF_LOADS, *_OF_RESISTANCES, *_COMBINATION_ROWS}
    if others := [each for each in values if each.factor not in tabled]:
        yield factor_list(subject, Phrase("Other factors"), others)


def _side_by_side(
    subject: Subject,
    title: Phrase,
    headings: dict[str, tuple[Phrase, Phrase]],
    values: Sequence[Value],
    note: Text = "",
) -> Iterator[Table]:
    """A column for each factor, and a row for each set, by material where that matters."""
    own = [each for each in values if each.factor in headings]
    if not (factors := [name for name in headings if any(v.factor == name for v in own)]):
        return
    materials = list(dict.fromkeys(material for each in own for material in each.materials))
    rows: list[list[Any]] = []
    for material in materials or [""]:
        applying = {v.factor: v for v in own if not v.materials or material in v.materials}
        for name, heading in subject.shown.items():
            cells = [
                getattr(applying.get(factor), "today" if name == CURRENT else "proposed", None)
                for factor in factors
            ]
            rows.append([*_materials([material] * bool(materials)), heading, *cells])
    columns = [*[Column(Phrase("Material"))] * bool(materials), Column(Phrase("Values"))]
    for factor in factors:
        group, heading = headings[factor]
        label = Phrase("{what} ({whose})", what=heading, whose=subject.symbol(factor))
        columns.append(Column(label, number_format(own), group))
    yield Table(title, columns, rows, note)


def _row_of(value: Value) -> Phrase | None:
    """The row of the standard that a ψ_0 stands for. Today's value tells the occupancy."""
    rows = _COMBINATION_ROWS[value.factor]
    matching = (row for row, (psi_0, *_) in rows.items() if len(rows) == 1 or psi_0 == value.today)
    return next(matching, None)


def _combination_table(subject: Subject, values: Sequence[Value]) -> Iterator[Table]:
    if not (own := [each for each in values if each.factor in _COMBINATION_ROWS]):
        return
    rows: list[list[Any]] = []
    for factor, standard in _COMBINATION_ROWS.items():
        for row, numbers in [*standard.items(), (None, (None, None, None))]:
            psi_0, *service = numbers
            studied = [each for each in own if each.factor == factor and _row_of(each) == row]
            for each in studied:
                action = row or Phrase("The study's live load")
                label = Phrase("{what}: {detail}", what=action, detail=label_of(subject, each))
                rows.append([label, *[each.today] * subject.is_compared, each.proposed, *service])
            if row and not studied:
                label = Phrase("{what} ({whose})", what=row, whose=Phrase("not calibrated"))
                rows.append([label, *[psi_0] * len(subject.shown), *service])
    spec, in_service = number_format(own), Phrase("In service")
    columns = [
        Column(Phrase("Action")),
        *(Column(heading, spec, Phrase("ψ_0")) for heading in subject.shown.values()),
        *(Column(symbol, ".1f", in_service) for symbol in (Phrase("ψ_1"), Phrase("ψ_2"))),
    ]
    note = Phrase(
        "After NBR 8681, Table 6; NBR 6118, Table 11.2; NBR 8800, Table 2. A change in the factors "
        "of the actions applies to every occupancy. The values in service were not studied."
    )
    yield Table(Phrase("Combination factors"), columns, rows, note)


def below_service(subject: Subject) -> Iterator[Phrase]:
    """A ψ_0 under its ψ_1 would make a frequent value exceed a combination value."""
    for each in values_of(subject) if is_nbr(subject) else ():
        if each.factor in _COMBINATION_ROWS:
            rows, row = _COMBINATION_ROWS[each.factor], _row_of(each)
            psi_1 = rows[row][1] if row else min(numbers[1] for numbers in rows.values())
            if each.proposed < psi_1 - _SAME:
                yield Phrase(
                    "{factor} = {value:.2f} is below the standards' ψ_1 = {psi_1:.1f}, so the "
                    "combination value would be less than the frequent value.",
                    factor=label_of(subject, each),
                    value=each.proposed,
                    psi_1=psi_1,
                )
