"""The report's sliders in Chromium, against direct solves and closed forms."""

import json
import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest
import tomlkit
from scipy import stats

import calibrate
from calibrate.inputs.formulas import OPERATIONS
from calibrate.reports.document import Document, Section
from calibrate.reports.explorer import beta_tables, model
from calibrate.reports.explorer.panel import panel
from calibrate.reports.formats.page import page as as_page
from tests.helpers.places import ROOT, program
from tests.helpers.small_studies import one_point_study

pytest.importorskip("playwright")
from tests.helpers.sliders import chromium, errors, move

ROWS = {"R": "lognormal,1.1,0.1", "N": "lognormal,1,0.02", "S": "lognormal,1,0.2"}
ATTACK = "</script><img src=x onerror=alert(1)> \"é'"
CUT_OFF = """() => [...document.querySelectorAll('#explorer, #explorer :is(p, div, label)')]
  .filter(e => e.clientWidth)
  .filter(e => e.scrollWidth > e.clientWidth + 4 || e.scrollHeight > e.clientHeight + 4)
  .map(e => e.className || e.textContent)"""


@pytest.fixture(scope="module")
def browser():
    program("chromium")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def visit(browser, tmp_path_factory):
    """Opens a result's page. No page may fail, or ask for any other file."""
    folder, faults, tabs = tmp_path_factory.mktemp("pages"), [], {}

    def opened(explorer, language="en", address="", **options):
        document = Document(
            "Title",
            [Section("One", ["a"]), Section("Two", ["b"], for_any_set=True)],
            lambda language: panel(explorer, language, "section-1"),
        )
        file = folder / f"{len(list(folder.iterdir()))}.html"
        file.write_bytes(as_page(document, language, {}))
        if (key := repr(options)) not in tabs:
            tabs[key] = browser.new_page(**{"viewport": {"width": 1366, "height": 768}} | options)
            tabs[key].on("pageerror", lambda error: faults.append(error))
            tabs[key].on("request", lambda r: r.is_navigation_request() or faults.append(r.url))
        tabs[key].goto(file.as_uri() + address)
        return tabs[key]

    yield opened
    assert not faults


def explored(study):
    return model.explorer_of(calibrate.evaluate(study))


@pytest.fixture(scope="module")
def mixed():
    """Concrete and steel, whose factors differ today. One set has a γ_D for dead load alone."""
    families = {
        "rc_beam_bending": {"weight": 1, "classes": ["C20"]},
        "steel_tension": {"weight": 2},
        "bolted_connection": {"weight": 1},
    }
    ratios = {"live": [0, 1, 3], "wind": [0, 2], "combine": "uniform"}
    changes = {"families": families, "load_ratios": ratios, "materials": {}}
    study = calibrate.load_study("nbr8681", changes | {"factors.gamma_a1": 1.1})
    return study, explored(study)


def assert_agrees(page, study, count=4):
    found = errors(page, study, count)
    assert len(found) >= count - 1
    for error in found:
        assert max(abs(error[name]) for name in ("mean", "min", "std")) < 0.01
        assert max(abs(error[name]) for name in ("risk", "weaker_share")) < 0.02
        assert abs(error["resistance_change"]) < 1e-3


def test_built_in_members_agree_with_direct_solves(visit, mixed):
    assert_agrees(visit(mixed[1]), mixed[0])


@pytest.mark.parametrize("method", ["sorm", "exact"])
def test_other_methods_agree_with_direct_solves(visit, method):
    changes = {"method": method, "load_ratios.live": [0.5, 3], "load_ratios.live_weights": [1, 2]}
    study = calibrate.load_study(ROOT / "examples/joist.toml", changes)
    assert_agrees(visit(explored(study)), study)


