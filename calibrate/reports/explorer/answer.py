"""The top of the panel: the alarms and edits, the proposal, its verdict and its chief figures."""

from calibrate.calibration.safety import less_safe
from calibrate.phrases import Phrase, Text
from calibrate.reports.explorer.model import Explorer
from calibrate.reports.explorer.wording import BETA, CHANGE, WORDS, Speaker


def opening(explorer: Explorer, text: Speaker) -> str:
    """What the reader must know first. None of it follows the sliders."""
    lines = [
        *(("alarm", each) for each in explorer.doubts),
        *(("edit", each) for each in explorer.edits),
        *(("alarm of-the-run", each) for each in explorer.alarms),
    ]
    paragraphs = "".join(f'<p class="{kind}">{text(line)}</p>' for kind, line in lines)
    return f'<div class="opening">{paragraphs}</div>'


def answer(explorer: Explorer, text: Speaker, warnings_at: str) -> str:
    link = ""
    if warnings_at and explorer.warnings:
        count = Phrase("Warnings of this run: {count}", count=explorer.warnings)
        link = f'<a class="of-the-run" href="#{warnings_at}">{text(count)}</a>'
    listed = explorer.data["listed"][explorer.data["start"]]
    kind, verdict = _starting_verdict(explorer)
    kind = "bad" if listed["failsInScenarios"] else kind
    return (
        f'<p class="headline"><b>{text(listed["title"])}</b> <span>{text(listed["changes"])}</span>'
        f'</p><div class="answer"><div class="verdict" data-kind="{kind}"><p role="status">'
        f'<span>{text(verdict)}</span> <span class="scope">{text(listed["scope"])}</span></p>'
        f'{link}</div><div class="tiles">{_tiles(explorer, text)}</div></div>'
    )


def _starting_verdict(explorer: Explorer) -> tuple[str, Text]:
    """Its kind, which sets its colour, and the report's own sentence, for a page with no script."""
    if alarm := less_safe(explorer.sets, explorer.start, in_full=False):
        return "bad", alarm
    if not explorer.proposal["meets_floor"]:
        return "bad", WORDS["belowFloor"]
    if explorer.today is None:
        return "plain", WORDS["noToday"]
    if explorer.proposal is explorer.today:
        return "plain", WORDS["same"]
    return "good", WORDS["safe"]


def _tiles(explorer: Explorer, text: Speaker) -> str:
    def tile(name: str, title: Text, value: float | None, spec: str, under: Text) -> str:
        unrounded = "" if value is None else f' data-value="{value!r}"'
        return (
            f'<label class="tile"><span>{text(title)}</span><output name="{name}" aria-live="off"'
            f"{unrounded}>{text(value, spec)}</output><small>{text(under)}</small></label>"
        )

    proposal, today, tiles = explorer.proposal, explorer.today, []
    for name, title, under in (
        ("risk_change", Phrase("Risk"), Phrase("weighted failure probability")),
        ("resistance_change", Phrase("Resistance required"), Phrase("for the same loads")),
    ):
        tiles += [tile(name, title, proposal[name], CHANGE, under)] if today else []
    titles = {"mean": Phrase("Mean β"), "min": Phrase("Least β"), "std": Phrase("Scatter")}
    for name, title in titles.items():
        before = Phrase("today {beta:.2f}", beta=today["beta"][name]) if today else ""
        tiles.append(tile(name, title, proposal["beta"][name], BETA, before))
    return "".join(tiles)
