"""The panel as HTML. It is whole for its starting set, so it reads and prints with scripts off.

The script only changes what is here, and adds the envelopes.
"""

import json
import re
from pathlib import Path
from typing import Any

from calibrate.phrases import PORTUGUESE, say
from calibrate.reports.explorer.answer import answer, opening
from calibrate.reports.explorer.controls import controls
from calibrate.reports.explorer.evidence import evidence
from calibrate.reports.explorer.model import Explorer
from calibrate.reports.explorer.wording import NAMED, WORDS, Speaker

_HERE = Path(__file__).parent


def panel(explorer: Explorer, language: str, warnings_at: str = "") -> str:
    """With its own style, data and script, so that any page or frame can hold it.

    `warnings_at` is the anchor of the place where that page lists the run's warnings.
    """
    text = Speaker(language)
    style = (_HERE / "panel.css").read_text(encoding="utf-8")
    parts = [
        opening(explorer, text),
        answer(explorer, text, warnings_at),
        controls(explorer, text),
        evidence(explorer, text),
    ]
    still = f'<style>{style}</style><div class="explorer" id="explorer">{"".join(parts)}</div>'
    if not explorer.live:
        return still
    data = explorer.data | {"words": WORDS, "comma": language == PORTUGUESE, "named": NAMED}
    # With no "<" in it, nothing that a user wrote can end the element.
    as_json = json.dumps(_said(data, language), separators=(",", ":"), allow_nan=False)
    as_json = as_json.replace("<", "\\u003c")
    return (
        f'{still}\n<script type="application/json" id="explorer-data">{as_json}</script>\n'
        f"<script>{_script()}</script>"
    )


def _said(value: Any, language: str) -> Any:
    if isinstance(value, dict):
        return {key: _said(each, language) for key, each in value.items()}
    if isinstance(value, list):
        return [_said(each, language) for each in value]
    return say(value, language) if isinstance(value, str) else value


def _script() -> str:
    """The modules as one script, as a page that is opened from a file cannot import any."""
    files = sorted((_HERE / "script").glob("*.js"), key=lambda path: (path.stem == "main", path))
    source = "\n".join(path.read_text(encoding="utf-8") for path in files)
    source = re.sub(r"(?m)^import [^;]*;\n|^export ", "", source)
    return f'(() => {{\n"use strict";\n{source}}})();\n'
