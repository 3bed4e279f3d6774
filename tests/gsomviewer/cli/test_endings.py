"""Ctrl+C and a full disk end a command with one line, and no traceback."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and /dev/full")

# Presses Ctrl+C as a library begins to load. Like NumPy's own C code, it hides what it catches.
INTERRUPT_AT_IMPORT = """
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)

class Interrupter:
    def find_spec(self, name, path, target=None):
        if name == {module!r}:
            sys.meta_path.remove(self)
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("failed to import") from None

sys.meta_path.insert(0, Interrupter())
"""
AS_MODULE = "runpy.run_module('gsomviewer', run_name='__main__')"
AS_SCRIPT = "from gsomviewer.cli import main; sys.exit(main())"
LONG_SEARCH = "optimize merge-signal --vary J.phase1=1:300:1 --vary J.phase2=1:300:1"


@pytest.mark.parametrize(
    ("start", "module", "command"),
    [
        (AS_MODULE, "numpy", "run merge"),
        (AS_SCRIPT, "pydantic", "examples"),
        (AS_SCRIPT, "argparse", "--help"),
        (AS_MODULE, "PySide6", ""),
        (AS_MODULE, "numba", LONG_SEARCH),
    ],
)
def test_ctrl_c_during_an_import(tmp_path, start, module, command):
    script = INTERRUPT_AT_IMPORT.format(module=module) + start
    done = subprocess.run(
        [sys.executable, "-c", script, *command.split()],
        env=os.environ | {"XDG_CACHE_HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 130
    assert done.stderr.endswith("gsomviewer: interrupted.\n") and "Traceback" not in done.stderr


def test_ctrl_c_in_a_finaliser_is_not_lost():
    script = """
import signal, sys, time
from gsomviewer.cli import examples, main
signal.signal(signal.SIGINT, signal.default_int_handler)

class Garbage:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

def work(arguments):
    Garbage()
    for _ in range(6000):
        time.sleep(0.01)

examples.main = work
sys.exit(main())
"""
    done = subprocess.run(
        [sys.executable, "-c", script, "examples"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (130, "gsomviewer: interrupted.\n")


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("word", ["examples", "--help"])
def test_a_full_standard_output(word, unbuffered):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "gsomviewer", word],
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
        )
    assert done.returncode == 1
    assert done.stderr == "gsomviewer: Cannot write to standard output: No space left on device.\n"
