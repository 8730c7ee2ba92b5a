"""Running a workload or a command on a source tree: this one, or an earlier release."""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil

HERE = Path(__file__).parent.parent
RELEASE = "e8c5f55"


@dataclass(frozen=True)
class Tree:
    path: Path

    def _run(self, *arguments, watched=False):
        """What it printed, its seconds, and the peak resident MB of all its processes together."""
        environment = os.environ | {"PYTHONPATH": str(self.path)}
        environment.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command sets it
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as printed:
            line, start, peak = [sys.executable, *arguments], time.perf_counter(), 0
            process = psutil.Popen(
                line, cwd=folder, env=environment, stdout=printed, stderr=printed
            )
            while watched and process.poll() is None:
                with contextlib.suppress(psutil.NoSuchProcess):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(each.memory_info().rss for each in family))
                time.sleep(0.05)
            failed, seconds = process.wait(), time.perf_counter() - start
            printed.seek(0)
            text = printed.read().decode(errors="replace")
        if failed:
            raise SystemExit(f"{' '.join(line)} failed in {self.path}:\n{text}")
        return text, seconds, peak / 1e6

    def command(self, *arguments, watched=False):
        """Seconds, and MB if it is `watched`. "{tree}" in an argument is the tree's path."""
        arguments = [each.replace("{tree}", str(self.path)) for each in arguments]
        return self._run("-m", "calibrate", *arguments, watched=watched)[1:]

    def script(self, name, *arguments):
        """Run a file of this folder on the tree."""
        self._run(str(HERE / "benchmarks" / name), *map(str, arguments))

    def workload(self, name, *arguments, traced=False, watched=False):
        """Seconds, and MB: resident if it is `watched`, and allocated by the work if `traced`."""
        task = json.dumps([str(self.path), name, arguments, traced])
        text, _, resident = self._run(str(HERE / "benchmarks/workloads.py"), task, watched=watched)
        seconds, allocated = json.loads(text.splitlines()[-1])
        return seconds, resident or allocated


@contextlib.contextmanager
def unpacked(commit):
    command = ["git", "archive", "--format=zip", commit]
    archive = subprocess.run(command, cwd=HERE, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        yield Tree(Path(folder))


@contextlib.contextmanager
def release_and_now():
    with unpacked(RELEASE) as release:
        trees = release, Tree(HERE)
        for tree in trees:  # so that neither is timed while Python compiles it
            tree.command("run", "{tree}/examples/joist.toml")
        yield trees


def in_turn(trees, measure, repeats):
    """Each tree's median seconds. They alternate, so that a busy spell slows both."""
    times = [[measure(tree)[0] for tree in trees] for _ in range(repeats)]
    return [median(own) for own in zip(*times, strict=True)]
