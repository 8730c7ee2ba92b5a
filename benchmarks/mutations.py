"""Breaks the package one line at a time, and fails if the tests let any such change pass.

python -m benchmarks.mutations [WORD ...]

mutations.toml lists the changes. With words, only those whose description has one are tried. They
are made in a temporary copy. Each run of the tests is a fork of this process, which has already
loaded the libraries, so this needs Linux or macOS.
"""

import gc
import importlib
import os
import shutil
import sys
import tempfile
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parent.parent
_COPIED = ("calibrate", "data", "docs", "examples", "studies", "tests")
_LIBRARIES = ("scipy.stats", "pandas", "pydantic.main", "hypothesis", "openpyxl", "typer")


class Mutation(NamedTuple):
    file: str
    old: str
    new: str
    tests: Sequence[str]

    def __str__(self) -> str:
        return f"{self.file}: {self.old}  →  {self.new}"


def listed() -> list[Mutation]:
    files = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    mutations = [
        Mutation(file, old, new, own["tests"])
        for file, own in files.items()
        for old, new in own["changes"]
    ]
    for each in mutations:
        if (count := (ROOT / "calibrate" / each.file).read_text("utf-8").count(each.old)) != 1:
            sys.exit(f"{each.file} has {each.old!r} {count} times; expected once.")
    return mutations


@contextmanager
def applied(mutation: Mutation) -> Iterator[None]:
    path = Path("calibrate", mutation.file)

    def write(text: str) -> None:
        path.write_text(text, "utf-8")
        for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
            compiled.unlink()  # Python would miss a change of the same length in the same second

    original = path.read_text("utf-8")
    write(original.replace(mutation.old, mutation.new))
    try:
        yield
    finally:
        write(original)


def tested(tests: Sequence[str]) -> int:
    """pytest's exit status, up to the first failure. Its output is in pytest.log."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    with Path("pytest.log").open("w") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
        options = ["-xq", "-n0", "--tb=no", "-p", "no:cacheprovider"]
        status = pytest.main([*options, *(f"tests/{each}" for each in tests)])
        sys.stdout.flush()
    os._exit(status)


def survivors(mutations: Sequence[Mutation]) -> Iterator[Mutation]:
    if tested(list(dict.fromkeys(test for each in mutations for test in each.tests))):
        sys.exit(f"The tests fail with no mutation.\n{Path('pytest.log').read_text()}")
    for mutation in mutations:
        with applied(mutation):
            status = tested(mutation.tests)
        if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
            sys.exit(f"The tests could not run with {mutation}\n{Path('pytest.log').read_text()}")
        print("caught  " if status else "SURVIVED", mutation, flush=True)
        if not status:
            yield mutation


def main() -> None:
    words = sys.argv[1:] or [""]
    mutations = [each for each in listed() if any(word in str(each) for word in words)]
    os.environ["OPENBLAS_NUM_THREADS"], sys.dont_write_bytecode = "1", False
    for library in _LIBRARIES:
        importlib.import_module(library)
    gc.freeze()
    with tempfile.TemporaryDirectory() as copy, chdir(copy):
        for folder in _COPIED:
            shutil.copytree(ROOT / folder, folder, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        sys.path.insert(0, copy)
        left = list(survivors(mutations))
    print(f"The tests caught {len(mutations) - len(left)} of {len(mutations)} mutations.")
    sys.exit(bool(left))


if __name__ == "__main__":
    main()
