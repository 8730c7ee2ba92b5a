"""A study as it was before its statistics were edited."""

from dataclasses import replace

from calibrate.inputs.statistic import Key
from calibrate.inputs.statistics import Statistics
from calibrate.study.scenarios import without_proposals
from calibrate.study.study import Study, build_study


def original_of(study: Study) -> Study | None:
    """The study under its `baseline`, and without any `--set` of a statistic.

    Rows of the user's own for which the baseline has nothing stay. There is no original where it
    would use the very same statistics.
    """
    source, statistics = without_proposals(study.source), study.statistics
    if not (source.statistic_changes or _edited(statistics)):
        return None
    changes = {k: v for k, v in source.changes.items() if k not in source.statistic_changes}
    study.cache.make_room(2)
    original = build_study(replace(source, changes=changes), study.cache, _restore)
    before, acting = original.statistics, statistics.acts
    same = before.used == statistics.used and not any(
        statistics.rows[key].differs_from(before.rows[key])
        for key in statistics.used
        if acting.get(key, True)
    )
    return None if same else original


def _edited(statistics: Statistics) -> list[Key]:
    """The baseline's rows that were changed or removed, and new variants that stand in for one."""
    rows, baseline = statistics.rows, statistics.baseline
    derived = {name for name, _ in statistics.derived}
    return [
        key
        for key in baseline | rows
        if key[0] not in derived and (key in baseline or (key[0], "") in baseline)
        if key not in rows or key not in baseline or rows[key].differs_from(baseline[key])
    ]


def _restore(statistics: Statistics) -> None:
    for key in _edited(statistics):
        statistics.users_places.pop(key, None)
        if key in statistics.baseline:
            statistics.lay_over(statistics.baseline[key], ", ".join(statistics.baseline_names))
        else:
            del statistics.rows[key]
