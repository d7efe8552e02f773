"""The cache of compiled kernels, what is said about it, and Ctrl-C while compiling."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import ropas_exact

ROOT = str(Path(ropas_exact.__file__).parents[1])
JIT = "from ropas_exact.runtime.compiler.jit import inlined, kernel\n"
HELPER = JIT + "from constants import STEP\n@inlined\ndef moved(x):\n    return x {} STEP\n"
MAIN = JIT + "from helper import moved\n@kernel\ndef run(x):\n    return moved(x)\n"
START = "import logging\nlogging.basicConfig(level='INFO', format='%(message)s')\n"


@pytest.fixture
def project(tmp_path):
    """A kernel that inlines a helper of another file, which has a constant of a third."""
    (tmp_path / "constants.py").write_text("STEP = 1\n")
    (tmp_path / "helper.py").write_text(HELPER.format("+"))
    (tmp_path / "main.py").write_text(MAIN)
    return tmp_path


def _run(project, before=""):
    environment = os.environ | {
        "PYTHONPATH": ROOT,
        "PYTHONDONTWRITEBYTECODE": "1",
        "NUMBA_CACHE_DIR": str(project / "cache"),
    }
    command = [sys.executable, "-c", f"{START}{before}\nimport main\nprint(main.run(10))"]
    return subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)


def test_a_cached_kernel_does_not_outlive_what_it_inlines(project):
    """Each change replaces the kernel's files, and an unchanged run compiles nothing."""
    first, again = _run(project), _run(project)
    assert (first.stdout, again.stdout, again.stderr) == ("11\n", "11\n", "")
    assert "kept for later runs" in first.stderr and "NUMBA_CACHE_DIR" in first.stderr
    (project / "helper.py").write_text(HELPER.format("-"))
    assert _run(project).stdout == "9\n"
    (project / "constants.py").write_text("STEP = 3\n")
    assert _run(project).stdout == "7\n"
    assert len(list((project / "cache").rglob("*.nbi"))) == 1


@pytest.mark.parametrize("failing", ["tempfile.TemporaryFile", "os.replace"])
def test_a_cache_that_cannot_be_written_is_named(project, failing):
    """Either no folder takes a file, or the disk fills up while the kernel is saved."""
    before = f"import os, tempfile\ndef fail(*a, **k): raise OSError(28, '')\n{failing} = fail"
    done = _run(project, before)
    assert done.stdout == "11\n"
    assert "every run compiles it again; set NUMBA_CACHE_DIR" in done.stderr


def test_ctrl_c_inside_a_callback_of_llvm_is_not_lost(project):
    """Python drops an exception that is raised in a function that C calls."""
    before = """
import signal
from numba.core.codegen import CPUCodeLibrary
hook = CPUCodeLibrary._object_compiled_hook
def pressed(cls, *arguments):
    signal.raise_signal(signal.SIGINT)
    return hook(*arguments)
CPUCodeLibrary._object_compiled_hook = classmethod(pressed)
"""
    done = _run(project, before)
    assert done.stdout == "" and done.stderr.endswith("KeyboardInterrupt\n")
    assert "Exception ignored" not in done.stderr


def test_compiling_does_not_count_towards_the_time_limit(project):
    """The clock reads the same at each step of the compiler."""
    before = """
import main
from numba.core import event
from ropas_exact.runtime.clock import now
readings = set()
class Reader(event.Listener):
    def on_start(self, step): readings.add(now())
    def on_end(self, step): pass
event.register("numba:run_pass", Reader())
main.run(1)
print(len(readings), now() > max(readings))
"""
    assert _run(project, before).stdout == "1 True\n11\n"
