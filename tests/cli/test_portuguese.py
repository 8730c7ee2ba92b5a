"""What other libraries would say in English, to a user who reads Portuguese."""

import io
import re
import tomllib

import openpyxl
import pytest

from calibrate.loads.live.parameters import bundled_library
from calibrate.reports.input_files.workbooks import parameters_workbook
from tests.helpers.places import ROOT


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("run", "Falta ESTUDO. Veja calibrate run -h."),
        ("run x --outt", "Não existe a opção --outt. Você quis dizer --out?"),
        ("run my study", "Há argumentos a mais."),
        ("run x --out", "Falta o valor de --out"),
        ("garage --bay-area 12,5", "O valor de --bay-area não é válido. Na linha de comando, os"),
        ("rodar", "Esperava-se um destes comandos: run, evaluate"),
        ("run nbr6118 --statistics .", ".: não foi possível ler o arquivo ("),
        ("sweep nbr6118 --vary grid=-1,-2 --workers 1", "consta -1; esperava-se"),
    ],
)
def test_a_mistaken_command_is_refused_in_portuguese(cli, monkeypatch, command, said):
    monkeypatch.setenv("LANGUAGE", "pt_BR")
    outcome = cli(*command.split())
    assert outcome.status == 2
    assert said in outcome.err
    assert not {"Error:", "Usage:", "[Errno", "expected"} & set(outcome.err.split())


def test_the_live_load_parameters_are_explained_in_portuguese():
    book = openpyxl.load_workbook(io.BytesIO(parameters_workbook(bundled_library(), "pt-BR")))
    assert "bays: As dimensões de uma vaga, em m." in [row[0] for row in book["Instruções"].values]


# Each is a rival of a term in docs/glossary.md. A point in standard normal space, a decimal point
# and the weight of a body keep their words.
RIVALS = re.compile(
    r"salvaguarda|\bviés\b|desvio padrão|desvio por nominal|governa|hipóteses? nossas?"
    r"|coeficientes? parcia|pontos? mais fracos?|(\}|\d|todos os|alguns|nenhum|cada) pontos?\b"
    r"(?! de projeto|\. Passe)"
    r"|\bpesos?\b(?! próprio| de um (carro|item)| específico| do muro| V | tomado)",
    re.IGNORECASE,
)


def test_portuguese_has_the_standards_terms():
    assert RIVALS.search("45% do peso") and RIVALS.search("{count} pontos, por FORM")
    assert not RIVALS.search("nenhum ponto de projeto sob o peso próprio")
    found = [
        f"{path.name}: {text}"
        for path in (ROOT / "data/translations/pt-BR").glob("*.toml")
        for entries in tomllib.loads(path.read_text("utf-8")).values()
        for text in entries.values()
        if RIVALS.search(text)
    ]
    assert not found, "\n".join(found)
