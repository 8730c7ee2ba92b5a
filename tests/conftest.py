import json
import os
import shutil
import sys
from dataclasses import dataclass

import pytest
from hypothesis import settings

from calibrate.cli import main
from tests.helpers.bars import write_bars
from tests.helpers.places import ROOT

os.environ["LANGUAGE"] = "en"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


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
    return write_bars(tmp_path)
