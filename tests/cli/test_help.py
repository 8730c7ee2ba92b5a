"""`--help` leads with the codes in force, and is whole in Portuguese."""

import re

import typer

from calibrate.cli.commands import app
from calibrate.cli.help import paragraphs, placeholder
from calibrate.phrases import catalogue

# Symbols, units, and choices that are typed as they stand.
THE_SAME = re.compile(r"[A-Z]\d?|BETA|XLSX|E_mr|\w+(\|\w+)+|")


def test_the_first_study_named_is_of_the_codes_in_force(cli):
    assert re.search(r"nbr[\d-]+", cli("--help").out)[0] == "nbr8681-2025"


def test_all_the_help_has_its_portuguese():
    group = typer.main.get_command(app)
    texts = set()
    for command in (group, *group.commands.values()):
        texts |= {*paragraphs(command.help), *paragraphs(command.epilog)}
        for each in command.params:
            texts |= {each.help or "", placeholder(command, each)}
    lacking = texts - catalogue("pt-BR")["help"].keys()
    assert [text for text in lacking if not THE_SAME.fullmatch(text)] == []


def test_the_help_is_in_the_asked_language(cli):
    assert "Comandos do dia a dia:\n  run " in cli("--help", "--lang", "pt").out
    text = " ".join(cli("verify", "-h", "--lang=pt").out.split())
    assert text.startswith("Uso: calibrate verify [OPÇÕES] PASTA_DA_EXECUÇÃO Confere")
    assert "--weakest NÚMERO Quantas das situações de projeto críticas. [padrão: 10]" in text


def test_a_sweep_that_resumes_in_portuguese_warns_in_portuguese(cli, joist):
    options = ["--vary=target_beta=7", "--workers=1", "--no-figures", "--set=statistics.D.cov=0"]
    assert "is now a constant" in cli("sweep", joist, *options).err
    resumed = cli("sweep", joist, *options, "--lang=pt").err
    assert "foram reaproveitados" in resumed and "agora é uma constante" in resumed
