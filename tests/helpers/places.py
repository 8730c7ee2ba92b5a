"""Where the project, the tests' data and other programs are."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests/data"


def program(name):
    """CI installs these, so there a test that needs one is never skipped."""
    if (path := shutil.which(name)) is None:
        assert not os.environ.get("CI"), f"{name} is not installed"
        pytest.skip(f"{name} is not installed")
    return path
