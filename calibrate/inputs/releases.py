"""The two releases that wrote format 1. Both called themselves 0.1.0."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any

_VERSION = "0.1.0"
# Keys that only the second release knew.
_SECOND_KEYS = {"safeguard", "resistance_budget", "caveat", "notes", "set_notes", "correlations"}
_SECOND_FAMILY_KEYS = {"limit_state", "correlations", "edition", "whole_resistance", "legal_only"}


class Release(IntEnum):
    FIRST = 1
    SECOND = 2


def writer_of(summary: Mapping[str, Any]) -> Release | None:
    """The release that wrote a run's summary, or None for one with a version of its own."""
    if summary.get("version") != _VERSION:
        return None
    return Release.SECOND if "safeguard" in summary else Release.FIRST


def needs_second(study: Mapping[str, Any]) -> bool:
    """Whether the study's tables, which may be faulty, show that the first release refused it."""
    families = study.get("families")
    tables = families.values() if isinstance(families, dict) else ()
    return bool(study.keys() & _SECOND_KEYS) or any(
        _is_of_second(own) for own in tables if isinstance(own, dict)
    )


def _is_of_second(family: Mapping[str, Any]) -> bool:
    """The first release needed a weight, and for a family of formulas a list of members."""
    unlisted = "resistance" in family and not isinstance(family.get("members"), list)
    return bool(family.keys() & _SECOND_FAMILY_KEYS) or unlisted or "weight" not in family
