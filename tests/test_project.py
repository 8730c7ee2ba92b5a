"""What holds the project together: its layers, its translations and its public names."""

import ast
import graphlib
import inspect
import pickle
import re
import subprocess
import sys
import tomllib
from collections import Counter

import calibrate
from calibrate.api.fit import Fit
from calibrate.errors import Faults, suggest
from calibrate.phrases import LANGUAGES, Phrase, catalogue, say
from tests.helpers.places import ROOT

TREES = {path: ast.parse(path.read_text("utf-8")) for path in (ROOT / "calibrate").rglob("*.py")}
# Each package may import only those before it.
LAYERS = [
    "probability",
    "inputs",
    "members",
    "loads",
    "study",
    "calibration",
    "analyses",
    "reports",
    "api",
    "app",
    "cli",
]


def test_imports_flow_one_way():
    upward = []
    for path, tree in TREES.items():
        own = path.relative_to(ROOT).parts[1]
        for node in ast.walk(tree) if own in LAYERS else ():
            if isinstance(node, ast.ImportFrom):
                package = node.module.removeprefix("calibrate.").split(".")[0]
                upward += [(path, package)] * (package in LAYERS[LAYERS.index(own) + 1 :])
    assert upward == []


def test_no_modules_import_one_another_in_a_circle():
    """Imports within functions, and those for annotations, count too."""
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in TREES}
    imports = {
        name: {
            module
            for node in ast.walk(TREES[path])
            if isinstance(node, ast.ImportFrom)
            for module in (node.module, *(f"{node.module}.{each.name}" for each in node.names))
            if module in modules
        }
        for name, path in modules.items()
    }
    assert "calibrate.errors" in imports["calibrate.calibration.run"]
    graphlib.TopologicalSorter(imports).prepare()  # which raises with any circle


def test_only_their_builders_tell_the_kinds_of_family_apart():
    """All other code asks `Family`, its settings or `Reliability` for what it needs."""
    bases = {
        node.name: {ast.unparse(base) for base in node.bases}
        for tree in TREES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    }
    kinds = {"Members", "LimitStateMembers"}
    roots = {"Family", "FamilySettings", "Reliability"}
    while more := {name for name, own in bases.items() if own & (roots | kinds)} - kinds:
        kinds |= more
    assert {"SeparableFamily", "LimitStateSettings", "SystemReliability"} <= kinds

    def tests_a_kind(node):
        is_a_call = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "isinstance"
        return (is_a_call or isinstance(node, ast.Compare | ast.MatchClass)) and any(
            getattr(part, "id", getattr(part, "attr", "")) in kinds for part in ast.walk(node)
        )

    found = {
        (path.name, function.name)
        for path, tree in TREES.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef) and any(map(tests_a_kind, ast.walk(function)))
    }
    assert found == {
        ("builder.py", "_members"),
        ("builder.py", "_family"),
        ("reliability.py", "reliability_of"),
    }


def test_no_name_stands_for_two_classes():
    """But for private ones, and the `Sizes` that the module of each built-in family must have."""
    names = Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert {name for name, count in names.items() if count > 1 and name[0] != "_"} == {"Sizes"}


def test_only_the_swarm_knows_of_pyswarms():
    assert [p.name for p in TREES if re.search("(from|import) pyswarms", p.read_text("utf-8"))] == [
        "swarm.py"
    ]


def test_help_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "calibrate", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imported
    assert not re.search(r"\b(numpy|scipy|pandas|matplotlib|pydantic|streamlit)\b", imported)


def test_the_public_names():
    assert {name: getattr(calibrate, name).__name__ for name in calibrate.__all__} == {
        name: name
        for name in [
            "AnalysisError",
            "InputError",
            "Result",
            "Study",
            "Variable",
            "evaluate",
            "fit",
            "form",
            "importance_sampling",
            "load_study",
            "monte_carlo",
            "run",
            "sorm",
        ]
    }


def test_each_public_function_documents_its_parameters():
    result, fit, public = calibrate.Result, Fit, [getattr(calibrate, n) for n in calibrate.__all__]
    public = [*filter(inspect.isfunction, public), calibrate.Variable, calibrate.Study.with_changes]
    public += [result.sensitivities, result.figures, result.save]
    public += [fit.write_statistics, fit.figures, fit.save]
    for each in public:
        section = inspect.getdoc(each).partition("Parameters\n----------\n")[2].partition("\n\n")[0]
        heads = (line.partition(":")[0] for line in section.splitlines() if line[0] != " ")
        documented = {name for head in heads for name in re.findall(r"\w+", head)}
        assert documented == inspect.signature(each).parameters.keys() - {"self"}, each


