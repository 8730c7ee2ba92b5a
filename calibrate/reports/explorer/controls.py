"""The panel's table of factors, today's beside the proposal's, with a slider for each.

What has the class "moving" shows only while the script runs, and "still" only while it does not.
"""

from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Name, Phrase, Text
from calibrate.reports.explorer.model import MOST_POINTS, Explorer
from calibrate.reports.explorer.sliders import Slider
from calibrate.reports.explorer.wording import Speaker, meaning


def controls(explorer: Explorer, text: Speaker) -> str:
    def button(key: str, label: Text) -> str:
        return f'<button type="button" id="{key}">{text(label)}</button>'

    options = "".join(
        f'<option value="{text.plain(str(name))}"{" selected" * (name == explorer.start)}>'
        f"{text.plain(Name(name))}</option>"
        for name in explorer.sets
    )
    together = (
        '<label class="moving"><input type="checkbox" id="together" autocomplete="off"> '
        f"{text(Phrase('Give all materials the factor that I move'))}</label>"
    )
    still = Phrase("The sliders need a browser that runs scripts.")
    if not explorer.live:
        still = Phrase(
            "There are no sliders, as the study's {points} points are over the limit of {most}.",
            points=explorer.points,
            most=MOST_POINTS,
        )
    rows = "".join(_row(explorer, slider, text) for slider in explorer.sliders)
    return (
        f'<div class="controls"><div class="start moving"><label>{text(Phrase("Start from"))} '
        f'<select name="start" autocomplete="off">{options}</select></label>'
        f"{button('reset', Phrase('Undo my changes'))}</div>"
        f'<table class="factors"><thead><tr><th>{text(Phrase("Factor"))}</th>'
        f'<th class="number">{text(Phrase("Today")) if explorer.today else ""}</th>'
        f'<th class="number" colspan="2">{text(Phrase("Proposal"))} <small>(<span id="origin">'
        f"{text(Name(explorer.start))}</span>)</small></th></tr></thead><tbody>{rows}</tbody>"
        f"</table>{together * any(slider.material for slider in explorer.sliders)}"
        f'<div class="moving keeping">{button("save", Phrase("Save as a file"))} '
        f"{button('copy-table', Phrase('Copy for a study file'))} "
        f"{button('copy-address', Phrase('Copy the address'))}</div>"
        '<p class="note" id="notice" role="status"></p>'
        f'<p class="note still">{text(still)}</p></div>'
    )


def _row(explorer: Explorer, slider: Slider, text: Speaker) -> str:
    def factor(value: float) -> str:
        """With one more decimal where the value lies between the slider's steps."""
        between = round(value, slider.digits) != round(value, slider.digits + 1)
        return text(value, f".{slider.digits + between}f")

    symbol = Name(slider.factor)
    what = ", ".join(
        text.plain(each) for each in (meaning(slider.factor), Name(slider.material)) if each
    )
    label = f'aria-label="{text.plain(symbol)} {what}" autocomplete="off"'
    value, today = slider.values[explorer.start], slider.values.get(CURRENT)
    track = (
        f'<input type="range" name="{text.plain(slider.name)}" class="moving" min="{slider.low}" '
        f'max="{slider.high}" step="{0.1 ** (slider.digits + 1):g}" value="{value}" {label}>'
    )
    if today is not None:
        share = (today - slider.low) / (slider.high - slider.low)
        track = f'<i class="moving" style="--at:{share:.4f}"></i>{track}'
    return (
        f'<tr><th scope="row"><b>{text(symbol)}</b> <small>{what}</small></th>'
        f'<td class="number">{"" if today is None else factor(today)}</td>'
        f'<td class="track">{track * explorer.live}</td>'
        f'<td class="number"><b class="still">{factor(value)}</b>'
        f'<input type="text" class="moving" inputmode="decimal" {label}></td></tr>'
    )
