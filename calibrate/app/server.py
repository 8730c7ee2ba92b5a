"""Starts Streamlit for this machine alone. Flags outrank any Streamlit settings of the user's."""

import socket
from pathlib import Path

from calibrate.app.uploads import MOST_MEGABYTES, asked_source
from calibrate.app.workspace import Workspace
from calibrate.errors import InputError
from calibrate.language import system_language
from calibrate.phrases import Phrase, say

_ADDRESS = "127.0.0.1"


def serve(port: int, study: str, language: str) -> None:
    """Either of the last two may be empty: the page then picks a study, and asks the browser."""
    import threading
    import webbrowser

    from streamlit.web import cli

    if study:
        Workspace(asked_source(study))  # so that its faults are told here, and end the command
    with socket.socket() as probe:
        if probe.connect_ex((_ADDRESS, port)) == 0:
            raise InputError(
                Phrase("Port {port} is in use. Choose another with --port.", port=str(port))
            )
    options = {
        "server.address": _ADDRESS,
        "server.port": port,
        "server.headless": "true",  # or else it asks for an e-mail address
        "server.maxUploadSize": MOST_MEGABYTES,
        "server.fileWatcherType": "none",
        "browser.serverAddress": _ADDRESS,
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "minimal",
        "client.showErrorDetails": "none",
        "logger.hideWelcomeMessage": "true",  # it is in English
        "runner.fastReruns": "false",  # or else two runs would change one visit at once
        "runner.magicEnabled": "false",
        "runner.postScriptGC": "false",  # it would add a tenth of a second to every edit
        "theme.base": "light",
        "theme.primaryColor": "#0072B2",
    }
    address = f"http://{_ADDRESS}:{port}"
    welcome = Phrase("The page is at {address}. Press Ctrl-C here to stop it.", address=address)
    print(say(welcome, language or system_language()), flush=True)
    opener = threading.Timer(2, webbrowser.open, [address])
    opener.daemon = True
    opener.start()
    flags = [f"--{key}={value}" for key, value in options.items()]
    page = str(Path(__file__).with_name("main.py"))
    cli.main(["run", page, *flags, "--", study, language], prog_name="streamlit")
