"""Where the shipped data and studies are: inside the wheel, or beside a checkout's package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
STUDIES = _ROOT / "studies"
EXAMPLES = _ROOT / "examples"
IN_FORCE = ("nbr8681-2025", "nbr6118-2023", "nbr8800-2024")  # the studies of today's codes


def study_names() -> list[str]:
    return sorted(path.stem for path in STUDIES.glob("*.toml"))
