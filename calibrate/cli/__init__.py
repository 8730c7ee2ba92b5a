"""The `calibrate` command. It imports the rest only once it can answer Ctrl-C quietly."""

import signal
import sys

_INTERRUPTED = 130  # the shells' exit status for Ctrl-C


def main() -> None:
    # Noted, as a library that is interrupted while it loads may raise any other error instead.
    interrupts: list[int] = []

    def interrupt(number: int, frame: object) -> None:
        interrupts.append(number)
        raise KeyboardInterrupt

    if listens := signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        try:
            signal.signal(signal.SIGINT, interrupt)
        except ValueError:  # only the main thread hears signals
            listens = False
    try:
        from calibrate.cli.exit_status import run_command

        run_command(was_interrupted=lambda: bool(interrupts))
    except (KeyboardInterrupt, Exception):
        if not interrupts:
            raise
        sys.exit(_INTERRUPTED)
    finally:
        if listens:
            signal.signal(signal.SIGINT, signal.default_int_handler)