def test_a_limit_state_whose_size_may_be_zero_agrees_with_direct_solves(visit, tmp_path):
    rows = {"R": "lognormal,1.05,0.11", "D": "normal,1.05,0.1", "S": "gumbel,0.78,0.37"}
    tie = {
        "weight": 1,
        "design": "max(gamma * size - k, 0)",
        "limit_state": "z * R - (size * S - k * D)",
        "members": [{"k": 0.9}, {"k": 1.2}],
    }
    path = one_point_study(tmp_path, rows)
    document = tomllib.loads(path.read_text())
    del document["design_load"], document["combinations"]
    document |= {"families": {"tie": tie}, "load_cases": {"size": [0.5, 2.0]}}
    document["factors"]["gamma"] = [1.2, 3.0]  # below, β is negative and the page declines
    path.write_text(tomlkit.dumps(document))
    study = calibrate.load_study(path)
    assert_agrees(visit(explored(study)), study)


def test_the_closed_form_holds_across_a_kink(visit, tmp_path):
    """FORM's β is the lesser of two modes' own, each a straight line in ln γ."""
    study = calibrate.load_study(one_point_study(tmp_path, ROWS, "min(1.3 * R, N)", "S**0.1"))
    page = visit(
        explored(study.with_changes({"factors.gamma": [1, 1.3], "factor_sets.current.gamma": 1.1}))
    )
    spread = {name: np.sqrt(np.log1p(float(row.split(",")[2]) ** 2)) for name, row in ROWS.items()}
    for gamma in np.linspace(1.04, 1.3, 27).round(2):
        lines = [
            (np.log(gamma * mean) - spread[name] ** 2 / 2 + 0.05 * spread["S"] ** 2)
            / np.hypot(spread[name], 0.1 * spread["S"])
            for name, mean in (("R", 1.43), ("N", 1))
        ]
        assert move(page, {"gamma": gamma})["min"] == pytest.approx(min(lines), abs=0.01)


def test_the_page_knows_every_operation_of_a_formula(visit, tmp_path):
    spelt = {"neg": "-x", "where": "where(x < 1, x, 2)", "atan2": "atan2(x, 2)"}
    spelt |= {name: f"{name}(x, 0.7, 0.6)" for name in ("min", "max")}
    spelt |= {name: f"where(x {name} 0.5, 1, 0)" for name in ("<", "<=", ">", ">=")}
    spelt |= {name: f"(x {name} 3)" for name in ("+", "-", "*", "/", "**")}
    terms = [spelt.get(name, f"{name}(x)") for name in OPERATIONS]
    total = " + ".join(f"{1 + n / 10:.1f} * {term}" for n, term in enumerate(terms))
    design = re.sub(r"\bx\b", "(gamma / 4)", f"size * ({total}) / 60")
    study = calibrate.load_study(one_point_study(tmp_path, ROWS), {"design_load": design})
    page = visit(explored(study))
    (family,) = study.families
    for gamma in (1.7, 2.4):
        after, before = (family.sizes({"gamma": each}).item() for each in (gamma, 2.0))
        change = move(page, {"gamma": gamma})["resistance_change"]
        assert change == pytest.approx(after / before - 1, abs=1e-12)


def test_the_script_works_out_named_steps(visit, tmp_path):
    steps = {"a": "sqrt(gamma)", "b": "a * a * size", "c": "b * a / a"}
    changes = {"families.bar.steps": steps, "design_load": "c"}
    page = visit(explored(calibrate.load_study(one_point_study(tmp_path, ROWS), changes)))
    assert move(page, {"gamma": 2.4})["resistance_change"] == pytest.approx(0.2, abs=1e-12)


def test_starting_from_today_changes_nothing(visit, mixed):
    page = visit(mixed[1])
    page.select_option("[name=start]", "current")
    shown = move(page, {})
    assert [shown[k] for k in ("risk_change", "resistance_change", "weaker_share")] == [0, 0, 0]
    assert shown["mean"] == pytest.approx(mixed[1].today["beta"]["mean"], abs=1e-12)
    by_material = [page.input_value(f"[name='{m}.gamma_D']") for m in ("concrete", "steel")]
    assert by_material == ["1.4", "1.25"]
    move(page, {"steel.gamma_L": 1.4})
    assert page.locator(".families tbody tr").first.inner_text().split()[-2:] == ["0.0%", "0.0%"]
    assert re.match("Warning: less safe .*Bolted", page.inner_text(".verdict"))


