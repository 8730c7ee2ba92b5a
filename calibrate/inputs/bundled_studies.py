"""The bundled studies as tables, and what keeps older scripts working with them.

A study may be a part of another, as one material's is. Its file names the whole in `part_of`, and
lists in `without` what it leaves out: keys, at any depth, and the first words of notes and of
statistics. Its other keys replace the whole's.
"""

import tomllib
from collections.abc import Collection
from typing import Any

from calibrate import bundled
from calibrate.inputs.goal import CURRENT, ROUNDED
from calibrate.inputs.scenarios import parts_of

_NEWER_SETS = ("bolts-stress-area", "sarkhosh2014")  # they only add rows


def bundled_document(name: str) -> dict[str, Any]:
    """It is whole, so a copy or a run of it needs no other study."""
    own = tomllib.loads((bundled.STUDIES / f"{name}.toml").read_text(encoding="utf-8"))
    if "part_of" not in own:
        return own
    part: dict[str, Any] = _without(bundled_document(own.pop("part_of")), tuple(own.pop("without")))
    return part | own


def _without(value: Any, names: tuple[str, ...]) -> Any:
    if isinstance(value, list):
        return [each for each in value if not (isinstance(each, str) and each.startswith(names))]
    if isinstance(value, dict):
        kept = (key for key in value if set(parts_of(key)).isdisjoint(names))
        return {key: _without(value[key], names) for key in kept}
    return value


def adapted(name: str, document: dict[str, Any], changes: Collection[str]) -> dict[str, Any]:
    """A study of the codes in force, after changes that know nothing of its newer parts."""
    document = dict(document)
    if "statistics" in changes and isinstance(layers := document["statistics"], str | list):
        layers, own = [layers] if isinstance(layers, str) else layers, bundled_document(name)
        lacking = [s for s in _NEWER_SETS if s in own["statistics"] and s not in layers]
        document["statistics"] = [*lacking, *layers]
    if isinstance(sets := document.get("factor_sets"), dict) and CURRENT not in sets:
        for key in {"scenarios", "fewest_changes"} - set(changes):
            document.pop(key, None)
    count = document.get("fewest_changes", 0)
    if count in (0, 1) and "recommended" in document.keys() - set(changes):
        document["recommended"] = "changes_1" if count else ROUNDED
    return document
