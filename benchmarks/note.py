"""How long a technical note takes, for the largest bundled study: python -m benchmarks.note"""

import subprocess
import sys
import tempfile
import time

STUDY, REPEATS = "nbr8681-2025", 3


def seconds(*arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "calibrate", *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        seconds("run", STUDY, "--no-figures", "--out", folder)
        least = min(seconds("note", folder, "--lang", "pt") for _ in range(REPEATS))
    print(f"calibrate note takes {least:.1f} s for {STUDY}, at best of {REPEATS}.")
