"""A study as it was read: its settings, the files that it names, and the changes of `--set`.

A source is plain data. It can be stored in a run folder or sent to another process, and it builds
the same study there.
"""

import base64
import copy
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Any

from calibrate import bundled
from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs import limits
from calibrate.inputs.bundled_studies import adapted, bundled_document
from calibrate.inputs.files import check_size, decode, read_bytes
from calibrate.inputs.numbers import parse_number
from calibrate.inputs.python_function import PythonFunction
from calibrate.inputs.records import shorten
from calibrate.inputs.releases import Release, needs_second
from calibrate.inputs.scenarios import files_of, parts_of
from calibrate.inputs.settings import STUDY_FORMAT
from calibrate.phrases import Phrase, joined

TYPED_TABLE = "statistics table"  # the file that stands for the local page's table
_STATISTICS = bundled.DATA / "statistics"
# A bundled set that holds only its changes to another.
_BASES = {"costa2023": ["santiago2020"], "ellingwood1980-asce7": ["ellingwood1980"]}
# A user's folder may be older than a bundled study of its name, and then keeps that name.
_FIRST_STUDIES = (
    "eurocode",
    "nbr6118",
    "nbr8681",
    "nbr8681-process",
    "nbr8800",
    "santiago2020-concrete",
    "santiago2020-steel",
)


def bundled_sets() -> list[str]:
    return sorted(path.stem for path in _STATISTICS.glob("*.csv"))


def with_bases(entries: list[str]) -> list[str]:
    return [layer for entry in entries for layer in (*_BASES.get(entry, []), entry)]


def parse_toml(name: str, content: bytes) -> dict[str, Any]:
    """The file's tables. Its `format` must be one that this version reads."""
    check_size(name, content, limits.STUDY_BYTES)
    text = decode(name, content).replace("\xa0", " ")
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        fault = Phrase("{file}: this is not valid TOML: {cause}.", file=name, cause=str(error))
        found = Phrase("The line is {line}.", line=shorten(line)) if line else ""
        raise InputError(joined(" ", [fault, found, _remedy(line)])) from None
    except (RecursionError, ValueError):
        raise InputError(
            Phrase("{file}: a value is too long or too deeply nested.", file=name)
        ) from None
    check_format(name, document)
    return document


def _remedy(line: str) -> str:
    if "\\" in line:
        return Phrase("Write a path with / in place of \\.")
    if re.search(r"=\s*\d+,\d", line):
        return Phrase("Write decimals with a point.")
    if not re.sub(r'"[^"]*"|#.*', "", line).isascii():
        return Phrase('Put a name with an accent or a Greek letter in quotation marks, as in "φ".')
    return ""


def check_format(name: str, document: Mapping[str, Any], known: int = STUDY_FORMAT) -> None:
    if isinstance(found := document.get("format"), int) and found > known:
        raise InputError(
            Phrase(
                "{file}: format: found {found}, but this version of calibrate reads format "
                "{known}. Install a newer version.",
                file=name,
                found=found,
                known=known,
            )
        )


