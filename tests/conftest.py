"""Fixtures for every test."""

import json
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ropas_exact.cli.main import main
from ropas_exact.solvers.lattice import optimum

# A shell ignores Ctrl-C for a job in the background, and so would the tests that press it.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--check-indices", action="store_true", help="check every index in the compiled kernels"
    )


def pytest_configure(config):
    """Numba's cache cannot tell checked kernels from others, so they get a folder of their own."""
    if config.getoption("--check-indices"):
        os.environ["NUMBA_BOUNDSCHECK"] = "1"
        os.environ["NUMBA_CACHE_DIR"] = str(config.cache.mkdir("checked-kernels"))


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def ropas(capsys):
    """Run the command line in this process: `ropas("solve", path, "--json").json`."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture(params=[10**18, 0], ids=["interpreted", "compiled"])
def kernel(request, monkeypatch):
    """Run a test with each form of the tuned solver, whatever the size of the instance."""
    monkeypatch.setattr(optimum, "INTERPRETED_WORK", request.param)
    monkeypatch.setattr(optimum, "SMALLEST_PART", 1)


@pytest.fixture(scope="session")
def shared():
    """The folder of published files and reference values beside the checkout, if there is one."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "expected.json").exists():
        pytest.skip("the reference data is not beside the checkout")
    return folder
