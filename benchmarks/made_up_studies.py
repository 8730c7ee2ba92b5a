"""Tiny made-up studies of format 1, with awkward names and spare columns.

Each is a folder's files, from a seed. Most use only what the first release had.
"""

import csv
import io
import random
import re

import openpyxl
import tomlkit

# Names that were free in some release, and that a later one might have a use for.
NAMES = [*"zZegkRSLWQGx", "gamma", "Phi", "phi", "beta", "weight", "size", "steps", "presence"]
NAMES += ["mean", "ln", "atan"]
SPARE = {
    "lower": (0.7, 1.0, 12.0, "see text"),
    "Limite inferior": (0.8, 18.0),
    "upper": (1.5, 2.0, 0.3),
    "superior": (1.6, "n/a"),
    "maximum_of": (50, 1, 0.3, "50 years"),
    "Máximo de": (10,),
    "mean": (33.6, "high"),
    "quantil": (0.05, 5),
    "forma": ("rectangular", 2.0),
    "presence": (0.4, 1, 7, "yes"),
    "presença": (0.5,),
    "weight": (2.0,),
    "razão média/nominal": (1.3,),
    "year": (2019,),
}
BUILT_IN = {
    "rc_beam_bending": {"classes": ["C20"], "steel_ratios": ["min", "max"], "width_ratios": [0.5]},
    "rc_beam_shear": {"classes": ["C60"], "stirrups": [1.0, "max"], "width_ratios": [0.5]},
    "rc_slab_bending": {"classes": ["C30"], "steel_ratios": ["min"], "depths": [75.0, 175.0]},
    "rc_column": {"classes": ["C40"], "steel_ratios": [0.02], "width_ratios": [0.6]},
    "prestressed_beam": {"classes": ["C40"], "steel_ratios": [0.007], "width_ratios": [0.5]},
    "steel_bending": {"steels": ["A572"], "sections": ["W 150x29.8", "VS 1500x319"]},
    "steel_shear": {"steels": ["A36"], "sections": ["W 310x21", "VS 700x137", "VS 1500x319"]},
    "steel_compression": {"steels": ["A36"], "sections": ["W 250x73"], "lengths": [5900.0]},
    "steel_tension": {"steels": ["A36"], "sections": ["L 102x76x9.5"], "bolt_counts": [4]},
    "bolted_connection": {"diameters": [16.0, 30.0], "bolt_counts": [4]},
}
LATER_BUILT_IN = {
    "rc_punching": {"classes": ["C30"], "steel_ratios": [0.01]},
    "steel_uplift": {"steels": ["A36"], "sections": ["W 310x21"], "load_cases": {"wind": [1, 3]}},
}
RESISTANCES = (
    "{a} * {b}",
    "{a} * {b}**2 / 6",
    "{a} * sqrt({b})",
    "min({a} * {b}, 1.2 * {a} * 10)",
    "{a} * where({b} < 11, {b}, 11 + 0.5 * ({b} - 11))",
    "{a} * {b} * (1 - 0.002 * {a})",
)
LOADS = (
    ("gamma_D + gamma_L * w", "D + w * {q}"),
    ("gamma_D + gamma_L * w", "D + max(w * {q}, 0.5 * W_50)"),
    ("gamma_D + gamma_L * w", "D + w * abs({q})"),
    ("gamma_D + gamma_L * w", "sqrt(D**2 + (w * {q})**2)"),
    ("gamma_D + gamma_L * w", "max(D + w * {q}, 2.2)"),
    ("max(gamma_L * w - 0.5 * gamma_D, 0.1)", "max(w * {q} - 0.7 * D, 0.001)"),
    ("max(gamma_L * w - 0.5 * gamma_D, 0.1)", "max(w * {q} - 0.7 * D, 0.04)"),
    ("gamma_D * gamma_L * w", "max(w * {q} - 0.2, 0) * max(D - 0.1, 0)"),
)
LIMIT_STATES = (
    "z * {a} / 24 - D - w * {q}",
    "z * {a} * {b} / 240 - (w * {q} - 0.3 * D)",
    "1 - (D / z)**2 - w * {q} * 240 / (z * {a} * {b})",
    "min(z * {a} / 24, 1.1 * z * {b} / 10) - D - w * {q}",
)
# A step, a pole, two sides, a band, and two parts that must both fail.
IRREGULAR = (
    "z * {a} / 24 * where({b} < 8.6, 0.6, 1) - D - w * {q}",
    "1 - w * {q} * 12 / (z * {a}) / (1 - 4.5 * D / (z * {b}))",
    "z * {a} / 24 - abs(3 * w * {q} - 3 * w * D)",
    "z * {a} / 24 - w * {q} / sqrt((1 - ({b} / 13.5)**2)**2 + 0.02)",
    "max(z * {a} / 24, z * {b} / 10) - D - w * {q}",
)
REGULAR_SEEDS = 300  # the later ones have those
TODAY = dict(gamma_D=1.4, gamma_L=1.4, gamma_W=1.4, psi_L=0.5, psi_W=0.6)
MATERIALS = dict(gamma_c=1.4, gamma_s=1.15, gamma_a1=1.1, gamma_a2=1.35, gamma_D_fav=1.0)


