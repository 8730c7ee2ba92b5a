"""The rest of the panel: the envelopes, each family, the weakest point and the other checks."""

import math
from collections.abc import Sequence
from typing import Any

from calibrate.phrases import Phrase, Text, say
from calibrate.reports.documents.envelopes import BAND_NOTE, SPAN_NOTE
from calibrate.reports.explorer import wording
from calibrate.reports.explorer.model import Explorer
from calibrate.reports.explorer.wording import BETA, CHANGE, WORDS, Speaker

_WIDEST_SCALE = 8  # in β: a point that is safer still would squeeze the others


def evidence(explorer: Explorer, text: Speaker) -> str:
    family = min((f for f in explorer.families if f["share"]), key=lambda f: f["min"])
    least = say(family["min"], text.language, BETA)
    accuracy = Phrase(
        "Listed sets are solved directly. Any other proposal is interpolated, to about 0.01 in "
        "β; before it goes to a vote, paste this table into the study file and run calibrate "
        "evaluate, which also looks between the listed load cases. The sliders change nothing in "
        "the sections below."
    )
    caveat = f'<p class="caveat">{text(explorer.caveat)}</p>' if explorer.caveat else ""
    on_paper = Phrase(
        "These figures are interpolated, to about 0.01 in β. Before a vote, confirm them with "
        "calibrate evaluate."
    )
    remarks, envelopes = _remarks(explorer.remarks, text), _envelopes(explorer, text)
    parts = [remarks, caveat, envelopes]
    if explorer.edits:  # the picture of an edit is what the reader came for
        parts = [_remarks(explorer.against_original, text), caveat, envelopes, remarks]
    return (
        f'<div class="evidence">{"".join(parts)}{_by_family(explorer, text)}'
        f'<p id="weakest">{text(wording.weakest(least, family["label"], family["weakest"]))}</p>'
        f'{_safeguards(explorer, text)}<p class="note live on-screen">{text(accuracy)}</p>'
        f'<p class="note interpolation">{text(on_paper)}</p>'
        '<pre id="table" class="live on-screen" tabindex="0"></pre></div>'
    )


def _remarks(sentences: Sequence[Text], text: Speaker) -> str:
    """They are about the starting set, and so are hidden once a slider moves."""
    items = "".join(f"<li>{text(each)}</li>" for each in sentences)
    return f'<ul class="remarks">{items}</ul>' if items else ""


def _key(explorer: Explorer, text: Speaker, with_original: bool = False) -> str:
    labels = {"original": Phrase("Today, before the edit")} if with_original else {}
    labels |= {"today": Phrase("Today")} if explorer.today else {}
    labels |= {"proposal": Phrase("Proposal"), "target": Phrase("Target β")}
    return "".join(f'<span class="key {kind}">{text(each)}</span>' for kind, each in labels.items())


def _envelopes(explorer: Explorer, text: Speaker) -> str:
    """The script draws them. A scope names its material by one family of it."""
    families = list(enumerate(explorer.families))
    materials = {family["material"]: index for index, family in families if family["share"]}
    scopes: dict[str, Text] = {"all": Phrase("All points")}
    if len(materials) > 1:
        scopes |= {f"material {index}": name for name, index in materials.items() if name}
    if len(families) > 1:
        scopes |= {f"family {index}": family["label"] for index, family in families}
    key = _key(explorer, text, with_original="original" in explorer.families[0])
    options = "".join(f'<option value="{k}">{text.plain(v)}</option>' for k, v in scopes.items())
    return (
        f'<div class="envelopes live"{"" if explorer.data["axes"] else " hidden"}>'
        '<div class="heading"><label>'
        f'<b>{text(Phrase("β envelopes"))}</b> <select id="scope" autocomplete="off">{options}'
        f'</select></label>{key}</div><div id="charts"></div>'
        f'<p class="note">{text(BAND_NOTE)}</p></div>'
    )


