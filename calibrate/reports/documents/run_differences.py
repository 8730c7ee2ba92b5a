"""What differs between the inputs of stored runs: in words, and in full as a table."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from calibrate.errors import Faults, InputError
from calibrate.inputs.statistics import read_statistics
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.document import Block, Column, Table
from calibrate.reports.documents.notation import setting_in_words, value_in_words
from calibrate.reports.documents.statistics import edit_in_words, row_in_words, statistic_label
from calibrate.reports.folders.run_folder import StoredRun

_MOST_LINES = 8  # for each run, before the envelopes
_LONGEST_VALUE = 60  # characters of a value in a sentence
_STATISTIC = "statistics."
# No number depends on these, but through the rows of statistics, which are compared themselves.
_INCIDENTAL = ("format", "title", "statistics", "baseline")


def differences_in_words(runs: Sequence[StoredRun], labels: Sequence[str]) -> Iterator[Block]:
    """Each later run against the first."""
    for run, label in zip(runs[1:], labels[1:], strict=True):
        lines = [*_edits(runs[0], run), *_settings(runs[0], run), *_files(runs[0], run)]
        lines = [*_own_families(runs[0], run, labels[0], label), *lines]
        if lines:
            yield Phrase("What differs from {one} to {other}:", one=labels[0], other=label)
        else:
            yield Phrase("{one} and {other} have the same inputs.", one=labels[0], other=label)
        yield from (Phrase("• {item}", item=line) for line in lines[:_MOST_LINES])
        if (more := len(lines) - _MOST_LINES) > 0:
            yield Phrase("• and {count} more, which the section Inputs lists", count=more)
    if len(versions := dict.fromkeys(str(run.summary.get("version")) for run in runs)) > 1:
        yield Phrase(
            "The runs are of different versions of calibrate ({versions}), so part of a difference "
            "may be a correction. docs/compatibility.md lists those.",
            versions=list(versions),
        )


def differences_table(runs: Sequence[StoredRun], labels: Sequence[str]) -> list[Block]:
    def cell(key: str, run: StoredRun) -> Text:
        if key not in run.inputs:
            return Phrase("absent")
        if key.startswith(_STATISTIC):
            return row_in_words(_values(run.inputs[key]))
        return value_in_words(key, run.inputs[key])

    descriptions, rows = _descriptions(*runs), []
    for key in dict.fromkeys(key for run in runs[1:] for key in _differing(runs[0], run)):
        name = key.removeprefix(_STATISTIC)
        label = statistic_label(name, descriptions.get(name, ""))
        rows.append(
            [label if name != key else setting_in_words(key), *(cell(key, r) for r in runs)]
        )
    columns = [Column(Phrase("Setting")), *map(Column, labels)]
    return [Table(Phrase("Inputs that differ"), columns, rows)] if rows else []


def _differing(one: StoredRun, other: StoredRun) -> list[str]:
    """A setting that one run lacks, as it is older, is no difference if the other left it alone."""
    return [
        key
        for key in one.inputs | other.inputs
        if one.inputs.get(key) != other.inputs.get(key)
        and (
            (key in one.inputs and key in other.inputs)
            or key.startswith((_STATISTIC, "live_load."))
            or _is_stated(key, (one if key in one.inputs else other).source.document)
        )
    ]


def _is_stated(key: str, table: Mapping[str, Any]) -> bool:
    """A name in the key may have dots of its own."""
    for name, value in table.items():
        if key == name or (
            key.startswith(f"{name}.")
            and (not isinstance(value, dict) or _is_stated(key[len(name) + 1 :], value))
        ):
            return True
    return False


def _families(run: StoredRun) -> list[str]:
    return list(run.points["family"].unique())


def _own_families(one: StoredRun, other: StoredRun, *labels: str) -> Iterator[Phrase]:
    for (run, rival), label in zip(((one, other), (other, one)), labels, strict=True):
        if own := [Name(name) for name in _families(run) if name not in _families(rival)]:
            yield Phrase("Families only in {run}: {names}", run=label, names=own)


def _values(stored: str) -> dict[str, Any]:
    """The inverse of `Statistic.describe`."""
    distribution, *numbers = str(stored).split(", ")
    pairs = (each.partition(" ") for each in numbers)
    return {"distribution": distribution} | {key: _number(value) for key, _, value in pairs}


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        fault = Phrase("inputs.json: found {found} in a statistic.", found=repr(text))
        raise InputError(fault) from None


def _listed(run: StoredRun, key: str) -> list[str]:
    return list(json.loads(run.inputs.get(key, "[]")))


def _descriptions(*runs: StoredRun) -> dict[str, str]:
    """From the sheets that the runs stored. A statistic can do without, if one cannot be read."""
    found: dict[str, str] = {}
    for run in runs:
        with suppress(InputError, ValueError):
            read = read_statistics(run.source, _listed(run, "statistics"), None, (), Faults())
            rows = [*read.baseline.values(), *read.rows.values()]
            found |= {row.key: row.description for row in rows if row.description}
    return found


def _edits(one: StoredRun, other: StoredRun) -> Iterator[Phrase]:
    """A run stores only the rows that it uses, so other families bring rows that are no edits."""
    same_families = set(_families(one)) == set(_families(other))
    keys = [key for key in _differing(one, other) if key.startswith(_STATISTIC)]
    descriptions = _descriptions(one, other) if keys else {}
    for key in keys:
        before, after = (_values(r.inputs[key]) if key in r.inputs else {} for r in (one, other))
        if same_families or (before and after):
            name = key.removeprefix(_STATISTIC)
            yield edit_in_words(name, descriptions.get(name, ""), before, after)


def _settings(one: StoredRun, other: StoredRun) -> Iterator[Phrase]:
    unshared = tuple(f"families.{name}." for name in {*_families(one)} ^ {*_families(other)})

    def reach(key: str) -> tuple[bool, int]:
        """Changed values first, and those of the whole study before a family's."""
        return key not in one.inputs or key not in other.inputs, key.count(".")

    for key in sorted(_differing(one, other), key=reach):
        if key in _INCIDENTAL or key.endswith(".note") or key.startswith((_STATISTIC, *unshared)):
            continue
        ends = [
            value_in_words(key, r.inputs[key]) if key in r.inputs else "—" for r in (one, other)
        ]
        change = joined(" → ", ends) if max(map(len, ends)) <= _LONGEST_VALUE else Phrase("changed")
        yield joined(": ", [setting_in_words(key), change])


def _files(one: StoredRun, other: StoredRun) -> Iterator[Phrase]:
    """Such as a sheet of members, whose values are not among the settings."""
    for name, content in one.source.files.items():
        is_members = any(k.endswith(".members") and v == name for k, v in one.inputs.items())
        if is_members and other.source.files.get(name, content) != content:
            yield Phrase("The file of members {name} is not the same", name=name)
