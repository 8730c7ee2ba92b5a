"""The report of a run: the answer first, then the evidence, then every point and the inputs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from calibrate import __version__
from calibrate.calibration import safety
from calibrate.calibration.result import StudyResult
from calibrate.calibration.safety import less_safe
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.phrases import Bilingual, Label, Name, Phrase, Text
from calibrate.reports.document import (
    Block,
    Caution,
    Column,
    Document,
    Figure,
    Section,
    Span,
    Spans,
    Table,
)
from calibrate.reports.documents import (
    answer,
    inputs,
    ladder,
    original,
    placeholders,
    recommendation,
    scenarios,
    statistics,
)
from calibrate.reports.documents.basis import basis
from calibrate.reports.documents.beta_map import beta_map
from calibrate.reports.documents.design import design_blocks
from calibrate.reports.documents.envelopes import (
    Curve,
    beta_columns,
    curve_of,
    envelope_figure,
    factor_table,
    family_figure,
    member_label,
)
from calibrate.reports.documents.risk import family_risk_table, objective_format, risk_table
from calibrate.reports.documents.scatter import scatter
from calibrate.reports.documents.search import holds_table, search_blocks
from calibrate.reports.documents.sensitivity import sensitivity
from calibrate.reports.formats.points import points_table

_WEAKEST = 10
_FACTORS_TAB = Bilingual("Factors", "Coeficientes")
_WEAKEST_TAB = Bilingual("Weakest points", "Pontos mais fracos")
_POINTS_TAB = Bilingual("Points", "Pontos")
DISCLAIMER = Phrase("These results inform a code committee. They are not design values.")


def set_colours(names: list[str]) -> dict[str, int]:
    """The usual sets keep their colours from one report to the next."""
    usual = {CURRENT: 0, "published": 1, CALIBRATED: 2, ROUNDED: 3}
    others = iter(range(4, 4 + len(names)))
    return {name: usual[name] if name in usual else next(others) for name in names}


def beta_table(summary: Mapping[str, Any]) -> Table:
    """A row for each factor set."""
    objective = Column(Phrase("Objective"), objective_format(summary))
    rows = [
        [Name(name), *each["beta"].values(), each["objective"]]
        for name, each in summary["factor_sets"].items()
    ]
    header = [Column(Phrase("Set")), *beta_columns(), objective]
    return Table(Phrase("Reliability index"), header, rows)


def caution(warning: Text) -> Caution:
    return Caution(Phrase("Warning: {warning}", warning=warning))


class RunReport:
    """`main` is the set that the report is about."""

    def __init__(self, result: StudyResult, main: str | None = None) -> None:
        self.result, self.summary = result, result.summary
        self.sets: dict[str, Any] = self.summary["factor_sets"]
        self.main = main or result.recommended or list(self.sets)[-1]
        self.compared = [name for name in dict.fromkeys((CURRENT, self.main)) if name in self.sets]
        self.points = result.lean_points()
        self.colours = set_colours(list(self.sets))
        # The ladder has its own table and figure, so its other steps are left out of the rest.
        steps = ladder.steps_of(self.summary)
        self.shown = [name for name in self.sets if name == self.main or name not in steps]
        betas = {f"beta_{name}" for name in self.sets}
        self.curves: dict[str, Curve] = {
            name: curve_of(
                self.points.drop(columns=[*betas - {f"beta_{name}"}]), name, Name(name), colour
            )
            for name, colour in self.colours.items()
            if name in self.shown
        }
        self.targets = {name: f["target"] for name, f in self.sets[self.main]["families"].items()}

    def document(self, when_ready: Callable[[Section], None] = lambda section: None) -> Document:
        """`when_ready` is given each section at once, so its figures are drawn meanwhile."""
        study, sections = self.result.study, []
        for section in chain(self._proposal(), self._evidence(), self._inputs()):
            if section.blocks:
                when_ready(section)
                sections.append(section)
        return Document(Name(study.settings.title or study.name), sections)

    def _proposal(self) -> Iterator[Section]:
        # An evaluation's answer is its tables. A calibration's must fit one screen.
        searched, tables = CALIBRATED in self.sets, self.tables()
        first = [*self.answer(), *original.before_and_after(self.result), *tables * (not searched)]
        yield Section(Phrase("Summary"), [*first, DISCLAIMER])
        yield Section(Phrase("Fewest changes"), ladder.ladder(self.summary))
        yield Section(Phrase("All sets"), tables * searched)
        yield Section(Phrase("Factors"), tables[:1], on_page=False, tab=_FACTORS_TAB)
        yield Section(Phrase("Scenarios"), self._scenarios())
        yield Section(Phrase("Basis and limits"), list(basis(self.result)), for_any_set=True)

    def _evidence(self) -> Iterator[Section]:
        result, compared = self.result, self.compared
        curves, targets = [self.curves[name] for name in compared], list(self.targets.values())
        envelopes = envelope_figure("envelopes", curves, targets)
        if curves[0].points["material"].nunique() > 1:
            envelopes += envelope_figure("envelopes-by-material", curves, targets, "material")
        yield Section(Phrase("Envelopes"), envelopes)
        spans = family_figure(list(self.curves.values()), self.targets)
        by_family = replace(spans, minor=len(targets) == 1)
        yield Section(Phrase("By family"), [by_family, self._families()])
        yield Section(Phrase("Scatter"), scatter(result, compared))
        yield Section(Phrase("Map"), beta_map(result, self.points, compared))
        yield Section(Phrase("Design"), design_blocks(result, compared))
        weakest = [*map(self.weakest, compared), self._usual()]
        yield Section(Phrase("Weakest points"), weakest, tab=_WEAKEST_TAB)
        yield Section(Phrase("Sensitivity"), sensitivity(result, self.points, self.main))
        yield Section(Phrase("Cost"), list(self.cost()))
        yield Section(Phrase("Search"), [*self.optimum(), *search_blocks(result)])
        yield Section(Phrase("Points"), [points_table(self.points)], on_page=False, tab=_POINTS_TAB)

    def _inputs(self) -> Iterator[Section]:
        study = self.result.study
        provenance = Phrase(
            "calibrate {version}, seed {seed}. The tables agree with the direct solves within "
            "{error:.4f} in β.",
            version=__version__,
            seed=str(study.settings.seed),
            error=self.summary["table_error"],
        )
        of_inputs = [
            provenance,
            *statistics.differences(study),
            inputs.families_table(study),
            *scenarios.definitions(self.summary),
            inputs.equations_table(study),
        ]
        yield Section(Phrase("Inputs"), of_inputs, for_any_set=True)
        of_statistics = [
            statistics.statistics_table(study.statistics),
            *statistics.resulting_moments(study.statistics),
            *study.statistics.skipped,
        ]
        yield Section(Phrase("Statistics"), of_statistics, for_any_set=True)
        yield Section(Phrase("Settings"), [inputs.settings_table(study)], on_page=False)

    def _scenarios(self) -> list[Block]:
        """With no search, each listed set is a proposal."""
        judged = [self.main] if CALIBRATED in self.sets else [n for n in self.sets if n != CURRENT]
        return [b for n in judged or [CURRENT] for b in scenarios.scenario_blocks(self.summary, n)]

    def tables(self) -> list[Block]:
        """The factors and β, and then risk beside cost, overall and by family."""
        columns: list[tuple[Text, Any]] = [(Name(name), each) for name, each in self.sets.items()]
        return [factor_table(columns), beta_table(self.summary), *self.risk_tables()]

    def risk_tables(self) -> list[Block]:
        today = self.sets.get(CURRENT)
        every = [(Name(name), each) for name, each in self.sets.items()]
        others = [
            (label, each) for label, each in every if each is not today and label in self.shown
        ]
        return [risk_table(every), *([family_risk_table(others)] if today and others else [])]

    def answer(self) -> Iterator[Block]:
        """The first screen: any alarm, any edit, the recommendation and what it does."""
        result, summary = self.result, self.summary
        settings, searched = result.study.settings, CALIBRATED in self.sets
        yield from map(caution, result.doubts)
        yield from placeholders.cautions(result.study)
        # With no search, each listed set is a proposal.
        judged = [self.main] if searched else self.sets
        alarms = [alarm for name in judged for alarm in recommendation.alarms(summary, name)]
        if alarms and searched and settings.safeguard == "none":
            alarms[-1] = safety.with_remedy(alarms[-1])
        yield from map(caution, alarms)
        yield from original.what_was_edited(result)
        yield from original.what_the_edit_did(summary, settings.target_beta)
        if self.main == result.recommended:
            yield recommendation.headline(summary)
        elif self.main != CURRENT and CURRENT in self.sets:
            changes = recommendation.in_words(self.sets, self.main)
            yield Phrase("The factors “{name}”: {changes}.", name=Name(self.main), changes=changes)
        yield from recommendation.effects(summary, self.main)
        yield from original.against_the_original(summary, self.main)
        if not searched or CURRENT not in self.sets:
            yield self._least()
        yield from answer.question(summary, self.targets)
        if not searched:
            yield from answer.constraints(summary)
        if settings.caveat:
            yield caution(Name(settings.caveat))
        yield from map(caution, (note for note in result.notes if note not in self._asides))

    @property
    def _asides(self) -> list[Phrase]:
        """The warnings about an optimum that is not what the report recommends."""
        findings = self.result.findings
        on_ladder = self.main not in (CALIBRATED, ROUNDED)
        return [*findings.bounds, *findings.undecided * on_ladder]

    def optimum(self) -> Iterator[Block]:
        if CALIBRATED in self.sets:
            others = [name for name in (CALIBRATED, ROUNDED) if name != self.main]
            unsafe = (less_safe(self.sets, name) for name in others if name in self.sets)
            yield from map(caution, filter(None, unsafe))
            yield from answer.optimum(self.result, self.sets)
            yield from answer.constraints(self.summary)
            yield from map(caution, self._asides)
            yield from holds_table(self.result)

    def _least(self) -> Phrase:
        points = self.curves[self.main].points
        weakest = points.iloc[int(points["beta"].to_numpy().argmin())]
        return Phrase(
            "With the factors “{name}”, the least β is {beta:.2f}, in {family} ({member}; {case}).",
            name=Name(self.main),
            beta=float(weakest["beta"]),
            family=Name(weakest["family"]),
            member=member_label(weakest["family"], weakest["member"]),
            case=Label(weakest["load_case"]),
        )

    def _families(self) -> Table:
        columns = [Column(Phrase("Family")), Column(Phrase("Set")), *beta_columns()]
        rows = [
            [Name(family), Name(name), *(each["families"][family][k] for k in each["beta"])]
            for family in self.targets
            for name, each in self.sets.items()
            if name in self.shown
        ]
        return Table(Phrase("β by family"), columns, rows)

    def weakest(self, name: str) -> Table:
        rows = [
            [
                Name(row["family"]),
                member_label(row["family"], row["member"]),
                Label(row["load_case"]),
                row["beta"],
            ]
            for row in self.curves[name].points.nsmallest(_WEAKEST, "beta").to_dict("records")
        ]
        labels = (Phrase("Family"), Phrase("Member"), Phrase("Load case"))
        columns = [*map(Column, labels), Column("β", ".3f")]
        return Table(
            Phrase("The weakest points with the factors “{name}”", name=Name(name)), columns, rows
        )

    def _by_family(
        self, title: Phrase, key: str, spec: str, names: list[str], note: Text = ""
    ) -> Table:
        columns = [Column(Phrase("Family")), *(Column(Name(name), spec) for name in names)]
        rows = [
            [Name(f), *(self.sets[name]["families"][f][key] for name in names)]
            for f in self.targets
        ]
        if key in self.sets[self.main]:
            rows.append([Phrase("All points"), *(self.sets[name][key] for name in names)])
        return Table(title, columns, rows, note)

    def _usual(self) -> Table:
        note = Phrase(
            "The usual ratios are the study's usual_live and usual_wind, or else all those of "
            "positive weight."
        )
        title = Phrase("The least β over the usual load ratios")
        return self._by_family(title, "usual_min", ".2f", list(self.sets), note)

    def cost(self) -> Iterator[Block]:
        names = [name for name in self.shown if name != CURRENT]
        if CURRENT not in self.sets or not names:
            return
        titles = {
            "risk_change": Phrase("Failure probability"),
            "resistance_change": Phrase("Resistance required"),
            "design_load_change": Phrase("Weighted design load"),
        }
        titles = {
            key: title for key, title in titles.items() if self.sets[CURRENT][key] is not None
        }
        panels = []
        for key, title in titles.items():
            spans = [
                Span(
                    Name(n),
                    100 * np.array([f[key] for f in self.sets[n]["families"].values()], float),
                    self.colours[n],
                )
                for n in names
            ]
            families = [Name(family) for family in self.targets]
            panels.append(
                Spans(title, Phrase("Change, %"), families, spans, np.zeros(len(families)))
            )
        note = Phrase(
            "The resistance required follows the material factors as well as the design load."
        )
        yield Figure(
            "cost",
            Phrase("Change from today's factors"),
            panels,
            note,
            columns=3,
            minor=len(self.targets) == 1,
        )
        for key, title in titles.items():
            yield self._by_family(title, key, "+.1%", names)
        yield self._by_family(Phrase("Weight on which β falls"), "weaker_share", ".0%", names)