def test_each_resistance_of_a_code_gives_its_clause_and_unit():
    docstrings = {
        (path.name, node.name): ast.get_docstring(node) or ""
        for path, tree in TREES.items()
        for node in tree.body
        if path.parent.name.startswith("nbr") and isinstance(node, ast.FunctionDef)
        if "resistance" in node.name
    }
    assert ("punching.py", "design_resistance") in docstrings
    clause, unit = r"\d\.\d|Table|Eqs?\. ", r"\b[Ii]n N\b"
    assert [
        name
        for name, text in docstrings.items()
        if not re.search(clause, text) or not re.search(unit, text)
    ] == []


def test_every_phrase_has_a_translation_with_the_same_fields():
    used = {
        node.args[0].value
        for tree in TREES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") == "Phrase"
        and isinstance(node.args[0], ast.Constant)
    }
    translations = catalogue("pt-BR")["phrases"]
    assert used == set(translations)
    for english, portuguese in translations.items():
        assert sorted(re.findall("{.*?}", english)) == sorted(re.findall("{.*?}", portuguese))


def test_numbers_in_portuguese():
    assert (
        say(Phrase("{a} {b:.2f} {c}", a=31507, b=-0.001, c="{a} 1.5"), "pt-BR")
        == "31.507 0,00 {a} 1.5"
    )


def test_a_fault_is_english_text_that_keeps_its_translation():
    faults = Faults()
    with faults.gather("study.toml"):
        raise calibrate.InputError(suggest("gumbell", ["gumbel"]))
    (fault,) = pickle.loads(pickle.dumps(calibrate.InputError(*faults))).faults
    assert fault == "study.toml: Did you mean 'gumbel'? The choices are: gumbel."
    assert say(fault, "pt-BR") == "study.toml: Você quis dizer 'gumbel'? As opções são: gumbel."


def test_no_key_is_translated_in_two_ways():
    for language in LANGUAGES:
        merged = catalogue(language)
        for path in (ROOT / "data/translations" / language).glob("*.toml"):
            for kind, entries in tomllib.loads(path.read_text("utf-8")).items():
                assert [key for key in entries if entries[key] != merged[kind][key]] == [], path


def test_portuguese_has_one_term_for_each_thing():
    """Each of these is a rival of a term in docs/glossary.md, or of our notation."""
    rivals = re.compile(
        r"carga variável|carga de utilização|caso de carregamento|arrancamento|\bpiso de β|β máximo"
        r"|conjuntos? incluídos?|(?<!\{)\bbias\b|(encontrado|encontrou-se) \{|\d %",
        re.IGNORECASE,
    )
    wording = (text for entries in catalogue("pt-BR").values() for text in entries.values())
    assert [text for text in wording if rivals.search(text)] == []


def plain_wording(node):
    """The sentences in an expression that no Phrase holds."""
    if isinstance(node, ast.Constant):
        is_prose = isinstance(node.value, str) and re.search("[a-z]{2} [a-z]{2}", node.value)
        return [node.value] if is_prose and "pip install" not in node.value else []
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Phrase":
        children = node.keywords
    return [text for child in children for text in plain_wording(child)]


def test_errors_and_warnings_are_phrases():
    speakers = re.compile(
        r"(Input|Analysis|Value)Error|Caution|caution|refusal|check_count|joined|Phrase"
        r"|.*(faults|warnings|skipped)\.(append|extend)"
    )

    def speaks(node):
        if isinstance(node, ast.Call):
            return speakers.fullmatch(getattr(node.func, "id", "") or ast.unparse(node.func))
        if isinstance(node, ast.AugAssign):
            return re.search("(faults|warnings|skipped)$", ast.unparse(node.target))
        return isinstance(node, ast.Yield) and not isinstance(node.value, ast.Tuple)

    assert plain_wording(ast.parse('Phrase("a {b}", b=f"is not {c}")')) == ["is not "]
    plain = [
        f"{path.name}: {text}"
        for path, tree in TREES.items()
        for node in filter(speaks, ast.walk(tree))
        for text in plain_wording(node)
    ]
    assert not plain, "\n".join(plain)


def test_the_tests_mirror_the_package():
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    assert folders - {"compatibility", "docs", "studies"} <= set(LAYERS)
    assert [path.name for path in (ROOT / "tests").glob("test_*.py")] == ["test_project.py"]


def test_the_tests_share_code_only_through_the_helpers():
    def imported(node):
        if isinstance(node, ast.ImportFrom):
            return ["." * node.level + f"{node.module}.{each.name}" for each in node.names]
        return [each.name for each in node.names] if isinstance(node, ast.Import) else []

    barred = re.compile(r"\.|benchmarks|conftest|test_|tests(?!\.helpers)")
    found = [
        (path.name, name)
        for path in (ROOT / "tests").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        for name in imported(node)
        if barred.match(name)
    ]
    assert found == []
