"""The method in plain words, the limits, the references, and how to reproduce the note."""

import shlex
from collections.abc import Iterator
from typing import Any

import tomlkit

from calibrate import __version__, bundled
from calibrate.inputs.goal import CALIBRATED, CURRENT
from calibrate.inputs.source import Source, bundled_sets, read_source
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.document import Block, Paragraphs
from calibrate.reports.documents import basis
from calibrate.reports.documents.note.factors import is_nbr
from calibrate.reports.documents.note.subject import Subject, translated


def method(subject: Subject) -> Iterator[Block]:
    study = subject.study
    design = Phrase(
        "Each member is designed exactly to the code, with the factors under test. Its strengths, "
        "sizes and loads are then taken as random, and the probability that it fails is worked "
        "out. The reliability index β expresses that probability: β = 3.1 is about one in a "
        "thousand, and β = 3.7 one in ten thousand."
    )
    yield joined(" ", [design, subject.in_words(basis.period(study)), _how_beta_is_found(subject)])
    yield Phrase(
        "The failure probability of a family or of the whole study, also called its risk, is the "
        "weighted mean over its points. The resistance required is the members' size for the same "
        "loads, as a weighted mean against today's; it is not a cost in money."
    )
    if CURRENT in subject.sets:
        yield Phrase(
            "A family is less safe than today if its risk rises, or if its least β falls. β may "
            "still fall at some of its points."
        )
    if subject.was_searched:
        yield joined(" ", [*basis.objective(study), *_constraints(subject)])


def _how_beta_is_found(subject: Subject) -> Phrase:
    return {
        "form": Phrase(
            "β is found by the first-order reliability method (FORM) for each load combination, "
            "and the worst combination governs. FORM is an approximation: the exact β can be a few "
            "tenths lower."
        ),
        "sorm": Phrase(
            "β is found by the second-order reliability method (SORM) for each load combination, "
            "and the worst combination governs."
        ),
        "exact": Phrase(
            "The failure probability is integrated numerically for each load combination, and the "
            "worst combination governs. Adding up the combinations would give a lower β."
        ),
        "process": Phrase(
            "Live load and wind are random processes in time, and the failure probability is "
            "integrated numerically."
        ),
    }[subject.summary["method"]]


def _constraints(subject: Subject) -> Iterator[Phrase]:
    summary = subject.summary
    for name, each in subject.proposed["families"].items():
        if (target := each["target"]) != summary["target_beta"]:
            yield Phrase(
                "{family} has its own target, {target:.2f}.", family=Name(name), target=target
            )
    if summary["min_beta"] is not None:
        yield Phrase("No point may fall below β = {floor:.2f}.", floor=summary["min_beta"])
    if summary.get("safeguard") == "families":
        yield Phrase("The safeguard is on: no family may be less safe than today.")
    else:
        yield Phrase("The search was free to make a family less safe than today.")
    ranges = [
        Phrase("{name} from {low} to {high}", name=subject.symbol(name), low=low, high=high)
        for name, (low, high) in subject.study.settings.factors.items()
        if low < high
    ]
    if ranges:
        yield Phrase("The search covered {ranges}.", ranges=ranges)


def limits(subject: Subject) -> Iterator[Block]:
    general: list[Text] = [
        Phrase(
            "The failure probabilities are notional. They leave out human error and the rest of "
            "the structure, so they serve to compare factors, not to forecast failures."
        ),
        Phrase(
            "The results hold for the members, load cases, weights and statistics of this study. "
            "Serviceability, and any member that is not listed, were not checked."
        ),
    ]
    if is_nbr(subject):
        general.append(
            Phrase(
                "The standards' rules and table numbers were taken from secondary sources. Check "
                "them against ABNT's text before this note is cited."
            )
        )
    yield Paragraphs("bullet", [*general, *map(translated, subject.study.settings.notes)])
    if warnings := [subject.in_words(warning) for warning in subject.warnings]:
        yield Paragraphs("heading", [Phrase("Warnings of the run")])
        yield Paragraphs("bullet", warnings)


def reproduction(subject: Subject) -> Iterator[Block]:
    source, summary = subject.study.source, subject.summary
    yield Phrase(
        "The results were calculated by calibrate {version}, with the seed {seed}. These commands "
        "repeat the calculation and write this note:",
        version=summary["version"],
        seed=str(summary["seed"]),
    )
    is_bundled = _is_bundled(source, summary["version"])
    work = "run" if CALIBRATED in subject.sets else "evaluate"
    changes = [part for key, v in source.changes.items() for part in ("--set", f"{key}={_toml(v)}")]
    study = source.name if is_bundled else "STUDY"
    run = shlex.join(["calibrate", work, study, *changes, "--out", "repeat"])
    note = shlex.join(
        ["calibrate", "note", "repeat", *["--factor-set", subject.name] * subject.is_named]
    )
    yield Paragraphs("command", [run, Phrase("{command} --lang en", command=note)])
    if any(family.calls_python for family in subject.study.families):
        yield Phrase(
            "A limit state is a Python function, which no file holds. In place of the first "
            "command, run the script that built the study."
        )
    elif not is_bundled:
        yield Phrase(
            "STUDY stands for the file of the study “{name}”, with the sheets that it names. The "
            "run's folder keeps a copy of them all, in inputs.json.",
            name=source.name,
        )
    if summary["version"] != __version__:
        yield Phrase(
            "The note was written by calibrate {version}, from the stored results. That version "
            "has corrections, so it may calculate other numbers.",
            version=__version__,
        )


def _is_bundled(source: Source, version: str) -> bool:
    """A user's copy may have the name of a bundled study, and other contents."""
    if source.name not in bundled.study_names():
        return False
    if version != __version__:  # its text is not at hand
        return set(source.files) <= {*bundled_sets(), *source.changes.get("statistics", ())}
    original = read_source(bundled.STUDIES / f"{source.name}.toml")
    return original.changed(source.changes).document == source.document


def _toml(value: Any) -> str:
    """On one line, as `--set` takes it."""
    holder = tomlkit.inline_table()
    holder["value"] = value
    return holder.as_string().removeprefix("{value = ").removesuffix("}")