def test_a_proposal_is_kept_in_the_address_and_as_a_table(visit, mixed):
    study, explorer = mixed
    page = visit(explorer, "pt-BR")
    page.select_option("[name=start]", "current")
    page.press("[name='steel.gamma_D']", "ArrowRight")
    page.press("[name='steel.gamma_D']", "PageUp")
    page.check("#together")
    box = page.locator("tr:has([name='steel.gamma_L']) [type=text]")
    box.fill("1,62")
    box.press("Enter")
    page.click("nav a >> nth=1")
    shown, table = move(page, {}), tomllib.loads(page.inner_text("#table"))
    own = table["factor_sets"]["proposta"]
    assert (own["steel"], own["concrete"]) == ({"gamma_D": 1.36}, {"gamma_D": 1.4})
    assert own["gamma_L"] == 1.62
    direct = calibrate.evaluate(study.with_changes({"factor_sets.p": own})).summary["factor_sets"]
    assert shown["mean"] == pytest.approx(direct["p"]["beta"]["mean"], abs=0.01)
    assert page.inner_text("[name=mean]") == f"{shown['mean']:.2f}".replace(".", ",")

    page = visit(explorer, address="#" + page.url.split("#")[1] + "&gamma_x=1&psi_L=half")
    assert move(page, {}) == shown
    assert page.inner_text("#notice").endswith(": gamma_x=1, psi_L=half.")


@pytest.mark.parametrize("address", ["#gamma_W=0.01&gamma_D=0.2", "#gamma_L=40", "#gamma_c=0"])
def test_outside_its_tables_it_says_so_and_gives_no_figures(visit, mixed, address):
    page = visit(mixed[1], address=address)
    assert "outside this page's tables" in page.inner_text(".verdict")
    assert move(page, {}) == {}


def test_the_tables_stop_where_a_direct_solve_fails(visit, tmp_path, monkeypatch):
    result = calibrate.evaluate(calibrate.load_study(one_point_study(tmp_path, ROWS)))
    (reliability,) = result.goal.assessor.reliabilities
    solve = reliability.solve

    def failing(sizes):
        if sizes.max() > 3:
            raise calibrate.AnalysisError("no design point")
        return solve(sizes)

    monkeypatch.setattr(reliability, "solve", failing)
    page = visit(model.explorer_of(result))
    assert [bool(move(page, {"gamma": gamma})) for gamma in (2.9, 3.1)] == [True, False]


def test_a_drag_goes_by_hundredths_and_ends_in_the_address(visit, mixed):
    page = visit(mixed[1])
    box = page.locator("[name=gamma_W]").bounding_box()
    page.mouse.move(box["x"] + 40, box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 77, box["y"] + 10, steps=2)
    page.mouse.up()
    value = page.input_value("[name=gamma_W]")
    assert float(value) == round(float(value), 2) > 2
    assert f"&gamma_W={value}&" in page.evaluate("location.hash")


def test_the_script_and_python_write_the_same_panel(visit, mixed):
    def words(page):
        parts = ".headline, .tiles, .scope, .factors b.still, .families, #weakest, .safeguards"
        return page.locator(parts).all_text_contents()

    for start in mixed[1].sets:
        explorer = replace(mixed[1], start=start)
        explorer = replace(
            explorer, data=explorer.data | {"start": list(explorer.sets).index(start)}
        )
        running = [text.replace("_", "") for text in words(visit(explorer, "pt-BR"))]
        still = visit(explorer, "pt-BR", java_script_enabled=False)
        assert [text.replace("_", "") for text in words(still)] == running
    assert not still.locator("input:visible, button:visible").count()


def test_the_answer_is_on_the_first_screen_and_fits_a_phone(visit, mixed):
    page = visit(mixed[1])
    for part in page.locator(".verdict, .tile, .factors, #charts svg").all():
        box = part.bounding_box()
        assert box["y"] + box["height"] <= 768
    page.set_viewport_size({"width": 360, "height": 740})
    move(page, {"steel.gamma_L": 1.3})
    assert "Steel, tension" in page.inner_text(".verdict")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate(CUT_OFF) == []
    page.set_viewport_size({"width": 1366, "height": 768})


