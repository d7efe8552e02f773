"""The limits as a library sees them, the caps of containers, and progress."""

import pickle
from dataclasses import replace

import pytest

from ropas_exact import Instance, LimitError, Limits, example, solve
from ropas_exact.cli import output
from ropas_exact.runtime.limits import (
    check_memory,
    free_memory,
    most_states,
    reserve,
    reserve_compiler,
)
from ropas_exact.runtime.memory import system
from ropas_exact.runtime.memory.gauge import GAUGE
from ropas_exact.runtime.progress import displayed_by, progress, show_status


def test_the_memory_of_a_calling_program_does_not_count(ropas):
    """This process is far larger than the limit."""
    ballast, limits = b"x" * 60_000_000, Limits(megabytes=5)
    assert solve(Instance.from_dag(example("chain", 3), ["1/2"]), limits=limits).value == 6
    assert ropas("solve", "--example", "chain:3", "--max-memory", 50).status == 0
    reserve_compiler(limits)
    for check in check_memory, reserve:
        with pytest.raises(LimitError, match="the table would need more than 5 MB"):
            check(limits, len(ballast), "the table")


def test_a_walk_in_python_has_a_lower_default_on_states():
    """Any number that the user gives holds, even that of the default."""
    for limits in Limits(), replace(Limits(), work=5), pickle.loads(pickle.dumps(Limits())):
        assert most_states(limits, 1) == (1_000_000, "--max-states")
    assert most_states(Limits(states=40_000_000), 1) == (40_000_000, "--max-states")
    assert most_states(Limits(megabytes=1), 100) == (10_000, "--max-memory")


@pytest.mark.parametrize(
    ("group", "mount", "files"),
    [
        ("0::/job/step", "cgroup2 cgroup2 rw", ["memory.max", "memory.current", "inactive_file"]),
        (
            "4:cpu,memory:/job/step",
            "cgroup cgroup rw,cpu,memory",
            ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"],
        ),
    ],
)
def test_a_container_is_read_in_both_versions(tmp_path, group, mount, files):
    """The cap is on a group above ours, and its cached files count as free."""
    job = tmp_path / "groups" / "job"
    (job / "step").mkdir(parents=True)
    (tmp_path / "cgroup").write_text(f"7:pids:/other\n{group}\n")
    (tmp_path / "mountinfo").write_text(f"36 32 0:33 / {job.parent} rw shared:1 - {mount}\n")
    (job / "step" / files[0]).write_text("max\n")
    (job / files[0]).write_text("500\n")
    (job / files[1]).write_text("300\n")
    (job / "memory.stat").write_text(f"anon 200\n{files[2]} 100\n")
    assert list(system.container_caps(str(tmp_path))) == [(500, 300)]


@pytest.mark.parametrize(
    ("source", "reading", "name"),
    [("container_caps", [(500e6, 100e6)], "container"), ("machine_free", 100e6, "machine")],
)
def test_what_the_system_leaves_is_a_limit(monkeypatch, source, reading, name):
    """The refusal names it, since --max-memory would not help."""
    with monkeypatch.context() as patch:
        patch.setattr(system, source, lambda: reading)
        GAUGE.measure_closely()
        assert free_memory(Limits()) < 100e6
        with pytest.raises(LimitError, match=name):
            reserve(Limits(), 100e6, "the table")
    GAUGE.measure_closely()


def test_a_status_reaches_the_log_now_and_then(monkeypatch, capsys):
    """An inner status goes beside the outer indicator, and a short run prints nothing."""
    with displayed_by(output.progress_lines), progress("bounds"), progress("inner"):
        show_status("too early")
        monkeypatch.setattr(output, "_SECONDS_BETWEEN_LINES", 0)
        show_status("1 ≤ optimum ≤ 2")
    show_status("outside")
    assert capsys.readouterr().err == "ropas: bounds: 0; 1 ≤ optimum ≤ 2\n"
