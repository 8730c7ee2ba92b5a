"""Steel sections and grades: the bundled tables, and those that a study adds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, TypeVar

from calibrate.bundled import DATA
from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs.records import Positive, validate
from calibrate.inputs.tables import TableRecord, read_records
from calibrate.members.base import Labels
from calibrate.members.rules import CodeSizes, edition_of
from calibrate.phrases import Phrase

E, G = 200_000.0, 77_000.0  # MPa


class SteelSection(TableRecord):
    """In the catalogues' units. A section needs only the properties that its families read."""

    name: str
    kind: Literal["rolled I", "welded I", "angle", "channel", "flat"]
    d_mm: Positive
    tw_mm: Positive
    A_cm2: Positive
    bf_mm: Positive | None = None
    tf_mm: Positive | None = None
    d_prime_mm: Positive | None = None  # the web's height h, for its slenderness
    Ix_cm4: Positive | None = None
    Iy_cm4: Positive | None = None
    Wx_cm3: Positive | None = None
    Zx_cm3: Positive | None = None
    x_bar_cm: Positive | None = None
    It_cm4: Positive | None = None
    Cw_cm6: Positive | None = None
    source: str = ""

    def mm(self, key: str) -> float:
        """A property in millimetres, to whatever power."""
        if (value := getattr(self, key)) is None:
            raise InputError(Phrase("the section {name} needs {key}.", name=self.name, key=key))
        unit = key.rpartition("_")[2]
        return float(value * (1 if unit == "mm" else 10 ** int(unit[2:] or 1)))

    def require(self, *kinds: str) -> None:
        if self.kind not in kinds:
            raise InputError(
                Phrase(
                    "{name} is of kind {kind}; expected one of: {kinds}.",
                    name=self.name,
                    kind=self.kind,
                    kinds=", ".join(kinds),
                )
            )

    @property
    def web_slenderness(self) -> float:
        return self.mm("d_prime_mm") / self.tw_mm

    @property
    def flange_slenderness(self) -> float:
        return self.mm("bf_mm") / (2 * self.mm("tf_mm"))

    @property
    def k_c(self) -> float:
        """The web's restraint of a welded flange (Annex F)."""
        return min(max(4 / math.sqrt(self.web_slenderness), 0.35), 0.76)


class Steel(TableRecord):
    name: str
    f_y: Positive
    f_u: Positive
    source: str = ""

    def outside_the_code(self, edition: int) -> tuple[bool, Phrase]:
        """4.5.2.2.1 of 2008, and 4.6.2.2.1 of 2024."""
        ratio = 1.15 if edition >= 2024 else 1.18
        wording = Phrase("f_y over 450 MPa or f_u/f_y under {ratio}", ratio=ratio)
        return self.f_y > 450 or self.f_u < ratio * self.f_y, wording


class EditionSizes(CodeSizes):
    edition: Annotated[int, edition_of("NBR 8800", 2008, 2024)] = 2008


class SteelSizes(EditionSizes):
    steels: Labels = ["A36", "A572"]


Entry = TypeVar("Entry", SteelSection, Steel)


@cache
def _bundled(model: type[Entry], file: str) -> dict[str, Entry]:
    return {row.name: row for row in read_records(model, file, (DATA / file).read_bytes())}


def _with_own(
    model: type[Entry], file: str, own: Mapping[str, Any], key: str, faults: Faults
) -> dict[str, Entry]:
    entries = dict(_bundled(model, file))
    for name, values in own.items():
        base = entries[name].model_dump() if name in entries else {"name": name}
        with faults.gather():
            merged = base | values if isinstance(values, dict) else values
            entries[name] = validate(model, merged, f"{key}.{name}")
    return entries


def _pick(entries: Mapping[str, Entry], names: list[str], key: str) -> list[Entry]:
    Faults(
        Phrase(
            "{key}: found {name}, which is not known; define it under [{key}]. {hint}",
            key=key,
            name=repr(name),
            hint=suggest(name, entries),
        )
        for name in names
        if name not in entries
    ).raise_if_any()
    return [entries[name] for name in names]


@dataclass(frozen=True)
class Catalogue:
    all_sections: Mapping[str, SteelSection]
    all_steels: Mapping[str, Steel]

    @staticmethod
    def read(sections: Mapping[str, Any], steels: Mapping[str, Any], faults: Faults) -> "Catalogue":
        return Catalogue(
            _with_own(SteelSection, "steel_sections.csv", sections, "sections", faults),
            _with_own(Steel, "steels.csv", steels, "steels", faults),
        )

    def sections(self, names: list[str]) -> list[SteelSection]:
        return _pick(self.all_sections, names, "sections")

    def steels(self, names: list[str]) -> list[Steel]:
        return _pick(self.all_steels, names, "steels")
