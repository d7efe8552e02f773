"""A batch that the time limit or Ctrl-C stops hands over the answers that it has."""

import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event

import pytest

from ropas_exact import LimitError
from ropas_exact.runtime import clock
from ropas_exact.runtime.batch import running
from ropas_exact.runtime.batch.running import run_batch
from ropas_exact.runtime.clock import check_time, time_limit


@pytest.fixture
def seconds(monkeypatch):
    """A clock that moves only when `seconds[0]` is changed."""
    now = [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])
    return now


def _run(function, count, **options):
    options = {"jobs": 1, "executor": None, "checkpoint": None} | options
    return run_batch(function, range(count), {"job": "squares"}, part="all", **options)


def test_the_answers_before_the_cutoff_are_kept_and_stored(seconds, tmp_path):
    def square(item):
        seconds[0] += 1
        return item * item

    with pytest.raises(LimitError, match=r"time limit of 6\.5 s") as stop, time_limit(6.5):
        _run(square, 2000, checkpoint=tmp_path / "c.db")  # in chunks of four
    assert stop.value.partial == {item: item * item for item in range(6)}
    seconds[0] = 0
    assert _run(square, 2000, checkpoint=tmp_path / "c.db") == [k * k for k in range(2000)]
    assert seconds[0] == 1994


def test_an_answer_that_the_cutoff_affected_is_dropped(seconds):
    def careless(item):
        seconds[0] += 1
        with suppress(LimitError):
            check_time()
            return "decided"
        return "undecided"

    with pytest.raises(LimitError) as stop, time_limit(2.5):
        _run(careless, 3)
    assert stop.value.partial == {0: "decided", 1: "decided"}


def test_ctrl_c_keeps_the_answers():
    def square(item):
        if item == 3:
            raise KeyboardInterrupt
        return item * item

    with pytest.raises(KeyboardInterrupt) as stop:
        _run(square, 2000)
    assert stop.value.partial == {0: 0, 1: 1, 2: 4}


def _after_three_answers(monkeypatch, act):
    @contextmanager
    def progress(label, total):
        steps = []
        yield lambda step: (steps.append(step), len(steps) == 3 and act())

    monkeypatch.setattr(running, "progress", progress)


@pytest.mark.parametrize("kind", [LimitError, KeyboardInterrupt])
def test_a_pool_is_not_waited_for(seconds, monkeypatch, kind):
    def stop_it():
        if kind is KeyboardInterrupt:
            signal.raise_signal(signal.SIGINT)
        seconds[0] = 20

    _after_three_answers(monkeypatch, stop_it)
    with pytest.raises(kind) as stop, time_limit(10):
        _run(lambda item: item if item < 3 else time.sleep(3600), 9, jobs=2)
    assert stop.value.partial == {0: 0, 1: 1, 2: 2}


RELEASE = Event()


def _held(item):
    return item if item < 3 else RELEASE.wait(100)


def test_nothing_is_left_waiting_in_the_users_executor(seconds, monkeypatch):
    _after_three_answers(monkeypatch, lambda: seconds.__setitem__(0, 20))
    with ThreadPoolExecutor(1) as threads:
        sent, submit = [], threads.submit
        threads.submit = lambda *call: sent.append(submit(*call)) or sent[-1]
        with pytest.raises(LimitError) as stop, time_limit(10):
            _run(_held, 9, executor=threads)
        RELEASE.set()
    assert stop.value.partial == {0: 0, 1: 1, 2: 2}
    assert all(future.cancelled() for future in sent[4:])


@pytest.mark.parametrize(
    ("platform", "jobs", "processes"),
    [("win32", 64, 61), ("win32", None, 61), ("win32", 8, 8), ("linux", None, 128)],
)
def test_windows_gets_at_most_61_processes(monkeypatch, platform, jobs, processes):
    sizes = []

    def pool(size):
        sizes.append(size)
        return ThreadPoolExecutor(1)

    import cloudpickle  # noqa: F401  (before the platform changes)

    monkeypatch.setattr(running, "local_pool", pool)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(128), raising=False)
    monkeypatch.setattr(sys, "platform", platform)
    assert _run(abs, 200, jobs=jobs) == list(range(200))
    assert sizes == [processes]
