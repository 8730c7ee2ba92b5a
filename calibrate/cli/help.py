"""What `--help` prints, in the user's language. Typer's own help is in English only.

The words of a command and of its options are translated in the catalogue's table `help`.
"""

import inspect
import textwrap
from collections.abc import Iterable
from enum import Enum
from typing import Any, get_args, get_type_hints

from typer.core import TyperCommand

from calibrate.cli.usage import asked_language, in_help
from calibrate.phrases import Phrase, Text, joined, say


class Help:
    """Writes wording into Typer's formatter."""

    def __init__(self, formatter: Any) -> None:
        self.formatter, self.language = formatter, asked_language()

    def opening(self, ctx: Any, arguments: Iterable[Text]) -> None:
        line = joined(" ", [ctx.command_path, *arguments])
        self.formatter.write(say(Phrase("Usage: {line}", line=line), self.language) + "\n\n")
        with self.formatter.indentation():
            said = map(in_help, paragraphs(ctx.command.help))
            self.formatter.write_text("\n\n".join(said))

    def table(self, title: Text, rows: Iterable[tuple[Text, Text]]) -> None:
        if said := [(say(term, self.language), say(words, self.language)) for term, words in rows]:
            with self.formatter.section(say(title, self.language)):
                self.formatter.write_dl(said, col_max=40)

    def lines(self, title: Text, lines: Iterable[Text]) -> None:
        with self.formatter.section(say(title, self.language)):
            for line in lines:
                self.formatter.write(textwrap.indent(say(line, self.language), "  ") + "\n")

    def options(self, ctx: Any) -> None:
        own = [p for p in ctx.command.params if p.param_type_name == "option" and not p.hidden]
        rows = [(joined(" ", [*p.opts, placeholder(ctx.command, p)]), _meaning(p)) for p in own]
        self.table(Phrase("Options"), [*rows, ("-h, --help", Phrase("Show this help."))])


def placeholder(command: Any, parameter: Any) -> Text:
    """What stands for a parameter's value, such as FILE."""
    if getattr(parameter, "is_flag", False):
        return ""
    if parameter.metavar:
        return in_help(parameter.metavar)
    # From the annotation, as each version of Typer keeps a parameter's type in its own way.
    annotation = get_type_hints(inspect.unwrap(command.callback))[parameter.name]
    kinds = [each for each in (annotation, *get_args(annotation)) if isinstance(each, type)]
    if choices := next((kind for kind in kinds if issubclass(kind, Enum)), None):
        return "|".join(each.value for each in choices)
    return in_help("NUMBER" if {int, float} & set(kinds) else "TEXT")


def _meaning(parameter: Any) -> Phrase:
    default = getattr(parameter.default, "value", parameter.default)
    shown = parameter.show_default and type(default) in (str, int, float) and default != ""
    # As it is typed, so with a decimal point in any language.
    usual = Phrase("[default: {value}]", value=str(default)) if shown else ""
    needed = Phrase("[required]") if parameter.required else ""
    return joined(" ", [in_help(parameter.help or ""), usual, needed])


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        page = Help(formatter)
        own = [each for each in self.params if each.param_type_name == "argument"]
        arguments = [(placeholder(self, each), _meaning(each)) for each in own]
        page.opening(ctx, [Phrase("[OPTIONS]"), *(term for term, _ in arguments)])
        page.table(Phrase("Arguments"), arguments)
        page.options(ctx)
        for paragraph in paragraphs(self.epilog):
            formatter.write_paragraph()
            with formatter.indentation():
                formatter.write_text(in_help(paragraph))


def paragraphs(text: str | None) -> list[str]:
    return [each.strip("\n") for each in (text or "").split("\n\n") if each]