def test_a_studys_caveat_is_on_the_first_screen_as_text(visit, tmp_path):
    page = visit(
        explored(calibrate.load_study(one_point_study(tmp_path, ROWS), {"caveat": ATTACK}))
    )
    assert page.locator(".caveat").text_content() == ATTACK
    assert page.locator(".caveat").bounding_box()["y"] < 300


def test_users_text_stays_text_and_the_panel_works_in_a_frame(visit, tmp_path):
    path = one_point_study(tmp_path, ROWS)
    document = tomllib.loads(path.read_text())
    document["families"] = {ATTACK: document["families"]["bar"] | {"members": [{"name": ATTACK}]}}
    path.write_text(tomlkit.dumps(document))
    explorer = explored(calibrate.load_study(path))
    page = visit(explorer)
    page.set_content("<iframe sandbox='allow-scripts' width=1200 height=700></iframe>")
    with page.expect_event("framenavigated"):
        page.locator("iframe").evaluate(
            "(frame, text) => frame.srcdoc = text", panel(explorer, "en")
        )
    frame = page.frames[1]
    frame.wait_for_selector(".running")
    spread = np.sqrt(np.log1p(np.array([0.1, 0.2]) ** 2))
    today, beta = (np.log(1.1 * np.array([2, 1.8])) + np.diff(spread**2) / 2) / np.hypot(*spread)
    expected = stats.norm.sf(beta) / stats.norm.sf(today) - 1
    assert move(frame, {"gamma": 1.8})["risk_change"] == pytest.approx(expected, rel=0.01)
    assert frame.text_content("#weakest").count(ATTACK) == 2
    assert not frame.locator("img").count()


def test_a_study_over_the_limit_has_the_answer_and_says_why_it_has_no_sliders(mixed, monkeypatch):
    monkeypatch.setattr(model, "MOST_POINTS", 10)
    text = panel(explored(mixed[0]), "en")
    assert f"{mixed[0].points} points are over the limit" in text
    assert f'data-value="{mixed[1].proposal["risk_change"]}"' in text
    assert "<script" not in text


def test_the_script_judges_as_the_judge_does(visit, tmp_path, monkeypatch):
    """Each case is a family whose β is its size: today's at k = 0, and the proposal's at k = 1."""
    cases = json.loads((ROOT / "tests/data/judge-cases.json").read_text())
    (tmp_path / "s.csv").write_text("name,distribution,mean,std\nS,normal,0,1")
    families = {}
    for case in cases:
        points = zip(case["today"], case["proposal"], case["weights"], strict=True)
        families[case["name"]] = {
            "weight": 1,
            "design": "before + k * (after - before)",
            "limit_state": "z - S",
            "members": [{}],
            "load_cases": {"c": [{"before": b, "after": a, "weight": w} for b, a, w in points]},
        }
    study = {"format": 2, "statistics": ["s.csv"], "target_beta": 3, "families": families}
    study |= {"factors": {"k": [0, 1]}, "factor_sets": {"current": {"k": 0}}}
    (tmp_path / "s.toml").write_text(tomlkit.dumps(study))
    monkeypatch.setattr(beta_tables, "_UNIT", 1e-6)  # the cases are finer than a page's tables
    page = visit(explored(calibrate.load_study(tmp_path / "s.toml")))
    move(page, {"k": 1})
    flags = "cells => cells.map(cell => cell.className === 'bad')"
    for figure, flag in (("riskChange", "riskier"), ("min", "weaker")):
        shown = page.eval_on_selector_all(f"[data-figure={figure}]", flags)
        assert dict(zip(families, shown, strict=True)) == {c["name"]: c[flag] for c in cases}
    count = sum(case["riskier"] or case["weaker"] for case in cases)
    assert page.inner_text(".verdict").startswith(f"Warning: {count} families are less safe")
    # Its risk rises by 39 %, and the next one's by 33 %.
    assert "The worst is the heavier point falls." in page.inner_text(".verdict")


def lognormal_beta(size, cov=0.2):
    spread = np.sqrt(np.log1p(np.array([0.1, cov]) ** 2))
    return (np.log(1.1 * size) + (spread[1] ** 2 - spread[0] ** 2) / 2) / np.hypot(*spread)


