"""Any report as Python's users ask for it: as a notebook's output, or as figures to change."""

import re
from typing import TYPE_CHECKING

from calibrate.errors import InputError, suggest
from calibrate.language import language_of
from calibrate.phrases import ENGLISH, LANGUAGES, Phrase, joined
from calibrate.reports.document import Document
from calibrate.reports.formats.markup import marked_up
from calibrate.reports.formats.page import BLOCK_STYLE, element

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NO_TEX = "tex2jax_ignore mathjax_ignore"  # for MathJax 2 and 3, which typeset $x$ in a user's text


def summary_html(document: Document) -> str:
    """What the terminal prints, as a fragment of a page."""
    parts = "".join(element(block, ENGLISH, {}) for block in document.sections[0].blocks)
    title = marked_up(document.title, ENGLISH)
    content = f"<h2>{title}</h2>{parts}"
    # A formula cannot run across an element, and not every notebook heeds the classes.
    content = re.sub(r"\$|\\(?=[(\[]|begin)", r"<span>\g<0></span>", content)
    return f'<style>{BLOCK_STYLE}</style><div class="report {_NO_TEX}">{content}</div>'


def figures_of(document: Document, lang: str) -> dict[str, "Figure"]:
    """By the names of their files."""
    from calibrate.reports.formats.figures import painted  # matplotlib is slow to import

    language = known_language(lang)
    return {each.name: painted(each, language) for each in document.figures}


def known_language(lang: str) -> str:
    if language := language_of(lang):
        return language
    unknown = Phrase("lang: there is no language {lang}.", lang=repr(lang))
    raise InputError(joined(" ", [unknown, suggest(lang, LANGUAGES)]))