def parse_value(text: str) -> Any:
    """A value typed on the command line: as in TOML, but plain words need no quotation marks."""
    if re.fullmatch(r"[+-]?((\d+\.?\d*|\.\d+)%|\d+\.|\.\d+)", text.strip()):
        return parse_number(text.strip(), set())
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def parse_assignments(assignments: list[str], option: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (key and equals and value):
            raise InputError(
                Phrase(
                    "{option} {typed}: expected KEY=VALUE, such as target_beta=3.8.",
                    option=option,
                    typed=assignment,
                )
            )
        if pairs.setdefault(key, value) != value:
            raise InputError(Phrase("{option} {key} is given twice.", option=option, key=key))
    return pairs


@dataclass(frozen=True)
class Source:
    name: str
    place: str  # how messages name the study file
    document: dict[str, Any]
    folder: Path | None = None  # with None, nothing of the user's is read but `files`
    files: dict[str, bytes] = field(default_factory=dict)
    # All that `--set` changed. The document has its share; the statistics' is applied on building.
    changes: dict[str, Any] = field(default_factory=dict)
    stored_by: Release | None = None  # if it comes from a run folder of version 0.1.0
    # The study whose scenario or original this is. Their sheets must be read in one way.
    parent: "Source | None" = None

    @property
    def format(self) -> int:
        """A faulty one counts as the newest, and is reported with the settings."""
        return 1 if self.document.get("format") == 1 else STUDY_FORMAT

    @property
    def ran_before(self) -> bool:
        """Whether its user may hold results of version 0.1.0. A bundled study is this release's."""
        if self.parent:
            return False  # the study gives the notices
        is_bundled = self.place in bundled.study_names() and not self.stored_by
        return self.format == 1 and not is_bundled

    @property
    def suits_first_release(self) -> bool:
        """Whether, as far as its settings show, the first release could have run it."""
        if self.parent:
            return self.parent.suits_first_release
        if self.stored_by:
            return self.stored_by is Release.FIRST
        was_bundled = self.name in _FIRST_STUDIES and "caveat" in self.document
        return self.format == 1 and (was_bundled or not needs_second(self.document))

    @property
    def statistic_changes(self) -> dict[str, Any]:
        return {key: value for key, value in self.changes.items() if key.startswith("statistics.")}

    def file(self, entry: str) -> bytes:
        """A bundled set or a file beside the study. It is read once, and kept."""
        if entry not in self.files:
            if entry in bundled_sets():
                self.files[entry] = read_bytes(_STATISTICS / f"{entry}.csv")
            elif self.folder and ("." in entry or (self.folder / entry).exists()):
                self.files[entry] = read_bytes(self.folder / entry.replace("\\", "/"))
            else:
                fault = Phrase(
                    "{place}: found {found}; expected a bundled set or a file that comes with the "
                    "study.",
                    place=self.place,
                    found=repr(entry),
                )
                raise InputError(
                    joined(" ", [fault, suggest(entry, [*bundled_sets(), *self.files])])
                )
        return self.files[entry]

    def named_files(self) -> list[str]:
        """Every bundled set and file that its settings name, even if those are faulty."""
        document, names = self.document, list[Any]()
        for value in (document.get("statistics"), document.get("baseline")):
            names += value if isinstance(value, list) else [value]
        if isinstance(live_load := document.get("live_load"), dict):
            names.append(live_load.get("parameters"))
        if isinstance(families := document.get("families"), dict):
            names += [own.get("members") for own in families.values() if isinstance(own, dict)]
        names += files_of(document.get("scenarios"))
        return with_bases([name for name in names if isinstance(name, str)])

    def with_statistics(self, name: str, content: bytes) -> "Source":
        """With a file laid over its statistics."""
        listed = self.document.get("statistics", [])
        layers = listed if isinstance(listed, list) else [listed]
        while name in layers or name in bundled_sets():
            name = f"./{name}"  # the study's own file of that name stays beneath it
        changed = self.changed({"statistics": [*layers, name]})
        changed.files[name] = content
        return changed

    def changed(self, changes: Mapping[str, Any]) -> "Source":
        """With each dotted key set to its value, as `--set` does."""
        document, record = copy.deepcopy(self.document), dict(self.changes)
        faults = Faults()
        for key, value in changes.items():
            record.pop(key, None)  # the latest change is applied last
            record[key] = _plain(value)
            if key.startswith("statistics."):
                continue
            if isinstance(document.get("factors"), dict) and key in document["factors"]:
                faults.append(
                    Phrase(
                        "--set {key}: expected factors.{key}, or factor_sets.NAME.{key}.", key=key
                    )
                )
            *tables, last = parts_of(key)
            table = document
            for name in tables:
                table = table.setdefault(name, {}) if isinstance(table, dict) else None
            if isinstance(table, dict):
                table[last] = _plain(value)
            else:
                faults.append(
                    Phrase(
                        "--set {key}: {table} is not a table of settings.",
                        key=key,
                        table=".".join(tables),
                    )
                )
        faults.raise_if_any()
        if self.place in bundled.IN_FORCE and not self.parent:
            document = adapted(self.place, document, record)
        return replace(self, document=document, files=dict(self.files), changes=record)

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "settings": self.document,
            "changes": self.changes,
            "files": {name: base64.b64encode(data).decode() for name, data in self.files.items()},
        }

    @staticmethod
    def from_json(stored: Mapping[str, Any], place: str) -> "Source":
        files = {name: base64.b64decode(text) for name, text in stored["files"].items()}
        return Source(stored["name"], place, stored["settings"], None, files, stored["changes"])


def _plain(value: Any) -> Any:
    """Tuples and numpy's values, which a script may pass, as TOML would give them."""
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, PurePath):
        return value.as_posix()
    if callable(value):
        return PythonFunction(value)
    return value.tolist() if hasattr(value, "tolist") else value


def read_source(study: str | Path | Mapping[str, Any]) -> Source:
    """A bundled study by name, a study file, a folder that holds study.toml, or its tables."""
    if isinstance(study, Mapping):
        # Programs that leave the format out were written for the first.
        check_format("study", document := {"format": 1} | _plain(study))
        return Source("study", "study", document, Path.cwd())
    path = Path(study)
    is_folder = (path / "study.toml").is_file()
    if isinstance(study, str) and study in bundled.study_names():
        if not is_folder:
            return Source(study, study, bundled_document(study), Path.cwd())
        if study in _FIRST_STUDIES:
            raise InputError(
                Phrase(
                    "{name} is both a bundled study and a folder here. For the folder, write "
                    "{path}; for the bundled study, work in another folder.",
                    name=repr(study),
                    path=str(path / "study.toml"),
                )
            )
    if not path.suffix and not path.exists():
        fault = Phrase("{name}: there is no such file or bundled study.", name=str(study))
        raise InputError(joined(" ", [fault, suggest(str(study), bundled.study_names())]))
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".csv"):
        raise InputError(
            Phrase(
                "{name}: this is a spreadsheet; expected the study.toml that names it.",
                name=str(study),
            )
        )
    path = path / "study.toml" if path.is_dir() else path
    name = path.resolve().parent.name if path.stem == "study" else path.stem
    if path.resolve().parent == bundled.STUDIES and name in bundled.study_names():
        return Source(name, str(path), bundled_document(name), path.parent)
    return Source(name, str(path), parse_toml(str(path), read_bytes(path)), path.parent)