def test_members_count_by_their_weights(visit, tmp_path):
    members = [{"k": 1.0, "weight": 3}, {"k": 0.8, "weight": 1}, {"k": 0.5, "weight": 0}]
    changes = {"format": 2, "families.bar.members": members, "families.bar.resistance": "k * R"}
    page = visit(explored(calibrate.load_study(one_point_study(tmp_path, ROWS), changes)))
    today, beta = (lognormal_beta(gamma * np.array([1, 0.8])) for gamma in (2, 2.3))
    shown, weights = move(page, {"gamma": 2.3}), np.array([0.75, 0.25])
    assert (shown["mean"], shown["min"]) == pytest.approx((weights @ beta, beta[1]), abs=0.003)
    risk = weights @ stats.norm.sf(beta) / (weights @ stats.norm.sf(today))
    assert shown["risk_change"] == pytest.approx(risk - 1, abs=0.003)


@pytest.fixture(scope="module")
def doubted(tmp_path_factory):
    """An edited study that calls for a greater γ, which in one scenario does harm."""
    changes = {
        "statistics.S.cov": 0.25,
        "target_beta": 3.4,
        "load_cases.size": [1.0, 2.0],
        "scenarios": {
            "calm": {"statistics.S.bias": 0.9},
            "odd": {"design_load": "4 * size / gamma", "safeguard": "none"},
        },
    }
    path = one_point_study(tmp_path_factory.mktemp("doubted"), ROWS)
    result = calibrate.run(calibrate.load_study(path, changes))
    return result, model.explorer_of(result)


def test_it_opens_on_the_recommendation_under_the_alarms_and_the_edit(visit, doubted):
    result, explorer = doubted
    page = visit(replace(explorer, doubts=["A doubt."]))
    gamma = result.sets["rounded"].factors.shared["gamma"]
    assert page.inner_text(".headline") == f"Recommendation: gamma 2.00 → {gamma:.2f}"
    doubt, edit, *alarms = page.locator(".opening p").all_inner_texts()
    assert doubt == "A doubt." and alarms == list(result.alarms) != []
    assert "S: c.o.v. 0.20 → 0.25" in edit
    assert f"from {lognormal_beta(2):.2f} to {lognormal_beta(2, 0.25):.2f}" in edit
    heights = [page.locator(f".mean.{kind}").bounding_box()["y"] for kind in ("original", "today")]
    assert heights[0] < heights[1]  # β was higher before the edit


def test_the_verdict_covers_the_scenarios_or_says_that_it_does_not(visit, doubted):
    page = visit(doubted[1])
    assert page.inner_text(".scope").endswith("less safe in these scenarios: odd.")
    assert page.get_attribute(".verdict", "data-kind") == "bad"
    move(page, {"gamma": 2.61})
    assert "does not cover the study's 2 scenario" in page.inner_text(".scope")
    assert page.get_attribute(".verdict", "data-kind") == "partial"


def test_a_proposal_prints_with_no_figure_of_another_set(visit, doubted):
    page = visit(doubted[1])
    page.emulate_media(media="print")
    parts = ("#section-1", ".remarks", ".alarm", ".edit", "#section-2", ".interpolation")
    visible = [[page.locator(part).first.is_visible() for part in parts]]
    move(page, {"gamma": 2.61})
    visible.append([page.locator(part).first.is_visible() for part in parts])
    page.emulate_media(media="screen")
    assert visible == [[True] * 5 + [False], [False] * 3 + [True] * 3]


def test_a_saved_proposal_opens_on_itself(visit, mixed, tmp_path):
    page = visit(mixed[1], "pt-BR")
    page.select_option("[name=start]", "current")
    shown = move(page, {"gamma_W": 1.55, "steel.gamma_L": 1.6})
    headline = "Proposta: γq (aço) 1,50 → 1,60; γw 1,40 → 1,55"
    assert page.inner_text(".headline") == headline
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(file := tmp_path / download.value.suggested_filename)
    page.goto(file.as_uri())
    assert (file.name, move(page, {})) == ("proposta.html", shown)
    still = visit(mixed[1], java_script_enabled=False)
    still.goto(file.as_uri())
    assert (still.inner_text(".headline"), still.is_visible("#save")) == (headline, False)
