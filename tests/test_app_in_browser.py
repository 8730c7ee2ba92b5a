"""The local page in Chromium, as a Brazilian user takes it from a study to its report."""

import socket
import subprocess
import sys
import time
import zipfile

import openpyxl
import pytest
from conftest import program

import calibrate

TITLE = "Vigas :smile: :material/home: :streamlit: -> $x$"
TESTS = "viga;ensaio (kN);previsto (kN)\nA;11;10\nB;24;20\nC;39;30\nD;11,5;10\nE;12,5;10\nF;9;1\n"


@pytest.fixture
def page(joist, monkeypatch):
    browser, playwright = program("chromium"), pytest.importorskip("playwright.sync_api")
    joist.write_text(joist.read_text().replace("Timber joists in bending", TITLE))
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    monkeypatch.setenv("BROWSER", "true")  # so that no window opens
    command = [sys.executable, "-m", "calibrate", "app", str(joist), "--port", str(port)]
    server = subprocess.Popen(command, cwd=joist.parent.parent, stdout=subprocess.DEVNULL)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        with socket.socket() as probe:
            assert probe.connect_ex(("127.0.0.2", port)) != 0  # it listens on one address only
        with playwright.sync_playwright() as driver:
            page = driver.chromium.launch(executable_path=browser).new_page(
                locale="pt-BR", viewport={"width": 1366, "height": 768}
            )
            page.set_default_timeout(60_000)
            hosts = set()
            page.on("request", lambda to: hosts.add(to.url.removeprefix("blob:").split("/")[2]))
            page.goto(f"http://127.0.0.1:{port}")
            yield page
            assert hosts == {f"127.0.0.1:{port}"}
    finally:
        server.terminate()
        server.wait()


def test_from_a_study_to_its_report(page, tmp_path):
    def see(text):
        page.get_by_text(text).first.wait_for()
        page.locator('[data-test-script-state="notRunning"]').wait_for()

    def view(name, text):
        page.get_by_test_id("stSidebar").get_by_text(name, exact=True).click()
        see(text)

    def press(name, text):
        page.get_by_role("button", name=name, exact=True).click()
        see(text)

    def box(name):
        return page.get_by_role("textbox", name=name)

    def pick(name, option):
        page.get_by_role("combobox", name=name).click()
        page.keyboard.type(option)
        page.get_by_role("option", name=option).first.click()

    def download(name):
        with page.expect_download() as started:
            page.get_by_role("button", name=name).click()
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    panel = page.frame_locator("iframe")
    panel.get_by_text("Estes são os coeficientes atuais").wait_for()
    panel.locator("[name=gamma_m]").press("ArrowLeft")  # from 1.40 to 1.39, and so the resistance
    panel.get_by_text("Atenção: segurança menor que a atual").wait_for()
    assert panel.locator("[name=resistance_change]").inner_text() == "-0,7%"
    assert page.locator("h3").first.inner_text().replace("\u2060", "") == TITLE
    box("Nome deste conjunto").fill("<b>nossa")
    press("Guardar este conjunto", "O conjunto <b>nossa foi guardado")

    view("Estatísticas", "Clique duas vezes")
    page.locator("#glide-cell-5-2").wait_for(state="attached")
    page.get_by_test_id("data-grid-canvas").click(position={"x": 60, "y": 106}, force=True)
    for key in ["ArrowRight"] * 5 + ["Enter"]:  # to the c.o.v. of L_50
        page.wait_for_timeout(150)
        page.keyboard.press(key)
    page.locator(".gdg-input").fill("0,30")
    page.wait_for_timeout(150)
    view("Participações e razões de carga", "de cada família")  # with the cell still open
    box("Participações das razões W/G").fill("2,5; 1.5")
    view("Ação variável (sobrecarga)", "2,54 kN/m²")

    view("Dos ensaios ao coeficiente", "Envie a planilha")
    sheet = {"name": "vigas.csv", "mimeType": "text/csv", "buffer": TESTS.encode()}
    page.get_by_test_id("stMain").locator("[type=file]").set_input_files(sheet)
    see("Escolha as colunas")
    pick("Experimental", "ensaio (kN)")
    box("Experimental").wait_for(state="detached")
    box("Previsto").fill("1,0 * previsto")
    box("Previsto").press("Tab")
    see("Linhas usadas: 6 de 6")
    pick("Linha do estudo", "E_joist")
    see("melhor se ajusta ao alvo")
    box("Condição").fill("previsto > 1,5")  # and at once a download, which must wait for it
    header, row = openpyxl.load_workbook(download("Arquivo de estatísticas")).active.values
    assert (row[0], row[[each in ("bias", "viés") for each in header].index(True)]) == (
        "E_joist",
        1.2,
    )
    press("Aplicar ao estudo", "Estatísticas alteradas: E")

    view("Calibração", "Clique em Calibrar")
    box("β alvo").fill("35")
    press("Calibrar", "β alvo: consta 35")
    box("β alvo").fill("3,8")
    view("Comparar conjuntos", "menos segur")
    press("Abrir", "elas serão perdidas")
    page.get_by_role("button", name="Manter minhas alterações").click()
    view("Baixar", "calibrate run study.toml")

    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.reload()
    press("Calibrar e gerar o relatório", "para um β alvo de 3,80")
    assert asked == ["beforeunload"]
    assert 'type="range" name="gamma_L"' in download("report.html").read_text("utf-8")
    zipfile.ZipFile(download("relatório completo")).extractall(tmp_path / "all")
    study = calibrate.load_study(tmp_path / "all")
    assert study.settings.load_ratios.wind_weights == [2.5, 1.5]
    assert study.statistics.find("L_50", []).cov == 0.3
    assert study.statistics.find("E_joist", []).bias == 1.2
    assert study.factor_sets["<b>nossa"].shared["gamma_m"] == 1.39
    book = openpyxl.load_workbook(tmp_path / "all" / "report" / "report.xlsx")
    header, *rows = book["Coeficientes de ponderação"].values
    assert header[1:] == ("atual", "<b>nossa", "calibrado", "arredondado")
    again = calibrate.run(study).factors["calibrated"].tolist()
    assert [row[3] for row in rows] == pytest.approx(again)

    page.get_by_text("English").click()
    see("Save these files in one folder")
