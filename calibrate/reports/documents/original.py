"""What an edit of the statistics did: in words, and as envelopes before and after."""

from collections.abc import Iterator
from dataclasses import replace

from calibrate.calibration.result import StudyResult
from calibrate.inputs.goal import BASELINE, CURRENT
from calibrate.inputs.statistics import key_of
from calibrate.phrases import Name, Phrase, joined
from calibrate.reports.document import Figure
from calibrate.reports.documents.envelopes import curve_of, envelope_figure
from calibrate.reports.documents.recommendation import Summary
from calibrate.reports.documents.statistics import edit_in_words
from calibrate.study.study import Study

_NAMED = 4  # edits; the report's inputs list them all
_SAME = 0.005  # in β


def edits_between(original: Study, edited: Study) -> list[Phrase]:
    """Each row in use that differs. A new variant is set against the row that it stands in for."""
    before, after = original.statistics, edited.statistics
    found = []
    for row in after.used_rows():
        old = before.rows.get(key_of(row)) or before.rows.get((row.name, ""))
        if old is None or row.differs_from(old):
            description = row.description or (old.description if old else "")
            found.append(
                edit_in_words(row.key, description, old.values() if old else {}, row.values())
            )
    removed = [row for row in before.used_rows() if key_of(row) not in after.rows]
    return found + [edit_in_words(row.key, row.description, row.values(), {}) for row in removed]


def what_was_edited(result: StudyResult) -> Iterator[Phrase]:
    if result.original and (edits := edits_between(result.original.study, result.study)):
        if len(edits) > _NAMED + 1:
            edits = [*edits[:_NAMED], Phrase("and {count} more", count=len(edits) - _NAMED)]
        yield Phrase("Edited statistics. {edits}.", edits=joined("; ", edits))


def _reference(summary: Summary) -> str:
    """The set under which the edit is shown."""
    sets = list(summary["factor_sets"])
    return CURRENT if CURRENT in sets else summary.get("recommended") or sets[-1]


def what_the_edit_did(summary: Summary, target: float | str = "") -> Iterator[Phrase]:
    """`target` is the study's `target_beta`, as it is stated. With none, no setting is named."""
    if not (original := summary.get("original")):
        return
    name = _reference(summary)
    before, after = original["factor_sets"][name], summary["factor_sets"][name]
    factors = Phrase("today's factors")
    if name != CURRENT:
        factors = Phrase("the factors “{name}”", name=Name(name))
    sentences = [
        Phrase(
            "Under {factors}, the edit takes the mean β from {mean:.2f} to {new_mean:.2f}, and the "
            "least from {least:.2f} to {new_least:.2f}.",
            factors=factors,
            mean=before["beta"]["mean"],
            new_mean=after["beta"]["mean"],
            least=before["beta"]["min"],
            new_least=after["beta"]["min"],
        )
    ]
    if before["risk"] > 1e-300:
        change = after["risk"] / before["risk"] - 1
        sentences.append(Phrase("The risk changes by {change:+.0%}.", change=change))
    sentences += _outside_the_totals(before, after)
    if summary["objective"] != "least_risk":
        sentences.append(_target(original["target_beta"], summary["target_beta"], target))
    yield joined(" ", sentences)


def _outside_the_totals(before: Summary, after: Summary) -> Iterator[Phrase]:
    """An edit that reaches only families of no weight must not seem to do nothing."""
    if any(abs(after["beta"][key] - before["beta"][key]) >= _SAME for key in ("mean", "min")):
        return
    moved = [
        Phrase(
            "{family} (least β {before:.2f} → {after:.2f})",
            family=Name(family),
            before=before["families"][family]["min"],
            after=own["min"],
        )
        for family, own in after["families"].items()
        if own.get("share") == 0 and abs(own["min"] - before["families"][family]["min"]) >= _SAME
    ]
    if moved:
        yield Phrase("Of no weight, and so in none of these totals: {families}.", families=moved)


def _target(before: float, after: float, stated: float | str) -> Phrase:
    if abs(after - before) < _SAME or stated == BASELINE:
        return Phrase("The target stays at {target:.2f}.", target=after)
    moved = Phrase(
        "The target is today's mean β, so it moved from {before:.2f} to {after:.2f}: a worse "
        "statistic lowers it.",
        before=before,
        after=after,
    )
    return joined(
        " ", [moved, Phrase('To hold it, set target_beta = "baseline".') if stated else ""]
    )


def against_the_original(summary: Summary, name: str) -> Iterator[Phrase]:
    """A worse statistic raises today's risk, which makes any proposal's gain look greater."""
    if not (original := summary.get("original")) or _reference(summary) != CURRENT:
        return
    if name != CURRENT and (before := original["factor_sets"][CURRENT]["risk"]) > 1e-300:
        yield Phrase(
            "Those changes are against today's factors under the edited statistics. Against "
            "today's before the edit, the risk changes by {change:+.0%}.",
            change=summary["factor_sets"][name]["risk"] / before - 1,
        )


def before_and_after(result: StudyResult) -> list[Figure]:
    if not result.original:
        return []
    name = _reference(result.summary)
    curves = [
        curve_of(result.original.lean_points(), name, Phrase("before the edit"), 0),
        curve_of(result.lean_points(), name, Phrase("after the edit"), 4),
    ]
    title = Phrase("β envelopes before and after the edit ({name})", name=Name(name))
    return [replace(figure, title=title) for figure in envelope_figure("edit", curves, [])]
