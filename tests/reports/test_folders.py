"""Nothing is lost: to a closed output, a kill, a second run or a failed write."""

import os
import stat
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from calibrate import InputError
from calibrate.reports.folders import atomic_write
from calibrate.reports.folders.report_folder import check_writable, write_new

OLD = dict.fromkeys(["points.csv", "points.pt-BR.csv", "report.xlsx", "figures/a b.png"], b"old")
OLD |= {atomic_write.FIGURE_LIST: b"a b.png"}
NEW = dict.fromkeys(["points.csv", "report.xlsx", "figures/c.png"], b"new")
NEW |= {atomic_write.FIGURE_LIST: b"c.png"}
MINE = {"notes.txt": b"mine", "figures/mine.png": b"mine"}
DIES_AT_A_MOVE = """
import os, pathlib, runpy, sys
module, count, replace = runpy.run_path(sys.argv[1]), [int(sys.argv[3])], pathlib.Path.replace
def dying(source, target):
    count[0] -= 1
    return replace(source, target) if count[0] else os._exit(9)
pathlib.Path.replace = dying
module["replace_files"](pathlib.Path(sys.argv[2]), eval(sys.argv[4]))
"""


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def killed(folder, move):
    atomic_write.replace_files(folder, OLD | MINE)
    arguments = [atomic_write.__file__, folder, str(move), repr(NEW)]
    command = [sys.executable, "-I", "-S", "-c", DIES_AT_A_MOVE, *arguments]
    assert subprocess.run(command, capture_output=True).returncode == 9


@pytest.mark.parametrize("move", range(1, 10))
def test_after_a_kill_nothing_is_mixed_and_the_next_command_finishes(tmp_path, move):
    killed(tmp_path, move)
    in_sight = {text for name, text in contents(tmp_path).items() if name in OLD | NEW}
    assert not {b"old", b"new"} <= in_sight
    with atomic_write.settled(tmp_path):
        assert contents(tmp_path) == NEW | MINE


def test_a_second_run_waits_for_the_first(tmp_path, monkeypatch):
    second = threading.Thread(target=atomic_write.replace_files, args=(tmp_path, NEW))
    replace = Path.replace

    def joined_halfway(source, target):
        if source.name == "points.csv" and second.ident is None:
            second.start()
            second.join(0.3)
            assert second.is_alive()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", joined_halfway)
    atomic_write.replace_files(tmp_path, OLD)
    second.join()
    assert contents(tmp_path) == NEW


@pytest.mark.skipif(os.name == "nt", reason="it has access lists instead")
def test_a_report_that_is_kept_aside_has_ordinary_permissions(tmp_path):
    (tmp_path / "run/report.xlsx").mkdir(parents=True)  # which no file can replace
    with pytest.raises(atomic_write.BlockedError) as blocked:
        atomic_write.replace_files(tmp_path / "run", NEW)
    assert contents(blocked.value.kept) == NEW
    modes = {stat.S_IMODE(path.stat().st_mode) for path in (blocked.value.kept, tmp_path / "run")}
    assert len(modes) == 1


def test_a_failed_init_removes_what_it_wrote(tmp_path):
    files = {tmp_path / "a/b/study.toml": b"", tmp_path / "a/b/statistics.xlsx": "not bytes"}
    with pytest.raises(TypeError):
        write_new(files)
    assert not list(tmp_path.iterdir())


@pytest.mark.full_size
def test_a_run_writes_its_files_though_nobody_reads_its_output(tmp_path, joist):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "calibrate", "evaluate", joist, "--json", "--no-figures"]
    ending = subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=writer)
    os.close(writer)
    assert ending.returncode == 0
    assert {"summary.json", "report.xlsx"} <= set(contents(tmp_path / "reports/joist"))


@pytest.mark.parametrize(("refusals", "outcome"), [(3, NEW), (99, OLD)])
def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch, refusals, outcome):
    atomic_write.replace_files(tmp_path, OLD)
    replace, waits = Path.replace, []

    def held(source, target):
        if source == tmp_path / "report.xlsx" and len(waits) < refusals:
            raise PermissionError(13, "used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(
        atomic_write, "time", SimpleNamespace(**vars(time) | {"sleep": waits.append})
    )
    with suppress(atomic_write.BlockedError):
        atomic_write.replace_files(tmp_path, NEW)
    assert {k: v for k, v in contents(tmp_path).items() if "results-" not in k} == outcome
    assert 0 < sum(waits) < 5


def test_a_missing_drive_is_named(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "exists", lambda path: False)
        with pytest.raises(InputError, match="there is no drive"):
            check_writable(tmp_path / "run")


def test_a_closed_folder_is_refused_whatever_os_access_says(tmp_path, monkeypatch):
    check_writable(tmp_path / "a" / "run")
    assert not list(tmp_path.iterdir())

    def refuse(path):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(InputError, match="no folder open to you"):
        check_writable(tmp_path / "a" / "run")