def _by_family(explorer: Explorer, text: Speaker) -> str:
    families = explorer.families
    seen = [own[key] for f in families for own in f["listed"] for key in ("min", "max")]
    seen += [family["target"] for family in families]
    low = math.floor(min(seen))
    high = min(math.floor(max(seen)) + 1, low + _WIDEST_SCALE)

    def at(beta: float) -> str:
        return f"{100 * min(max((beta - low) / (high - low), 0), 1):.1f}%"

    def span(kind: str, own: dict[str, Any], y: int) -> str:
        return (
            f'<g class="{kind}"><line x1="{at(own["min"])}" x2="{at(own["max"])}" y1="{y}" '
            f'y2="{y}"/><circle cx="{at(own["mean"])}" cy="{y}" r="3.5"/></g>'
        )

    columns = {"mean": Phrase("Mean β"), "min": Phrase("Least β")}
    if explorer.today:
        columns |= {"riskChange": Phrase("Risk"), "resistanceChange": Phrase("Resistance")}
    rows = []
    for family in families:
        today = family["listed"][explorer.data["today"]] if explorer.today else None
        target = at(family["target"])
        rows.append(
            f'<tr><th scope="row">{text(family["label"])}</th><td class="spans">'
            f'<svg aria-hidden="true"><line class="target" x1="{target}" x2="{target}" y2="100%"/>'
            f"{span('today', today, 7) if today else ''}{span('proposal', family, 16)}</svg></td>"
            f"{''.join(_cell(key, family, today, text) for key in columns)}</tr>"
        )
    ticks = "".join(f'<text x="{at(beta)}" y="14">{beta}</text>' for beta in range(low, high + 1))
    head = "".join(f'<th class="number">{text(title)}</th>' for title in columns.values())
    return (
        f'<div class="by-family"><div class="heading"><b>{text(Phrase("β by family"))}</b>'
        f'{_key(explorer, text)}</div><div class="scroll">'
        f'<table class="families" data-low="{low}" data-high="{high}"><thead><tr>'
        f'<th>{text(Phrase("Family"))}</th><th class="spans"><svg role="img" aria-label="β">'
        f"{ticks}</svg></th>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
        f'<p class="note">{text(SPAN_NOTE)}</p></div>'
    )


def _cell(key: str, family: dict[str, Any], today: dict[str, Any] | None, text: Speaker) -> str:
    spec = CHANGE if key.endswith("Change") else BETA
    before = f"<small>{text(today[key], spec)} → </small>" if today and spec == BETA else ""
    bad = {"riskChange": family["riskier"], "min": family["weaker"]}.get(key, False)
    return (
        f'<td class="number">{before}<span data-figure="{key}" class="{"bad" * bad}">'
        f"{text(family[key], spec)}</span></td>"
    )


def _safeguards(explorer: Explorer, text: Speaker) -> str:
    proposal, items = explorer.proposal, []

    def check(key: str, rule: Text, failed: object) -> None:
        kind, status = ("bad", WORDS["failed"]) if failed else ("good", WORDS["met"])
        items.append(f'{text(rule)}: <b data-check="{key}" class="{kind}">{text(status)}</b>')

    if (floor := explorer.data["floor"]) is not None:
        rule = Phrase("No point below β = {floor:.2f}", floor=floor)
        check("floor", rule, not proposal["meets_floor"])
    if (budget := explorer.data["budget"]) is not None:
        rule = Phrase("Resistance required at most {budget:+.1%} from today's", budget=budget)
        check("budget", rule, round(proposal["resistance_change"] - budget, 4) > 0)
    if explorer.today:
        share = proposal["weaker_share"]
        items.append(
            f"<label>{text(Phrase('Share of the weight whose β falls'))}: <output "
            f'name="weaker_share" aria-live="off" data-value="{share!r}">{text(share, ".0%")}'
            "</output></label>"
        )
    if not items:
        return ""
    return (
        f'<div class="heading"><b>{text(Phrase("Other checks"))}</b></div>'
        f'<ul class="safeguards"><li>{"</li><li>".join(items)}</li></ul>'
    )
