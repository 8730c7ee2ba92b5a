import gc
import json
import os
import shutil
import sys
from dataclasses import dataclass

import pytest
from hypothesis import settings

from calibrate.cli import main
from tests.helpers.places import ROOT

os.environ["LANGUAGE"] = "en"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
# Or every process that a test starts would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(200_000)  # as the command does


def pytest_addoption(parser):
    parser.addoption(
        "--full-size", action="store_true", help="take the slow cross-checks at their full size"
    )


def pytest_collection_modifyitems(config, items):
    if not config.option.full_size:
        items[:] = [item for item in items if not item.get_closest_marker("full_size")]


def pytest_collection_finish():
    gc.freeze()  # the modules live to the end, so no collection need search them


@pytest.fixture(autouse=True)
def brief_self_check(request, monkeypatch):
    """Sampling is most of a small study's time. So it checks one point, unless a test is marked."""
    if not request.node.get_closest_marker("whole_self_check"):
        monkeypatch.setattr("calibrate.calibration.self_check._WORK", 0)


@pytest.fixture
def rough_pictures(monkeypatch):
    """Every figure is still drawn, but its PNG has few pixels, which are half of its time."""
    from matplotlib.figure import Figure

    save = Figure.savefig

    def roughly(figure, file, **options):
        save(figure, file, **options | ({"dpi": 40} if options.get("format") == "png" else {}))

    monkeypatch.setattr(Figure, "savefig", roughly)


@pytest.fixture(scope="module")
def modules_cache():
    from calibrate.study.cache import Cache

    return Cache()


@pytest.fixture
def shared_cache(modules_cache, monkeypatch):
    """Studies share their tables and solves with the others of the file that ask for this."""
    monkeypatch.setattr("calibrate.study.study.Cache", lambda: modules_cache)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder, as a shell would."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CALIBRATE_DEBUG", "1")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["calibrate", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = capsys.readouterr()
        code = ending.value.code
        return (
            Outcome(1, out, err + code) if isinstance(code, str) else Outcome(code or 0, out, err)
        )

    return run


@pytest.fixture
def joist(tmp_path):
    """A copy of the example study that a test may edit."""
    (tmp_path / "joist").mkdir()
    for name in ("joist.toml", "joist.csv"):
        shutil.copy(ROOT / "examples" / name, tmp_path / "joist")
    return tmp_path / "joist" / "joist.toml"


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    """The test works in an empty folder."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def bars(tmp_path):
    """The study of tests/helpers/bars.py."""
    from tests.helpers.bars import write_bars  # numpy must load after the setting of its threads

    return write_bars(tmp_path)


@pytest.fixture
def coarse_joist(joist):
    """The same file, with its ψ held and a coarse grid, for a test that calibrates many times."""
    text = joist.read_text().replace("[0.2, 0.8]", "0.5")
    joist.write_text(text.replace("target_beta =", "grid = 0.2\ntarget_beta ="))
    return joist
