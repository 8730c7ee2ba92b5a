"""The `app` command."""

import importlib.util
import sys
from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import Lang, Language, lang_is_given
from calibrate.errors import InputError
from calibrate.phrases import Phrase


def app(
    context: typer.Context,
    study: Annotated[
        str,
        typer.Argument(
            metavar="[STUDY]", help="A bundled name, or a path.", show_default="nbr8681-2025"
        ),
    ] = "",
    port: Annotated[int, typer.Option(min=1, max=65535, help="On 127.0.0.1.")] = 8501,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Open a local page where a factor's slider moves β.

    Without --lang, the page follows the browser's language.
    """
    if importlib.util.find_spec("streamlit") is None:
        raise InputError(
            Phrase(
                "The page needs Streamlit, which is the extra `app` of nbr-calibrate. In the "
                "checkout, run: {command}",
                command=f'{Path(sys.executable).stem} -m pip install ".[app]"',
            )
        )
    from calibrate.app.server import serve

    serve(port, study, lang.value if lang_is_given(context) else "")
