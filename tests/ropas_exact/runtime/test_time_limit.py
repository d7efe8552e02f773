"""The time limit and Ctrl-C, on a clock that the tests move."""

import signal
import subprocess
import sys
import time
from fractions import Fraction

import pytest

from ropas_exact import Instance, LimitError, Limits, example, formula
from ropas_exact.cli import solve as solve_command
from ropas_exact.runtime import clock
from ropas_exact.solvers.lattice.optimum import LatticeOptimum

MESH = Fraction(7384, 729)


class FakeTime:
    """A clock that moves by `tick` whenever it is read."""

    def __init__(self):
        self.reading, self.tick = time.monotonic(), 0.0

    def monotonic(self):
        self.reading += self.tick
        return self.reading


@pytest.fixture
def fake(monkeypatch):
    monkeypatch.setattr(clock, "time", fake := FakeTime())
    return fake


def test_limits_nest_and_overtime_does_not_add_up(fake):
    """An inner limit cannot pass the outer one, and neither can its overtime."""
    with clock.time_limit(100):
        with clock.time_limit(10), clock.overtime():
            assert clock.seconds_left() == pytest.approx(10.5)
        fake.reading += 101
        with pytest.raises(LimitError, match="time limit of 100 s"), clock.time_limit(500):
            clock.check_time()
        with clock.overtime(), clock.overtime(), clock.time_limit(50), clock.overtime():
            assert clock.seconds_left() == pytest.approx(4)
        with clock.untimed():
            assert clock.seconds_left() is None


def test_code_is_overdue_only_a_while_after_the_last_refusal(fake):
    """So the code that handles one is not interrupted at once."""
    with clock.time_limit(1):
        fake.reading += 1.1
        clock.check_overdue()
        for _ in range(2):
            fake.reading += 0.5
            with pytest.raises(LimitError):
                clock.check_overdue()
            clock.check_overdue()


@pytest.mark.parametrize("flags", [(), ("--digits", 20)])
def test_listing_the_ways_to_split_many_workers_looks_at_the_clock(ropas, fake, flags):
    """There are 1.7 million for 64 identical workers, and the limit leaves time for hundreds."""
    fake.tick, began = 0.01, fake.reading
    instance = "--example", "independent:64", "--workers", 64, "-p", "1/2"
    run = ropas("solve", *instance, "--time-limit", 10, "--json", *flags)
    assert run.status == 3 and "time limit of 10 s" in run.err
    assert 0 < Fraction(run.json["lower"]) < Fraction(run.json["upper"])
    assert fake.reading - began < 12


@pytest.mark.skipif(not hasattr(signal, "SIGPROF"), reason="needs the timer")
def test_a_command_stops_in_code_that_never_looks_at_the_clock(ropas, fake, monkeypatch):
    """It still gives bounds."""

    def busy(*arguments):
        fake.reading += 60
        for _ in range(10**9):
            pass

    monkeypatch.setattr(LatticeOptimum, "value", busy)
    run = ropas("solve", "--example", "mesh", "--time-limit", 10, "--json")
    assert run.status == 3 and "time limit" in run.err
    assert Fraction(run.json["lower"]) <= MESH <= Fraction(run.json["upper"])


def test_a_formula_has_one_limit_for_all_its_parts(fake):
    """No single part of this chain of meshes takes half the time that all do."""
    mesh, parts = example("mesh", 4), range(6)
    tasks = [f"{task}.{k}" for k in parts for task in mesh.tasks]
    arcs = [(f"{u}.{k}", f"{v}.{k}") for k in parts for u, v in mesh.arcs]
    arcs += [(f"r4c4.{k}", f"r1c1.{k + 1}") for k in parts[:-1]]
    instance = Instance(tasks, arcs, ["p", "p"])
    fake.tick, began = 0.001, fake.reading
    formula(instance, limits=Limits(seconds=10**6))
    with pytest.raises(LimitError, match="time limit"):
        formula(instance, limits=Limits(seconds=(fake.reading - began) / 2))


@pytest.mark.parametrize("flags", [(), ("--digits", 30)])
def test_ctrl_c_leaves_bounds(ropas, monkeypatch, flags):
    """The status is 130, and the JSON is whole."""

    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(LatticeOptimum, "_solved_for", interrupted)
    run = ropas("solve", "--example", "mesh", "--json", *flags)
    assert run.status == 130
    assert Fraction(run.json["lower"]) <= MESH <= Fraction(run.json["upper"])


@pytest.mark.skipif(not hasattr(signal, "SIGPROF"), reason="needs the timer")
def test_a_ctrl_c_that_a_finalizer_swallowed_is_raised_again(ropas, monkeypatch):
    """Python only reports an exception in `__del__`, and goes on."""

    class Swallows:
        def __del__(self):
            raise KeyboardInterrupt

    def busy(*arguments, **options):
        Swallows()
        for _ in range(10**8):
            pass

    monkeypatch.setattr(solve_command, "solve", busy)
    assert ropas("solve", "--example", "mesh").status == 130


@pytest.mark.skipif(not hasattr(signal, "SIGPROF"), reason="needs the timer")
@pytest.mark.parametrize("waits", ["sleep", "process"])
def test_a_command_stops_in_code_that_waits_and_leaves_the_alarm_alone(
    ropas, fake, monkeypatch, waits
):
    """Waiting takes no processor time."""
    waited_out = []

    def wait(*arguments):
        fake.reading += 60
        if waits == "sleep":
            time.sleep(20)
        else:
            subprocess.run([sys.executable, "-c", "import time; time.sleep(20)"])
        waited_out.append(waits)

    monkeypatch.setattr(LatticeOptimum, "value", wait)
    handlers = [signal.getsignal(each) for each in (signal.SIGALRM, signal.SIGURG)]
    before = signal.setitimer(signal.ITIMER_REAL, 5000)
    try:
        run = ropas("solve", "--example", "mesh", "--time-limit", 10)
    finally:
        left, _ = signal.setitimer(signal.ITIMER_REAL, *before)
    assert (run.status, waited_out) == (3, []) and left > 4000
    assert handlers == [signal.getsignal(each) for each in (signal.SIGALRM, signal.SIGURG)]