def study_files(seed):
    draw = random.Random(seed)
    irregular = seed >= REGULAR_SEEDS
    later = irregular or draw.random() < 0.35  # it may use what the second release added
    study = {"format": 1, "statistics": [draw.choice(["costa2023", "santiago2020"])]}
    study |= {"target_beta": 3.2, "method": draw.choices(["form", "sorm", "exact"], [8, 1, 1])[0]}
    files = {}
    if not irregular and draw.random() < 0.25:
        today = _built_in(draw, study, later)
    else:
        today = _own_family(draw, study, files, later, irregular)
    searched = {"gamma_L": [1.0, 2.4]} if "gamma_L" in today else {}
    study |= {"factors": today | searched, "factor_sets": {"current": today}}
    return files | {"study.toml": tomlkit.dumps(study).encode()}


def _nbr_loads(draw, study):
    live, wind = draw.choice([[0, 0.1, 1], [0.5, 3]]), draw.choice([[0], [0, 1]])
    study["load_ratios"] = {"live": live, "wind": wind, "combine": "uniform"}
    study["design_equation"] = draw.choice(["eq3", "eq2"])
    if draw.random() < 0.1:
        study["live_load"] = {"occupancy": "office", "area": 110.0}
        study["method"] = draw.choice(["form", "process"])
    return TODAY | ({"gamma_D_alone": draw.choice([1.4, 1.6])} if draw.random() < 0.2 else {})


def _built_in(draw, study, later):
    name, sizes = draw.choice([*BUILT_IN.items(), *(LATER_BUILT_IN.items() if later else ())])
    family = {"weight": 1.0, **sizes}
    if later:
        edition = 2024 if name.startswith(("steel", "bolt")) else 2023
        family |= {"edition": edition, "whole_resistance": draw.random() < 0.7}
        study["statistics"] += ["siburg2014", *["jcss2001-bolts"] * (draw.random() < 0.5)]
    study["families"] = {name: family}
    return MATERIALS | _nbr_loads(draw, study)


def _own_family(draw, study, files, later, irregular):
    a, b, q = draw.sample(NAMES, 3)
    members = [{a: 24.0, b: 10.0}, {a: 30.0, b: 12.0}]
    family, today = {"weight": 1.0, "members": members}, dict(gamma_D=1.4, gamma_L=1.5)
    rows = [
        dict(name=a, distribution=draw.choice(["lognormal", "weibull"]), bias=1.3, cov=0.15),
        dict(name=b, distribution="normal", bias=draw.choice([0.95, 1.0]), cov=0.06),
    ]
    load = dict(name=q, distribution=draw.choice(["gumbel", "gamma"]), bias=0.9, cov=0.3)
    if irregular or (later and draw.random() < 0.5):
        limit_state = draw.choice(IRREGULAR if irregular else LIMIT_STATES).format(a=a, b=b, q=q)
        family |= {"design": "gamma_m * (gamma_D + gamma_L * w)", "limit_state": limit_state}
        family["members"] = [
            {k: v for k, v in m.items() if re.search(rf"\b{k}\b", limit_state)} for m in members
        ]
        study["load_cases"] = {"w": [0.5, 2]}
        rows.append(load)
    else:
        resistance = draw.choice(RESISTANCES).format(a=a, b=b)
        family |= {"resistance": resistance, "design_resistance": f"({resistance}) / gamma_m"}
        if draw.random() < 0.5:
            today = _nbr_loads(draw, study)
        else:
            design, combination = draw.choice(LOADS)
            study |= {"design_load": design, "combinations": {"c": combination.format(q=q)}}
            study["load_cases"] = {"w": [0.5, 1, 2]}
            rows.append(load)
    if later and draw.random() < 0.4:
        spare = draw.choice(["weight", "peso", "count", "remark"])
        table = [{spare: 1 + 4 * i} | member for i, member in enumerate(family["members"])]
        family["members"], files["members.csv"] = "members.csv", _csv(table, ",")
    if later and draw.random() < 0.4:
        mean = rows[-1]["bias"] * (10 if rows[-1]["name"] == b else 1)
        rows[-1] |= {"bias": None} | draw.choice([{"fractile": 0.6}, {"mean": mean}])
    name, content = _sheet(draw, rows)
    files[name] = content
    study["statistics"].append(name)
    study["families"] = {draw.choice(["beam", "steps", "original", "current"]): family}
    return today | {"gamma_m": 1.3}


def _sheet(draw, rows):
    for header in draw.sample(sorted(SPARE), draw.choice([0, 0, 1, 1, 2])):
        draw.choice(rows).setdefault(header, draw.choice(SPARE[header]))
    if draw.random() < 0.7:
        return "own.csv", _csv(rows, draw.choice(",;"))
    book = openpyxl.Workbook()
    for cells in _cells(rows):
        book.active.append(cells)
    notes = draw.choice(
        [
            [["nome", "distribuição", "média"], ["D", "normal", 1.06]],
            [["variable", "lower", "upper"], ["D", 0.9, 1.2]],
            [["name", "distribution", "mean", "lower", "upper"], ["D", "uniforme", 1, 0.8, 1.2]],
            [["name", "presence", "source"], ["W_50", 0.2, "a guess"]],
            [["Tested in 2019"]],
        ]
    )
    sheet = book.create_sheet("notes")
    for cells in notes:
        sheet.append(cells)
    book.save(stream := io.BytesIO())
    return "own.xlsx", stream.getvalue()


def _cells(rows):
    headers = list(dict.fromkeys(key for row in rows for key in row))
    return [headers, *([row.get(key) for key in headers] for row in rows)]


def _csv(rows, delimiter):
    def typed(cell):
        return str(cell).replace(".", ",") if delimiter == ";" and isinstance(cell, float) else cell

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(typed, cells) for cells in _cells(rows))
    return text.getvalue().encode()
