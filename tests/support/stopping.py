"""Stopping a command at a chosen point of its work, on a clock that otherwise stands still."""

from types import SimpleNamespace

from ropas_exact.runtime import clock

STATUSES = {"time": 3, "ctrl-c": 130}


def stopper(monkeypatch, how):
    """Return a function that lets an hour pass, or that presses Ctrl-C."""
    reading = [clock.time.monotonic()]
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: reading[0]))

    def stop():
        if how == "ctrl-c":
            raise KeyboardInterrupt
        reading[0] += 3600

    return stop


def before_call(monkeypatch, owner, name, number, action):
    """Run an action before one call of a method. The first call has the number 1."""
    method, calls = getattr(owner, name), []

    def counted(*arguments, **named):
        calls.append(None)
        if len(calls) == number:
            action()
        return method(*arguments, **named)

    counted.__wrapped__ = method
    monkeypatch.setattr(owner, name, counted)
