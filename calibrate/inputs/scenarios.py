"""A scenario as a study file states it: some changes to the study, as `--set` makes them."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from calibrate.inputs.records import refusal
from calibrate.phrases import Phrase

# Its own two keys: words for the report, and statistics to lay over the study's.
NOTE, OVERLAY = "note", "overlay"
# One set of factors is judged in every scenario, so these belong to the study alone.
_OF_THE_STUDY = ("factors", "factor_sets", "scenarios", "fewest_changes", "recommended", "format")
_AXIS = {"from", "to", "count"}


def parts_of(key: str) -> list[str]:
    return [part.strip('"') for part in re.findall(r'"[^"]*"|[^.]+', key)] or [""]


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a.b = 1 as a table and "a.b" = 1 as a key. Here both change that one setting."""
    for key, value in table.items():
        if isinstance(value, dict) and value and "." not in key and set(value) != _AXIS:
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _scenario(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        example = '{ "statistics.L_50.cov" = 0.4 }'
        raise refusal(value, Phrase("a table of values, such as {example}", example=example))
    changes = dict(_dotted(value))
    for key in changes:
        if parts_of(key)[0] in _OF_THE_STUDY:
            raise ValueError(
                Phrase(
                    "a scenario cannot change {key}, as the same factors are judged in all.",
                    key=key,
                )
            )
    if not isinstance(changes.get(NOTE, ""), str):
        raise refusal(changes[NOTE], Phrase("text for {key}", key=NOTE))
    if OVERLAY in changes:
        changes[OVERLAY] = names = _listed(changes[OVERLAY])
        if not all(isinstance(name, str) for name in names):
            raise refusal(value[OVERLAY], Phrase("text for {key}", key=OVERLAY))
    return changes


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def changes_of(scenarios: Any) -> list[tuple[str, Any]]:
    """Each dotted key and its value in a study's scenarios, even if those are faulty."""
    tables = scenarios.values() if isinstance(scenarios, dict) else ()
    return [change for table in tables if isinstance(table, dict) for change in _dotted(table)]


def files_of(scenarios: Any) -> list[str]:
    """Every bundled set and file that a study's scenarios name."""
    return [
        name
        for key, value in changes_of(scenarios)
        if re.fullmatch(
            r"overlay|statistics|baseline|live_load\.parameters|families\..+\.members", key
        )
        for name in _listed(value)
        if isinstance(name, str)
    ]


Scenario = Annotated[dict[str, Any], PlainValidator(_scenario)]
