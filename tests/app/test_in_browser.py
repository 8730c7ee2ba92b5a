"""The local page in Chromium, as a Brazilian user takes it from an edit to a note or a report."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import zipfile

import docx
import pytest

import calibrate
from calibrate import bundled
from tests.helpers.places import program

TITLE = "Vigas :smile: :material/home: :streamlit: -> $x$"
TESTS = "viga;ensaio (kN);previsto (kN)\nA;11;10\nB;24;20\nC;39;30\nD;11,5;10\nE;12,5;10\nF;9;1\n"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """A browser, and the address of the page on a study whose target follows its statistics."""
    browser, playwright = program("chromium"), pytest.importorskip("playwright.sync_api")
    folder = tmp_path_factory.mktemp("served")
    study = (bundled.EXAMPLES / "joist.toml").read_text("utf-8")
    study = study.replace("Timber joists in bending", TITLE).replace("= 3.2", '= "current"')
    (folder / "study.toml").write_text(study)
    shutil.copy(bundled.EXAMPLES / "joist.csv", folder)
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "calibrate", "app", str(folder), "--port", str(port)]
    quiet = os.environ | {"BROWSER": "true"}  # so that no window opens
    server = subprocess.Popen(command, cwd=folder.parent, stdout=subprocess.DEVNULL, env=quiet)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        with socket.socket() as probe:
            assert probe.connect_ex(("127.0.0.2", port)) != 0  # it listens on one address only
        with playwright.sync_playwright() as driver:
            yield driver.chromium.launch(executable_path=browser), f"127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait()


class User:
    """Each action waits for the text that it should bring."""

    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def see(self, text):
        self.page.get_by_text(text).first.wait_for()
        self.page.locator('[data-test-script-state="notRunning"]').wait_for()

    def view(self, name, text):
        self.page.get_by_test_id("stSidebar").get_by_text(name, exact=True).click()
        self.see(text)

    def press(self, name, text):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.see(text)

    def box(self, name):
        return self.page.get_by_role("textbox", name=name)

    def pick(self, name, option):
        self.page.get_by_role("combobox", name=name).click()
        self.page.keyboard.type(option)
        self.page.get_by_role("option", name=option).first.click()

    def type_in_cell(self, row, column, text):
        """The cell is left open."""
        self.page.locator(f"#glide-cell-{column}-{row}").wait_for(state="attached")
        grid = self.page.get_by_test_id("data-grid-canvas")
        grid.scroll_into_view_if_needed()
        place = {"position": {"x": 70, "y": 50 + 28 * row}, "force": True}
        grid.hover(**place)
        grid.click(**place, delay=80)
        for step, key in enumerate(["ArrowRight"] * column + ["Enter"]):
            selected = f"#glide-cell-{step + 1}-{row}[aria-selected=true]"
            self.page.locator(selected).wait_for(state="attached")
            self.page.keyboard.press(key)
        self.page.locator(".gdg-input").fill(text)
        self.page.wait_for_timeout(150)

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).click()
        started.value.save_as(path := self.folder / started.value.suggested_filename)
        return path

    def note(self, name):
        """Its paragraphs, and the cells of its first table, which has the changes."""
        note = docx.Document(self.download(name))
        rows = [[cell.text for cell in row.cells] for row in note.tables[0].rows]
        return " ".join(each.text for each in note.paragraphs), {row[0]: row for row in rows}


@pytest.fixture
def user(served, tmp_path):
    browser, host = served
    page = browser.new_page(locale="pt-BR", viewport={"width": 1366, "height": 768})
    page.set_default_timeout(60_000)
    hosts = set()
    page.on("request", lambda to: hosts.add(to.url.removeprefix("blob:").split("/")[2]))
    page.goto(f"http://{host}")
    (user := User(page, tmp_path)).see("Recomendação: γ")
    yield user
    page.close()
    assert hosts == {host}


def test_from_an_edit_to_the_note(user, joist):
    page = user.page
    assert page.locator("h3").first.inner_text().replace("\u2060", "") == TITLE
    user.see("Estas estatísticas são provisórias")
    user.box("Nome desta calibração").fill("<b>original")
    user.press("Guardar", "guardada como <b>original")

    user.view("Estatísticas", "Nenhuma estatística em uso foi alterada")
    user.type_in_cell(4, 5, "0,42")  # the c.o.v. of W_50
    page.keyboard.press("Enter")
    user.see("CV 0,34 → 0,42")
    page.get_by_alt_text("antes e depois").wait_for()
    target = calibrate.evaluate(joist).summary["factor_sets"]["current"]["beta"]["mean"]
    user.press(f"Manter o alvo em {target:.2f}".replace(".", ","), "O alvo continua")
    user.view("Comparar calibrações", "de <b>original para calibração 2")

    user.view("Recomendação", "Recomendação: γ")
    changes = {"statistics.W_50.cov": 0.42, "target_beta": target}
    sets = calibrate.run(calibrate.load_study(joist, changes)).summary["factor_sets"]
    wind = f"{sets['rounded']['factors']['gamma_W']:.2f}".replace(".", ",")
    assert f"γw 1,40 → {wind}" in page.locator(".headline").inner_text()
    text, changed = user.note("Nota técnica")
    assert "CV 0,34 → 0,42" in text
    assert changed["γw"][-2:] == ["1,40", wind]

    user.view("Testar uma proposta", "Nota desta proposta")
    page.frame_locator("iframe").locator("[name=gamma_m]").press("ArrowLeft")
    _, changed = user.note("Nota desta proposta")  # at once, so the download must wait for it
    assert (changed["γm"][-2:], changed["γw"][-1]) == (["1,40", "1,39"], wind)


@pytest.mark.full_size
def test_from_other_edits_to_the_report(user, tmp_path):
    page = user.page
    user.view("Testar uma proposta", "Nota desta proposta")
    page.frame_locator("iframe").locator("[name=gamma_m]").press("ArrowLeft")
    user.box("Nome deste conjunto").fill("<b>nossa")
    user.press("Guardar este conjunto", "O conjunto <b>nossa foi guardado")

    user.view("Famílias e elementos", "Elementos: 2.")
    user.box("Resistência real").fill("E_joist * f_m * W_el")
    user.box("Resistência real").press("Enter")
    user.see("W_el ainda não tem valor")
    user.box("Etapas do cálculo").fill("W_el = b * h^2 / 6")
    user.box("Etapas do cálculo").press("Enter")
    user.see("Escreva a potência como **")
    user.box("Etapas do cálculo (W_el)").fill("W_el = b * h**2 / 6,0")
    user.box("Etapas do cálculo (W_el)").press("Enter")
    user.see("Elementos: 2.")
    user.type_in_cell(0, 2, "62,5")  # b
    user.view("Participações e razões de carga", "de cada família")  # with the cell still open
    user.box("Participações das razões W/G").fill("2,5; 1.5")
    user.view("Ação variável (sobrecarga)", "2,54 kN/m²")

    user.view("Dos ensaios ao coeficiente", "Envie a planilha")
    sheet = {"name": "vigas.csv", "mimeType": "text/csv", "buffer": TESTS.encode()}
    page.get_by_test_id("stMain").locator("[type=file]").set_input_files(sheet)
    user.see("Escolha as colunas")
    user.box("Condição").fill("previsto > 1,5")
    user.pick("Experimental", "ensaio (kN)")
    user.box("Experimental").wait_for(state="detached")
    user.pick("Previsto", "previsto (kN)")
    user.see("melhor se ajusta ao alvo")
    assert page.get_by_text("provisório", exact=True).count() == 2
    user.pick("Linha do estudo", "E_joist")
    user.page.locator("input[value=E_joist]").wait_for()
    user.see("Linhas usadas")
    user.press("Aplicar ao estudo", "Estatísticas alteradas: E")

    user.view("Alvo e coeficientes livres", "Objetivo")
    user.box("Arredondar").fill("35")
    user.press("Calibrar", "consta 35")
    user.box("Arredondar").fill("0,1")
    user.view("Comparar conjuntos", "Conjuntos a comparar")
    user.pick("Estudos incluídos", "joist")
    user.press("Abrir", "elas serão perdidas")
    page.get_by_role("button", name="Manter minhas alterações").click()
    user.view("Baixar", "calibrate run study.toml")

    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.reload()
    user.press("Gerar o relatório e a nota técnica", "Recomendação: γ")
    assert asked == ["beforeunload"]
    zipfile.ZipFile(user.download("relatório completo")).extractall(tmp_path / "all")
    study = calibrate.load_study(tmp_path / "all")
    (family,) = study.families
    assert family.settings.steps == {"W_el": "b * h**2 / 6.0"}
    assert family.settings.members[0] == {"f_m": 24, "b": 62.5, "h": 160}
    assert study.settings.load_ratios.wind_weights == [2.5, 1.5]
    assert study.statistics.find("E_joist", []).bias == 1.2
    assert study.factor_sets["<b>nossa"].shared["gamma_m"] == 1.39
    stored = json.loads((tmp_path / "all" / "report" / "summary.json").read_bytes())
    again = calibrate.run(study).summary["factor_sets"]["calibrated"]["factors"]
    assert stored["factor_sets"]["calibrated"]["factors"] == pytest.approx(again)

    page.get_by_text("English").click()
    user.see("Save these files in one folder")
