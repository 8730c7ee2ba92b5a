"""Ctrl-C ends a command quietly, however early it comes."""

import os
import signal
import subprocess
import sys

import pytest

# It presses the key while the module of the first argument loads. NumPy then raises ImportError.
DURING_AN_IMPORT = """
import signal, sys
module, sys.argv[1:] = sys.argv[1], ["check", "nbr6118"]
class Key:
    def find_spec(self, name, *_):
        if name == module:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt as error:
                raise ImportError(name) if name == "numpy" else error
sys.meta_path.insert(0, Key())
signal.signal(signal.SIGINT, signal.default_int_handler)
from calibrate.cli import main
main()
"""
AS_A_WORKER_STARTS = """
import multiprocessing, os, signal, time
from calibrate.workers import process_pool
signal.signal(signal.SIGINT, signal.default_int_handler)
with process_pool(1) as pool:
    answer = pool.submit(abs, -7)
    (worker,) = multiprocessing.active_children()
    while not answer.done():
        os.kill(worker.pid, signal.SIGINT)
        time.sleep(0.005)
    print(answer.result())
"""


@pytest.mark.parametrize("module", ["typer", "numpy"])
def test_while_the_command_loads(module):
    ending = subprocess.run([sys.executable, "-c", DURING_AN_IMPORT, module], capture_output=True)
    assert (ending.returncode, ending.stderr) == (128 + signal.SIGINT, b"")


@pytest.mark.skipif(os.name == "nt", reason="os.kill ends a process there")
def test_a_worker_leaves_the_key_to_its_parent_from_the_start():
    ending = subprocess.run([sys.executable, "-c", AS_A_WORKER_STARTS], capture_output=True)
    assert (ending.stdout, ending.stderr) == (b"7\n", b"")
