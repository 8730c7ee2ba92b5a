"""The list of commands. Each imports what it needs when it runs, to start quickly."""

import textwrap
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from calibrate import __version__
from calibrate.bundled import IN_FORCE, study_names
from calibrate.cli import analyses, fit, loads, note, page, runs, studies, sweep, usage, wind
from calibrate.cli.help import Command, Help, paragraphs
from calibrate.phrases import ENGLISH, Phrase

_GROUPS: dict[Phrase, list[Callable[..., None]]] = {
    Phrase("Everyday commands"): [
        runs.run,
        runs.evaluate,
        studies.init,
        studies.check,
        fit.fit,
        runs.compare,
        note.note,
        page.app,
    ],
    Phrase("Check a result"): [analyses.verify, sweep.sweep, analyses.design_values],
    Phrase("Choose a target"): [analyses.economic_target, analyses.cost_analysis, analyses.system],
    Phrase("Loads"): [loads.live_load, wind.wind, loads.garage, analyses.load_factors],
}
_EPILOGS: dict[Callable[..., None], str] = {fit.fit: fit.EXAMPLES, wind.wind: wind.EXAMPLES}
_EXAMPLES = {
    "calibrate run nbr8681-2025": Phrase("Calibrate the codes in force"),
    "calibrate init mine --from nbr8681-2025": Phrase("Copy them, to edit a statistic"),
    "calibrate run mine": Phrase("Calibrate the copy"),
    "calibrate evaluate nbr8800-2024": Phrase("Find β under the listed factors"),
    "calibrate app": Phrase("Do all this on a page"),
    "calibrate run -h": Phrase("Show a command's options"),
}


def _name(command: Callable[..., None]) -> str:
    return command.__name__.replace("_", "-")


class _Grouped(TyperGroup):
    """Typer groups commands only in its rich help, which is slow to import."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except usage.UsageError as error:
            if usage.asked_language() == ENGLISH:
                raise
            raise usage.as_input_error(error) from None

    def parse_args(self, ctx: Any, args: list[str]) -> Any:
        """Before a command there is no --lang, but the help has a language too."""
        words = [part for each in args for part in each.split("=", 1)]
        asks_help = len(words) == 3 and "--lang" in words and {"-h", "--help"} & set(words)
        return super().parse_args(ctx, ["--help"] if asks_help and args[0][0] == "-" else args)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        page, width = Help(formatter), max(map(len, self.commands))
        page.opening(ctx, [Phrase("COMMAND"), Phrase("[OPTIONS]")])
        page.table(Phrase("Examples"), _EXAMPLES.items())
        for title, commands in _GROUPS.items():
            helps = {n: paragraphs(self.commands[n].help)[0] for n in map(_name, commands)}
            page.table(
                title, [(name.ljust(width), usage.in_help(text)) for name, text in helps.items()]
            )
        earlier = ", ".join(name for name in study_names() if name not in IN_FORCE)
        in_force = Phrase("The codes in force: {names}", names=", ".join(IN_FORCE))
        others = textwrap.wrap(earlier, 74, break_on_hyphens=False)
        page.lines(
            Phrase("Bundled studies"),
            [in_force, Phrase("Earlier editions, and papers:"), *(f"  {line}" for line in others)],
        )
        page.options(ctx)


app = typer.Typer(
    cls=_Grouped,
    help="Reliability-based calibration of structural design codes.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in _GROUPS.values():
    for command in group:
        app.command(cls=Command, epilog=_EPILOGS.get(command))(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass
