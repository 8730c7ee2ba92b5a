"""Mistakes in a command line. Typer words them in English only, so they are said anew."""

import re
import sys
from itertools import pairwise
from typing import Any

import typer

from calibrate.errors import InputError
from calibrate.language import language_of, system_language
from calibrate.phrases import Phrase, catalogue, joined

# Some versions of Typer take this class from click, and others have their own, which is private.
UsageError: Any = typer.BadParameter.__base__


def asked_language() -> str:
    """That of the last --lang, as the command itself has taken it."""
    words = [part for argument in sys.argv[1:] for part in argument.split("=", 1)]
    asked = [value for option, value in pairwise(words) if option == "--lang"]
    return (asked and language_of(asked[-1])) or system_language()


def in_help(text: str) -> str:
    """A command's or an option's own words, or a placeholder such as FILE, as the user reads."""
    return catalogue(asked_language())["help"].get(text, text)


def as_input_error(error: Any) -> InputError:
    command = error.ctx.command_path if error.ctx else "calibrate"
    more = Phrase("See {command} -h.", command=command)
    return InputError(joined(" ", [*_cause(error), more]))


def _cause(error: Any) -> list[str]:
    kind = type(error).__name__
    if kind == "NoSuchOption":
        nearest = error.possibilities or []
        unknown = Phrase("There is no option {name}.", name=error.option_name)
        return [unknown, *(Phrase("Did you mean {name}?", name=each) for each in nearest[:1])]
    if kind == "BadOptionUsage":
        return [Phrase("{option} lacks its value, or takes none.", option=error.option_name)]
    if parameter := getattr(error, "param", None):
        is_option = parameter.param_type_name == "option"
        name = parameter.opts[0] if is_option else (parameter.metavar or parameter.name).upper()
        if kind == "MissingParameter":
            return [Phrase("{option} is missing.", option=in_help(name))]
        comma = any(re.fullmatch(r"(--[\w-]+=)?\d+,\d+", each) for each in sys.argv)
        remedy = Phrase("On the command line, write decimals with a point.") if comma else ""
        return [Phrase("The value of {option} is not valid.", option=name), remedy]
    if error.ctx and error.ctx.parent is None:
        return [
            Phrase(
                "Expected one of these commands: {names}.",
                names=", ".join(error.ctx.command.commands),
            )
        ]
    return [Phrase("There are too many arguments. Put a name with spaces in quotation marks.")]
